#include "roofline/regression/history/baseline.h"

#include <math.h>

#include "base/file.h"
#include "base/memory.h"
#include "roofline/regression/history/history.h"
#include "roofline/regression/history/trend.h"
#include "roofline/regression/workload.h"

enum { MOST_RUNS = 100 }; // older ones say little of today's noise

// The latest entry with the workload of `wanted`, which may be NULL, or else the latest of all.
static const json_t *latest_entry(const json_t *lines, const char *name, const json_t *wanted) {
    const json_t *latest = NULL;
    for (size_t i = json_array_size(lines); i > 0; i--) {
        const json_t *entry = sb_history_entry(json_array_get(lines, i - 1), name);
        if (entry && (!wanted || sb_same_workload(name, entry, wanted)))
            return entry;
        if (!latest)
            latest = entry;
    }
    return latest;
}

// An entry in Google Benchmark's form, with the trend's figures as its counters.
static json_t *level_entry(const json_t *lines, const char *name, const json_t *latest) {
    double logs[MOST_RUNS];
    int first = MOST_RUNS;
    for (size_t i = json_array_size(lines); i > 0 && first > 0; i--) {
        const json_t *entry = sb_history_entry(json_array_get(lines, i - 1), name);
        if (entry && sb_same_workload(name, entry, latest))
            logs[--first] = log(sb_json_number(entry, "seconds"));
    }
    const sb_trend trend = sb_find_trend(logs + first, MOST_RUNS - first, 0);
    free(trend.shifts);
    json_t *entry = json_pack("{s:s, s:s}", "name", name, "time_unit", "s");
    sb_json_set_number(entry, "real_time", exp(trend.level));
    sb_json_set_number(entry, "weight", trend.weight);
    sb_json_set_number(entry, "noise", trend.noise);
    sb_json_set_number(entry, "freedom", trend.freedom);
    sb_workload_copy(latest, entry);
    return entry;
}

sb_results *sb_baseline_from_runs(const json_t *lines, const sb_results *run) {
    json_t *entries = json_array();
    SB_EACH (const sb_record, record, run->records, run->n_records) {
        const json_t *latest = latest_entry(lines, record->name, record->entry);
        if (latest)
            json_array_append_new(entries, level_entry(lines, record->name, latest));
    }
    // Only what the last run still had can count as removed.
    const json_t *last = json_array_get(lines, json_array_size(lines) - 1);
    const char *name;
    json_t *entry;
    json_object_foreach (json_object_get(last, "benchmarks"), name, entry)
        if (*name && sb_history_entry(last, name) && !sb_results_find(run, name))
            json_array_append_new(entries, level_entry(lines, name, entry));
    json_t *context =
        json_pack("{s:i, s:s}", "history_runs", (int)json_array_size(lines), "problem", sb_json_text(last, "problem"));
    return sb_results_from_json(json_pack("{s:o, s:o}", "context", context, "benchmarks", entries), "the history",
                                &(sb_error){{0}});
}

// A history of one trend needs no choice, even if it calls the machine by another name.
static sb_results *from_trends(const char *path, json_t *trends, const char *wanted, bool named, const sb_results *run,
                               sb_error *error) {
    if (json_object_get(trends, wanted))
        return sb_baseline_from_runs(json_object_get(trends, wanted), run);
    const char *first = json_object_iter_key(json_object_iter(trends));
    if (!first) {
        sb_error_set(error, "%s has no run but the new one", path);
        return NULL;
    }
    if (named || json_object_size(trends) > 1) {
        sb_error_set(error, "%s has no run of '%s': --machine names another machine, as in '%s'", path, wanted, first);
        return NULL;
    }
    sb_results *baseline = sb_baseline_from_runs(json_object_get(trends, first), run);
    sb_json_set_text((json_t *)baseline->context, "other_trend", first);
    return baseline;
}

// The new run may have been appended already, under any commit and machine, and must not be its own baseline.
static json_t *without_run(const json_t *history, const sb_results *run) {
    json_t *others = json_array();
    json_t *own = sb_history_line(run, NULL, NULL);
    json_t *line;
    size_t i;
    json_array_foreach (history, i, line) {
        sb_json_set_text(own, "machine", sb_json_text(line, "machine"));
        sb_json_set_text(own, "commit", sb_json_text(line, "commit"));
        if (!sb_history_same_run(own, line))
            json_array_append(others, line);
    }
    json_decref(own);
    return others;
}

static sb_results *from_history(const char *path, const json_t *history, const sb_results *run, const char *machine,
                                sb_error *error) {
    json_t *own = sb_history_line(run, machine, NULL);
    char *wanted = sb_history_trend_name(own);
    json_t *others = without_run(history, run);
    json_t *trends = sb_history_by_trend(others);
    sb_results *baseline = from_trends(path, trends, wanted, machine != NULL, run, error);
    json_decref(trends);
    json_decref(others);
    free(wanted);
    json_decref(own);
    return baseline;
}

sb_results *sb_baseline_read(const char *path, const sb_results *run, const char *machine, sb_error *error) {
    sb_results *baseline = sb_results_read(path, error);
    if (baseline || sb_is_folder(path))
        return baseline;
    int damaged;
    json_t *history = sb_history_read(path, &damaged, &(sb_error){{0}});
    if (json_array_size(history) > 0) { // or else the first error stands
        *error = (sb_error){{0}};
        baseline = from_history(path, history, run, machine, error);
    }
    json_decref(history);
    return baseline;
}

int sb_baseline_runs(const sb_results *baseline) {
    return (int)json_integer_value(json_object_get(baseline->context, "history_runs"));
}

// The history's noise includes that of a usual run's repetitions. A run that was noisier brings its own.
sb_estimate sb_baseline_change(const sb_record *level, const sb_record *record) {
    const double noise = sb_record_counter(level, "noise");
    const double own = sb_log_time(record).error;
    return (sb_estimate){
        .value = log(record->median / level->median),
        .error = hypot(noise / sqrt(sb_record_counter(level, "weight")), fmax(noise, own)),
        .freedom = sb_record_counter(level, "freedom"),
    };
}

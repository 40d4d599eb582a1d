#include "bench/suite/entries.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "harness/results.h"

typedef enum { MEAN, MEDIAN, STDDEV, CV, STATISTICS } statistic;

static const char *const statistic_names[STATISTICS] = {"mean", "median", "stddev", "cv"};

static double aggregate_of(const json_t *repetitions, const char *key, statistic which) {
    const int n = (int)json_array_size(repetitions);
    double *values = sb_alloc(n, sizeof *values);
    double sum = 0;
    for (int i = 0; i < n; i++) {
        values[i] = sb_json_number(json_array_get(repetitions, i), key);
        sum += values[i];
    }
    const double mean = sum / n;
    double squares = 0;
    for (int i = 0; i < n; i++)
        squares += pow(values[i] - mean, 2);
    const double deviation = sqrt(squares / (n - 1));
    const double results[STATISTICS] = {
        [MEAN] = mean, [MEDIAN] = sb_median(values, n), [STDDEV] = deviation, [CV] = deviation / mean};
    free(values);
    return results[which];
}

double sb_entries_median(const json_t *repetitions, const char *key) {
    return aggregate_of(repetitions, key, MEDIAN);
}

static json_t *nearest_to_median(const json_t *repetitions) {
    const double median = sb_entries_median(repetitions, "real_time");
    json_t *nearest = json_array_get(repetitions, 0);
    size_t i;
    json_t *entry;
    json_array_foreach (repetitions, i, entry)
        if (fabs(sb_json_number(entry, "real_time") - median) < fabs(sb_json_number(nearest, "real_time") - median))
            nearest = entry;
    return nearest;
}

// The counters describe the benchmark, so even the rows for the spread carry them: each number as its median, and a
// list, such as a solve's phases, from the repetition with the median time.
static json_t *aggregate_entry(const json_t *repetitions, statistic which) {
    json_t *first = json_array_get(repetitions, 0);
    json_t *entry = json_copy(nearest_to_median(repetitions));
    const char *key;
    json_t *value;
    json_object_foreach (first, key, value)
        if (json_is_number(value))
            sb_json_set_number(entry, key, sb_entries_median(repetitions, key));
    json_object_del(entry, "repetition_index");
    json_object_set_new(entry, "name", json_sprintf("%s_%s", sb_json_text(first, "run_name"), statistic_names[which]));
    sb_json_set_text(entry, "run_type", "aggregate");
    sb_json_set_text(entry, "aggregate_name", statistic_names[which]);
    sb_json_set_text(entry, "aggregate_unit", which == CV ? "percentage" : "time");
    sb_json_set_number(entry, "iterations", (double)json_array_size(repetitions));
    sb_json_set_number(entry, "real_time", aggregate_of(repetitions, "real_time", which));
    sb_json_set_number(entry, "cpu_time", aggregate_of(repetitions, "cpu_time", which));
    const bool is_time = which == MEAN || which == MEDIAN;
    sb_json_set_number(entry, "dofs_per_second", is_time ? sb_json_number(entry, "dofs") / sb_entry_seconds(entry) : 0);
    return entry;
}

static void append_benchmark(json_t *entries, json_t *repetitions, bool aggregates_only) {
    const size_t n = json_array_size(repetitions);
    size_t i;
    json_t *entry;
    json_array_foreach (repetitions, i, entry)
        if (json_is_true(json_object_get(entry, "error_occurred"))) {
            json_array_append(entries, entry);
            return;
        }
    json_array_foreach (repetitions, i, entry) {
        sb_json_set_number(entry, "repetitions", (double)n);
        sb_json_set_number(entry, "repetition_index", (double)i);
        if (!aggregates_only || n == 1)
            json_array_append(entries, entry);
    }
    for (statistic which = 0; n > 1 && which < STATISTICS; which++)
        json_array_append_new(entries, aggregate_entry(repetitions, which));
}

void sb_entries_select(const json_t *entries, const char *name, json_t *repetitions) {
    size_t i;
    json_t *entry;
    json_array_foreach (entries, i, entry)
        if (!strcmp(sb_json_text(entry, "run_name"), name) && !json_object_get(entry, "aggregate_name"))
            json_array_append(repetitions, entry);
}

void sb_entries_record(json_t *entries, json_t *repetitions, bool aggregates_only) {
    json_t *names = json_object(); // in the order in which they first appear
    size_t i;
    json_t *entry;
    json_array_foreach (repetitions, i, entry)
        json_object_set(names, sb_json_text(entry, "run_name"), entry);
    for (i = json_array_size(entries); i-- > 0;)
        if (json_object_get(names, sb_json_text(json_array_get(entries, i), "run_name")))
            json_array_remove(entries, i);
    const char *name;
    json_object_foreach (names, name, entry) {
        json_t *own = json_array();
        sb_entries_select(repetitions, name, own);
        append_benchmark(entries, own, aggregates_only);
        json_decref(own);
    }
    json_decref(names);
}

static bool is_modelled(const char *key) {
    static const char *const keys[] = {"flops",        "float_flops",  "bytes",
                                       "stored_bytes", "memory_bytes", "working_set_bytes"};
    for (int k = 0; k < SB_LENGTH(keys); k++)
        if (strcmp(key, keys[k]) == 0)
            return true;
    return false;
}

void sb_mark_provenance(const json_t *entries, json_t *provenance) {
    size_t i;
    const char *key;
    json_t *entry, *value;
    json_array_foreach (entries, i, entry)
        json_object_foreach (entry, key, value) {
            const bool modelled = is_modelled(key);
            if (json_is_number(value) && !strstr(key, "_index"))
                sb_json_set_text(provenance, key,
                                 modelled                          ? "modelled"
                                 : sb_starts_with(key, "counted_") ? "counted"
                                                                   : "measured");
        }
}

#include "bench/suite/runner.h"

#include <math.h>
#include <time.h>
#include <unistd.h>

#include "base/text.h"
#include "base/world.h"
#include "bench/benchmarks/cost.h"
#include "bench/suite/entries.h"
#include "bench/suite/group.h"
#include "bench/suite/merit_size.h"
#include "bench/suite/schedule.h"
#include "harness/results.h"

static void append_reason(json_t *list, const sb_benchmark *b, const sb_error *why) {
    json_array_append_new(list, json_pack("{s:s, s:o}", "name", b->name, "reason", sb_json_from_text(why->message)));
}

static bool can_run(const sb_benchmark *b, sb_error *why_not) {
    const sb_grid grid = sb_benchmark_grid(b);
    return sb_check_index_range(&grid, sb_ranks(), why_not) &&
           (!b->family->can_run || b->family->can_run(b, why_not)) &&
           sb_check_memory(sb_world(), sb_benchmark_footprint(b), why_not);
}

bool sb_runner_plan(sb_suite *suite, json_t *skipped, sb_error *error) {
    int kept = 0;
    for (int i = 0; i < suite->list.count; i++) {
        const sb_benchmark *b = &suite->list.items[i];
        if (can_run(b, error)) {
            suite->list.items[kept++] = *b;
        } else {
            append_reason(skipped, b, error);
            sb_error_prefix(error, "no benchmark can run at this size; %s", b->name);
        }
    }
    suite->list.count = kept;
    if (kept > 0)
        *error->message = '\0';
    return kept > 0;
}

typedef struct {
    const sb_suite *suite;
    const sb_runner_options *options;
    sb_run *run;
    sb_schedule schedule;
    sb_group_run group;
    int begin, end; // of the group, in the suite's list
    double group_start;
    double saved_at;
    int failures;
} runner;

// From the run's entries, which only rank 0 has all of after a resume. A benchmark without any stays pending.
static void update_slot(runner *r, int benchmark, const sb_results *results) {
    sb_slot *slot = &r->schedule.slots[benchmark];
    const sb_record *record = sb_results_find(results, r->suite->list.items[benchmark].name);
    if (record) {
        const bool times_setup = r->suite->list.items[benchmark].family->times_setup;
        json_t *repetitions = json_array();
        sb_entries_select(json_object_get(results->root, "benchmarks"), record->name, repetitions);
        slot->state = record->failure ? SB_FAILED : SB_MEASURED;
        slot->seconds = record->median + (times_setup ? fmax(sb_entries_median(repetitions, "seconds_setup"), 0) : 0);
        json_decref(repetitions);
    }
}

static sb_results *results_of(json_t *entries) {
    return sb_results_from_json(json_pack("{s:O}", "benchmarks", entries), "the run", &(sb_error){{0}});
}

// All ranks go by rank 0's schedule, so that they agree on what to run.
static void share_schedule(runner *r) {
    sb_broadcast(r->schedule.slots, r->suite->list.count * sizeof(sb_slot));
}

static void write_planned(const runner *r) {
    json_t *planned = json_array();
    for (int i = 0; i < r->suite->list.count; i++)
        if (r->schedule.slots[i].state != SB_OVER_BUDGET)
            json_array_append_new(planned, json_string(r->suite->list.items[i].name));
    json_object_set_new(r->run->context, "planned", planned);
}

static void print_time_left(double seconds) {
    sb_say("  about %d:%02d left\n", (int)seconds / 60, (int)seconds % 60);
}

// Only in a group that would otherwise be silent for long.
static void print_round(void *context, int round, int rounds) {
    const runner *r = context;
    const double elapsed = sb_now() - r->group_start;
    if (r->options->quiet || round + 1 == rounds || elapsed < 5 * (round + 1))
        return;
    const double rest =
        fmin(elapsed * (rounds - round - 1) / (round + 1), sb_schedule_seconds(&r->schedule, r->begin, r->end) * 2);
    sb_say("%9s round %d of %d", "", round + 1, rounds);
    print_time_left(rest + sb_schedule_seconds(&r->schedule, r->end, r->suite->list.count));
}

static void print_results(const runner *r, const sb_results *results) {
    const sb_benchmark_list *list = &r->suite->list;
    const double left = sb_schedule_seconds(&r->schedule, r->end, list->count);
    for (int i = r->begin; i < r->end; i++) {
        const sb_benchmark *b = &list->items[i];
        const sb_record *record = sb_results_find(results, b->name);
        if (!record)
            continue;
        sb_say("[%3d/%d] %-36s %9.0f DoFs ", i + 1, list->count, b->name, sb_benchmark_dofs(b));
        if (record->failure)
            sb_say("FAILED: %s", record->failure);
        else
            sb_say("%10.3f ms %9.3f MDoF/s", 1e3 * record->median, sb_benchmark_dofs(b) / record->median / 1e6);
        print_time_left(left);
    }
}

static void choose_contestants(runner *r) {
    json_t *over_budget = json_object_get(r->run->context, "over_budget");
    for (int i = r->begin; i < r->end; i++) {
        sb_error why_not;
        if (r->schedule.slots[i].state == SB_PENDING && !sb_schedule_admits(&r->schedule, i, &why_not)) {
            r->schedule.slots[i].state = SB_OVER_BUDGET;
            append_reason(over_budget, &r->suite->list.items[i], &why_not);
        }
    }
    share_schedule(r);
    write_planned(r);
    sb_group_begin(&r->group);
    for (int i = r->begin; i < r->end; i++)
        if (r->schedule.slots[i].state == SB_PENDING)
            sb_group_add(&r->group, &r->suite->list.items[i], r->schedule.slots[i].repetitions);
}

// The group's repetitions, after those of earlier rounds.
static json_t *measure_group(runner *r) {
    json_t *repetitions = json_array();
    SB_EACH (const sb_contestant, c, r->group.contestants, r->group.count)
        sb_entries_select(r->run->entries, c->benchmark->name, repetitions);
    char *mark = sb_format("%ld-%ld-%d", (long)time(NULL), (long)getpid(), r->begin);
    sb_timing timing = r->options->timing;
    timing.cache_bytes = sb_json_number(r->run->context, "cache_bytes");
    timing.interleaved = r->options->round ? r->options->round : r->group.count > 1 ? mark : NULL;
    timing.after_round = print_round;
    timing.context = r;
    sb_group_prepare(&r->group, 16 * timing.cache_bytes);
    SB_EACH (const sb_contestant, c, r->group.contestants, r->group.count)
        if (r->suite->selection.size == SB_SIZE_MERIT && sb_starts_with(c->benchmark->name, "tangent/"))
            c->fixture->chosen = c->benchmark->variant; // `auto` has picked it already, and must not be asked again
    r->failures += sb_measure_interleaved(r->group.contestants, r->group.count, &timing, repetitions);
    free(mark);
    return repetitions;
}

// Takes over the repetitions.
static void record_group(runner *r, json_t *repetitions) {
    sb_entries_record(r->run->entries, repetitions, r->options->aggregates_only);
    sb_mark_provenance(repetitions, json_object_get(r->run->context, "provenance"));
    sb_results *results = results_of(repetitions);
    for (int i = r->begin; i < r->end; i++)
        update_slot(r, i, results);
    if (!r->options->quiet)
        print_results(r, results);
    sb_results_destroy(results);
    json_decref(repetitions);
}

static void run_group(runner *r) {
    r->group_start = sb_now();
    json_t *repetitions = measure_group(r);
    sb_schedule_learn(&r->schedule, r->begin, r->end, sb_now() - r->group_start);
    record_group(r, repetitions);
}

// Only benchmarks of a few milliseconds, for which writing the file would be most of the work, wait to be saved.
static bool save_if_worthwhile(runner *r, sb_error *error) {
    const int next_end = r->end < r->suite->list.count ? sb_suite_group_end(r->suite, r->end) : r->end;
    if (sb_max(sb_now() - r->saved_at + sb_schedule_seconds(&r->schedule, r->end, next_end)) <= 0.15)
        return true;
    const bool ok = sb_run_save(r->run, error);
    r->saved_at = sb_now();
    return ok;
}

static bool run_groups(runner *r, sb_error *error) {
    for (; r->begin < r->suite->list.count; r->begin = r->end) {
        r->end = sb_suite_group_end(r->suite, r->begin);
        choose_contestants(r);
        if (r->group.count == 0)
            continue;
        run_group(r);
        if (!save_if_worthwhile(r, error))
            return false;
    }
    return true;
}

// `made` counts the rounds of this launch. Only rank 0 has those of earlier launches.
static bool needs_round(const runner *r, int made) {
    const int asked = r->options->timing.repetitions;
    if (r->options->round)
        return made < asked && r->failures == 0;
    sb_results *results = results_of(r->run->entries);
    bool needed = sb_merit_size_needs_round(&r->suite->list, r->suite->size, results, asked);
    sb_results_destroy(results);
    sb_broadcast(&needed, sizeof needed);
    return needed;
}

// One repetition of every benchmark in each round. Each round sets the benchmarks up anew, so that the repetitions also
// differ in where their data lies in memory, as two runs do. Each round is saved, and a resumed run goes on from there.
static bool run_spread_rounds(runner *r, sb_error *error) {
    r->end = r->suite->list.count;
    sb_group_begin(&r->group);
    for (int i = 0; i < r->end; i++) {
        sb_group_add(&r->group, &r->suite->list.items[i], 1);
        r->schedule.slots[i].state = SB_MEASURED; // so that no time is left when the results are printed
    }
    for (int made = 0; needs_round(r, made); made++) {
        json_t *repetitions = measure_group(r);
        sb_entries_record(r->run->entries, repetitions, false);
        json_decref(repetitions);
        sb_mark_provenance(r->run->entries, json_object_get(r->run->context, "provenance"));
        if (!sb_run_save(r->run, error))
            return false;
        if (!r->options->quiet && made % 5 == 4)
            sb_say("%9s round %d\n", "", made + 1);
    }
    json_t *repetitions = json_array();
    SB_EACH (const sb_benchmark, b, r->suite->list.items, r->end)
        sb_entries_select(r->run->entries, b->name, repetitions);
    record_group(r, repetitions);
    return true;
}

static bool begin_run(runner *r, sb_error *error) {
    json_t *provenance = json_object();
    sb_mark_provenance(r->run->entries, provenance);
    json_object_update_new(r->run->context,
                           json_pack("{s:b, s:o, s:[]}", "complete", false, "provenance", provenance, "over_budget"));
    sb_results *earlier = results_of(r->run->entries);
    for (int i = 0; i < r->suite->list.count && !r->options->round; i++)
        update_slot(r, i, earlier);
    sb_results_destroy(earlier);
    write_planned(r);
    r->saved_at = sb_now();
    return sb_run_save(r->run, error);
}

int sb_runner_run(const sb_suite *suite, const sb_runner_options *options, sb_run *run, sb_error *error) {
    runner r = {
        .suite = suite,
        .options = options,
        .run = run,
        .schedule = sb_schedule_create(suite, options->timing.repetitions, options->timing.min_seconds),
    };
    const bool spreads = suite->size->spread_seconds > 0;
    const bool ok = begin_run(&r, error) && (spreads ? run_spread_rounds(&r, error) : run_groups(&r, error));
    sb_group_clear(&r.group);
    sb_schedule_clear(&r.schedule);
    json_object_set_new(run->context, "complete", json_true());
    if (!ok || !sb_run_save(run, error))
        return SB_EXIT_INPUT;
    if (r.failures > 0)
        sb_error_set(error, "%d of %d benchmarks failed their check, and have no time", r.failures, suite->list.count);
    return r.failures > 0 ? SB_EXIT_VERDICT : SB_EXIT_SUCCESS;
}

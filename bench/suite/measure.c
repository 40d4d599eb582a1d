#include "bench/suite/measure.h"

#include <math.h>

#include "base/bandwidth.h"
#include "base/text.h"
#include "base/world.h"
#include "bench/suite/counting.h"
#include "bench/suite/cpu_share.h"
#include "harness/gbench.h"
#include "harness/interleave.h"
#include "harness/results.h"
#include "roofline/machine/trials.h"

typedef struct {
    const sb_benchmark *benchmark;
    const sb_family *family;
    sb_fixture *fixture;
    const sb_sampling *sampling;
    int rounds;
    bool resident; // it stays set up from the first round to the last
    bool yields;   // to another build of the gate, before each repetition
    void *state;
    bool streams;                                     // its data outgrows the caches
    bool warm;                                        // it has run since it was set up
    long calls;                                       // in a repetition; 0 until the first has found how many it takes
    double seconds_per_call, halo_seconds, cpu_share; // of the latest repetition
    double error, tolerance;                          // the worst so far
    char *cause;                                      // of a failed check, if the family names one
    json_t *repetitions;
    json_t *counts; // of hardware events and of instructions
} job;

typedef struct {
    const sb_timing *timing;
    int n_jobs;
    job *jobs;
    sb_bandwidth_probe *probe; // once a job streams
    int n_readings;
    double *readings;
} contest;

static bool has_passed(const job *j) {
    return j->error <= j->tolerance;
}

static void verify(job *j) {
    const double error = j->family->check(j->state, &j->tolerance);
    j->error = isnan(error) ? INFINITY : fmax(j->error, error);
    if (!has_passed(j) && !j->cause && j->family->failure && j->family->failure(j->state))
        j->cause = sb_repair_utf8(sb_format("%s", j->family->failure(j->state)));
}

static void set_up(job *j, double cache_bytes) {
    j->state = j->family->setup(j->benchmark, j->fixture);
    j->warm = false;
    if (j->family->is_solve || !(cache_bytes > 0) || j->benchmark->part == SB_PART_IN_CACHE)
        return;
    json_t *model = json_object();
    j->family->describe(j->state, model);
    j->streams = sb_json_number(model, "bytes") - sb_json_number(model, "stored_bytes") > cache_bytes;
    json_decref(model);
}

static void tear_down(job *j) {
    if (j->state)
        j->family->teardown(j->state);
    j->state = NULL;
}

static void check_before_timing(job *j) {
    if (j->family->is_solve)
        return;
    j->family->call(j->state, true);
    j->warm = true;
    verify(j);
}

// A kernel that fits into the caches must find its data there, whatever ran before it.
static void warm_up(void *context) {
    job *j = context;
    if (j->yields)
        sb_interleave_yield();
    if (!j->family->is_solve && !(j->streams && j->warm))
        j->family->call(j->state, true);
    j->warm = true;
}

// The time of the slowest rank, which keeps Google Benchmark's decisions the same on all of them.
static double time_calls(void *context, long calls) {
    job *j = context;
    sb_halo_clock halo;
    sb_halo_clock_start(&halo, j->sampling, j->benchmark, j->fixture);
    sb_cpu_share share = sb_cpu_share_start();
    sb_barrier();
    const double start = sb_now();
    const double uncounted = sb_timed_calls(j->family, j->state, calls, true);
    const double seconds = sb_max(sb_now() - start - uncounted);
    j->cpu_share = sb_cpu_share_finish(&share);
    j->seconds_per_call = seconds / (double)calls;
    j->halo_seconds = sb_halo_clock_stop(&halo) / (double)calls;
    j->calls = calls;
    return seconds;
}

static json_t *parse_repetition(char *report) {
    sb_error error;
    json_t *parsed = sb_json_parse("Google Benchmark's report", report, &error);
    if (!parsed)
        sb_abort("%s", error.message);
    json_t *entry = json_incref(json_array_get(json_object_get(parsed, "benchmarks"), 0));
    json_decref(parsed);
    free(report);
    return entry;
}

static void time_repetition(job *j, const sb_timing *timing) {
    json_t *entry = parse_repetition(sb_gbench_run(&(sb_gbench_job){
        .name = j->benchmark->name,
        .min_seconds = timing->min_seconds,
        .iterations = j->calls,
        .prepare = warm_up,
        .time = time_calls,
        .context = j,
    }));
    if (j->family->is_solve)
        verify(j);
    if (has_passed(j)) {
        j->family->describe(j->state, entry);
        sb_sampling_repeat(j->sampling, j->benchmark, j->state, j->fixture, j->halo_seconds, entry);
    }
    sb_json_set_number(entry, "dofs_per_second", sb_benchmark_dofs(j->benchmark) / sb_entry_seconds(entry));
    if (!isnan(j->cpu_share))
        sb_json_set_number(entry, "cpu_share", j->cpu_share);
    json_array_append_new(j->repetitions, entry);
}

static void finish(job *j, const sb_timing *timing) {
    if (has_passed(j) && !j->family->is_solve)
        verify(j);
    if (has_passed(j)) {
        const double seconds = fmin(10 * timing->min_seconds, 0.25);
        sb_count_events(j->benchmark, j->state, (long)ceil(seconds / j->seconds_per_call), timing->papi, j->counts);
        sb_sampling_finish(timing->sampling, j->benchmark, j->state, j->fixture, j->counts);
    }
    tear_down(j);
}

static void run_round_of(job *j, int round, const sb_timing *timing) {
    if (round >= j->rounds || !has_passed(j))
        return;
    if (!j->resident) {
        set_up(j, timing->cache_bytes);
        if (round == 0)
            check_before_timing(j);
    }
    if (has_passed(j))
        time_repetition(j, timing);
    if (!j->resident && round == j->rounds - 1)
        finish(j, timing);
    else if (!j->resident)
        tear_down(j);
}

// Eight times the caches, so that little of an array is left in them from one reading to the next. NULL without room.
static sb_bandwidth_probe *create_probe(double cache_bytes) {
    const double thread_bytes = 8 * cache_bytes / sb_sum(sb_threads());
    const bool has_room = sb_all(2 * thread_bytes * sb_threads() < sb_memory_share(sb_node_ranks()));
    return has_room ? sb_bandwidth_probe_create(sb_world(), (size_t)thread_bytes) : NULL;
}

// A reading empties the caches, so it is taken only beside kernels whose data does not fit into them anyway.
static void read_bandwidth(contest *c) {
    for (int i = 0; i < c->n_jobs && !c->probe; i++)
        if (c->jobs[i].streams) {
            c->probe = create_probe(c->timing->cache_bytes);
            break;
        }
    if (c->probe)
        SB_APPEND(c->readings, c->n_readings, sb_bandwidth_probe_read(c->probe));
}

static void run_rounds(contest *c) {
    int rounds = 0;
    for (int i = 0; i < c->n_jobs; i++)
        rounds = SB_MAX(rounds, c->jobs[i].rounds);
    read_bandwidth(c);
    for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < c->n_jobs; i++)
            run_round_of(&c->jobs[round % 2 ? c->n_jobs - 1 - i : i], round, c->timing);
        read_bandwidth(c);
        if (c->timing->after_round)
            c->timing->after_round(c->timing->context, round, rounds);
    }
    sb_bandwidth_probe_destroy(c->probe);
}

static json_t *common_counters(const contest *c, const job *j) {
    const sb_benchmark *b = j->benchmark;
    json_t *counters = json_copy(j->counts);
    sb_json_set_number(counters, "dofs", sb_benchmark_dofs(b));
    sb_json_set_number(counters, "cells", sb_benchmark_cells(b));
    sb_json_set_number(counters, "refine", b->refine);
    if (b->problem->copies > 1)
        sb_json_set_number(counters, "copies", b->problem->copies);
    sb_json_set_number(counters, "ranks", sb_ranks());
    sb_json_set_number(counters, "threads", sb_threads());
    sb_json_set_number(counters, "simd_lanes", sb_lanes(b->precision));
    sb_json_set_number(counters, "verified", has_passed(j));
    sb_json_set_number(counters, "check_error", fmin(j->error, 1e300));
    if (j->streams && c->n_readings > 0) {
        const sb_rates bandwidth = sb_rates_of(c->readings, c->n_readings);
        sb_json_set_number(counters, "memory_bandwidth", bandwidth.high);
        sb_json_set_number(counters, "memory_bandwidth_median", bandwidth.median);
    }
    if (c->timing->interleaved)
        sb_json_set_text(counters, "interleaved", c->timing->interleaved);
    return counters;
}

static json_t *failure_entry(const job *j) {
    char *message = j->cause ? sb_format("%s", j->cause)
                    : isinf(j->error)
                        ? sb_format("check failed: no converged, finite and whole result")
                        : sb_format("check failed: the error is %.3g, and %.3g is allowed", j->error, j->tolerance);
    json_t *entry = json_pack("{s:s, s:s, s:s, s:i, s:i, s:b, s:s, s:i, s:f, s:f, s:s}", "name", j->benchmark->name,
                              "run_name", j->benchmark->name, "run_type", "iteration", "repetitions", 1,
                              "repetition_index", 0, "error_occurred", true, "error_message", message, "iterations", 0,
                              "real_time", 0., "cpu_time", 0., "time_unit", "ns");
    free(message);
    return entry;
}

static void append_entries(const contest *c, const job *j, json_t *entries) {
    if (!has_passed(j)) {
        json_array_clear(j->repetitions);
        json_array_append_new(j->repetitions, failure_entry(j));
    }
    json_t *counters = common_counters(c, j);
    size_t i;
    json_t *entry;
    json_array_foreach (j->repetitions, i, entry) {
        json_object_update_missing(entry, counters);
        sb_json_set_number(entry, "threads", sb_threads()); // the library counts its own
        json_array_append(entries, entry);
    }
    json_decref(counters);
}

int sb_measure_interleaved(const sb_contestant *contestants, int n, const sb_timing *timing, json_t *entries) {
    contest c = {.timing = timing, .n_jobs = n, .jobs = sb_alloc(n, sizeof(job))};
    for (int i = 0; i < n; i++) {
        const sb_benchmark *b = contestants[i].benchmark;
        c.jobs[i] = (job){
            .benchmark = b,
            .family = b->family,
            .fixture = contestants[i].fixture,
            .sampling = timing->sampling,
            .rounds = contestants[i].repetitions,
            .resident = !contestants[i].transient && !b->family->times_setup,
            .yields = b->family->is_solve || n > 1,
            .calls = timing->iterations,
            .repetitions = json_array(),
            .counts = json_object(),
        };
        if (c.jobs[i].resident)
            set_up(&c.jobs[i], timing->cache_bytes);
    }
    sb_interleave_yield(); // and again after the timing, so that no set-up lies between two builds' times
    SB_EACH (job, j, c.jobs, n)
        if (j->resident)
            check_before_timing(j);
    run_rounds(&c);
    sb_interleave_yield();
    int failures = 0;
    SB_EACH (job, j, c.jobs, n) {
        if (j->resident)
            finish(j, timing);
        append_entries(&c, j, entries);
        failures += !has_passed(j);
        json_decref(j->repetitions);
        json_decref(j->counts);
        free(j->cause);
    }
    free(c.jobs);
    free(c.readings);
    return failures;
}

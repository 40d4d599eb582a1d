#include "bench/suite/sampling.h"

#include <math.h>

#include "base/text.h"
#include "base/world.h"
#include "harness/results.h"
#include "harness/trace/trace.h"

void sb_sampling_clear(sb_sampling *sampling) {
    free(sampling->traced);
}

void sb_halo_clock_start(sb_halo_clock *clock, const sb_sampling *sampling, const sb_benchmark *b,
                         sb_fixture *fixture) {
    clock->space = NULL;
    if (!sampling || !b->family->sample)
        return;
    *clock = (sb_halo_clock){.space = fixture->space, .displaced = fixture->space->profile};
    clock->space->profile = &clock->profile;
    sb_profile_enter(&clock->profile, SB_PHASE_TANGENT, 0);
}

double sb_halo_clock_stop(sb_halo_clock *clock) {
    if (!clock->space)
        return 0;
    clock->space->profile = clock->displaced;
    return clock->profile.seconds[0][SB_PHASE_HALO];
}

// Of the thread with the most, idle ones included.
static double most_cells(const sb_space *space) {
    double most = 0;
    SB_EACH (const sb_part, part, space->parts, space->n_parts)
        most = fmax(most, part->padded.end - part->padded.begin);
    return sb_max(most);
}

void sb_sampling_repeat(const sb_sampling *sampling, const sb_benchmark *b, void *state, const sb_fixture *fixture,
                        double halo_seconds, json_t *entry) {
    enum { PASSES = 31 }; // about a millisecond
    if (!sampling || !b->family->sample)
        return;
    const double cells = most_cells(fixture->space);
    const sb_cell_seconds seconds = sb_sample_seconds(sb_world(), b->family->sample(state), PASSES);
    sb_json_set_number(entry, "seconds_in_core", cells * seconds.mean);
    sb_json_set_number(entry, "seconds_in_slowest_core", cells * seconds.slowest);
    sb_json_set_number(entry, "seconds_halo", sb_sum(halo_seconds) / sb_ranks());
}

// Both exchanges of a product, with no cells between them.
static double time_halo_alone(const sb_space *space, sb_precision precision) {
    enum { TRIALS = 5 };
    void *vector = sb_vector_create(space, precision);
    double seconds[TRIALS];
    for (int trial = 0; trial < TRIALS; trial++) {
        sb_barrier();
        const double start = sb_now();
        sb_vector_update_ghosts(space, precision, vector);
        sb_vector_add_to_owners(space, precision, vector);
        seconds[trial] = sb_max(sb_now() - start);
    }
    sb_free_aligned(vector);
    return sb_median(seconds, TRIALS);
}

typedef struct {
    sb_patch *patch;
    sb_range cells;
    double worth; // in cells of the mesh
} traced_run;

static void run_sample(void *context) {
    traced_run *run = context;
    run->worth = run->patch->sample.run(run->patch, run->cells, run->patch->sample.context);
}

// A step takes up to 10 µs. This many points for each lane are some 50,000 instructions, in which the start of a block
// weighs one or two percent.
static sb_range cells_to_trace(const sb_patch *patch) {
    enum { POINTS = 100 };
    const sb_sample *sample = &patch->sample;
    const int batches = SB_MAX(POINTS / sb_power(sample->degree + 1, sample->dim), 2);
    const sb_count cells = sb_round_up((sb_count)batches * sb_lanes(sample->precision), SB_GROUP);
    return (sb_range){0, (sb_index)SB_MIN(cells, patch->n_cells)};
}

static bool trace_sample(sb_sample sample, sb_counts *per_cell, sb_error *error) {
    traced_run run = {.patch = sb_patch_create(sample)};
    run.cells = cells_to_trace(run.patch);
    const bool ok = sb_trace(run_sample, &run, per_cell, error);
    for (sb_count_kind kind = 0; ok && kind < SB_COUNT_KINDS; kind++)
        per_cell->of[kind] /= run.worth;
    sb_patch_destroy(run.patch);
    return ok;
}

// A sample with a context may do other work for each benchmark.
static bool is_same_work(const sb_sample *a, const sb_sample *b) {
    return !a->context && a->run == b->run && a->tangent == b->tangent && a->dim == b->dim && a->degree == b->degree;
}

static bool find_counts(sb_sampling *sampling, sb_sample sample, sb_counts *per_cell, sb_error *error) {
    SB_EACH (const sb_traced_sample, known, sampling->traced, sampling->n_traced)
        if (is_same_work(&known->sample, &sample)) {
            *per_cell = known->per_cell;
            return true;
        }
    if (!trace_sample(sample, per_cell, error))
        return false;
    SB_APPEND(sampling->traced, sampling->n_traced, (sb_traced_sample){.sample = sample, .per_cell = *per_cell});
    return true;
}

static bool is_main(const sb_benchmark *b, void *state) {
    json_t *counters = json_object();
    b->family->describe(state, counters);
    const bool by_auto = sb_json_number(counters, "auto") == 1;
    json_decref(counters);
    return by_auto && sb_starts_with(b->name, "tangent/") && !sb_ends_with(b->name, "/csr-mesh");
}

// Rank 0 steps, since the code is the same on all.
static void count_instructions(sb_sampling *sampling, const sb_benchmark *b, sb_sample sample, json_t *counters) {
    sb_counts per_cell = {0};
    sb_error error;
    if (!sb_agree(sb_rank() > 0 || find_counts(sampling, sample, &per_cell, &error), &error)) {
        sb_warn("warning: instructions are not counted: %s", error.message);
        sampling->scope = SB_TRACE_NONE;
        return;
    }
    sb_broadcast(&per_cell, sizeof per_cell);
    for (sb_count_kind kind = 0; kind < SB_COUNT_KINDS; kind++) {
        char *key = sb_format("counted_%s", sb_count_name(kind));
        sb_json_set_number(counters, key, round(per_cell.of[kind] * sb_benchmark_cells(b)));
        free(key);
    }
}

void sb_sampling_finish(sb_sampling *sampling, const sb_benchmark *b, void *state, const sb_fixture *fixture,
                        json_t *counters) {
    if (!sampling || !b->family->sample)
        return;
    const sb_sample sample = b->family->sample(state);
    if (sample.has_halo)
        sb_json_set_number(counters, "seconds_halo_alone", time_halo_alone(fixture->space, b->precision));
    if (sampling->scope == SB_TRACE_ALL || (sampling->scope == SB_TRACE_MAIN && is_main(b, state)))
        count_instructions(sampling, b, sample, counters);
}

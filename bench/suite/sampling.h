// What the model of base/ecm.h needs to know of a kernel beside its time: its time in the core, its halo's, and its
// instructions. The kernel's family says what to run for that; see solver/operator/patch.h.
#pragma once

#include "bench/benchmarks/benchmark.h"
#include "harness/trace/counts.h"

typedef enum {
    SB_TRACE_NONE,
    SB_TRACE_MAIN, // in each case, the product of the variant that `auto` picks
    SB_TRACE_ALL,
} sb_trace_scope;

typedef struct {
    sb_sample sample;
    sb_counts per_cell;
} sb_traced_sample;

typedef struct {
    sb_trace_scope scope; // becomes SB_TRACE_NONE, with a warning, if this node cannot trace
    int n_traced;
    sb_traced_sample *traced; // so far, since many benchmarks run one kernel
} sb_sampling;

void sb_sampling_clear(sb_sampling *sampling);

// All that follows does nothing without a `sampling`, or for a family without samples.

// Around the timed calls. Gives the seconds that this rank has spent in the halo since the start.
typedef struct {
    sb_space *space;
    sb_profile profile;
    sb_profile *displaced; // the space's own
} sb_halo_clock;

void sb_halo_clock_start(sb_halo_clock *clock, const sb_sampling *sampling, const sb_benchmark *b, sb_fixture *fixture);
double sb_halo_clock_stop(sb_halo_clock *clock);

// Collective, after a repetition in which this rank spent `halo_seconds` of each call in the halo. Adds to its entry.
void sb_sampling_repeat(const sb_sampling *sampling, const sb_benchmark *b, void *state, const sb_fixture *fixture,
                        double halo_seconds, json_t *entry);

// Collective, after the last repetition. Adds to the counters of all.
void sb_sampling_finish(sb_sampling *sampling, const sb_benchmark *b, void *state, const sb_fixture *fixture,
                        json_t *counters);

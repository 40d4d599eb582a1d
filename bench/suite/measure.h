// Benchmarks from set-up to their entries in benchmarks.json. Those that are compared are timed round by round, so that
// a machine that changes its speed treats them alike:
//
//     set up and check   A B C
//     round 1            A B C       one repetition of each
//     round 2            C B A       in the reverse order, so that a steady drift favours none
//     ...
//     check and count    A B C
#pragma once

#include "bench/benchmarks/benchmark.h"
#include "bench/suite/sampling.h"
#include "harness/papi_events.h"

typedef struct {
    int repetitions;
    double min_seconds;
    long iterations;            // if positive, in place of min_seconds
    const sb_papi_events *papi; // or NULL
    sb_sampling *sampling;      // or NULL
    double cache_bytes;         // a kernel that loads more gets the bandwidth measured beside it; 0 for none
    const char *interleaved;    // the entries' mark that their repetitions pair up, or NULL
    void (*after_round)(void *context, int round, int rounds); // may be NULL
    void *context;
} sb_timing;

typedef struct {
    const sb_benchmark *benchmark;
    sb_fixture *fixture;
    int repetitions;
    bool transient; // it is set up anew in each round, since memory is short
} sb_contestant;

// Collective. Appends an entry for each repetition, for sb_entries_record; after a failed check, one entry with the
// error and no time. Counts after the timing if PAPI or the markers are on. Returns how many failed.
int sb_measure_interleaved(const sb_contestant *contestants, int n, const sb_timing *timing, json_t *entries);

// The same for one benchmark. Returns whether it passed.
static inline bool sb_measure(const sb_benchmark *b, sb_fixture *fixture, const sb_timing *timing, json_t *entries) {
    const sb_contestant alone = {.benchmark = b, .fixture = fixture, .repetitions = timing->repetitions};
    return sb_measure_interleaved(&alone, 1, timing, entries) == 0;
}

// What the gate is to compare, and how.
#pragma once

#include "harness/results.h"
#include "roofline/regression/thresholds.h"

#define SB_MEASURE_NAMES "time", "counts", "both"
typedef enum { SB_MEASURE_TIME, SB_MEASURE_COUNTS, SB_MEASURE_BOTH } sb_gate_measure;

enum { SB_OLD, SB_NEW, SB_SIDES };

typedef struct {
    const char *binary;
    const char *counted_binary; // a build of the same code that valgrind can run
    const char *plugin;         // or NULL
    char *folder;               // for its samples
} sb_gate_side;

typedef struct {
    sb_gate_side sides[SB_SIDES];
    sb_gate_measure measure;
    const char *size, *filter;
    const char *launcher; // the words that come before "-n RANKS"; NULL for mpiexec, or for none on one rank
    int ranks;            // 0 for the usual: times on one, and MPI's traffic on two
    int threads;          // of the timed runs; 0 for OMP_NUM_THREADS, or else one
    const char *probe;    // the library of harness/callgrind/probe.h
    const sb_thresholds *thresholds;
    double time_limit; // in seconds, of the timed rounds
} sb_gate;

// A region's flops and bytes per second over all threads, from counts that may be split by rank, host, group, channel
// and direction, and that may repeat each other.
#pragma once

#include "harness/likwid/count.h"

// What is known of the run that was counted. Zero, or NULL, stands for unknown.
typedef struct {
    const char *cpu_model;
    int threads; // of all ranks
    int nodes, sockets, numa_nodes_per_socket;
} sb_likwid_run;

typedef struct {
    double per_second; // NaN if no group measured it
    char doubt[160];   // why it cannot be believed, or ""
} sb_likwid_rate;

typedef struct {
    int threads;
    double seconds; // of the slowest thread
    sb_likwid_rate flops, bytes;
} sb_likwid_totals;

// `flops` is SB_LIKWID_DOUBLE_FLOPS or SB_LIKWID_FLOAT_FLOPS.
sb_likwid_totals sb_likwid_total(const sb_likwid_count *counts, int n, sb_likwid_quantity flops,
                                 const sb_likwid_run *run);

// The rate, or NaN if it is in doubt.
double sb_likwid_believed(const sb_likwid_rate *rate);

// Records a doubt, unless there is one already.
void sb_likwid_doubt(sb_likwid_rate *rate, const char *format, ...) SB_PRINTF(2);

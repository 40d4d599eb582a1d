// A region's flops and bytes per second over all threads, from counts that may be split by rank, host, group, channel
// and direction, and that may repeat each other.
#pragma once

#include "harness/likwid/faults.h"

typedef struct {
    int threads;
    double seconds; // of the slowest thread
    sb_likwid_rate flops, bytes;
} sb_likwid_totals;

// `flops` is SB_LIKWID_DOUBLE_FLOPS, SB_LIKWID_FLOAT_FLOPS, or for their sum SB_LIKWID_ALL_FLOPS.
#define SB_LIKWID_ALL_FLOPS SB_LIKWID_QUANTITIES
sb_likwid_totals sb_likwid_total(const sb_likwid_count *counts, int n, sb_likwid_quantity flops,
                                 const sb_likwid_run *run);

// The known ways in which LIKWID's memory bandwidth is not that of the run. Each check records what it finds as a
// doubt.
//
// - Channels or a direction are missing if only one of a pair of groups was counted, if LIKWID could not get some
//   counters, or if the groups have fewer channels than the CPU.
// - LIKWID 5.5.0 and 5.5.1 address the memory controllers of Zen 4 and 5 wrongly, and were reported to count twice the
//   traffic of a Zen 5c with NPS4.
// - Neoverse N1's MEM takes each load and store for a cache line.
//
// The sockets and the NPS mode come from the run's context. Without them, Zen 5c is still doubted under those two
// versions. So is an AMD node on which more than two ranks read the memory, or two get the same count without being
// known to be on different sockets.
#pragma once

#include "harness/likwid/count.h"
#include "harness/likwid/rate.h"

// What is known of the run that was counted. Zero, or NULL, stands for unknown.
typedef struct {
    const char *cpu_model;
    int threads; // of all ranks
    int nodes, sockets, numa_nodes_per_socket;
} sb_likwid_run;

// The traffic in one set of channels, gathered over ranks and hosts.
typedef struct {
    const sb_likwid_count *count; // one of the counts that were gathered
    sb_likwid_quantity quantity;
    const char *cpu;                 // its type or its name, or ""
    int n_threads, n_readers;        // the threads under this group, and how many of them counted bytes
    const sb_likwid_thread *readers; // [n_readers]
} sb_likwid_traffic;

void sb_likwid_check_traffic(const sb_likwid_traffic *traffic, const sb_likwid_run *run, sb_likwid_rate *bytes);

// `counted` has the channels whose groups counted any bytes, and `count` is one of those groups if there is one.
void sb_likwid_check_channels(const sb_likwid_count *count, uint64_t counted, const char *cpu, sb_likwid_rate *bytes);

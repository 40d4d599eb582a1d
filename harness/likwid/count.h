// What one of LIKWID's tables measures, worked out from its events and its metrics. The group's name says too little:
// MEM_DP has other rows on each CPU, and other channels in each version.
#pragma once

#include "harness/likwid/tables.h"

typedef enum {
    SB_LIKWID_DOUBLE_FLOPS, // a counter that cannot tell the precisions apart gives both of these
    SB_LIKWID_FLOAT_FLOPS,
    SB_LIKWID_HBM,     // the traffic with high-bandwidth memory, which the others below leave out
    SB_LIKWID_TRAFFIC, // with memory, both ways
    SB_LIKWID_READS,   // one way, from a group that lacks the sum
    SB_LIKWID_WRITES,
    SB_LIKWID_QUANTITIES
} sb_likwid_quantity;

// Where the traffic is counted, as far as that decides when to believe it.
typedef enum {
    SB_LIKWID_AT_CORES,        // each core counts its own misses, as on A64FX
    SB_LIKWID_BY_INSTRUCTIONS, // each load or store passes for a cache line, as on Neoverse N1
    SB_LIKWID_AT_SOCKET,       // here and below, one thread of a socket has the counts of all
    SB_LIKWID_AT_EARLY_FABRIC, // AMD's data fabric, with the events of Zen 1 to 3
    SB_LIKWID_AT_FABRIC,       // the same, with reads and writes apart
    SB_LIKWID_AT_EARLY_UMC,    // AMD's memory controllers, with one counter each as in LIKWID 5.5.0 and 5.5.1
} sb_likwid_source;

#define SB_ALL_CHANNELS UINT64_MAX

typedef struct {
    uint64_t host; // a hash of its name, or 0 if that is not known
    int cpu;
    double rates[SB_LIKWID_QUANTITIES]; // flops or bytes per second; NaN where LIKWID has no value
} sb_likwid_thread;

typedef struct {
    char group[64];
    char cpu[128]; // its type and its name, or ""
    bool by_mpirun;
    bool has[SB_LIKWID_QUANTITIES];
    bool merges_precisions; // its two flop rates are the same count, of both precisions together
    sb_likwid_source source;
    uint64_t channels;  // a bit for each memory channel that it counts, or SB_ALL_CHANNELS if its events name none
    bool some_channels; // its label says that the CPU has further channels
    double seconds;
    int n_threads;
    sb_likwid_thread *threads; // the holder frees them
} sb_likwid_count;

sb_likwid_count sb_likwid_count_from(const sb_likwid_table *table);

// Whether its group takes counters that the cores of a socket share, which only one process at a time can use.
static inline bool sb_likwid_needs_socket(const sb_likwid_count *count) {
    return count->source >= SB_LIKWID_AT_SOCKET;
}

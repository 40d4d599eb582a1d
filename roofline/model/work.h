// What the measured roofs allow a piece of work, and how long a full node would take for it.
#pragma once

#include "base/ecm.h"
#include "harness/results.h"

typedef struct {
    const json_t *machine; // machine.json, or NULL
    double cache_bytes;    // of the cores in use, as Linux lists them; NaN if unknown
} sb_roofs;

// A kernel's call, or a phase of a solve. All is summed over the cores.
typedef struct {
    double flops;
    double bytes, stored_bytes; // the second is the part of the first that goes to memory
    double working_set;         // the distinct bytes, if the work passes over them more than once; or 0
    bool in_float;
    double cores;
    // Of the memory, from the readings beside the work: their best, for a bound, and their median, for a prediction.
    // 0 or NaN for that of the roofs.
    double bandwidth, usual_bandwidth;
} sb_work;

// Of one call. The record may be NULL, and what it lacks is NaN.
sb_work sb_work_of(const sb_record *record);

typedef struct {
    double share;      // of the speed that the roofs allow; NaN without a time, a model or the roofs
    const char *limit; // "bandwidth" or "peak flops" if the work is near that bound, or else "neither"
} sb_bound;

#define SB_ABOVE_BOUND 1.005 // a share that prints as over 100%

// The roofline's bound, for work that took `seconds`.
sb_bound sb_work_bound(sb_roofs roofs, sb_work work, double seconds);

// The data's time in the model of base/ecm.h. NaN without a bandwidth.
double sb_work_data_seconds(sb_roofs roofs, sb_work work);

// The same for as many cores of a full node: see SB_FULL_NODE_BANDWIDTH.
double sb_work_full_node_data_seconds(sb_roofs roofs, sb_work work);

// How long those cores would take for work that took `seconds` here, without its halo. For a node of N such cores,
// multiply the rate that follows by N / work.cores.
double sb_work_full_node_seconds(sb_roofs roofs, sb_work work, double seconds);

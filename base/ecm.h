// The one model of a kernel's time, in the manner of the execution-cache-memory (ECM) model. `auto` chooses by it, and
// the report and `explain` predict by it:
//
//     time = (core^k + data^k)^(1/k) + halo
//
// With k = 1 the core would wait for all of its data, and with an infinite k for none.
#pragma once

#include <math.h>

// k: one value for all kernels, from the products of all variants and degrees on Zen 5. See docs/explain.md.
#define SB_ECM_OVERLAP 1.5

// A server with all its cores busy: its cores, the bytes per second that one core gets, and its level 2 and share of
// level 3.
#define SB_FULL_NODE_CORES 96
#define SB_FULL_NODE_BANDWIDTH 4e9
#define SB_FULL_NODE_CACHE_BYTES (4. * (1 << 20))

// In seconds.
typedef struct {
    double core; // to execute the instructions, with all data in the level-2 cache
    double data; // to move the bytes from where they are, at the load bandwidth there
    double halo; // to exchange the ghosts
} sb_ecm;

static inline double sb_ecm_seconds(sb_ecm times) {
    return pow(pow(times.core, SB_ECM_OVERLAP) + pow(times.data, SB_ECM_OVERLAP), 1 / SB_ECM_OVERLAP) + times.halo;
}

// The inverse: the time in the core of work that took `seconds` without its halo, and whose data needs `data`.
static inline double sb_ecm_core_seconds(double seconds, double data) {
    return data >= seconds ? 0 : pow(pow(seconds, SB_ECM_OVERLAP) - pow(data, SB_ECM_OVERLAP), 1 / SB_ECM_OVERLAP);
}

// The part of those `seconds` that is due to the core. A core that is 1% faster saves 1% of this part.
static inline double sb_ecm_core_part(double seconds, double core) {
    return core >= seconds ? seconds : seconds * pow(core / seconds, SB_ECM_OVERLAP);
}

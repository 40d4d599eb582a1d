#include "roofline/model/limiter.h"

// clang-format off
static const sb_limiter
    ARITHMETIC = {"arithmetic", "Do fewer flops, or cache more and recompute less."},
    MULTIPLIES = {"multiplies", "Do fewer multiplications: fuse those that add nothing, or cache more and recompute less."},
    ADDS = {"adds", "Do fewer additions, or fuse them into multiplications."},
    DIVIDES = {"divides", "Cache the quotients and roots, or multiply by a reciprocal."},
    OTHER = {"other instructions", "Most of the core's time is not arithmetic; COUNTERS=trace says what it is."},
    SHUFFLES = {"shuffles", "Transpose less between the vectors and the lanes, or store the nodes lane by lane."},
    LOADS = {"loads", "Use each loaded value more often: merge sweeps, and keep a line or a layer in registers."},
    STORES = {"stores", "Write fewer intermediate values: merge sweeps, and add to the nodes in whole vectors."},
    SPILLS = {"spills", "Keep fewer values alive at once: unroll less, or split the loop."},
    INSTRUCTIONS = {"instruction issue", "Execute fewer instructions: indices, addresses, copies and loop control."},
    STALLS = {"stalls in the core", "No unit is busy for half of the time. Keep a batch within the level-1 cache, and "
                                    "interleave chains that do not depend on each other."},
    BANDWIDTH = {"memory bandwidth", "Move fewer bytes: take a variant that caches less, or float."},
    LATENCY = {"memory latency", "The data comes later than its bytes explain: prefetch it, or visit it in order."},
    HALO = {"halo", "Give each core more DoFs, or see whether one core is slower and makes the others wait."};
// clang-format on

static sb_unit busiest(const sb_explanation *e, sb_unit first, sb_unit last) {
    sb_unit unit = first;
    for (sb_unit other = first; other <= last; other++)
        if (e->busy[other] > e->busy[unit])
            unit = other;
    return unit;
}

static bool knows_units(const sb_explanation *e) {
    return !isnan(e->busy[SB_UNIT_INSTRUCTIONS]);
}

static sb_limiter within_arithmetic(const sb_explanation *e) {
    if (!knows_units(e))
        return ARITHMETIC;
    if (busiest(e, SB_UNIT_FUSED, SB_UNIT_DIVIDES) == SB_UNIT_DIVIDES)
        return DIVIDES;
    return e->busy[SB_UNIT_ADDS] > e->busy[SB_UNIT_MULTIPLIES] ? ADDS : MULTIPLIES;
}

static sb_limiter within_other_instructions(const sb_explanation *e) {
    if (!knows_units(e))
        return OTHER;
    const double *n = e->per_dof.of;
    const sb_unit unit = busiest(e, SB_UNIT_SHUFFLES, SB_UNIT_INSTRUCTIONS);
    if (e->busy[unit] < 0.5)
        return STALLS;
    switch (unit) {
    case SB_UNIT_SHUFFLES:
        return SHUFFLES;
    case SB_UNIT_LOADS:
        return 2 * n[SB_COUNT_SPILL_LOADS] > n[SB_COUNT_LOADS] ? SPILLS : LOADS;
    case SB_UNIT_STORES:
        return 2 * n[SB_COUNT_SPILL_STORES] > n[SB_COUNT_STORES] ? SPILLS : STORES;
    default:
        return INSTRUCTIONS;
    }
}

// By the model, the bytes alone take the share (data / time)^k. If that is under half of the memory's, the rest is
// time in which the bus idles.
static sb_limiter within_memory(const sb_explanation *e) {
    const double by_bytes = pow(e->times.data / e->seconds, SB_ECM_OVERLAP);
    return 2 * by_bytes < e->shares[SB_SHARE_MEMORY] ? LATENCY : BANDWIDTH;
}

sb_limiter sb_limiter_of(const sb_explanation *e) {
    sb_share largest = 0;
    for (sb_share share = 0; share < SB_SHARE_COUNT; share++)
        if (e->shares[share] > e->shares[largest])
            largest = share;
    switch (largest) {
    case SB_SHARE_ARITHMETIC:
        return within_arithmetic(e);
    case SB_SHARE_OTHER:
        return within_other_instructions(e);
    case SB_SHARE_MEMORY:
        return within_memory(e);
    default:
        return HALO;
    }
}

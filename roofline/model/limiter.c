// Names what limits a kernel, in words that suggest a remedy.
#include "roofline/model/explanation.h"

static const sb_limiter ARITHMETIC = {.name = "arithmetic",
                                      .remedy = "Do fewer flops, or cache more and recompute less."};
static const sb_limiter MULTIPLIES = {
    .name = "multiplies",
    .remedy = "Do fewer multiplications: fuse those that add nothing, or cache more and recompute less."};
static const sb_limiter ADDS = {.name = "adds", .remedy = "Do fewer additions, or fuse them into multiplications."};
static const sb_limiter DIVIDES = {.name = "divides",
                                   .remedy = "Cache the quotients and roots, or multiply by a reciprocal."};
static const sb_limiter OTHER = {.name = "other instructions",
                                 .remedy =
                                     "Most of the core's time is not arithmetic; COUNTERS=trace says what it is."};
static const sb_limiter SHUFFLES = {
    .name = "shuffles", .remedy = "Transpose less between the vectors and the lanes, or store the nodes lane by lane."};
static const sb_limiter LOADS = {
    .name = "loads",
    .remedy = "Use each loaded value more often: merge sweeps, and keep a line or a layer in registers."};
static const sb_limiter STORES = {
    .name = "stores",
    .remedy = "Write fewer intermediate values: merge sweeps, and add to the nodes in whole vectors."};
static const sb_limiter SPILLS = {.name = "spills",
                                  .remedy = "Keep fewer values alive at once: unroll less, or split the loop."};
static const sb_limiter INSTRUCTIONS = {
    .name = "instruction issue", .remedy = "Execute fewer instructions: indices, addresses, copies and loop control."};
static const sb_limiter STALLS = {
    .name = "stalls in the core",
    .remedy = "No unit is busy for half of the time. Keep a batch within the level-1 cache, and "
              "interleave chains that do not depend on each other."};
static const sb_limiter BANDWIDTH = {.name = "memory bandwidth",
                                     .remedy = "Move fewer bytes: cache fewer values at each point, or use float."};
static const sb_limiter LATENCY = {
    .name = "memory latency",
    .remedy = "The data comes later than its bytes explain: prefetch it, or visit it in order."};
static const sb_limiter HALO = {
    .name = "halo", .remedy = "Give each core more DoFs, or see whether one core is slower and makes the others wait."};

static bool knows_units(const sb_explanation *e) {
    return !isnan(e->busy[SB_UNIT_INSTRUCTIONS]);
}

static sb_limiter within_arithmetic(const sb_explanation *e) {
    if (!knows_units(e))
        return ARITHMETIC;
    if (sb_explanation_busiest(e, SB_UNIT_FUSED, SB_UNIT_DIVIDES) == SB_UNIT_DIVIDES)
        return DIVIDES;
    return e->busy[SB_UNIT_ADDS] > e->busy[SB_UNIT_MULTIPLIES] ? ADDS : MULTIPLIES;
}

// Spills cost loads, stores, issue slots and waiting at once, so they are named wherever they are a fifth of all
// accesses.
static sb_limiter within_other_instructions(const sb_explanation *e) {
    if (!knows_units(e))
        return OTHER;
    const double *n = e->per_dof.of;
    if (5 * (n[SB_COUNT_SPILL_LOADS] + n[SB_COUNT_SPILL_STORES]) > n[SB_COUNT_LOADS] + n[SB_COUNT_STORES])
        return SPILLS;
    const sb_unit unit = sb_explanation_busiest(e, SB_UNIT_SHUFFLES, SB_UNIT_INSTRUCTIONS);
    if (e->busy[unit] < 0.5)
        return STALLS;
    switch (unit) {
    case SB_UNIT_SHUFFLES:
        return SHUFFLES;
    case SB_UNIT_LOADS:
        return LOADS;
    case SB_UNIT_STORES:
        return STORES;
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

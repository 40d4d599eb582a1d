// What a stretch of code has executed.
#pragma once

// The name of each count in the results, and its meaning. Vector instructions include those on a single lane. An
// instruction with an operand in memory counts once for what it computes, and once as a load or a store.
// clang-format off
#define SB_COUNTS(X)                                                                                                   \
    X(INSTRUCTIONS, "instructions")                                                                                    \
    X(FLOPS, "flops")                   /* on all lanes; a fused multiply-add is two */                                \
    X(FUSED, "fused")                                                                                                  \
    X(MULTIPLIES, "multiplies")                                                                                        \
    X(ADDS, "adds")                     /* and subtractions */                                                         \
    X(DIVIDES, "divides")               /* and square roots */                                                         \
    X(SHUFFLES, "shuffles")             /* whatever moves values between lanes */                                      \
    X(LOADS, "loads")                   /* into vector registers; a gather counts once for each lane */                \
    X(STORES, "stores")                 /* from them, likewise */                                                      \
    X(SPILL_LOADS, "spill_loads")       /* those of the loads that read a fixed place in the stack frame */            \
    X(SPILL_STORES, "spill_stores")                                                                                    \
    X(INTEGER_LOADS, "integer_loads")   /* such as of the nodes' indices */                                            \
    X(PREFETCHES, "prefetches")
// clang-format on

#define SB_COUNT_ENUMERATOR(id, name) SB_COUNT_##id,
typedef enum { SB_COUNTS(SB_COUNT_ENUMERATOR) SB_COUNT_KINDS } sb_count_kind;

typedef struct {
    double of[SB_COUNT_KINDS];
} sb_counts;

static inline const char *sb_count_name(sb_count_kind kind) {
#define SB_COUNT_NAME(id, name) name,
    return (const char *const[]){SB_COUNTS(SB_COUNT_NAME)}[kind];
#undef SB_COUNT_NAME
}

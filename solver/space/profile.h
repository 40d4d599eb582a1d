// Where a solve spends its time and its work. It is always in exactly one phase, so the phases add up to the whole.
#pragma once

#include "base/index.h"

// clang-format off
#define SB_PHASES(X) \
    X(SETUP, "setup") X(RESIDUAL, "residual") X(TANGENT, "tangent") X(SMOOTHING, "smoothing") X(TRANSFER, "transfer") \
    X(COARSE, "coarse_solve") X(HALO, "halo") X(DOT, "dot_products") X(OUTPUT, "output")
// clang-format on

#define SB_PHASE_ENUMERATOR(id, name) SB_PHASE_##id,
typedef enum { SB_PHASES(SB_PHASE_ENUMERATOR) SB_PHASE_COUNT } sb_phase;

enum { SB_MAX_LEVELS = 32 };

const char *sb_phase_name(sb_phase phase);

// Modelled, as solver/space/work.h describes. All members are reals, so that ranks can sum them as an array.
typedef struct {
    double flops;
    double float_flops; // the part of the flops that is in single precision
    double bytes;
    double stored;      // the part of the bytes that goes to memory, not from it
    double working_set; // the bytes that the largest single pass touches, which says what cache can hold the data
} sb_tally;

enum { SB_TALLY_REALS = sizeof(sb_tally) / sizeof(double) };

void sb_tally_add(sb_tally *sum, sb_tally work);

// What an exchange of ghosts took on this rank.
typedef struct {
    double seconds;
    sb_tally work;
} sb_exchange_cost;

typedef struct {
    double seconds[SB_MAX_LEVELS][SB_PHASE_COUNT]; // level 0 is the finest
    sb_tally work[SB_MAX_LEVELS][SB_PHASE_COUNT];  // this rank's share
    // Optional. Called outside parallel regions when the phase changes, with NULL before the first and after the last.
    // The halo phase lies within the cell loop, so it is timed but not announced.
    void (*announce)(const char *from, const char *to);
    bool running;
    sb_phase phase;
    int level;
    double since;
} sb_profile;

// These accept NULL.
void sb_profile_enter(sb_profile *profile, sb_phase phase, int level);
void sb_profile_stop(sb_profile *profile);
void sb_profile_count(sb_profile *profile, sb_tally work); // in the current phase

// Moves the exchange's time from the current phase to the halo phase of the same level, and counts its work there.
void sb_profile_move_to_halo(sb_profile *profile, sb_exchange_cost cost);

// This rank's work in all phases and levels.
sb_tally sb_profile_total_work(const sb_profile *profile);

// The time that a run will take: what is left of it, and which meshes each linear solver reaches within the size's
// budget.
#pragma once

#include "bench/suite/suite.h"

typedef enum { SB_PENDING, SB_MEASURED, SB_FAILED, SB_OVER_BUDGET } sb_slot_state;

typedef struct {
    sb_slot_state state;
    int repetitions;
    double seconds; // once it is measured: of one call, with any set-up that belongs to it
} sb_slot;

typedef struct {
    const sb_suite *suite;
    double min_seconds;
    sb_slot *slots;                                       // [benchmark]
    double modelled[SB_PART_COUNT], spent[SB_PART_COUNT]; // seconds of work so far, which give this machine's pace
} sb_schedule;

// `repetitions` is 0 for the suite's own.
sb_schedule sb_schedule_create(const sb_suite *suite, int repetitions, double min_seconds);
void sb_schedule_clear(sb_schedule *schedule);

// Whether a pending benchmark is to run. Only a linear solve may not: if its solver has given up on a coarser mesh, or
// would take too long by the time that it took there.
bool sb_schedule_admits(const sb_schedule *schedule, int benchmark, sb_error *why_not);

// The seconds that the pending benchmarks in [begin, end) will take.
double sb_schedule_seconds(const sb_schedule *schedule, int begin, int end);

// Learns the pace from a group that took that long. Its benchmarks must still be pending.
void sb_schedule_learn(sb_schedule *schedule, int begin, int end, double seconds);

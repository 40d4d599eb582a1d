// Which phases or functions account for a change.
#pragma once

#include "harness/results.h"

typedef struct {
    char *name;    // a phase, or a function with its source file
    char *within;  // NULL, or the callee or inlined code in which most of a function's change lies
    double amount; // in the figure's unit, for one call of the benchmark
    double share;  // the amount over the old side's whole figure, so that the shares add up to the relative change
} sb_cause;

// The few that matter, largest first.
typedef struct {
    int count;
    sb_cause *items;
} sb_causes;

// Of a time, from the counters seconds_PHASE of the repetitions.
sb_causes sb_causes_in_phases(const sb_record *before, const sb_record *after);

// Of an event's count, from two call trees of harness/callgrind/profile.h. `total` is the old side's count.
sb_causes sb_causes_in_calls(const json_t *before, const json_t *after, const char *event, double total);

void sb_causes_clear(sb_causes *causes);

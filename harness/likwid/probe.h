// What LIKWID can count on this node, found by trying the launch that `make bench COUNTERS=likwid` uses: each rank
// under a likwid-perfctr of its own, on its own CPUs, with markers. The errors give the cause, a colon, and the remedy.
#pragma once

#include "harness/likwid/choice.h"
#include "harness/pinning.h"

typedef struct {
    sb_likwid_choice choice;
    bool reads_socket; // this rank counts the groups that need a socket, and its neighbours there count the companion
    char *cpus;        // of this rank's threads, between commas
} sb_likwid_plan;

// Collective. Chooses the groups, and tries each pass on all ranks at once. Clear the plan whatever the result.
bool sb_likwid_plan_make(const sb_binding *binding, sb_likwid_plan *plan, sb_error *error);
void sb_likwid_plan_clear(sb_likwid_plan *plan);

// The group that this rank counts in a pass.
const char *sb_likwid_plan_group(const sb_likwid_plan *plan, int pass);

// Collective. Only chooses the groups, on one CPU, and so needs no pinned threads.
bool sb_likwid_find_groups(const sb_binding *binding, sb_likwid_choice *choice, sb_error *error);

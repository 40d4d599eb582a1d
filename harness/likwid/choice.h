// Which of a CPU's groups to count, for flops in both precisions and for the memory's bandwidth. A group's name only
// decides which to try first. What counts is what the trial's events and metrics show.
#pragma once

#include "base/error.h"
#include "harness/likwid/output.h"
#include "harness/likwid/totals.h"

enum { SB_LIKWID_MOST_PASSES = 8, SB_LIKWID_NAME_SIZE = 64 };

#define SB_LIKWID_ACCESS_REMEDY                                                                                        \
    "modprobe msr and make likwid-accessD setuid root, or lower kernel.perf_event_paranoid to 0 for a perf_event "     \
    "build; a batch system or a virtual machine must grant the counters"

// One run of the benchmarks under one group.
typedef struct {
    char group[SB_LIKWID_NAME_SIZE];
    bool needs_socket; // so that only one rank of a socket can count it
    bool only_float;   // it adds nothing for the kernels in double
} sb_likwid_pass;

typedef struct {
    int n_passes;
    sb_likwid_pass passes[SB_LIKWID_MOST_PASSES];
    char companion[SB_LIKWID_NAME_SIZE]; // what a socket's other ranks count in a pass that needs the socket
    char lacking[256];                   // what no group gives and why, or ""
} sb_likwid_choice;

typedef enum { SB_TRIAL_RAN, SB_TRIAL_FAILED, SB_TRIAL_HUNG } sb_trial_outcome;

// Counts a short marked program under a group. The error says why that failed.
typedef sb_trial_outcome sb_likwid_trial(void *context, const char *group, sb_likwid_output *output, sb_error *error);

typedef struct {
    const char *listing; // the text of `likwid-perfctr -a`
    sb_likwid_trial *trial;
    void *context;
    sb_likwid_run run;
    bool shared_sockets; // some socket has several ranks
    bool cores_only;     // no group may take a socket's counters
} sb_likwid_offer;

// Fails if no group gives anything. The error then has the cause and the remedy.
bool sb_likwid_choose(const sb_likwid_offer *offer, sb_likwid_choice *choice, sb_error *error);

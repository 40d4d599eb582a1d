// Which of a CPU's groups to count, for flops in both precisions and for the memory's bandwidth. A group's name only
// decides which to try first. What counts is what the trial's events and metrics show.
//
// With LIKWID's own groups, that comes to the following. On Zen 2 to 4 and on Grace, the flop counter takes every
// precision together.
//
//     CPU                          LIKWID       groups
//     Xeon since Broadwell, A64FX  any          MEM_DP, and FLOPS_SP for the float kernels
//     Ice Lake Xeon                5.2          also MEM, since MEM_DP has six of the eight channels
//     Zen 2                        from 5.2.1   MEM_DP, which counts two channels and scales them to eight
//     Zen 3                        any          FLOPS_DP, MEM1 and MEM2
//     Zen 4                        5.3          FLOPS_DP alone, since MEM1 and MEM2 have eight of the twelve channels
//     Zen 4                        5.4          FLOPS_DP, MEMREAD and MEMWRITE
//     Zen 4 and 5                  5.5          FLOPS_DP and MEM, and on Zen 5 FLOPS_SP
//     Grace                        from 5.4     MEM_DP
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

// The command line of `strainbench bench`.
#pragma once

#include "bench/suite/runner.h"

typedef enum {
    SB_COUNTERS_NONE,
    SB_COUNTERS_LIKWID,
    SB_COUNTERS_PAPI,
    SB_COUNTERS_TRACE,
    SB_COUNTERS_UNSAID
} sb_counter_tool;

typedef struct {
    sb_selection selection; // with cores if the run is only to be planned
    sb_runner_options runner;
    const char *label;
    const char *out;
    const char *copy; // a second benchmarks.json, or the plan
    const char *papi_list;
    int counters;
    bool list, resume;
} sb_bench_options;

// Whether the command is to run, and its exit status if not.
bool sb_bench_options_read(sb_bench_options *options, int argc, char **argv, int *status, sb_error *error);

const char *sb_counter_tool_name(sb_counter_tool tool);

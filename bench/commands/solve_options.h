// The command line of `strainbench solve`.
#pragma once

#include "bench/commands/options.h"
#include "solver/linear/settings.h"

typedef struct {
    const char *problem, *json, *vtu;
    int degree, refine; // -1 for the problem's own
    int plan_ranks;     // 0 to solve
    bool quiet;
    sb_settings settings;
    int status; // to exit with, if there is to be no solve
} sb_solve_options;

// As sb_command_line_read.
bool sb_solve_options_read(sb_solve_options *options, int argc, char **argv, sb_error *error);

// The command line of `strainbench solve`.
#pragma once

#include "bench/commands/options.h"
#include "solver/options.h"

typedef struct {
    const char *problem, *json, *vtu;
    int plan_ranks; // 0 to solve
    bool quiet;
    sb_solver_options solver;
    int status; // to exit with, if there is to be no solve
} sb_solve_options;

// As sb_command_line_read.
bool sb_solve_options_read(sb_solve_options *options, int argc, char **argv, sb_error *error);

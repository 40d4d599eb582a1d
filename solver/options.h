// The options of a solve, which the command line and the library share.
#pragma once

#include "base/option.h"
#include "solver/linear/settings.h"
#include "solver/problem/problem.h"

typedef struct {
    int degree, refine; // or -1, for the problem's own
    sb_settings settings;
} sb_solver_options;

// The solver decides the defaults of the other options. So read the options once to find it, and then once more.
sb_solver_options sb_solver_options_default(sb_solver solver);

enum { SB_MAX_OPTIONS = 32 };

typedef struct {
    sb_option rows[SB_MAX_OPTIONS]; // an empty one ends them
} sb_option_table;

// The rows that fill in *options.
sb_option_table sb_solver_option_table(sb_solver_options *options);

sb_grid sb_solver_options_grid(const sb_solver_options *options, const sb_problem *problem);

// Which level of multigrid is the last. A level is factorized if that is cheap beside the rest of the cycle, and else
// gets a background level below it.
//
// Costs count the entries of the factor that a cycle reads, with the factorization spread over the cycles that use it.
#pragma once

#include "solver/linear/background/background.h"

// What the last level may cost. `last` is the coarsest grid with cells, and `stretch` is their aspect ratio.
double sb_coarsest_budget(const sb_problem *problem, const sb_grid *finest, const sb_grid *last, double stretch);

// Whether a factorization on the grid is within the budget. If so, *entries is the estimate of its factor's.
bool sb_coarsest_affords_grid(double budget, const sb_grid *grid, double *entries);

// Whether the cycle ends with a background level. Collective over the level above it.
bool sb_coarsest_ends_with(double budget, const sb_background *level);

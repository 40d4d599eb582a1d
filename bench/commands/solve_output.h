// The results of `strainbench solve`, for people and as JSON.
#pragma once

#include "harness/json.h"
#include "solver/plan.h"
#include "solver/solve.h"

typedef struct {
    const sb_problem *problem;
    const sb_grid *grid;
    const sb_settings *settings;
    const sb_solution *solution;
    double seconds, peak_memory;
} sb_solve_summary;

void sb_solve_print(const sb_solve_summary *summary);
void sb_solve_to_json(const sb_solve_summary *summary, json_t *object);

void sb_plan_print(const sb_problem *problem, const sb_grid *grid, const sb_plan *plan, int ranks);
void sb_plan_to_json(const sb_problem *problem, const sb_grid *grid, const sb_plan *plan, int ranks, json_t *object);

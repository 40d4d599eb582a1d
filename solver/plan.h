// What a problem will take, worked out without building its fine mesh. All of these figures are modelled.
#pragma once

#include "base/team.h"
#include "solver/linear/footprint.h"
#include "solver/linear/settings.h"
#include "solver/operator/matrix.h"
#include "solver/operator/tangent.h"

// Without the problem's coarse mesh, which is in memory already.
sb_footprint sb_solve_footprint(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings);

// Whether a rank's DoFs stay within 32-bit indices, and the grid's keys within 64 bits.
bool sb_check_index_range(const sb_grid *grid, int ranks, sb_error *error);

// Collective: whether that much more fits into the memory of every node.
bool sb_check_memory(const sb_team *team, sb_footprint footprint, sb_error *error);

// Collective: both of these, and what the settings ask of PETSc. `extra` bytes are for the output.
bool sb_solve_check(const sb_team *team, const sb_problem *problem, const sb_grid *grid, const sb_settings *settings,
                    double extra, sb_error *error);

typedef struct {
    double low, mean, high; // over the ranks
} sb_spread;

typedef struct {
    sb_spread cells, dofs, ghost_dofs, neighbours, bytes;
} sb_plan;

// Goes through the partition that a run on that many ranks would use.
sb_plan sb_plan_partition(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings, int ranks);

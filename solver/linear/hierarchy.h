// Which grids multigrid uses. The choice rests on sizes and on the cells' shapes, and not on the number of ranks.
#pragma once

#include "solver/linear/settings.h"
#include "solver/problem/problem.h"
#include "solver/space/profile.h"

typedef struct {
    int n_levels;
    sb_grid grids[SB_MAX_LEVELS];        // the finest first
    int smoother_degrees[SB_MAX_LEVELS]; // 0 on a last level that has no background levels below it
    sb_coarse_solver coarse_solver;      // of the last grid; never SB_COARSE_AUTO
    int background_degree;               // of the smoothers below the mesh
    double factor_budget;                // see coarsest.h
    double factor_entries;               // of the last grid's factor, if its cost has chosen it; else 0
} sb_hierarchy;

void sb_hierarchy_init(sb_hierarchy *hierarchy, const sb_problem *problem, sb_grid finest, const sb_settings *settings);
void sb_hierarchy_clear(sb_hierarchy *hierarchy);

// Whether PETSc solves a level, which then has a matrix in place of a tangent and a smoother.
static inline bool sb_hierarchy_is_assembled(const sb_hierarchy *hierarchy, int level) {
    const sb_coarse_solver solver = hierarchy->coarse_solver;
    return level + 1 == hierarchy->n_levels && (solver == SB_COARSE_DIRECT || solver == SB_COARSE_AMG);
}

// Who works on a level: every stride-th rank of the level above. It is the same on all ranks.
typedef struct {
    int stride, ranks;
    int threads; // the most that a rank has
} sb_level_team;

// For a level of any kind with that many DoFs, and for one of the hierarchy's grids.
sb_level_team sb_level_team_for(double dofs, bool factorized, sb_level_team above);
sb_level_team sb_hierarchy_team(const sb_hierarchy *hierarchy, int level, sb_level_team above);

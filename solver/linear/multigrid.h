// A geometric V-cycle whose level operators are the tangents at the displacement interpolated to each level.
#pragma once

#include "solver/linear/footprint.h"
#include "solver/linear/hierarchy.h"
#include "solver/linear/smoother.h"

typedef struct sb_multigrid sb_multigrid;

typedef struct {
    int degree, smoother_degree;
    double cells, dofs; // a background level has no cells
    int ranks;          // that it runs on
} sb_level_info;

// How much an update renews. Each includes those before it.
typedef enum { SB_UPDATE_OPERATORS, SB_UPDATE_DIAGONALS, SB_UPDATE_EIGENVALUES } sb_update_depth;

// Without the finest space.
sb_footprint sb_multigrid_footprint(const sb_problem *problem, const sb_settings *settings,
                                    const sb_hierarchy *hierarchy);

sb_multigrid *sb_multigrid_create(const sb_space *finest, const sb_settings *settings);
void sb_multigrid_destroy(sb_multigrid *mg);

// Linearises all levels at u, whose ghosts must be up to date. The first update renews everything. False if some level
// is not positive definite; the cycle is then unusable until an update succeeds.
bool sb_multigrid_update(sb_multigrid *mg, const double *u, sb_update_depth depth);

// One V-cycle on b, in the levels' precision. The result stays valid until the next call.
const void *sb_multigrid_cycle(sb_multigrid *mg, const void *b);

// z = one V-cycle on r, in double. `norm` is roughly that of r, and keeps float levels within their range.
void sb_multigrid_apply(sb_multigrid *mg, const double *r, double norm, double *z);

// The smoother of the finest level, whose tangent a Krylov method may share and linearise anew. NULL if there is only
// one level.
const sb_smoother *sb_multigrid_finest(const sb_multigrid *mg);

// Describes the levels, the finest first, and returns how many there are.
int sb_multigrid_describe(const sb_multigrid *mg, sb_level_info levels[SB_MAX_LEVELS], const char **coarse_solver);

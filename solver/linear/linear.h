// The linear solver within Newton, and what it turns to when it makes too little headway:
//
//     CG, or GMRES where the tangent asks for it -> the same with twice the patience -> a direct solve -> failure
//
// Its vectors are those of solver/operator/unknowns.h.
#pragma once

#include "solver/linear/krylov.h"

typedef struct sb_linear sb_linear;

// Why a solve failed, and what its user can do about it. Both are NULL if it did not fail.
typedef struct {
    const char *cause, *remedy;
    bool of_the_load; // and not of the settings or the machine
} sb_failure;

// Whether the tangent variant can run the problem's materials, and this build has the degree of each multigrid level.
bool sb_linear_check(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings, sb_error *error);

// CG needs a tangent that is symmetric and has no pressure among its unknowns.
bool sb_linear_needs_gmres(const sb_problem *problem);

sb_linear *sb_linear_create(const sb_space *space, const sb_settings *settings);
void sb_linear_destroy(sb_linear *linear);

// The fraction of the full load for the linearisations that follow. It matters only to a pressure, and is 1 at first.
void sb_linear_set_load(sb_linear *linear, double load);

// The tangent becomes K(u). The ghosts of u must be up to date, and u must stay as it is until the solve.
void sb_linear_linearize(sb_linear *linear, const double *u);

// r -= K x in the free components, where x may have prescribed ones.
void sb_linear_subtract_product(sb_linear *linear, double *x, double *r);

// Builds the preconditioner now, where the solve would otherwise. False if that fails.
bool sb_linear_prepare(sb_linear *linear);

// As sb_krylov_solve or sb_flexible_solve, until its patience or the user's cap ends it. It never changes the solver.
sb_cg_result sb_linear_solve(sb_linear *linear, double *r, double *x, double tolerance);

typedef enum {
    SB_LINEAR_GO_ON,  // x is a step forward, and the next solve has more patience
    SB_LINEAR_REPEAT, // x is of no use, and the solver has changed
    SB_LINEAR_FAILED,
} sb_linear_recovery;

// Decides what follows a solve that did not converge from a residual of that norm.
sb_linear_recovery sb_linear_recover(sb_linear *linear, const sb_cg_result *result, double residual,
                                     sb_failure *failure);

// Changes to the direct solver if the settings allow it, it fits, and a factorization costs no more than the
// `iterations` that were just spent in vain. Returns whether it did so now. The next call must be a linearisation.
bool sb_linear_escalate(sb_linear *linear, double iterations);

bool sb_linear_is_direct(const sb_linear *linear);

// Makes the next solve renew the preconditioner, which may stem from an iterate that went astray.
void sb_linear_distrust(sb_linear *linear);

// So far: of the preconditioner, and by the direct solver.
int sb_linear_updates(const sb_linear *linear);
int sb_linear_factorizations(const sb_linear *linear);

// As sb_multigrid_describe. An algebraic solver has one level.
int sb_linear_describe(const sb_linear *linear, sb_level_info levels[SB_MAX_LEVELS], const char **coarse_solver);

// The linear system within Newton: an operator, a preconditioner and a Krylov method, put together. It does what it is
// told, and policy.h decides what to tell it.
#pragma once

#include "solver/linear/krylov/krylov.h"
#include "solver/linear/preconditioners/direct.h"

typedef struct {
    const sb_space *space;
    sb_settings settings;         // with the variants that `auto` chose
    sb_preconditioner *iterative; // the one that the settings name
    sb_direct *direct;            // in its place, or NULL
    sb_krylov_method *method;
    int restart;
    sb_operator *k; // its own, or the preconditioner's
    const double *u;
    double load;
    bool linearized; // k belongs to u and the load
    void *work[2 * SB_LONGEST_RESTART + 1];
} sb_linear;

// Whether this build can solve the problem with these settings, on that many ranks.
bool sb_linear_check(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings, int ranks,
                     sb_error *error);

// The memory that it starts with. It takes more only where sb_team_has_room allows.
sb_footprint sb_linear_footprint(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings);

sb_linear *sb_linear_create(const sb_space *space, const sb_settings *settings);
void sb_linear_destroy(sb_linear *linear);

// "CG" or "GMRES"
const char *sb_linear_method_name(const sb_linear *linear);

// The tangent becomes K(u, load). The ghosts of u must be up to date, and u must stay as it is until the solve.
void sb_linear_linearize(sb_linear *linear, const double *u, double load);

// That tangent, which is linearised when it is first asked for.
sb_operator *sb_linear_tangent(sb_linear *linear);

// r -= K x in the free components, where x may have prescribed ones.
void sb_linear_subtract_product(sb_linear *linear, const double *x, double *r);

// These make the iterative preconditioner that of u, or that of the undeformed body. False if the tangent is not
// positive definite there.
bool sb_linear_update(sb_linear *linear, sb_update_depth depth);
bool sb_linear_update_undeformed(sb_linear *linear);

// Changes to a tangent of its own, in double, if it has none yet and one fits. Returns whether it did.
bool sb_linear_use_double(sb_linear *linear);

// Replaces the cellwise levels that `auto` chose by exact ones, if those fit, and returns whether it did. They need an
// update.
bool sb_linear_use_exact_levels(sb_linear *linear);

// Changes to GMRES on that factorization, which it takes over, or with NULL back to the iterative solver in double.
void sb_linear_use_direct(sb_linear *linear, sb_direct *direct);

// Assembles K for the direct solver, and factors it.
sb_definiteness sb_linear_factor(sb_linear *linear);

// Solves K x = r, until the norm of the residual is below `tolerance`.
sb_krylov_result sb_linear_solve(sb_linear *linear, const double *r, double *x, double tolerance, int max_iterations);

// x = M^-1 r, as a solve of one iteration that reports negative curvature. K must be in double.
sb_krylov_result sb_linear_precondition(sb_linear *linear, const double *r, double *x);

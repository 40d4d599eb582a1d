// Newton's method for the equilibrium at one load, as a minimisation of the energy.
#pragma once

#include "solver/line_search.h"
#include "solver/linear/policy.h"
#include "solver/step.h"

typedef struct {
    int iteration;   // 0 for the start
    double residual; // as a multiple of the step's load increment
    int cg_iterations;
    double step_length;
    const char *method; // of the linear solve: "CG", "GMRES", or "direct" for GMRES on a factorization
} sb_newton_progress;

// Each may be NULL.
typedef struct {
    void (*iteration)(void *context, const sb_newton_progress *progress);
    void (*escalation)(void *context, const char *reason); // the linear solver has changed to the direct one
    void *context;
} sb_newton_observer;

typedef struct {
    const sb_space *space;
    sb_settings settings;
    sb_newton_observer observer;
    sb_equilibrium equilibrium;
    sb_policy *policy;
    sb_line_search search;
    double *r, *d;  // work vectors
    int iterations; // so far
} sb_newton;

// Over all ranks.
double sb_newton_bytes(const sb_problem *problem, const sb_grid *grid);

sb_newton *sb_newton_create(const sb_space *space, const sb_settings *settings, sb_newton_observer observer);
void sb_newton_destroy(sb_newton *newton);

// Takes u from the step's prediction to its equilibrium. A failure's texts last until the next call.
sb_failure sb_newton_solve(sb_newton *newton, double *u, sb_step *step);

// Of the equilibrium u, whose ghosts must be up to date. It overwrites the work vectors.
sb_stability sb_newton_stability(sb_newton *newton, const double *u, double load);

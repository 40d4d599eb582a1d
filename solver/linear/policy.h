// The one place that decides the linear solver's precision, when its preconditioner is renewed, and when it gives way
// to the direct solver. policy.c has the table of troubles and their remedies.
//
// Costs are counted in iterations and flops. Seconds would be more exact, but would let the machine steer the solver.
#pragma once

#include "solver/linear/drift.h"
#include "solver/linear/linear.h"

// Why a solve failed, and what its user can do about it. Both are NULL if it did not fail.
typedef struct {
    const char *cause, *remedy;
    enum {
        SB_BLAME_SETTINGS,  // or the machine: a shorter load step would fail too
        SB_BLAME_STATE,     // the tangent at this displacement, which a shorter step may avoid
        SB_BLAME_PATH,      // nothing has failed, but the step may have left the path
        SB_BLAME_PREDICTOR, // likewise, or its prediction was poor
        SB_BLAME_STEP,      // its length
        SB_BLAME_LOAD,      // the body may not bear it
    } blame;
} sb_failure;

typedef enum {
    SB_OUTDATED_PRECONDITIONER,
    SB_SLOW_LEVELS,
    SB_BREAKDOWN,
    SB_STAGNATION,
    SB_ITERATION_LIMIT,
    SB_INDEFINITE_TANGENT,
    SB_TOO_FEW_DIGITS,
    SB_FAILED_STEP,
    SB_STALLED_NEWTON,
    SB_FINISHED_STEP,
} sb_trouble;

// How the iterative preconditioner stands to the present tangent.
typedef enum {
    SB_UNUSABLE,
    SB_OLD,           // it is of an earlier displacement
    SB_NEW_OPERATORS, // with old eigenvalues
    SB_NEW,
    SB_UNDEFORMED, // the present tangent is indefinite on some level
} sb_age;

typedef struct {
    int solves, iterations, updates, factorizations;
    int stability_iterations; // which `iterations` does not count
    const char *escalation;   // why the direct solver took over, or NULL
    bool exact_levels;        // exact levels have replaced cellwise ones
} sb_linear_work;

typedef struct {
    sb_linear *linear;
    sb_linear_work work; // so far
    // Optional: called when the direct solver takes over.
    void (*on_escalation)(void *context, const char *reason);
    void *context;

    sb_age age;
    bool was_undeformed;   // at the last update
    sb_drift *drift;       // since the last update
    double diagonal_drift; // between the last update of the diagonals and the last update
    double best_rate;      // the fewest iterations for a digit since the last update
    double lowest_rate;    // the fewest iterations for a digit in the whole solve

    int iteration_limit;
    int attempts, attempted; // by the iterative solver, and their iterations
    double overrun;          // the iterations of the solves that reached iteration_limit
    double direct_cost;      // of a factorization, in iterations; 0 until it is known, and NaN if it does not fit
    sb_error no_direct;      // why a factorization does not fit
    char *remedy;            // the text of the last failure
} sb_policy;

sb_policy *sb_policy_create(const sb_space *space, const sb_settings *settings);
void sb_policy_destroy(sb_policy *policy);

// After sb_linear_linearize: renews the preconditioner unless the old one will do. False if there is no usable one.
bool sb_policy_prepare(sb_policy *policy);

typedef struct {
    double norm;        // of the right-hand side
    double tolerance;   // of the residual's norm
    bool must_converge; // a partial solution is of no use
    bool must_descend;  // the caller goes on where the tangent is indefinite, and needs a way downhill
} sb_request;

// Then solves K x = r, and remedies the trouble that it meets. Short of a failure, the outcome is one of these:
//
//     converged
//     negative curvature, under inexact Newton: with `must_descend`, x leads to a lower energy
//     too slow, unless `must_converge`: x is a step forward, and the next solve gets more iterations
//
// The result counts the iterations of all attempts. A failure's texts last until the next call.
sb_failure sb_policy_solve(sb_policy *policy, const double *r, double *x, sb_request request, sb_krylov_result *result);

typedef enum { SB_STABLE, SB_UNSTABLE, SB_STABILITY_UNKNOWN } sb_stability;

// After sb_linear_linearize: whether the tangent has a negative eigenvalue. It overwrites the two vectors.
sb_stability sb_policy_stability(sb_policy *policy, double *r, double *x);

// Applies the trouble's first remedy that is at hand, and returns whether there was one. `lost` counts the linear
// iterations that the trouble has cost.
bool sb_policy_remedy(sb_policy *policy, sb_trouble trouble, double lost);

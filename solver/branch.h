// Whether a load step that has converged is still on the branch of equilibria on which it began.
#pragma once

#include "solver/newton.h"

typedef struct {
    const char *doubt; // why the equilibrium may be on another branch, or NULL
    double error;      // of the predicted change, relative to it
} sb_verdict;

// Of the step's equilibrium u. It overwrites Newton's work vectors.
sb_verdict sb_branch_verdict(sb_newton *newton, const sb_step *step, const double *u);

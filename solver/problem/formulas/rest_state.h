// What a formula must satisfy in the undeformed state.
#pragma once

#include "base/error.h"
#include "kernels/laws/material.h"

// Refuses a material with stress at rest, or with a small-strain stiffness that is not finite and positive definite.
// Gives mu and lambda of that stiffness, averaged over all directions.
bool sb_rest_state_check(const sb_material *material, int dim, double *mu, double *lambda, sb_error *error);

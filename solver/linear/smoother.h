// Chebyshev iteration for K x = b on one level, preconditioned by the diagonal or by its dim x dim blocks.
#pragma once

#include "kernels/level/level_kernels.h"
#include "solver/linear/background/background.h"
#include "solver/linear/settings.h"
#include "solver/operator/tangent.h"

typedef struct {
    const sb_space *space;
    sb_precision precision;
    sb_tangent *tangent;             // K is either this,
    const sb_background *background; // or the matrix of this level
    bool pointwise;
    sb_block_inverse inverse;
    void *product, *spare; // work vectors
    // The polynomial has this degree, and is small on [low, high].
    int degree;
    double low, high;
} sb_smoother;

// Over all ranks, without the tangent.
double sb_smoother_bytes(const sb_grid *grid, sb_precision precision);

sb_smoother *sb_smoother_create(sb_tangent *tangent, bool pointwise);
sb_smoother *sb_smoother_create_assembled(const sb_background *level, bool pointwise);
void sb_smoother_destroy(sb_smoother *smoother);

// As sb_tangent_linearize, without a short-lived vector for u in float and its page faults.
void sb_smoother_linearize(const sb_smoother *smoother, const double *u);

// Inverts the diagonal at u. False if it is not positive definite.
bool sb_smoother_update(sb_smoother *smoother, const double *u);

// Sets the range from an estimate of the largest eigenvalue of D^-1 K. False if K turns out not to be positive
// definite.
bool sb_smoother_aim(sb_smoother *smoother, const sb_settings *settings);

// Likewise, but with the range and the degree that make the polynomial a solver to the settings' coarse tolerance.
bool sb_smoother_aim_to_solve(sb_smoother *smoother, const sb_settings *settings);

// Rounding x, as the product K x in effect does, adds noise e of the relative size epsilon. On noise K acts as D does.
typedef struct {
    double energy; // e . K e
    double force;  // |K e|
} sb_noise_level;

sb_noise_level sb_smoother_noise(const sb_smoother *smoother, const double *x);

// Improves *x, or starts from zero. May exchange *x for another vector on the level.
void sb_smoother_apply(sb_smoother *smoother, const void *b, void **x, bool from_zero);

// b - K x, in a vector that stays valid until the smoother's next call.
const void *sb_smoother_residual(sb_smoother *smoother, const void *b, void *x);

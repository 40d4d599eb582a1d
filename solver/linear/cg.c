#include "solver/linear/cg.h"

#include <math.h>

#include "kernels/level/level_kernels.h"
#include "solver/space/vector.h"

// r -= alpha q. Returns the norm of r.
static double update_residual(const sb_space *space, const sb_cg *cg, double alpha, void *r) {
    const sb_level_kernels *kernels = sb_level_kernels_find(space->dim, cg->precision);
    sb_partial_sums *partial = sb_partial_sums_create(space);
    SB_EACH_THREAD (t, space->team)
        partial[t].terms[0] = kernels->subtract_and_square(space->parts[t].owned, alpha, cg->q, r);
    double sum;
    sb_partial_sums_reduce(space, partial, 1, &sum);
    return sqrt(sum);
}

// z . r and z . q
static void project(const sb_space *space, const sb_cg *cg, const void *z, const void *r, double dots[2]) {
    const sb_level_kernels *kernels = sb_level_kernels_find(space->dim, cg->precision);
    sb_partial_sums *partial = sb_partial_sums_create(space);
    SB_EACH_THREAD (t, space->team)
        kernels->two_dots(space->parts[t].owned, z, r, cg->q, partial[t].terms);
    sb_partial_sums_reduce(space, partial, 2, dots);
}

// x += step p, and then p = z + beta p. Putting the first off until now saves a pass over p.
static void advance(const sb_space *space, const sb_cg *cg, double step, double beta, const void *z, double *x) {
    const sb_level_kernels *kernels = sb_level_kernels_find(space->dim, cg->precision);
    SB_EACH_THREAD (t, space->team)
        kernels->advance(space->parts[t].owned, step, beta, z, cg->p, x);
}

sb_cg_result sb_cg_solve(const sb_space *space, const sb_cg *cg, double scale, void *r, double *x, double tolerance,
                         int max_iterations) {
    sb_profile_enter(space->profile, SB_PHASE_DOT, 0);
    sb_cg_result result = {.residual = scale * sqrt(sb_vector_dot(space, cg->precision, r, r))};
    double alpha = 0; // x still lacks alpha p
    double curvature = 0;
    double first_zr = 0;
    double ask_floor_below = cg->floor ? result.residual / 100 : 0;
    while (!(result.residual <= tolerance)) {
        if (result.iterations >= max_iterations) {
            result.outcome = SB_CG_TOO_SLOW;
            break;
        }
        const bool first = result.iterations == 0;
        const void *z = cg->precondition(cg->context, r, result.residual / scale);
        sb_profile_enter(space->profile, SB_PHASE_DOT, 0);
        double dots[2];
        project(space, cg, z, r, dots);
        if (!(dots[0] > 0) || !isfinite(dots[0])) {
            result.outcome = SB_CG_BAD_PRECONDITIONER;
            break;
        }
        if (first) {
            first_zr = dots[0];
            sb_vector_copy(space, cg->precision, z, cg->p);
        } else {
            advance(space, cg, scale * alpha, -dots[1] / curvature, z, x);
        }
        result.digits = log10(first_zr / dots[0]) / 2;
        result.iterations++;

        sb_profile_enter(space->profile, SB_PHASE_TANGENT, 0);
        curvature = cg->multiply(cg->context, cg->p, cg->q);
        sb_profile_enter(space->profile, SB_PHASE_DOT, 0);
        if (!(curvature > 0)) {
            result.outcome = SB_CG_NEGATIVE_CURVATURE;
            alpha = first ? 1 : 0;
            result.descent += scale * scale * alpha * dots[0];
            break;
        }
        alpha = dots[0] / curvature;
        result.descent += scale * scale * alpha * dots[0];
        result.residual = scale * update_residual(space, cg, alpha, r);
        if (!first && result.residual < ask_floor_below && result.residual > tolerance) {
            tolerance = fmax(tolerance, cg->floor(cg->context, x));
            ask_floor_below = 0;
        }
    }
    if (alpha != 0)
        advance(space, cg, scale * alpha, 0, cg->q, x); // p is needed no more, so any vector may stand for z
    return result;
}

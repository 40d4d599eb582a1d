#include <float.h>
#include <math.h>

#include "kernels/level/level_kernels.h"
#include "solver/linear/krylov/krylov.h"
#include "solver/space/vector.h"
#include "solver/space/work.h"

typedef struct {
    const sb_space *space;
    sb_precision precision;
    const sb_level_kernels *kernels;
    void *r; // the residual over its first norm, which keeps it within the range of float
    void *p, *q;
    sb_partial_sums *partial; // of p . q, during a product
} state;

static void dot_nodes(void *context, int thread, sb_range nodes) {
    const state *cg = context;
    cg->partial[thread].terms[0] += cg->kernels->dot(nodes, cg->p, cg->q);
}

// q = K p. Returns p . q, which is summed while the cell loop has both in the cache.
static double multiply(state *cg, sb_operator *k) {
    sb_profile_enter(cg->space->profile, SB_PHASE_TANGENT, 0);
    cg->partial = sb_partial_sums_create(cg->space);
    k->apply(k,
             &(sb_product){.src = cg->p, .dst = cg->q, .epilogue = &(sb_epilogue){.call = dot_nodes, .context = cg}});
    sb_count_vectors(cg->space, cg->precision, 2, 0, 0);
    sb_profile_enter(cg->space->profile, SB_PHASE_DOT, 0);
    double sum;
    sb_partial_sums_reduce(cg->space, cg->partial, 1, &sum);
    return sum;
}

// r -= alpha q. Returns the norm of r.
static double update_residual(const state *cg, double alpha) {
    sb_partial_sums *partial = sb_partial_sums_create(cg->space);
    SB_EACH_THREAD (t, cg->space->team)
        partial[t].terms[0] = cg->kernels->subtract_and_square(cg->space->parts[t].owned, alpha, cg->q, cg->r);
    sb_count_vectors(cg->space, cg->precision, 4, 1, 1);
    double sum;
    sb_partial_sums_reduce(cg->space, partial, 1, &sum);
    return sqrt(sum);
}

// z . r and z . q
static void project(const state *cg, const void *z, double dots[2]) {
    sb_profile_enter(cg->space->profile, SB_PHASE_DOT, 0);
    sb_partial_sums *partial = sb_partial_sums_create(cg->space);
    SB_EACH_THREAD (t, cg->space->team)
        cg->kernels->two_dots(cg->space->parts[t].owned, z, cg->r, cg->q, partial[t].terms);
    sb_count_vectors(cg->space, cg->precision, 4, 3, 0);
    sb_partial_sums_reduce(cg->space, partial, 2, dots);
}

// x += step p, and then p = z + beta p. Putting the first off until now saves a pass over p.
static void advance(const state *cg, double step, double beta, const void *z, double *x) {
    SB_EACH_THREAD (t, cg->space->team)
        cg->kernels->advance(cg->space->parts[t].owned, step, beta, z, cg->p, x);
    sb_count_vectors(cg->space, cg->precision, 2, 1, 1);
    sb_count_vectors(cg->space, SB_DOUBLE, 2, 0, 1);
}

sb_krylov_result sb_cg_solve(const sb_krylov *system, const double *r, double *x) {
    const sb_space *space = system->k->space;
    const sb_precision precision = system->k->precision;
    sb_profile_enter(space->profile, SB_PHASE_DOT, 0);
    for (int v = 0; v < SB_CG_VECTORS; v++)
        if (!system->work[v])
            system->work[v] = sb_vector_create(space, precision);
    state cg = {
        .space = space,
        .precision = precision,
        .kernels = sb_level_kernels_find(space->dim, precision),
        .r = system->work[0],
        .p = system->work[1],
        .q = system->work[2],
    };
    const double norm = sb_vector_norm(space, r);
    const double scale = fmax(norm, DBL_MIN);
    sb_vector_from_double(space, precision, 1 / scale, r, cg.r);
    sb_vector_zero(space, SB_DOUBLE, x);
    sb_krylov_result result = {.residual = norm};
    double tolerance = system->tolerance;
    bool knows_noise = precision == SB_DOUBLE;
    double alpha = 0; // x still lacks alpha p
    double pq = 0;
    double first_zr = 0;
    while (!(result.residual <= tolerance)) {
        if (result.iterations >= system->max_iterations) {
            result.outcome = SB_KRYLOV_TOO_SLOW;
            break;
        }
        const bool first = result.iterations == 0;
        const void *z = system->m->apply(system->m, precision, cg.r, result.residual / scale);
        double dots[2];
        project(&cg, z, dots);
        if (!(dots[0] > 0) || !isfinite(dots[0])) {
            result.outcome = SB_KRYLOV_BAD_PRECONDITIONER;
            break;
        }
        if (first) {
            first_zr = dots[0];
            sb_vector_copy(space, precision, z, cg.p);
        } else {
            advance(&cg, scale * alpha, -dots[1] / pq, z, x);
        }
        result.digits = log10(first_zr / dots[0]) / 2;
        result.iterations++;

        pq = multiply(&cg, system->k);
        if (!isfinite(pq)) {
            result.outcome = SB_KRYLOV_BAD_PRECONDITIONER;
            alpha = 0;
            break;
        }
        if (pq <= 0) {
            result.outcome = SB_KRYLOV_NEGATIVE_CURVATURE;
            result.indefinite = true;
            alpha = first ? 1 : 0;
            result.curvature += scale * scale * alpha * dots[0];
            break;
        }
        alpha = dots[0] / pq;
        result.curvature += scale * scale * alpha * dots[0];
        result.residual = scale * update_residual(&cg, alpha);
        // After two digits x has its size. The true residual stalls at one to three times the force of x's round-off.
        if (!knows_noise && !first && result.residual < norm / 100 && result.residual > tolerance) {
            tolerance = fmax(tolerance, system->m->noise(system->m, x).force / 2);
            knows_noise = true;
        }
    }
    if (alpha != 0)
        advance(&cg, scale * alpha, 0, cg.q, x); // p is needed no more, so any vector may stand for z
    return result;
}

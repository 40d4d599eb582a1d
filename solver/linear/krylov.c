#include "solver/linear/krylov.h"

#include <float.h>
#include <math.h>

#include "kernels/level/level_kernels.h"
#include "solver/operator/tangent.h"
#include "solver/space/vector.h"

// Rounding to float adds noise to a correction. This is the most that it may be, relative and in the energy norm.
static const double TOLERATED_NOISE = 0.1;
// A solve that takes longer is ill-conditioned, and loses too much when Newton starts it anew after five or six digits.
static const int FLOAT_ITERATIONS = 60;

struct sb_krylov {
    const sb_space *space;
    sb_preconditioner *preconditioner;
    const double *u;
    sb_matrix *matrix;   // either the preconditioner's matrix,
    sb_tangent *tangent; // or this
    bool shared;         // the tangent is the finest level's
    bool linearized;     // it belongs to u
    sb_cg cg;
    float *r;  // in float: the residual, scaled to a norm of 1 at the start
    double *z; // in double
};

typedef struct {
    const sb_level_kernels *kernels;
    const void *p, *q;
    sb_partial_sums *partial;
} fused_dot;

static void dot_nodes(void *context, int thread, sb_range nodes) {
    const fused_dot *dot = context;
    dot->partial[thread].terms[0] += dot->kernels->dot(nodes, dot->p, dot->q);
}

static double multiply(void *context, void *p, void *q) {
    const sb_krylov *krylov = context;
    const sb_space *space = krylov->space;
    if (krylov->matrix) {
        sb_matrix_multiply(krylov->matrix, p, q);
        return sb_vector_dot(space, SB_DOUBLE, p, q);
    }
    fused_dot dot = {
        .kernels = sb_level_kernels_find(space->dim, krylov->cg.precision),
        .p = p,
        .q = q,
        .partial = sb_partial_sums_create(space),
    };
    sb_tangent_apply(krylov->tangent, p, q, &(sb_epilogue){.call = dot_nodes, .context = &dot});
    double sum;
    sb_profile_enter(space->profile, SB_PHASE_DOT, 0);
    sb_partial_sums_reduce(space, dot.partial, 1, &sum);
    return sum;
}

static const void *precondition(void *context, const void *r, double norm) {
    sb_krylov *krylov = context;
    sb_preconditioner *pc = krylov->preconditioner;
    if (pc->multigrid && pc->settings.level_precision == krylov->cg.precision)
        return sb_multigrid_cycle(pc->multigrid, r);
    if (!krylov->z)
        krylov->z = sb_vector_create(krylov->space, SB_DOUBLE);
    sb_preconditioner_apply(pc, r, norm, krylov->z);
    return krylov->z;
}

static sb_noise_level noise_in(const sb_krylov *krylov, const double *x) {
    return sb_smoother_noise(sb_multigrid_finest(krylov->preconditioner->multigrid), x);
}

// The true residual stalls at one to three times the noise's force.
static double float_floor(void *context, const double *x) {
    return noise_in(context, x).force / 2;
}

static void create_vectors(sb_krylov *krylov, sb_precision precision) {
    krylov->cg.precision = precision;
    krylov->cg.floor = precision == SB_FLOAT ? float_floor : NULL;
    krylov->cg.p = sb_vector_create(krylov->space, precision);
    krylov->cg.q = sb_vector_create(krylov->space, precision);
    krylov->r = precision == SB_FLOAT ? sb_vector_create(krylov->space, SB_FLOAT) : NULL;
}

static void destroy_vectors(sb_krylov *krylov) {
    sb_free_aligned(krylov->cg.p);
    sb_free_aligned(krylov->cg.q);
    sb_free_aligned(krylov->r);
}

sb_krylov *sb_krylov_create(sb_preconditioner *preconditioner) {
    const sb_settings *settings = &preconditioner->settings;
    sb_krylov *krylov = sb_alloc(1, sizeof *krylov);
    krylov->space = preconditioner->space;
    krylov->preconditioner = preconditioner;
    krylov->matrix = preconditioner->matrix;
    krylov->cg = (sb_cg){.multiply = multiply, .precondition = precondition, .context = krylov};
    krylov->shared = sb_settings_share_tangent(settings) && sb_multigrid_finest(preconditioner->multigrid);
    if (krylov->shared)
        krylov->tangent = sb_multigrid_finest(preconditioner->multigrid)->tangent;
    else if (!krylov->matrix)
        krylov->tangent = sb_tangent_create(krylov->space, settings->variant, SB_DOUBLE);
    create_vectors(krylov, krylov->shared ? krylov->tangent->precision : SB_DOUBLE);
    return krylov;
}

void sb_krylov_destroy(sb_krylov *krylov) {
    if (!krylov)
        return;
    if (!krylov->shared)
        sb_tangent_destroy(krylov->tangent);
    destroy_vectors(krylov);
    sb_free_aligned(krylov->z);
    free(krylov);
}

// Takes a tangent of its own, in double, if that fits. It is twice the cache in float, and a few vectors go with it.
static void stop_sharing(sb_krylov *krylov) {
    const sb_space *space = krylov->space;
    if (!krylov->shared)
        return;
    const double bytes = 2 * sb_tangent_cache_bytes(krylov->tangent) + 3 * sizeof(double) * space->global_dofs;
    if (!sb_team_has_room(space->team, bytes / space->team->ranks, &(sb_error){{0}}))
        return;
    krylov->tangent = sb_tangent_create(space, krylov->preconditioner->settings.variant, SB_DOUBLE);
    krylov->shared = false;
    krylov->linearized = false;
    destroy_vectors(krylov);
    create_vectors(krylov, SB_DOUBLE);
}

void sb_krylov_use_double(sb_krylov *krylov) {
    if (krylov->cg.precision == SB_FLOAT)
        stop_sharing(krylov);
}

sb_precision sb_krylov_precision(const sb_krylov *krylov) {
    return krylov->cg.precision;
}

// A tangent waits until it is needed, since an update of the preconditioner may do the work.
void sb_krylov_linearize(sb_krylov *krylov, const double *u) {
    sb_profile_enter(krylov->space->profile, SB_PHASE_SETUP, 0);
    krylov->u = u;
    krylov->linearized = false;
    if (krylov->matrix)
        sb_matrix_assemble(krylov->matrix, u);
}

static void ready_tangent(sb_krylov *krylov) {
    sb_profile_enter(krylov->space->profile, SB_PHASE_SETUP, 0);
    if (krylov->shared && !krylov->linearized)
        sb_smoother_linearize(sb_multigrid_finest(krylov->preconditioner->multigrid), krylov->u);
    else if (krylov->tangent && !krylov->linearized)
        sb_tangent_linearize(krylov->tangent, krylov->u);
    krylov->linearized = true;
}

// After the preconditioner has had its turn with a shared tangent.
static void take_over_tangent(sb_krylov *krylov) {
    const sb_preconditioner *pc = krylov->preconditioner;
    if (krylov->shared && pc->undeformed) {
        krylov->linearized = false;
        stop_sharing(krylov);
    } else if (krylov->shared && pc->fresh) {
        krylov->linearized = true;
    }
    ready_tangent(krylov);
}

void sb_krylov_subtract_product(sb_krylov *krylov, double *x, double *r) {
    const sb_space *space = krylov->space;
    sb_cg *cg = &krylov->cg;
    ready_tangent(krylov);
    sb_tangent *tangent = krylov->tangent;
    if (!tangent) { // the matrix has no columns for prescribed components
        tangent = sb_tangent_create(space, SB_VARIANT_AUTO, SB_DOUBLE);
        sb_tangent_linearize(tangent, krylov->u);
    }
    const double scale = cg->precision == SB_FLOAT ? fmax(sb_vector_norm(space, x), DBL_MIN) : 1;
    sb_vector_from_double(space, cg->precision, 1 / scale, x, cg->p);
    sb_tangent_apply(tangent, cg->p, cg->q, NULL);
    SB_EACH_THREAD (t, space->team)
        sb_level_kernels_find(space->dim, cg->precision)->advance(space->parts[t].owned, -scale, 0, cg->p, cg->q, r);
    if (tangent != krylov->tangent)
        sb_tangent_destroy(tangent);
}

// CG goes on from x, whose residual is in r.
static sb_cg_result resume(sb_krylov *krylov, sb_cg_result before, double *r, double *x, double tolerance,
                           int max_iterations) {
    const sb_space *space = krylov->space;
    const int limit = max_iterations - before.iterations;
    sb_cg_result result;
    sb_profile_enter(space->profile, SB_PHASE_DOT, 0);
    if (krylov->cg.precision == SB_FLOAT) {
        const double scale = fmax(before.residual, DBL_MIN);
        sb_vector_from_double(space, SB_FLOAT, 1 / scale, r, krylov->r);
        result = sb_cg_solve(space, &krylov->cg, scale, krylov->r, x, tolerance, limit);
    } else {
        result = sb_cg_solve(space, &krylov->cg, 1, r, x, tolerance, limit);
    }
    sb_preconditioner_note_rate(krylov->preconditioner, result.iterations - 1, result.digits);
    if (krylov->cg.precision == SB_FLOAT && result.outcome != SB_CG_CONVERGED)
        sb_vector_to_double(space, SB_FLOAT, before.residual, krylov->r, r);
    result.iterations += before.iterations;
    result.descent += before.descent;
    return result;
}

// One solve in the present precision, with the preconditioner renewed if need be.
static sb_cg_result attempt(sb_krylov *krylov, double *r, double *x, double tolerance, int max_iterations) {
    sb_preconditioner *pc = krylov->preconditioner;
    sb_profile_enter(krylov->space->profile, SB_PHASE_DOT, 0);
    sb_vector_zero(krylov->space, SB_DOUBLE, x);
    sb_cg_result result = {.residual = sb_vector_norm(krylov->space, r)};
    const double digits = log10(result.residual / tolerance) + 1;
    result = resume(krylov, result, r, x, tolerance, sb_preconditioner_patience(pc, digits, max_iterations));

    const bool out_of_patience = result.outcome == SB_CG_TOO_SLOW && result.iterations < max_iterations;
    const bool suspect = out_of_patience || result.outcome == SB_CG_BAD_PRECONDITIONER;
    if (suspect && !pc->estimated && sb_preconditioner_renew(pc, krylov->u)) {
        take_over_tangent(krylov);
        result = resume(krylov, result, r, x, tolerance, max_iterations);
    }
    if (result.outcome == SB_CG_BAD_PRECONDITIONER && pc->usable && sb_preconditioner_fall_back(pc, krylov->u)) {
        take_over_tangent(krylov);
        result = resume(krylov, result, r, x, tolerance, max_iterations);
    }
    return result;
}

static bool float_suffices(const sb_krylov *krylov, const double *x, sb_cg_result result) {
    return result.outcome == SB_CG_CONVERGED && result.iterations <= FLOAT_ITERATIONS &&
           noise_in(krylov, x).energy <= pow(TOLERATED_NOISE, 2) * result.descent;
}

bool sb_krylov_prepare(sb_krylov *krylov) {
    const bool usable = sb_preconditioner_prepare(krylov->preconditioner, krylov->u);
    take_over_tangent(krylov);
    return usable;
}

sb_cg_result sb_krylov_solve(sb_krylov *krylov, double *r, double *x, double tolerance, int max_iterations) {
    if (!sb_krylov_prepare(krylov)) {
        sb_vector_zero(krylov->space, SB_DOUBLE, x);
        return (sb_cg_result){.outcome = SB_CG_BAD_PRECONDITIONER};
    }
    const sb_cg_result result = attempt(krylov, r, x, tolerance, max_iterations);
    if (krylov->cg.precision == SB_FLOAT && !float_suffices(krylov, x, result))
        stop_sharing(krylov);
    return result;
}

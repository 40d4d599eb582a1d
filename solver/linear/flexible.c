#include "solver/linear/flexible.h"

#include <float.h>
#include <math.h>

#include "solver/operator/linearization.h"
#include "solver/space/multivector.h"
#include "solver/space/vector.h"

// The direct solver eliminates the pressure through C plus this share of the Schur complement. That keeps a bulk
// modulus of any size from costing it more than three digits, and GMRES makes up for the difference.
static const double DIRECT_SHARE = 1e-3;
// Beyond this drift the preconditioner is renewed with its eigenvalues. Rubber is strained far more in places than in
// the mean, and old estimates then make the smoother diverge there, which GMRES pays for and does not report.
static const double RENEWAL_DRIFT = 0.015;
// A solve that takes longer is too ill-conditioned for float.
static const int FLOAT_ITERATIONS = 120;
// The most that rounding to float may add to a correction, relative and in the energy norm.
static const double TOLERATED_NOISE = 0.03;

struct sb_flexible {
    const sb_space *space;
    sb_preconditioner *preconditioner;
    sb_direct *direct;
    sb_precision precision; // from the next linearisation on
    sb_linearization *k;
    sb_gmres gmres;
    double shift; // the last that made an indefinite tangent positive
    int factorizations;
};

static void multiply(const sb_flexible *flexible, const void *v, void *z, void *w) {
    sb_profile_enter(flexible->space->profile, SB_PHASE_TANGENT, 0);
    sb_linearization_apply(flexible->k, v, z, w);
}

static void iterative_step(void *context, const void *v, void *z, void *w) {
    const sb_flexible *flexible = context;
    sb_preconditioner *pc = flexible->preconditioner;
    if (flexible->gmres.precision == SB_FLOAT)
        sb_vector_copy(flexible->space, SB_FLOAT, sb_multigrid_cycle(pc->multigrid, v), z);
    else
        sb_preconditioner_apply(pc, v, 1, z);
    multiply(flexible, v, z, w);
}

// The mixed formulation solves (A + B^T S^-1 B) z_u = v_u + B^T S^-1 v_p, whose last term is a product with z_u = 0.
static void direct_step(void *context, const void *v, void *z, void *w) {
    const sb_flexible *flexible = context;
    const sb_space *space = flexible->space;
    const double *rhs = v;
    if (space->pressure_modes > 0) {
        sb_vector_zero(space, SB_DOUBLE, z);
        multiply(flexible, v, z, w);
        sb_vector_combine(space, SB_DOUBLE, 1, v, -1, w);
        rhs = w;
    }
    sb_profile_enter(space->profile, SB_PHASE_COARSE, 0);
    sb_direct_solve(flexible->direct, rhs, z);
    multiply(flexible, v, z, w);
}

sb_flexible *sb_flexible_create(const sb_space *space, sb_preconditioner *preconditioner) {
    sb_flexible *flexible = sb_alloc(1, sizeof *flexible);
    flexible->space = space;
    flexible->preconditioner = preconditioner;
    const sb_settings *settings = &preconditioner->settings;
    sb_level_info levels[SB_MAX_LEVELS];
    const char *coarse_solver;
    // Only a level with a smoother can tell when float's digits become too few.
    const bool smoothed = sb_preconditioner_describe(preconditioner, levels, &coarse_solver) > 1;
    flexible->precision = smoothed && sb_settings_share_tangent(settings) ? settings->level_precision : SB_DOUBLE;
    flexible->gmres = (sb_gmres){.space = space, .step = iterative_step, .context = flexible};
    return flexible;
}

void sb_flexible_destroy(sb_flexible *flexible) {
    if (!flexible)
        return;
    sb_gmres_clear(&flexible->gmres);
    sb_linearization_destroy(flexible->k);
    sb_direct_destroy(flexible->direct);
    free(flexible);
}

// The cache and the bases double in size.
void sb_flexible_use_double(sb_flexible *flexible) {
    const sb_space *space = flexible->space;
    if (flexible->precision == SB_DOUBLE)
        return;
    const double unknowns = space->global_dofs + sb_pressure_dofs(space->problem, &space->grid);
    const double bases = (2 * SB_GMRES_RESTART + 1) * unknowns * sizeof(float);
    const double cache = flexible->k ? sb_linearization_cache_bytes(flexible->k) : 0;
    if (sb_team_has_room(space->team, (bases + cache) / space->team->ranks, &(sb_error){{0}}))
        flexible->precision = SB_DOUBLE;
}

void sb_flexible_use_direct(sb_flexible *flexible, sb_direct *direct) {
    flexible->precision = SB_DOUBLE;
    sb_gmres_clear(&flexible->gmres);
    flexible->direct = direct;
    flexible->gmres.step = direct_step;
}

sb_precision sb_flexible_precision(const sb_flexible *flexible) {
    return flexible->precision;
}

void sb_flexible_linearize(sb_flexible *flexible, const double *u, double load) {
    const sb_preconditioner *pc = flexible->preconditioner;
    sb_profile_enter(flexible->space->profile, SB_PHASE_SETUP, 0);
    if (!flexible->k || flexible->k->precision != flexible->precision) {
        sb_gmres_clear(&flexible->gmres);
        sb_linearization_destroy(flexible->k);
        flexible->k = sb_linearization_create(flexible->space, pc->settings.variant, flexible->precision);
        flexible->gmres.precision = flexible->precision;
    }
    sb_linearization_update(flexible->k, u, load, flexible->direct ? DIRECT_SHARE : 1);
    if (pc->matrix && !flexible->direct)
        sb_matrix_assemble(pc->matrix, u);
}

void sb_flexible_subtract_product(sb_flexible *flexible, const double *x, double *r) {
    const sb_space *space = flexible->space;
    const sb_precision precision = flexible->k->precision;
    const double scale = fmax(sb_vector_norm(space, x), DBL_MIN);
    void *src = sb_vector_create(space, precision);
    void *dst = sb_vector_create(space, precision);
    sb_vector_from_double(space, precision, 1 / scale, x, src);
    sb_linearization_apply(flexible->k, NULL, src, dst);
    sb_multivector_add(space, precision, 1, &dst, (double[]){-scale}, r);
    sb_free_aligned(src);
    sb_free_aligned(dst);
}

// Starts again from x = 0, and counts the iterations of the attempt before.
static sb_cg_result iterate(sb_flexible *flexible, const double *r, double *x, double tolerance, int max_iterations,
                            int before) {
    sb_vector_zero(flexible->space, SB_DOUBLE, x);
    sb_cg_result result = sb_gmres_solve(&flexible->gmres, r, x, tolerance, max_iterations - before);
    sb_preconditioner_note_rate(flexible->preconditioner, result.iterations, result.digits);
    result.iterations += before;
    return result;
}

static sb_cg_result solve_iteratively(sb_flexible *flexible, const double *r, double *x, double tolerance,
                                      int max_iterations) {
    sb_preconditioner *pc = flexible->preconditioner;
    const double *u = flexible->k->u;
    const bool outdated = pc->usable && sb_drift_measure(pc->drift, u) > RENEWAL_DRIFT;
    if (!(outdated ? sb_preconditioner_renew(pc, u) : sb_preconditioner_prepare(pc, u)))
        return (sb_cg_result){.outcome = SB_CG_BAD_PRECONDITIONER};
    const double digits = log10(sb_vector_norm(flexible->space, r) / tolerance) + 1;
    sb_cg_result result = iterate(flexible, r, x, tolerance, sb_preconditioner_patience(pc, digits, max_iterations), 0);
    const bool suspect = result.outcome != SB_CG_CONVERGED && result.iterations < max_iterations;
    if (suspect && !pc->estimated && sb_preconditioner_renew(pc, u))
        result = iterate(flexible, r, x, tolerance, max_iterations, result.iterations);
    return result;
}

static sb_definiteness factor(sb_flexible *flexible, double shift) {
    flexible->factorizations++;
    return sb_direct_factor(flexible->direct, shift);
}

// Raises the shift until the matrix is positive definite, from a little below the last that did. A shift of 1e-14 is
// round-off, and one of 1000 makes any tangent's diagonal dominant.
static bool factor_shifted(sb_flexible *flexible) {
    double growth = flexible->shift > 0 ? 4 : 30;
    flexible->shift = fmax(flexible->shift / 16, 1e-14);
    while (factor(flexible, flexible->shift) != SB_POSITIVE_DEFINITE) {
        if (flexible->shift > 1e3)
            return false;
        flexible->shift *= growth;
        growth = fmin(1.5 * growth, 30);
    }
    return true;
}

static sb_cg_result solve_directly(sb_flexible *flexible, const double *r, double *x, double tolerance,
                                   int max_iterations, bool downhill) {
    const sb_space *space = flexible->space;
    sb_profile_enter(space->profile, SB_PHASE_SETUP, 0);
    sb_linearization_assemble(flexible->k, sb_direct_matrix(flexible->direct));
    const sb_definiteness definiteness = factor(flexible, 0);
    if (definiteness == SB_POSITIVE_DEFINITE || (definiteness == SB_INDEFINITE && !downhill))
        return iterate(flexible, r, x, tolerance, max_iterations, 0);
    if (!factor_shifted(flexible))
        return (sb_cg_result){.outcome = SB_CG_BAD_PRECONDITIONER};
    double *product = sb_vector_create(space, SB_DOUBLE);
    direct_step(flexible, r, x, product);
    sb_free_aligned(product);
    return (sb_cg_result){.outcome = SB_CG_NEGATIVE_CURVATURE, .iterations = 1};
}

static bool does_float_suffice(const sb_flexible *flexible, const double *x, const sb_cg_result *result) {
    if (result->outcome != SB_CG_CONVERGED || result->iterations > FLOAT_ITERATIONS)
        return false;
    const double noise = sb_smoother_noise(sb_multigrid_finest(flexible->preconditioner->multigrid), x).energy;
    return noise <= pow(TOLERATED_NOISE, 2) * fabs(result->descent);
}

sb_cg_result sb_flexible_solve(sb_flexible *flexible, const double *r, double *x, double tolerance, int max_iterations,
                               bool downhill) {
    const sb_space *space = flexible->space;
    sb_cg_result result = flexible->direct ? solve_directly(flexible, r, x, tolerance, max_iterations, downhill)
                                           : solve_iteratively(flexible, r, x, tolerance, max_iterations);
    sb_profile_enter(space->profile, SB_PHASE_DOT, 0);
    result.descent = sb_vector_field_dot(space, SB_DISPLACEMENT, x, r) - sb_vector_field_dot(space, SB_PRESSURE, x, r);
    if (flexible->precision == SB_FLOAT && !does_float_suffice(flexible, x, &result))
        sb_flexible_use_double(flexible);
    return result;
}

int sb_flexible_factorizations(const sb_flexible *flexible) {
    return flexible->factorizations;
}

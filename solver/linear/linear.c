#include "solver/linear/linear.h"

#include <float.h>
#include <math.h>

#include "solver/linear/auto.h"
#include "solver/linear/level_operator.h"
#include "solver/operator/variants.h"
#include "solver/space/multivector.h"
#include "solver/space/vector.h"

// GMRES is sure of the vectors for so many iterations, which is more than a typical solve needs. It restarts later as
// far as the memory has room for that.
enum { PLANNED_RESTART = 14 };

// The direct solver eliminates the pressure through C plus this share of the Schur complement. That keeps a bulk
// modulus of any size from costing it more than three digits, and GMRES makes up for the difference.
static const double DIRECT_SCHUR_SHARE = 1e-3;

bool sb_linear_check(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings, int ranks,
                     sb_error *error) {
    return sb_variant_check(settings->variant, problem, grid->degree, error) &&
           sb_preconditioner_kind_of(settings->solver)->check(problem, grid, settings, ranks, error);
}

// The iteration starts in the levels' precision. Only a level with a smoother can tell when float has too few digits.
static sb_precision first_precision(const sb_settings *settings, bool has_smoother) {
    return has_smoother && sb_settings_share_tangent(settings) ? settings->level_precision : SB_DOUBLE;
}

static double work_bytes(const sb_problem *problem, const sb_grid *grid, int restart, sb_precision precision) {
    const int vectors = sb_tangent_suits_cg(problem) ? SB_CG_VECTORS : sb_gmres_vectors(restart);
    return vectors * sb_vector_bytes(problem, grid, precision);
}

sb_footprint sb_linear_footprint(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings) {
    bool has_operator;
    sb_footprint footprint =
        sb_preconditioner_kind_of(settings->solver)->footprint(problem, grid, settings, &has_operator);
    const sb_precision precision = first_precision(settings, has_operator);
    const bool converts = sb_solver_is_matrix_free(settings->solver) && precision != settings->level_precision;
    const bool shares =
        has_operator && !converts && sb_tangent_suits_cg(problem) && !sb_levels_are_cellwise(problem, grid, settings);
    footprint.distributed += work_bytes(problem, grid, PLANNED_RESTART, precision);
    if (converts)
        footprint.distributed += sb_vector_bytes(problem, grid, SB_DOUBLE);
    if (!shares)
        footprint.distributed += sb_operator_bytes(problem, grid, settings->variant, precision);
    return footprint;
}

static bool has_room(const sb_linear *linear, double bytes) {
    return sb_team_has_room(linear->space->team, bytes / linear->space->team->ranks, &(sb_error){{0}});
}

static bool is_shared(const sb_linear *linear) {
    return linear->k == linear->iterative->shared;
}

static void release_operator(sb_linear *linear) {
    if (!is_shared(linear))
        sb_operator_destroy(linear->k);
    for (int v = 0; v < SB_LENGTH(linear->work); v++) {
        sb_free_aligned(linear->work[v]);
        linear->work[v] = NULL;
    }
}

static void create_operator(sb_linear *linear, sb_precision precision) {
    const sb_space *space = linear->space;
    linear->k = sb_operator_create(space, linear->settings.variant, precision, linear->direct ? DIRECT_SCHUR_SHARE : 1);
    linear->linearized = false;
    linear->restart = 0;
}

sb_linear *sb_linear_create(const sb_space *space, const sb_settings *settings) {
    sb_linear *linear = sb_alloc(1, sizeof *linear);
    linear->space = space;
    linear->settings = *settings;
    sb_settings_choose_variants(space->team, space->problem, &space->grid, &linear->settings);
    linear->iterative = sb_preconditioner_kind_of(settings->solver)->create(space, &linear->settings);
    linear->method = sb_tangent_suits_cg(space->problem) ? sb_cg_solve : sb_gmres_solve;
    sb_profile_enter(space->profile, SB_PHASE_SETUP, 0);
    const sb_precision precision = first_precision(settings, linear->iterative->noise);
    sb_operator *offered = linear->iterative->shared;
    if (linear->method == sb_cg_solve && offered && offered->precision == precision)
        linear->k = offered;
    else
        create_operator(linear, precision);
    return linear;
}

void sb_linear_destroy(sb_linear *linear) {
    release_operator(linear);
    sb_direct_destroy(linear->direct);
    linear->iterative->destroy(linear->iterative);
    free(linear);
}

const char *sb_linear_method_name(const sb_linear *linear) {
    return linear->method == sb_cg_solve ? "CG" : "GMRES";
}

// The operator waits until it is needed, since an update of the preconditioner may do the work.
void sb_linear_linearize(sb_linear *linear, const double *u, double load) {
    linear->u = u;
    linear->load = load;
    linear->linearized = false;
}

sb_operator *sb_linear_tangent(sb_linear *linear) {
    sb_profile_enter(linear->space->profile, SB_PHASE_SETUP, 0);
    if (!linear->linearized)
        linear->k->linearize(linear->k, linear->u, linear->load);
    linear->linearized = true;
    return linear->k;
}

static void subtract_product(sb_operator *k, const double *x, double *r) {
    const double scale = fmax(sb_vector_norm(k->space, x), DBL_MIN);
    void *src = sb_vector_create(k->space, k->precision);
    void *dst = sb_vector_create(k->space, k->precision);
    sb_vector_from_double(k->space, k->precision, 1 / scale, x, src);
    k->apply(k, &(sb_product){.src = src, .dst = dst});
    sb_multivector_add(k->space, k->precision, 1, &dst, (double[]){-scale}, r);
    sb_free_aligned(src);
    sb_free_aligned(dst);
}

void sb_linear_subtract_product(sb_linear *linear, const double *x, double *r) {
    if (linear->k->has_prescribed_columns) {
        subtract_product(sb_linear_tangent(linear), x, r);
        return;
    }
    sb_operator *k = sb_operator_create(linear->space, SB_VARIANT_AUTO, SB_DOUBLE, 1);
    k->linearize(k, linear->u, linear->load);
    subtract_product(k, x, r);
    sb_operator_destroy(k);
}

bool sb_linear_update(sb_linear *linear, sb_update_depth depth) {
    sb_profile_enter(linear->space->profile, SB_PHASE_SETUP, 0);
    linear->linearized |= is_shared(linear);
    return linear->iterative->update(linear->iterative, linear->u, depth);
}

bool sb_linear_update_undeformed(sb_linear *linear) {
    sb_profile_enter(linear->space->profile, SB_PHASE_SETUP, 0);
    if (is_shared(linear) && !sb_linear_use_double(linear))
        linear->linearized = false;
    double *zero = sb_vector_create(linear->space, SB_DOUBLE);
    const bool definite = linear->iterative->update(linear->iterative, zero, SB_UPDATE_EIGENVALUES);
    sb_free_aligned(zero);
    return definite;
}

bool sb_linear_use_double(sb_linear *linear) {
    const sb_space *space = linear->space;
    if (linear->k->precision == SB_DOUBLE && !is_shared(linear))
        return false;
    const double bytes = sb_operator_bytes(space->problem, &space->grid, linear->settings.variant, SB_DOUBLE) +
                         work_bytes(space->problem, &space->grid, PLANNED_RESTART, SB_DOUBLE);
    if (!has_room(linear, bytes))
        return false;
    release_operator(linear);
    create_operator(linear, SB_DOUBLE);
    return true;
}

bool sb_linear_use_exact_levels(sb_linear *linear) {
    const sb_space *space = linear->space;
    sb_settings exact = linear->settings;
    if (exact.level_variant != SB_VARIANT_cellwise || exact.level_operator != SB_LEVELS_AUTO)
        return false;
    exact.level_variant = exact.variant;
    const sb_preconditioner_kind *kind = sb_preconditioner_kind_of(exact.solver);
    bool has_operator;
    const sb_footprint before = kind->footprint(space->problem, &space->grid, &linear->settings, &has_operator);
    const sb_footprint after = kind->footprint(space->problem, &space->grid, &exact, &has_operator);
    if (!has_room(linear, after.distributed - before.distributed))
        return false;
    linear->settings = exact;
    linear->iterative->destroy(linear->iterative);
    linear->iterative = kind->create(space, &linear->settings);
    return true;
}

void sb_linear_use_direct(sb_linear *linear, sb_direct *direct) {
    release_operator(linear);
    sb_direct_destroy(linear->direct);
    linear->direct = direct;
    linear->method = !direct && sb_tangent_suits_cg(linear->space->problem) ? sb_cg_solve : sb_gmres_solve;
    create_operator(linear, SB_DOUBLE);
}

sb_definiteness sb_linear_factor(sb_linear *linear) {
    sb_operator *k = sb_linear_tangent(linear);
    k->assemble(k, linear->u, linear->direct->matrix);
    return sb_factorization_update(linear->direct->factorization, 0);
}

// With mixed elements the result is *block.
static sb_preconditioner *preconditioner(const sb_linear *linear, sb_block_preconditioner *block) {
    sb_preconditioner *inner = linear->direct ? &linear->direct->interface : linear->iterative;
    *block = sb_block_preconditioner_on(inner, linear->direct);
    return linear->space->pressure_modes > 0 ? &block->interface : inner;
}

static int longest_restart(const sb_linear *linear) {
    const double vector = sb_vector_bytes(linear->space->problem, &linear->space->grid, linear->k->precision);
    int restart = SB_LONGEST_RESTART;
    while (restart > PLANNED_RESTART && !has_room(linear, sb_gmres_vectors(restart) * vector))
        restart = SB_MAX(restart * 3 / 4, PLANNED_RESTART);
    return restart;
}

sb_krylov_result sb_linear_solve(sb_linear *linear, const double *r, double *x, double tolerance, int max_iterations) {
    sb_operator *k = sb_linear_tangent(linear);
    if (linear->method == sb_gmres_solve && linear->restart == 0)
        linear->restart = longest_restart(linear);
    sb_block_preconditioner block;
    const sb_krylov system = {
        .k = k,
        .m = preconditioner(linear, &block),
        .tolerance = tolerance,
        .max_iterations = max_iterations,
        .restart = linear->restart,
        .work = linear->work,
    };
    return linear->method(&system, r, x);
}

sb_krylov_result sb_linear_precondition(sb_linear *linear, const double *r, double *x) {
    sb_block_preconditioner block;
    double *product = sb_vector_create(linear->space, SB_DOUBLE);
    sb_precondition_and_apply(preconditioner(linear, &block), sb_linear_tangent(linear), r, x, product);
    sb_free_aligned(product);
    return (sb_krylov_result){
        .outcome = SB_KRYLOV_NEGATIVE_CURVATURE,
        .iterations = 1,
        .indefinite = true,
        .curvature = sb_krylov_curvature(linear->space, x, r),
    };
}

#include "solver/linear/linear.h"

#include <math.h>

#include "base/memory.h"
#include "solver/linear/auto.h"
#include "solver/linear/flexible.h"
#include "solver/linear/hierarchy.h"
#include "solver/operator/mixed.h"
#include "solver/operator/tangent.h"

// The iterations that a solve gets at first. Multigrid needs tens where it is at home. Another solver was chosen by
// name, and some need hundreds, so they get more.
enum { SHORT_PATIENCE = 200, LONG_PATIENCE = 2000 };
// With this many, a solve that has not halved its residual by any measure has stalled.
enum { STALLED_AFTER = 8000 };
// A factorization does about this many flops in the time that an iteration takes for each DoF. Measured seconds would
// be more exact, but the solver's path would then depend on the machine.
static const double FLOPS_PER_ITERATION = 1000;

struct sb_linear {
    const sb_space *space;
    sb_settings settings;
    sb_preconditioner *preconditioner;
    sb_krylov *krylov;     // either this
    sb_flexible *flexible; // or this
    const double *u;
    double load;

    sb_precision precision; // of the last solve
    int patience;
    double overrun;     // the iterations of the solves that ran out of it
    bool direct;        // the solver has changed to that
    double direct_cost; // in iterations; 0 until it is known, and NaN if it does not fit
    sb_error no_direct; // why it does not
    char *remedy;
};

// A bit for each degree of the solve's levels.
static unsigned needed_degrees(const sb_grid *grid, const sb_settings *settings) {
    unsigned degrees = 1U << grid->degree;
    if (sb_solver_is_matrix_free(settings->solver)) {
        sb_hierarchy hierarchy;
        sb_hierarchy_init(&hierarchy, *grid, settings);
        for (int l = 0; l < hierarchy.n_levels; l++)
            degrees |= 1U << hierarchy.grids[l].degree;
        sb_hierarchy_clear(&hierarchy);
    }
    return degrees;
}

bool sb_linear_check(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings, sb_error *error) {
    if (!sb_variant_check(settings->variant, problem, grid->degree, error))
        return false;
    const unsigned needed = needed_degrees(grid, settings);
    char list[2 * SB_MAX_DEGREE + 1] = "";
    char *end = list;
    int missing = 0;
    for (int degree = 1; degree <= SB_MAX_DEGREE; degree++) {
        if (!(needed >> degree & 1))
            continue;
        *end++ = ' ';
        *end++ = (char)('0' + degree);
        if (!sb_residual_kernel_find(problem->mesh->dim, degree))
            missing = degree;
    }
    return !missing ||
           SB_FAIL(error, "this build has no solver for degree %d%s: build with make DEGREES=\"%s\"", missing,
                   missing < grid->degree ? ", which the coarser levels of multigrid need" : "", list + 1);
}

bool sb_linear_needs_gmres(const sb_problem *problem) {
    return problem->formulation == SB_FORMULATION_MIXED || sb_problem_has_pressure(problem);
}

sb_linear *sb_linear_create(const sb_space *space, const sb_settings *settings) {
    sb_linear *linear = sb_alloc(1, sizeof *linear);
    linear->space = space;
    linear->settings = *settings;
    sb_settings_choose_variants(space->team, space->problem, &space->grid, &linear->settings);
    linear->load = 1;
    linear->patience = settings->escalate && settings->solver == SB_SOLVER_GMG ? SHORT_PATIENCE : LONG_PATIENCE;
    linear->preconditioner = sb_preconditioner_create(space, &linear->settings);
    if (sb_linear_needs_gmres(space->problem))
        linear->flexible = sb_flexible_create(space, linear->preconditioner);
    else
        linear->krylov = sb_krylov_create(linear->preconditioner);
    return linear;
}

void sb_linear_destroy(sb_linear *linear) {
    sb_krylov_destroy(linear->krylov);
    sb_flexible_destroy(linear->flexible);
    sb_preconditioner_destroy(linear->preconditioner);
    free(linear->remedy);
    free(linear);
}

void sb_linear_set_load(sb_linear *linear, double load) {
    linear->load = load;
}

void sb_linear_linearize(sb_linear *linear, const double *u) {
    linear->u = u;
    if (linear->krylov)
        sb_krylov_linearize(linear->krylov, u);
    else
        sb_flexible_linearize(linear->flexible, u, linear->load);
}

void sb_linear_subtract_product(sb_linear *linear, double *x, double *r) {
    if (linear->krylov)
        sb_krylov_subtract_product(linear->krylov, x, r);
    else
        sb_flexible_subtract_product(linear->flexible, x, r);
}

bool sb_linear_prepare(sb_linear *linear) {
    if (linear->krylov)
        return sb_krylov_prepare(linear->krylov);
    return sb_preconditioner_prepare(linear->preconditioner, linear->u);
}

static int iteration_limit(const sb_linear *linear) {
    const int cap = linear->settings.max_cg_iterations;
    return cap > 0 ? SB_MIN(cap, linear->patience) : linear->patience;
}

static sb_precision precision(const sb_linear *linear) {
    return linear->krylov ? sb_krylov_precision(linear->krylov) : sb_flexible_precision(linear->flexible);
}

sb_cg_result sb_linear_solve(sb_linear *linear, double *r, double *x, double tolerance) {
    linear->precision = precision(linear);
    if (linear->krylov)
        return sb_krylov_solve(linear->krylov, r, x, tolerance, iteration_limit(linear));
    // The paper's scheme takes Newton's own steps. Under a pressure, the symmetric part may be indefinite in a stable
    // state, so that the factorization cannot tell.
    const bool downhill = !linear->settings.exact_newton && !sb_problem_has_pressure(linear->space->problem);
    return sb_flexible_solve(linear->flexible, r, x, tolerance, iteration_limit(linear), downhill);
}

bool sb_linear_escalate(sb_linear *linear, double iterations) {
    if (!linear->settings.escalate || linear->direct || iterations < SHORT_PATIENCE ||
        !(iterations >= linear->direct_cost))
        return false;
    sb_profile_enter(linear->space->profile, SB_PHASE_SETUP, 0);
    sb_direct *direct = sb_direct_create(linear->space, &linear->no_direct);
    linear->direct_cost = direct ? sb_direct_flops(direct) / (FLOPS_PER_ITERATION * linear->space->global_dofs) : NAN;
    if (!(iterations >= linear->direct_cost)) {
        sb_direct_destroy(direct);
        return false;
    }
    sb_krylov_destroy(linear->krylov);
    linear->krylov = NULL;
    if (!linear->flexible)
        linear->flexible = sb_flexible_create(linear->space, linear->preconditioner);
    sb_flexible_use_direct(linear->flexible, direct);
    linear->direct = true;
    return true;
}

static sb_failure explain_breakdown(sb_linear *linear, sb_cg_outcome outcome) {
    if (linear->direct)
        return (sb_failure){
            .cause = "the tangent is singular to working precision",
            .remedy = "Check that every part is held, and that no cells or moduli differ by many orders of magnitude",
        };
    const char *cause = outcome != SB_CG_TOO_SLOW ? "the tangent is not positive definite"
                        : linear->krylov          ? "CG does not converge"
                                                  : "GMRES does not converge";
    if (!linear->settings.escalate)
        return (sb_failure){.cause = cause, .remedy = "Let it change to a direct solver, with solve --escalate on"};
    free(linear->remedy);
    linear->remedy = sb_format("Take more nodes or a coarser mesh, since %s. Rubber needs formulation = mixed",
                               linear->no_direct.message);
    return (sb_failure){.cause = cause, .remedy = linear->remedy};
}

sb_linear_recovery sb_linear_recover(sb_linear *linear, const sb_cg_result *result, double residual,
                                     sb_failure *failure) {
    const bool slow = result->outcome == SB_CG_TOO_SLOW;
    const int cap = linear->settings.max_cg_iterations;
    if (slow && cap > 0 && result->iterations >= cap) {
        failure->cause = linear->krylov ? "CG does not converge" : "GMRES does not converge";
        failure->remedy = "Raise --max-cg-iterations, or leave it out";
        return SB_LINEAR_FAILED;
    }
    const bool gained = result->digits > 0.3 || result->residual < residual / 2;
    const bool converging = slow && !linear->direct && result->iterations >= iteration_limit(linear) &&
                            (gained || linear->patience < STALLED_AFTER);
    linear->overrun += result->iterations;
    if (!converging && precision(linear) != linear->precision) // float may have been at fault
        return SB_LINEAR_REPEAT;
    if (sb_linear_escalate(linear, converging ? linear->overrun : INFINITY))
        return SB_LINEAR_REPEAT;
    if (converging) {
        linear->patience = SB_MIN(2 * linear->patience, 1 << 29);
        return SB_LINEAR_GO_ON;
    }
    *failure = explain_breakdown(linear, result->outcome);
    return SB_LINEAR_FAILED;
}

bool sb_linear_is_direct(const sb_linear *linear) {
    return linear->direct;
}

void sb_linear_distrust(sb_linear *linear) {
    linear->preconditioner->usable = false;
    if (linear->krylov)
        sb_krylov_use_double(linear->krylov);
    else
        sb_flexible_use_double(linear->flexible);
}

int sb_linear_updates(const sb_linear *linear) {
    return linear->preconditioner->updates;
}

int sb_linear_factorizations(const sb_linear *linear) {
    return linear->flexible ? sb_flexible_factorizations(linear->flexible) : 0;
}

int sb_linear_describe(const sb_linear *linear, sb_level_info levels[SB_MAX_LEVELS], const char **coarse_solver) {
    return sb_preconditioner_describe(linear->preconditioner, levels, coarse_solver);
}

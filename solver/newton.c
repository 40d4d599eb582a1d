#include "solver/newton.h"

#include <math.h>

#include "solver/mesh/shape.h"
#include "solver/operator/forces.h"
#include "solver/space/vector.h"

// Newton's progress is reviewed after every so many iterations.
enum { REVIEW = 25 };

static const sb_failure SUCCESS = {0};
static const sb_failure INVERTED = {
    .cause = "an element inverts, or its energy has no value",
    .remedy = "Check the loads and their units. If they are right, improve the mesh where it is distorted most",
    .blame = SB_BLAME_LOAD,
};
static const sb_failure STALLS = {
    .cause = "Newton stalls",
    .remedy = "The load may be past the most that the body bears: prescribe a displacement in its place",
    .blame = SB_BLAME_LOAD,
};
static const sb_failure RUNS_AWAY = {
    .cause = "the displacement grows without bound",
    .remedy = "The load is past the most that the body bears: lower it, or prescribe a displacement in its place",
    .blame = SB_BLAME_LOAD,
};
static const sb_failure ROUND_OFF = {
    .cause = "round-off keeps Newton from the tolerance",
    .remedy = "Raise --update-tolerance, and expect fewer digits",
};
static const sb_failure CAPPED = {
    .cause = "Newton does not converge",
    .remedy = "Raise --max-newton-iterations, or leave it out",
    .blame = SB_BLAME_STEP,
};

// Its two vectors, and the loads.
double sb_newton_bytes(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings) {
    return 3 * sb_vector_bytes(problem, grid, SB_DOUBLE) + sb_linear_bytes(problem, grid, settings);
}

sb_newton *sb_newton_create(const sb_space *space, const sb_settings *settings, sb_newton_observer observer) {
    sb_newton *newton = sb_alloc(1, sizeof *newton);
    newton->space = space;
    newton->settings = *settings;
    newton->observer = observer;
    sb_equilibrium_init(&newton->equilibrium, space);
    newton->policy = sb_policy_create(space, settings);
    newton->policy->on_escalation = observer.escalation;
    newton->policy->context = observer.context;
    newton->search.equilibrium = &newton->equilibrium;
    newton->r = sb_vector_create(space, SB_DOUBLE);
    newton->d = sb_vector_create(space, SB_DOUBLE);
    return newton;
}

void sb_newton_destroy(sb_newton *newton) {
    sb_policy_destroy(newton->policy);
    sb_line_search_clear(&newton->search);
    sb_equilibrium_clear(&newton->equilibrium);
    sb_free_aligned(newton->r);
    sb_free_aligned(newton->d);
    free(newton);
}

// One call of sb_newton_solve.
typedef struct {
    sb_newton *newton;
    double *u;
    double load, increment;
    double share; // the increment, as a fraction of the load
    double size;  // the norm of u at the start, if the load falls
    int points;   // of the predictor
    bool lift;    // the next update also moves the prescribed components
    bool done;    // as far as round-off allows
    sb_iterate now;
    int iteration, cg_iterations;
    double previous;            // the residual before the last update
    double last_update;         // relative to u
    double lowest;              // of the residuals so far,
    double lowest_then, gained; // and that and the line search's gain at the last review
} attempt;

// What the residual is measured against: the step's share of the loads, or of the reactions to a prescribed
// displacement.
static double force_unit(const attempt *a) {
    const double forces = fmax(a->now.forces, a->newton->largest_forces);
    return fmax(a->increment * a->newton->equilibrium.load_norm, a->share * forces);
}

// The mixed formulation weighs an error in volume by the shear modulus. Confined rubber has forces far above those of
// shear, and against them such an error would pass when it is as large as the whole strain.
static double goal(const attempt *a) {
    const bool mixed = a->newton->space->pressure_modes > 0;
    const double unit = mixed ? fmin(force_unit(a), a->share * a->now.shear_forces) : force_unit(a);
    return a->newton->settings.residual_tolerance * unit;
}

// The residual that the next linear solve should reach: Eisenstat and Walker's second forcing term. It never aims far
// below the goal, and goes all the way if it would stop just short.
static double linear_tolerance(const attempt *a) {
    const sb_settings *settings = &a->newton->settings;
    const double residual = a->now.residual;
    if (settings->exact_newton)
        return settings->linear_tolerance * residual;
    // A good predictor leaves a nearly linear problem, whose digits are best split evenly between two solves.
    const double loosest = a->points >= 3 ? 1e-3 : 1e-2;
    const double forcing = a->previous > 0 ? fmin(loosest, 0.9 * pow(residual / a->previous, 2)) : loosest;
    const double tolerance = fmax(forcing, 1e-8) * residual;
    return tolerance < 10 * goal(a) ? fmin(0.8 * goal(a), residual / 2) : tolerance;
}

static void report(const attempt *a, int cg_iterations, double step_length) {
    const sb_newton *newton = a->newton;
    const double unit = force_unit(a);
    const sb_linear *linear = newton->policy->linear;
    const sb_newton_progress progress = {
        .iteration = a->iteration,
        .residual = a->lift    ? 1
                    : unit > 0 ? a->now.residual / unit
                               : 0,
        .cg_iterations = cg_iterations,
        .step_length = step_length,
        .method = linear->direct ? "direct" : sb_linear_method_name(linear),
    };
    if (newton->observer.iteration)
        newton->observer.iteration(newton->observer.context, &progress);
}

static void evaluate(attempt *a) {
    a->now = sb_equilibrium_residual(&a->newton->equilibrium, a->u, a->load, a->newton->r);
}

// Takes from the residual the force that moving the prescribed components to their places will cause.
static void add_lift(attempt *a) {
    sb_newton *newton = a->newton;
    sb_vector_copy(newton->space, SB_DOUBLE, a->u, newton->d);
    sb_prescribe(newton->space, a->load, newton->d);
    sb_vector_combine(newton->space, SB_DOUBLE, -1, a->u, 1, newton->d);
    sb_linear_subtract_product(newton->policy->linear, newton->d, newton->r);
    a->now.residual = sb_vector_norm(newton->space, newton->r);
}

// Leaves Newton's direction in d.
static sb_failure find_direction(attempt *a, sb_krylov_result *result) {
    sb_newton *newton = a->newton;
    sb_linear_linearize(newton->policy->linear, a->u, a->load);
    if (a->lift)
        add_lift(a);
    sb_policy_prepare(newton->policy);
    sb_failure failure =
        sb_policy_solve(newton->policy, newton->r, a->now.residual, newton->d, linear_tolerance(a), a->lift, result);
    a->cg_iterations += result->iterations;
    if (a->iteration == 0 && a->points == 1) // the tangent is that of the last equilibrium, however short the step
        failure.blame = SB_BLAME_SETTINGS;
    return failure;
}

// Moves u along d, and returns by which multiple of it.
static double update(attempt *a, const sb_krylov_result *result) {
    sb_newton *newton = a->newton;
    a->previous = a->now.residual;
    if (!newton->settings.exact_newton && !a->lift) {
        const sb_direction direction = {
            .d = newton->d,
            .curvature = result->curvature,
            .constraint = 2 * sb_vector_field_dot(newton->space, SB_PRESSURE, newton->d, newton->r),
        };
        return sb_line_search_step(&newton->search, a->u, a->load, direction, newton->r, &a->now);
    }
    sb_vector_combine(newton->space, SB_DOUBLE, 1, newton->d, 1, a->u);
    if (a->lift)
        sb_prescribe(newton->space, a->load, a->u);
    a->lift = false;
    evaluate(a);
    return 1;
}

// After a tiny update the residual should be the one that the linear solve left. If it is not, that is round-off. In a
// very thin part the updates themselves are round-off a little above the tolerance, and no longer shrink.
static bool is_at_round_off(attempt *a, const sb_krylov_result *result) {
    const sb_newton *newton = a->newton;
    const double before = a->last_update;
    a->last_update = INFINITY;
    if (a->now.residual <= goal(a) || result->outcome != SB_KRYLOV_CONVERGED ||
        a->now.residual <= 1.5 * result->residual)
        return false;
    a->last_update = sb_vector_norm(newton->space, newton->d) / fmax(sb_vector_norm(newton->space, a->u), a->size);
    const bool stagnant = a->last_update > before / 2 && a->now.residual > a->previous / 2;
    return a->last_update <= (stagnant ? 100 : 1) * newton->settings.update_tolerance;
}

// Whether the mean displacement is past ten times the size of the body.
static bool runs_away(const attempt *a) {
    const sb_space *space = a->newton->space;
    const sb_extent extent = sb_mesh_extent(space->problem->mesh);
    double size = 0;
    for (int c = 0; c < space->dim; c++)
        size = fmax(size, extent.high[c] - extent.low[c]);
    return sqrt(sb_vector_field_dot(space, SB_DISPLACEMENT, a->u, a->u)) >
           10 * size * sqrt(space->global_dofs / space->dim);
}

// Newton goes on if it has halved the lowest residual since the last review, or lowered the energy by a further 1%. It
// gets exact directions from here on, if they cost less than the inexact ones have.
static sb_failure review(attempt *a) {
    sb_newton *newton = a->newton;
    const bool settling = a->now.residual <= a->lowest;
    if (!settling && runs_away(a))
        return RUNS_AWAY;
    const double gained = newton->search.gained;
    const bool converging =
        a->lowest < a->lowest_then / 2 || gained - a->gained > 0.01 * gained + REVIEW * a->now.noise;
    a->lowest_then = a->lowest;
    a->gained = gained;
    if (!sb_policy_remedy(newton->policy, SB_SLOW_NEWTON, a->cg_iterations) && !converging)
        return a->last_update < 1e-4 ? ROUND_OFF : STALLS;
    return SUCCESS;
}

static sb_failure take_iteration(attempt *a) {
    sb_newton *newton = a->newton;
    const int cap = newton->settings.max_newton_iterations;
    if (cap > 0 && a->iteration == cap)
        return CAPPED;
    sb_krylov_result result;
    sb_failure failure = a->iteration > 0 && a->iteration % REVIEW == 0 ? review(a) : SUCCESS;
    if (!failure.cause)
        failure = find_direction(a, &result);
    if (failure.cause)
        return failure;
    a->iteration++;
    newton->iterations++;
    const bool lifted = a->lift;
    const double length = update(a, &result);
    if (a->now.inverted || length == 0)
        return a->now.inverted ? INVERTED : STALLS;
    report(a, result.iterations, length);
    a->lowest = fmin(a->lowest, a->now.residual);
    a->done = !lifted && length == 1 && is_at_round_off(a, &result);
    return SUCCESS;
}

sb_failure sb_newton_solve(sb_newton *newton, double *u, double last_load, double load, int points) {
    const double increment = fabs(load - last_load);
    attempt a = {
        .newton = newton,
        .u = u,
        .load = load,
        .increment = increment,
        .points = points,
        .share = increment / fmax(fabs(load), fabs(last_load)),
        .size = fabs(load) < fabs(last_load) ? sb_vector_norm(newton->space, u) : 0,
        .lift = newton->equilibrium.displaced && (points == 1 || newton->equilibrium.rotates),
        .last_update = INFINITY,
        .lowest = INFINITY,
        .lowest_then = INFINITY,
    };
    sb_line_search_restart(&newton->search);
    evaluate(&a);
    if (a.now.inverted)
        return INVERTED;
    report(&a, 0, 0);
    sb_failure failure = SUCCESS;
    while (!failure.cause && (a.lift || (a.now.residual > goal(&a) && !a.done)))
        failure = take_iteration(&a);

    if (!failure.cause) {
        newton->largest_forces = fmax(newton->largest_forces, a.now.forces);
    } else if (failure.cause == STALLS.cause) {
        newton->wasted += a.cg_iterations;
        sb_policy_remedy(newton->policy, SB_STALLED_NEWTON, newton->wasted);
    }
    return failure;
}

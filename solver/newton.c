#include "solver/newton.h"

#include <math.h>

#include "solver/distortion.h"
#include "solver/mesh/shape.h"
#include "solver/operator/forces.h"
#include "solver/space/vector.h"

// Newton's progress is reviewed after every so many iterations. After half as many, float may be what holds it up.
enum { REVIEW = 25 };

// The distortions that an update and a whole step may have. The first lets a boundary turn by 30 degrees.
static const double UPDATE_DISTORTION = 0.55;
static const double STEP_DISTORTION = 1;

// A linear solve in float typically reduces the true residual to this share.
static const double FLOAT_FORCING = 2e-4;

static const sb_failure SUCCESS = {0};
static const sb_failure TOO_FAR = {.cause = "the body turns or stretches too far at once", .blame = SB_BLAME_PATH};
static const sb_failure NOT_CONVEX = {.cause = "the tangent is not positive definite on the way",
                                      .blame = SB_BLAME_PATH};
static const sb_failure SLOW = {.cause = "Newton is slow", .blame = SB_BLAME_PATH};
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
double sb_newton_bytes(const sb_problem *problem, const sb_grid *grid) {
    return 3 * sb_vector_bytes(problem, grid, SB_DOUBLE);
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

// How far Newton had come when its progress was last reviewed.
typedef struct {
    double lowest_residual;
    double gained; // in energy
} progress_review;

// One call of sb_newton_solve.
typedef struct {
    sb_newton *newton;
    sb_step *step;
    double *u;
    double load;
    double size; // the norm of u at the start, if the load falls
    bool lift;   // the next update also moves the prescribed components
    bool done;   // as far as round-off allows
    sb_iterate now;
    int iteration;
    double previous;    // the residual before the last update
    double last_update; // relative to u
    double travelled;   // at least the distortion from the step's origin to u
    double lowest;      // of the residuals so far
    progress_review reviewed;
} attempt;

static double force_unit(const attempt *a) {
    return sb_step_force_unit(a->step, &a->newton->equilibrium, &a->now);
}

static double goal(const attempt *a) {
    return sb_step_goal(a->step, &a->newton->equilibrium, &a->now, a->newton->settings.residual_tolerance);
}

// A good predictor leaves a nearly linear problem, whose digits are best split evenly between two solves. What goes
// beyond FLOAT_FORCING would be lost in round-off.
static double loosest_forcing(const attempt *a) {
    if (a->step->points < 3)
        return 1e-2;
    return fmin(1e-3, fmax(sqrt(goal(a) / a->now.residual), FLOAT_FORCING));
}

// The residual that the next linear solve should reach: Eisenstat and Walker's second forcing term. It never aims far
// below the goal, and goes all the way if it would stop just short. A tangent by which the step will be judged gets
// five digits, and so does a Newton iteration that has been slow on loose solves.
static double linear_tolerance(const attempt *a) {
    const sb_settings *settings = &a->newton->settings;
    const double residual = a->now.residual;
    if (settings->exact_newton)
        return settings->linear_tolerance * residual;
    if (a->iteration >= REVIEW || (a->iteration == 0 && a->step->points == 1 && a->step->careful))
        return fmax(1e-5 * residual, fmin(0.8 * goal(a), residual / 2));
    const double loosest = loosest_forcing(a);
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
    const sb_request request = {
        .norm = a->now.residual,
        .tolerance = linear_tolerance(a),
        .must_converge = a->lift,
        .must_descend = !a->step->impatient,
    };
    sb_failure failure = sb_policy_solve(newton->policy, newton->r, newton->d, request, result);
    if (result->indefinite && a->step->impatient)
        return NOT_CONVEX;
    a->step->met_instability |= result->indefinite;
    if (a->iteration == 0 &&
        a->step->points == 1) // the tangent is that of the last equilibrium, however short the step
        failure.blame = SB_BLAME_SETTINGS;
    return failure;
}

// d = the move of the prescribed components to their places, and `length` times d in the free ones.
static void lift_direction(attempt *a, double length) {
    const sb_space *space = a->newton->space;
    sb_vector_combine(space, SB_DOUBLE, 1, a->u, length, a->newton->d);
    sb_prescribe(space, a->load, a->newton->d);
    sb_vector_combine(space, SB_DOUBLE, -1, a->u, 1, a->newton->d);
}

static double distortion_of_direction(const attempt *a) {
    sb_vector_update_ghosts(a->newton->space, SB_DOUBLE, a->newton->d);
    return sb_distortion_by(a->newton->space, a->u, a->newton->d);
}

// Sets *longest to the multiple of d that the body can take at once. An update that opens the step, or lifts, must be
// taken whole, and otherwise the step is too long.
static sb_failure limit_direction(attempt *a, double *longest) {
    sb_step *step = a->step;
    if (a->lift)
        lift_direction(a, step->forced ? fmin(1, UPDATE_DISTORTION / distortion_of_direction(a)) : 1);
    const bool opens = a->iteration == 0 && step->points == 1;
    if (opens)
        sb_vector_copy(a->newton->space, SB_DOUBLE, a->newton->d, step->predicted);
    const double distortion = distortion_of_direction(a);
    *longest = fmin(1, UPDATE_DISTORTION / distortion);
    a->travelled += 2 * *longest * distortion; // a segment may have halved on the way
    if (*longest == 1 || step->forced || !(opens || a->lift))
        return SUCCESS;
    step->overshoot = opens ? 1 / *longest : 0;
    return TOO_FAR;
}

// After a lift that was taken whole although only `longest` of it was safe: whether the change of some segment is
// longer than the segment both before and after. It has then gone through zero, although J may be positive again.
static bool has_reversed(const attempt *a, double longest) {
    return longest <= UPDATE_DISTORTION && sb_distortion_by(a->newton->space, a->u, a->newton->d) >= 1;
}

// Whether u is within that distortion of the step's origin.
static bool is_near(attempt *a, double distortion) {
    if (a->step->forced || a->newton->settings.exact_newton || a->travelled <= distortion)
        return true;
    a->travelled = sb_distortion_between(a->newton->space, a->step->origin, a->u);
    return a->travelled <= distortion;
}

// Moves u along d, and returns by which multiple of it.
static double update(attempt *a, const sb_krylov_result *result, double longest) {
    sb_newton *newton = a->newton;
    a->previous = a->now.residual;
    if (!newton->settings.exact_newton && !a->lift) {
        const sb_direction direction = {
            .d = newton->d,
            .longest = longest,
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

// The updates are small, and the residual has been far below the load that the step adds.
static bool is_near_round_off(const attempt *a) {
    const double added = force_unit(a) * fabs(a->load - a->step->last_load) / a->step->increment;
    return a->last_update < 1e-4 && a->lowest < 0.01 * added;
}

// Whether the mean displacement is past ten times the size of the body.
static bool runs_away(const attempt *a) {
    const sb_space *space = a->newton->space;
    const sb_extent extent = space->problem->mesh->extent;
    double size = 0;
    for (int c = 0; c < space->dim; c++)
        size = fmax(size, extent.high[c] - extent.low[c]);
    return sqrt(sb_vector_field_dot(space, SB_DISPLACEMENT, a->u, a->u)) >
           10 * size * sqrt(space->global_dofs / space->dim);
}

// Newton goes on if it has halved the lowest residual since the last review, or lowered the energy by a further 1%.
static sb_failure review(attempt *a) {
    const bool settling = a->now.residual <= a->lowest;
    if (!settling && runs_away(a))
        return RUNS_AWAY;
    const progress_review before = a->reviewed;
    const progress_review now = {.lowest_residual = a->lowest, .gained = a->newton->search.gained};
    a->reviewed = now;
    if (now.lowest_residual < before.lowest_residual / 2 ||
        now.gained - before.gained > 0.01 * now.gained + REVIEW * a->now.noise)
        return SUCCESS;
    return is_near_round_off(a) ? ROUND_OFF : STALLS;
}

static sb_failure take_iteration(attempt *a) {
    sb_newton *newton = a->newton;
    const int cap = newton->settings.max_newton_iterations;
    if (cap > 0 && a->iteration == cap)
        return CAPPED;
    if (a->step->impatient && a->iteration == REVIEW && !is_near_round_off(a))
        return SLOW;
    if (a->iteration == REVIEW / 2)
        sb_policy_remedy(newton->policy, SB_TOO_FEW_DIGITS, 0);
    sb_krylov_result result;
    double longest = 1;
    sb_failure failure = a->iteration > 0 && a->iteration % REVIEW == 0 ? review(a) : SUCCESS;
    if (!failure.cause)
        failure = find_direction(a, &result);
    if (!failure.cause && !newton->settings.exact_newton)
        failure = limit_direction(a, &longest);
    if (failure.cause)
        return failure;
    a->iteration++;
    newton->iterations++;
    const bool lifted = a->lift;
    const double length = update(a, &result, longest);
    if (a->now.inverted || (lifted && a->step->forced && has_reversed(a, longest)))
        return INVERTED;
    if (length == 0)
        return STALLS;
    report(a, result.iterations, length);
    a->lowest = fmin(a->lowest, a->now.residual);
    a->done = !lifted && length == 1 && is_at_round_off(a, &result);
    return is_near(a, STEP_DISTORTION) ? SUCCESS : TOO_FAR;
}

sb_failure sb_newton_solve(sb_newton *newton, double *u, sb_step *step) {
    attempt a = {
        .newton = newton,
        .step = step,
        .u = u,
        .load = step->load,
        .size =
            fabs(step->load) < fabs(step->last_load) && step->origin ? sb_vector_norm(newton->space, step->origin) : 0,
        .lift = newton->equilibrium.displaced && (step->points == 1 || newton->equilibrium.rotates),
        .last_update = INFINITY,
        .travelled = step->points > 1 ? INFINITY : 0,
        .lowest = INFINITY,
        .reviewed = {.lowest_residual = INFINITY},
    };
    sb_line_search_restart(&newton->search);
    evaluate(&a);
    if (!is_near(&a, UPDATE_DISTORTION))
        return TOO_FAR;
    if (a.now.inverted)
        return INVERTED;
    report(&a, 0, 0);
    sb_failure failure = SUCCESS;
    while (!failure.cause && (a.lift || (a.now.residual > goal(&a) && !a.done)))
        failure = take_iteration(&a);
    if (failure.cause == STALLS.cause && runs_away(&a))
        failure = RUNS_AWAY;
    step->end = a.now;
    step->iterations = a.iteration;
    step->stalled = failure.cause == STALLS.cause;
    return failure;
}

sb_stability sb_newton_stability(sb_newton *newton, const double *u, double load) {
    sb_linear_linearize(newton->policy->linear, u, load);
    return sb_policy_stability(newton->policy, newton->r, newton->d);
}

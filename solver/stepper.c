#include "solver/stepper.h"

#include <math.h>

#include "solver/branch.h"
#include "solver/operator/forces.h"
#include "solver/space/vector.h"

// A step is not shortened below this share of the load, so a hopeless solve always ends. A step that short is forced:
// Newton goes downhill to whatever equilibrium it finds.
static const double SHORTEST = 1. / 4096;

// A boundary turns by at most this many degrees at once. Newton's first step follows the chord and not the arc, and a
// whole turn would pass for none.
static const double LARGEST_TURN = 30;

// Down to this share of the way, a step on which Newton has trouble is shortened at once.
static const double SHORTEST_IMPATIENT = 1. / 256;
// A forced step has jumped if it misses its prediction by so many times the predicted change.
static const double JUMP = 4;
enum { EASY_ITERATIONS = 8 };

static const char EXACT_REMEDY[] = "Take more load steps, or --newton inexact, which shortens a step where it must";

// Exact Newton has the last equilibrium alone, and a vector for the next.
double sb_stepper_bytes(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings) {
    const int states = settings->exact_newton ? 2 : SB_MIN(sb_load_steps(problem, settings) + 2, SB_PATH_MEMORY);
    return (1 + states) * sb_vector_bytes(problem, grid, SB_DOUBLE) + sb_newton_bytes(problem, grid);
}

sb_stepper *sb_stepper_create(const sb_space *space, const sb_settings *settings, sb_stepper_observer observer) {
    sb_stepper *stepper = sb_alloc(1, sizeof *stepper);
    stepper->space = space;
    stepper->observer = observer;
    stepper->newton = sb_newton_create(space, settings, observer.newton);
    stepper->u = sb_vector_create(space, SB_DOUBLE);
    stepper->predictor = (sb_predictor){.space = space, .count = 1};
    stepper->stride = INFINITY;
    return stepper;
}

void sb_stepper_destroy(sb_stepper *stepper) {
    sb_predictor_clear(&stepper->predictor);
    sb_free_aligned(stepper->u);
    sb_newton_destroy(stepper->newton);
    free(stepper->instabilities);
    free(stepper);
}

sb_stability sb_stepper_stability(sb_stepper *stepper) {
    return sb_newton_stability(stepper->newton, stepper->u, stepper->load);
}

// The shortest steps of one snap count as one.
static void record(sb_stepper *s, sb_instability instability) {
    const sb_instability *last = s->n_instabilities > 0 ? &s->instabilities[s->n_instabilities - 1] : NULL;
    if (!last || last->kind != instability.kind ||
        fabs(instability.load - last->load) > 16 * SHORTEST * fabs(last->load))
        SB_APPEND(s->instabilities, s->n_instabilities, instability);
}

// A step that was well predicted and easy is followed by a longer one.
static double next_stride(const sb_stepper *s, const sb_step *step, double error) {
    const double length = fabs(step->load - step->last_load);
    if (error > 0.5 && !step->forced)
        return length / 1.5;
    if ((error > 0.25 || step->iterations > EASY_ITERATIONS) && !step->forced)
        return 1.2 * length;
    return fmax(s->stride, 2 * length);
}

// Predicts, corrects and judges one step. After a failure u is of no use.
static sb_failure take_step(sb_stepper *s, sb_step *step) {
    sb_newton *newton = s->newton;
    const bool exact = newton->settings.exact_newton;
    sb_predictor_recall(&s->predictor, s->u);
    step->origin = s->predictor.differences[0];
    step->predicted = sb_predictor_change(&s->predictor, step->points, step->load);
    if (step->points > 1)
        sb_vector_combine(s->space, SB_DOUBLE, 1, step->predicted, 1, s->u);
    if (step->points > 1 && !newton->equilibrium.rotates) // to the last digit; Newton brings a rotation to its arc
        sb_prescribe(s->space, step->load, s->u);
    const sb_failure failure = sb_newton_solve(newton, s->u, step);
    if (failure.cause)
        return failure;

    const sb_verdict verdict = exact ? (sb_verdict){0} : sb_branch_verdict(newton, step, s->u);
    const char *doubt = verdict.doubt;
    if (doubt && !step->forced)
        return (sb_failure){.cause = doubt, .blame = SB_BLAME_PREDICTOR};
    const bool suspect = !exact && (step->met_instability || step->forced || s->unstable);
    const bool unstable = suspect && sb_newton_stability(newton, s->u, step->load) == SB_UNSTABLE;
    if (unstable && !s->unstable && !step->forced)
        return (sb_failure){.cause = "the equilibrium is unstable", .blame = SB_BLAME_PATH};

    if (doubt && (step->met_instability || verdict.error > JUMP))
        record(s, (sb_instability){.kind = SB_SNAP, .load = step->load});
    if (unstable && !s->unstable)
        record(s, (sb_instability){.kind = SB_LOSS_OF_STABILITY, .load = step->load});
    if (s->predictor.count == 1 && !exact && !newton->equilibrium.rotates)
        sb_predictor_add_tangent(&s->predictor, step->load);
    sb_predictor_add(&s->predictor, step->load, s->u, exact || doubt ? 1 : SB_PATH_MEMORY);
    s->load = step->load;
    s->state = step->end;
    s->unstable = unstable;
    s->stride = exact ? INFINITY : next_stride(s, step, verdict.error);
    return failure;
}

// A share of the present load, or near zero load a share of the target. Forced steps in a row grow, so that a path
// which is rough everywhere has an end.
static double shortest_step(const sb_stepper *s, double target) {
    return ldexp(SHORTEST * fmax(fabs(s->load), SHORTEST * fabs(target)), SB_MAX(s->forced_steps - 2, 0));
}

static sb_failure go_to(sb_stepper *s, double target) {
    const sb_settings *settings = &s->newton->settings;
    sb_policy *policy = s->newton->policy;
    const double increment = fabs(target - s->load);
    sb_failure failure = {0};
    while (s->load != target) {
        const double shortest = shortest_step(s, target);
        const double parts = fmax(ceil(fabs(target - s->load) / fmax(s->stride, shortest) - 1e-9), 1);
        const double load = parts == 1 ? target : s->load + (target - s->load) / parts;
        const double length = fabs(load - s->load);
        const bool repeats = failure.cause;
        sb_step step = {
            .last_load = s->load,
            .load = load,
            .increment = increment,
            .start = s->state,
            .points = repeats && failure.blame != SB_BLAME_PATH ? 1 : sb_predictor_points(&s->predictor, load),
            .careful = repeats || s->load != 0,
            .forced = repeats && length <= 1.001 * shortest,
        };
        step.impatient =
            !settings->exact_newton && !s->unstable && length > fmax(SHORTEST_IMPATIENT * increment, 2 * shortest);
        if (step.forced)
            step.points = 1;
        if (s->observer.attempt && !s->observer.attempt(s->observer.context, load, failure.cause))
            return (sb_failure){.cause = "it was called off", .remedy = ""};
        failure = take_step(s, &step);
        if (step.stalled && step.forced && sb_policy_remedy(policy, SB_STALLED_NEWTON, policy->work.iterations))
            continue;
        if (!failure.cause) {
            sb_policy_remedy(policy, SB_FINISHED_STEP, 0);
            s->forced_steps = step.forced ? s->forced_steps + 1 : s->forced_steps * (length < 4 * shortest);
            continue;
        }
        if (settings->exact_newton && failure.blame == SB_BLAME_LOAD)
            failure.remedy = EXACT_REMEDY;
        if (settings->exact_newton || step.forced || failure.blame == SB_BLAME_SETTINGS)
            return failure;
        if (failure.blame != SB_BLAME_PATH && failure.blame != SB_BLAME_PREDICTOR)
            sb_policy_remedy(policy, SB_FAILED_STEP, 0);
        s->stride = length / fmax(step.overshoot, 2);
        s->halvings++;
    }
    return failure;
}

sb_failure sb_stepper_advance(sb_stepper *stepper, double load) {
    const double start = stepper->load;
    sb_predictor *predictor = &stepper->predictor;
    if (predictor->count > 1 && (load - start) * (start - predictor->loads[1]) < 0)
        predictor->count = 1; // the way back may meet the same loads again, and need not be the way there
    const double turn = fabs(load - start) * sb_problem_largest_rotation(stepper->space->problem);
    const int parts = load == start ? 0 : (int)fmax(ceil(turn / LARGEST_TURN - 1e-9), 1);
    sb_failure failure = {0};
    for (int part = 1; part <= parts && !failure.cause; part++)
        failure = go_to(stepper, part == parts ? load : start + (load - start) * part / parts);
    if (failure.cause) {
        sb_predictor_recall(predictor, stepper->u);
        sb_vector_update_ghosts(stepper->space, SB_DOUBLE, stepper->u);
        sb_policy_remedy(stepper->newton->policy, SB_FAILED_STEP, 0);
        stepper->stride = INFINITY;
        stepper->forced_steps = 0;
    }
    return failure;
}

double sb_stepper_reactions(sb_stepper *stepper, double (*reactions)[3]) {
    double *r = stepper->newton->r;
    const double energy = sb_equilibrium_imbalance(&stepper->newton->equilibrium, stepper->u, stepper->load, r);
    sb_vector_combine(stepper->space, SB_DOUBLE, 0, stepper->u, -1, r);
    sb_sum_by_boundary(stepper->space, r, reactions);
    return energy;
}

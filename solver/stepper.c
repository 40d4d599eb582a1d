#include "solver/stepper.h"

#include <math.h>
#include <string.h>

#include "solver/operator/forces.h"
#include "solver/space/vector.h"

// The way to a load may be halved down to one tick, so a hopeless solve always ends.
enum { TICKS = 1024 };

// A boundary turns by at most this many degrees at once. Newton's first step follows the chord and not the arc, and a
// whole turn would pass for none.
static const double LARGEST_TURN = 30;

static const char EXACT_REMEDY[] = "Take more load steps, or --newton inexact, which shortens a step where it must";

double sb_stepper_bytes(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings) {
    const int states = settings->exact_newton ? 1 : SB_MIN(sb_load_steps(problem, settings), SB_PATH_MEMORY);
    return (1 + states) * sb_vector_bytes(problem, grid, SB_DOUBLE) + sb_newton_bytes(problem, grid, settings);
}

sb_stepper *sb_stepper_create(const sb_space *space, const sb_settings *settings, sb_stepper_observer observer) {
    sb_stepper *stepper = sb_alloc(1, sizeof *stepper);
    stepper->space = space;
    stepper->observer = observer;
    stepper->newton = sb_newton_create(space, settings, observer.newton);
    stepper->u = sb_vector_create(space, SB_DOUBLE);
    stepper->stride = TICKS;
    stepper->n_states = 1;
    return stepper;
}

void sb_stepper_destroy(sb_stepper *stepper) {
    for (int i = 0; i < SB_PATH_MEMORY; i++)
        sb_free_aligned(stepper->states[i]);
    sb_free_aligned(stepper->u);
    sb_newton_destroy(stepper->newton);
    free(stepper);
}

static void remember(sb_stepper *s, double load) {
    const int memory = s->newton->settings.exact_newton ? 1 : SB_PATH_MEMORY;
    double *oldest = s->states[memory - 1];
    memmove(s->loads + 1, s->loads, (memory - 1) * sizeof *s->loads);
    memmove(s->states + 1, s->states, (memory - 1) * sizeof *s->states);
    s->n_states = SB_MIN(s->n_states + 1, memory);
    s->load = load;
    s->loads[0] = load;
    s->states[0] = oldest ? oldest : sb_vector_create(s->space, SB_DOUBLE);
    sb_vector_copy(s->space, SB_DOUBLE, s->u, s->states[0]);
}

// u = the polynomial through the newest `points` equilibria, at that load.
static void extrapolate(sb_stepper *s, int points, double load) {
    sb_profile_enter(s->space->profile, SB_PHASE_DOT, 0);
    sb_vector_zero(s->space, SB_DOUBLE, s->u);
    for (int i = 0; i < points; i++) {
        double weight = 1;
        for (int j = 0; j < points; j++)
            weight *= j == i ? 1 : (load - s->loads[j]) / (s->loads[i] - s->loads[j]);
        if (s->states[i])
            sb_vector_combine(s->space, SB_DOUBLE, weight, s->states[i], 1, s->u);
    }
    if (points > 1 && !s->newton->equilibrium.rotates) // to the last digit; Newton itself brings a rotation to its arc
        sb_prescribe(s->space, load, s->u);
}

static sb_failure go_to(sb_stepper *s, double target) {
    const double start = s->load;
    sb_failure failure = {0};
    for (int done = 0; done < TICKS;) {
        const int next = SB_MIN(done + s->stride, TICKS);
        const double load = next == TICKS ? target : start + (target - start) * next / TICKS;
        const bool first_try = !failure.cause;
        const int points = first_try ? s->n_states : 1; // a predictor may be what failed
        if (s->observer.attempt)
            s->observer.attempt(s->observer.context, load, failure.cause);
        extrapolate(s, points, load);
        failure = sb_newton_solve(s->newton, s->u, s->load, load, points);
        if (!failure.cause) {
            remember(s, load);
            done = next;
            s->stride = SB_MIN(s->stride << first_try, TICKS);
        } else if (s->newton->settings.exact_newton) {
            if (failure.blame == SB_BLAME_LOAD)
                failure.remedy = EXACT_REMEDY;
            return failure;
        } else if (failure.blame == SB_BLAME_SETTINGS || (next - done == 1 && points == 1)) {
            return failure;
        } else {
            s->stride = SB_MAX((next - done) / 2, 1);
            sb_policy_remedy(s->newton->policy, SB_FAILED_STEP, 0);
            s->halvings++;
        }
    }
    return failure;
}

sb_failure sb_stepper_advance(sb_stepper *stepper, double load) {
    const double start = stepper->load;
    if (stepper->n_states > 1 && (load - start) * (start - stepper->loads[1]) < 0)
        stepper->n_states = 1; // the way back may meet the same loads again, and need not be the way there
    const double turn = fabs(load - start) * sb_problem_largest_rotation(stepper->space->problem);
    const int parts = load == start ? 0 : (int)fmax(ceil(turn / LARGEST_TURN - 1e-9), 1);
    sb_failure failure = {0};
    for (int part = 1; part <= parts && !failure.cause; part++)
        failure = go_to(stepper, part == parts ? load : start + (load - start) * part / parts);
    if (failure.cause) {
        extrapolate(stepper, 1, stepper->load);
        sb_vector_update_ghosts(stepper->space, SB_DOUBLE, stepper->u);
        sb_policy_remedy(stepper->newton->policy, SB_FAILED_STEP, 0);
        stepper->stride = TICKS;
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

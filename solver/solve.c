#include "solver/solve.h"

#include <string.h>

#include "solver/operator/forces.h"
#include "solver/operator/tangent.h"
#include "solver/output/probe.h"
#include "solver/space/vector.h"

// One call of sb_solve.
typedef struct {
    const sb_observer *observer;
    sb_stepper *stepper;
    sb_solution *solution;
} run;

static bool relay_attempt(void *context, double load, const char *last_failure) {
    const run *r = context;
    return !r->observer->attempt ||
           r->observer->attempt(r->observer->context, r->solution->steps + 1, load, last_failure);
}

static bool publish(const run *r, sb_error *error) {
    const sb_stepper *s = r->stepper;
    sb_profile_enter(s->space->profile, SB_PHASE_OUTPUT, 0);
    return !r->observer->step || r->observer->step(r->observer->context, s->space, s->u, s->load, error);
}

static bool follow_load(const run *r, sb_error *error) {
    sb_solution *solution = r->solution;
    const int steps = sb_load_steps(r->stepper->space->problem, &r->stepper->newton->settings);
    for (; solution->steps < steps; solution->steps++) {
        const double before = r->stepper->load;
        const sb_failure failure = sb_stepper_advance(r->stepper, (solution->steps + 1.) / steps);
        if (failure.cause) {
            solution->failure = failure.cause;
            solution->remedy = sb_format("%s", failure.remedy);
            return (r->stepper->load == before && solution->steps > 0) || publish(r, error);
        }
        if (!publish(r, error))
            return false;
    }
    solution->converged = true;
    return true;
}

static void collect(sb_stepper *stepper, const sb_location *locations, sb_solution *solution) {
    const sb_space *space = stepper->space;
    const sb_problem *problem = space->problem;
    const sb_newton *newton = stepper->newton;
    solution->stability = newton->settings.check_stability ? sb_stepper_stability(stepper) : SB_STABILITY_UNKNOWN;
    sb_profile_enter(space->profile, SB_PHASE_OUTPUT, 0);
    SB_EACH (const sb_instability, instability, stepper->instabilities, stepper->n_instabilities)
        SB_APPEND(solution->instabilities, solution->n_instabilities, *instability);
    solution->load = stepper->load;
    solution->halvings = stepper->halvings;
    solution->cells = space->global_cells;
    solution->dofs = space->global_dofs;
    solution->volume = sb_volume(space);
    solution->reactions = sb_alloc(problem->n_boundaries, sizeof *solution->reactions);
    solution->strain_energy = sb_stepper_reactions(stepper, solution->reactions);
    solution->displacements = sb_alloc(problem->n_probes, sizeof *solution->displacements);
    for (int p = 0; p < problem->n_probes; p++)
        sb_probe_evaluate(space, &locations[p], stepper->u, solution->displacements[p]);
    solution->newton_iterations = newton->iterations;
    const sb_linear_work *work = &newton->policy->work;
    solution->linear_solves = work->solves;
    solution->cg_iterations = work->iterations;
    solution->preconditioner_updates = work->updates;
    solution->stability_iterations = work->stability_iterations;
    solution->exact_levels = work->exact_levels;
    solution->escalation = work->escalation;
    solution->factorizations = work->factorizations;
    const sb_linear *linear = newton->policy->linear;
    solution->variant = sb_variant_resolve(linear->settings.variant, problem, space->grid.degree);
    solution->n_levels = linear->iterative->describe(linear->iterative, solution->levels, &solution->coarse_solver);
}

bool sb_solve(const sb_team *team, const sb_problem *problem, const sb_grid *grid, const sb_settings *settings,
              const sb_observer *observer, sb_solution *solution, sb_error *error) {
    *solution = (sb_solution){0};
    sb_profile profile = {.announce = observer->phase};
    sb_profile_enter(&profile, SB_PHASE_SETUP, 0);
    sb_space *space = sb_space_create(team, problem, *grid, NULL, &profile);
    sb_location *locations = sb_alloc(problem->n_probes, sizeof *locations);
    bool ok = true;
    for (int p = 0; ok && p < problem->n_probes; p++)
        ok = sb_probe_locate(space, problem->probes[p].point, &locations[p]) ||
             sb_probe_refuse(problem, &problem->probes[p], error);
    if (ok) {
        run r = {.observer = observer, .solution = solution};
        const sb_stepper_observer relay = {
            .attempt = relay_attempt,
            .context = &r,
            .newton = {.iteration = observer->iteration,
                       .escalation = observer->escalation,
                       .context = observer->context},
        };
        r.stepper = sb_stepper_create(space, settings, relay);
        ok = follow_load(&r, error);
        if (ok)
            collect(r.stepper, locations, solution);
        sb_stepper_destroy(r.stepper);
    }
    free(locations);
    sb_space_destroy(space);
    sb_profile_stop(&profile);
    sb_team_sum_each(team, &profile.seconds[0][0], SB_MAX_LEVELS * SB_PHASE_COUNT);
    for (int l = 0; l < SB_MAX_LEVELS; l++)
        for (int phase = 0; phase < SB_PHASE_COUNT; phase++)
            solution->seconds[l][phase] = profile.seconds[l][phase] / team->ranks;
    memcpy(solution->work, profile.work, sizeof profile.work);
    sb_team_sum_each(team, (double *)solution->work, SB_MAX_LEVELS * SB_PHASE_COUNT * SB_TALLY_REALS);
    return ok;
}

double sb_solution_seconds(const sb_solution *solution, sb_phase phase) {
    double sum = 0;
    for (int l = 0; l < solution->n_levels; l++)
        sum += solution->seconds[l][phase];
    return sum;
}

void sb_solution_clear(sb_solution *solution) {
    free(solution->displacements);
    free(solution->reactions);
    free(solution->instabilities);
    free(solution->remedy);
    *solution = (sb_solution){0};
}

// The solvers of strainbench.h, and their results.
#include <math.h>
#include <string.h>

#include "base/text.h"
#include "solver/library/handles.h"
#include "solver/linear/auto.h"
#include "solver/plan.h"
#include "solver/space/vector.h"

static bool set_up(strainbench_solver *solver, sb_error *error) {
    const sb_team *team = &solver->parent->team;
    const sb_problem *problem = solver->problem;
    sb_settings_choose_variants(team, problem, &solver->grid, &solver->settings);
    if (!sb_solve_check(team, problem, &solver->grid, &solver->settings, 0, error))
        return false;
    solver->space = sb_space_create(team, problem, solver->grid, NULL, NULL);
    solver->probes = sb_alloc(problem->n_probes, sizeof *solver->probes);
    for (int p = 0; p < problem->n_probes; p++)
        if (!sb_probe_locate(solver->space, problem->probes[p].point, &solver->probes[p]))
            return sb_probe_refuse(problem, &problem->probes[p], error);
    return true;
}

static void tear_down(strainbench_solver *solver) {
    sb_newton_parts_destroy(solver->parts);
    if (solver->stepper)
        sb_stepper_destroy(solver->stepper);
    free(solver->probes);
    sb_space_destroy(solver->space);
    sb_petsc_give_back();
    strainbench_problem_destroy(solver->parent);
    free(solver);
}

strainbench_status strainbench_solver_create(strainbench_problem *problem, strainbench_solver **solver) {
    if (!solver)
        return sb_call_refuse("the place for the solver is NULL");
    *solver = NULL;
    if (!sb_call_accepts(problem, "problem"))
        return STRAINBENCH_BAD_INPUT;
    sb_call call = sb_call_begin(&problem->team);
    strainbench_solver *made = sb_alloc(1, sizeof *made);
    made->parent = problem;
    made->problem = problem->problem;
    problem->references++;
    const sb_solver_options options = sb_library_options(problem);
    made->grid = sb_solver_options_grid(&options, made->problem);
    made->settings = options.settings;
    sb_petsc_borrow();
    if (set_up(made, &call.error))
        *solver = made;
    else
        tear_down(made);
    return sb_call_end_checked(&call, *solver);
}

void strainbench_solver_destroy(strainbench_solver *solver) {
    if (!solver)
        return;
    sb_call call = sb_call_begin(&solver->parent->team);
    tear_down(solver);
    sb_call_end(&call, STRAINBENCH_OK);
}

static sb_stepper *stepper_of(strainbench_solver *solver) {
    if (!solver->stepper)
        solver->stepper = sb_stepper_create(solver->space, &solver->settings, (sb_stepper_observer){0});
    return solver->stepper;
}

double strainbench_load(const strainbench_solver *solver) {
    return solver && solver->stepper ? solver->stepper->load : 0;
}

strainbench_status strainbench_stability(strainbench_solver *solver, int *snaps, int *stable) {
    if (!sb_call_accepts(solver, "solver"))
        return STRAINBENCH_BAD_INPUT;
    sb_call call = sb_call_begin(solver->space->team);
    sb_stepper *stepper = stepper_of(solver);
    const sb_stability stability = sb_stepper_stability(stepper);
    int count = 0;
    SB_EACH (const sb_instability, instability, stepper->instabilities, stepper->n_instabilities)
        count += instability->kind == SB_SNAP;
    if (snaps)
        *snaps = count;
    if (stable)
        *stable = stability == SB_STABILITY_UNKNOWN ? -1 : stability == SB_STABLE;
    return sb_call_end(&call, STRAINBENCH_OK);
}

const char *strainbench_escalation(const strainbench_solver *solver) {
    return solver && solver->stepper ? solver->stepper->newton->policy->work.escalation : NULL;
}

static strainbench_status advance(strainbench_solver *solver, double load, sb_error *error) {
    if (load == strainbench_load(solver))
        return STRAINBENCH_OK;
    const sb_failure failure = sb_stepper_advance(stepper_of(solver), load);
    if (!failure.cause)
        return STRAINBENCH_OK;
    sb_error_set(error, "no equilibrium found beyond load %.6g: %s; %s", strainbench_load(solver), failure.cause,
                 failure.remedy);
    return STRAINBENCH_FAILED;
}

strainbench_status strainbench_step(strainbench_solver *solver, double load) {
    if (!sb_call_accepts(solver, "solver"))
        return STRAINBENCH_BAD_INPUT;
    sb_call call = sb_call_begin(solver->space->team);
    if (!sb_library_check_load(solver, load, &call))
        return sb_call_end(&call, STRAINBENCH_BAD_INPUT);
    return sb_call_end(&call, advance(solver, load, &call.error));
}

strainbench_status strainbench_solve(strainbench_solver *solver) {
    if (!sb_call_accepts(solver, "solver"))
        return STRAINBENCH_BAD_INPUT;
    sb_call call = sb_call_begin(solver->space->team);
    const int steps = sb_load_steps(solver->problem, &solver->settings);
    strainbench_status status = STRAINBENCH_OK;
    for (int step = 1; step <= steps && status == STRAINBENCH_OK; step++) {
        const double load = (double)step / steps;
        if (step == steps || load > strainbench_load(solver) + 1e-3 / steps) // a tiny step would spoil the predictor
            status = advance(solver, load, &call.error);
    }
    return sb_call_end(&call, status);
}

void strainbench_vector_size(const strainbench_solver *solver, int64_t *local, int64_t *global) {
    if (local)
        *local = solver ? (int64_t)solver->space->n_owned * solver->space->dim : 0;
    if (global)
        *global = solver ? (int64_t)solver->space->global_dofs : 0;
}

static bool check_result(const strainbench_solver *solver, bool ok, sb_call *call) {
    return sb_team_agree(solver->space->team, ok || SB_FAIL(&call->error, "an array is NULL"), &call->error);
}

bool sb_library_check_vector(const strainbench_solver *solver, const double *vector, sb_call *call) {
    const sb_space *space = solver->space;
    const bool has_pressure = solver->with_pressure && space->pressure_modes > 0 && space->n_cells > 0;
    return check_result(solver, vector || (space->n_owned == 0 && !has_pressure), call);
}

bool sb_library_check_load(const strainbench_solver *solver, double load, sb_call *call) {
    double extremes[] = {isfinite(load) ? load : INFINITY, isfinite(load) ? -load : INFINITY};
    sb_team_max_each(solver->space->team, extremes, 2);
    if (extremes[0] != -extremes[1])
        return SB_FAIL(&call->error, "the load must be one finite number on all ranks");
    return fabs(load) * sb_problem_largest_rotation(solver->problem) <= SB_MAX_ROTATION ||
           SB_FAIL(&call->error, "a load of %g would turn a boundary by more than %d degrees", load, SB_MAX_ROTATION);
}

strainbench_status strainbench_positions(strainbench_solver *solver, double *x) {
    if (!sb_call_accepts(solver, "solver"))
        return STRAINBENCH_BAD_INPUT;
    sb_call call = sb_call_begin(solver->space->team);
    const bool ok = sb_library_check_vector(solver, x, &call);
    if (ok) {
        double *positions = sb_space_positions(solver->space);
        sb_library_copy(solver->space, positions, x);
        sb_free_aligned(positions);
    }
    return sb_call_end_checked(&call, ok);
}

strainbench_status strainbench_displacement(strainbench_solver *solver, double *u) {
    if (!sb_call_accepts(solver, "solver"))
        return STRAINBENCH_BAD_INPUT;
    sb_call call = sb_call_begin(solver->space->team);
    const bool ok = sb_library_check_vector(solver, u, &call);
    if (ok)
        sb_library_copy(solver->space, stepper_of(solver)->u, u);
    return sb_call_end_checked(&call, ok);
}

static const char *probe_name(const sb_problem *problem, int p) {
    return p < problem->n_probes ? problem->probes[p].name : NULL;
}

static const char *boundary_name(const sb_problem *problem, int b) {
    return b < problem->n_boundaries ? problem->boundaries[b].group : NULL;
}

// Collective: the index of the section with that name, or -1.
static int find_section(const strainbench_solver *solver, const char *kind,
                        const char *(*name_of)(const sb_problem *, int), const char *name, sb_error *error) {
    char list[400] = "";
    int found = -1;
    for (int s = 0; name_of(solver->problem, s); s++) {
        sb_list_append(list, sizeof list, name_of(solver->problem, s));
        if (name && strcmp(name, name_of(solver->problem, s)) == 0)
            found = s;
    }
    if (found < 0)
        sb_error_set(error, "the problem has no %s '%s'; it has: %s", kind, name ? name : "", *list ? list : "none");
    return sb_team_agree(solver->space->team, found >= 0, error) ? found : -1;
}

strainbench_status strainbench_probe(strainbench_solver *solver, const char *name, double displacement[3]) {
    if (!sb_call_accepts(solver, "solver"))
        return STRAINBENCH_BAD_INPUT;
    sb_call call = sb_call_begin(solver->space->team);
    const int p = find_section(solver, "probe", probe_name, name, &call.error);
    const bool ok = p >= 0 && check_result(solver, displacement, &call);
    if (ok)
        sb_probe_evaluate(solver->space, &solver->probes[p], stepper_of(solver)->u, displacement);
    return sb_call_end_checked(&call, ok);
}

// Returns the strain energy. With a boundary's index, `force` gets its reaction.
static double evaluate_forces(strainbench_solver *solver, int boundary, double *force) {
    double(*reactions)[3] = sb_alloc(solver->problem->n_boundaries, sizeof *reactions);
    const double energy = sb_stepper_reactions(stepper_of(solver), reactions);
    if (force)
        memcpy(force, reactions[boundary], sizeof *reactions);
    free(reactions);
    return energy;
}

strainbench_status strainbench_reaction(strainbench_solver *solver, const char *name, double force[3]) {
    if (!sb_call_accepts(solver, "solver"))
        return STRAINBENCH_BAD_INPUT;
    sb_call call = sb_call_begin(solver->space->team);
    const int b = find_section(solver, "boundary", boundary_name, name, &call.error);
    const bool ok = b >= 0 && check_result(solver, force, &call);
    if (ok)
        evaluate_forces(solver, b, force);
    return sb_call_end_checked(&call, ok);
}

strainbench_status strainbench_strain_energy(strainbench_solver *solver, double *energy) {
    if (!sb_call_accepts(solver, "solver"))
        return STRAINBENCH_BAD_INPUT;
    sb_call call = sb_call_begin(solver->space->team);
    const bool ok = check_result(solver, energy, &call) && energy;
    if (ok)
        *energy = evaluate_forces(solver, 0, NULL);
    return sb_call_end_checked(&call, ok);
}

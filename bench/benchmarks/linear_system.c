#include "bench/benchmarks/linear_system.h"

#include <math.h>
#include <string.h>

#include "solver/operator/forces.h"
#include "solver/operator/tangent.h"
#include "solver/solve.h"
#include "solver/space/vector.h"

// The solve has a space of its own, with the same problem and team, and so with the same order of nodes.
static bool keep_displacement(void *context, const sb_space *space, const double *u, double load, sb_error *error) {
    (void)load;
    (void)error;
    memcpy(context, u, (size_t)space->n_owned * space->dim * sizeof *u);
    return true;
}

static bool find_equilibrium(const sb_space *space, double *u) {
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.residual_tolerance = 1e-3;
    const sb_observer observer = {.step = keep_displacement, .context = u};
    sb_solution solution;
    const bool found =
        sb_solve(space->team, space->problem, &space->grid, &settings, &observer, &solution, &(sb_error){{0}}) &&
        solution.converged;
    sb_solution_clear(&solution);
    sb_vector_update_ghosts(space, SB_DOUBLE, u);
    return found;
}

// load -= K(u) times the prescribed displacements
static void add_prescribed(const sb_space *space, const double *u, double *load) {
    double *prescribed = sb_vector_create(space, SB_DOUBLE);
    sb_prescribe(space, 1, prescribed);
    if (sb_vector_norm(space, prescribed) > 0) {
        double *force = sb_vector_create(space, SB_DOUBLE);
        sb_tangent_apply_reference(space, u, prescribed, force);
        sb_vector_combine(space, SB_DOUBLE, -1, force, 1, load);
        sb_free_aligned(force);
    }
    sb_free_aligned(prescribed);
}

sb_linear_system *sb_linear_system_create(const sb_space *space) {
    sb_linear_system *system = sb_alloc(1, sizeof *system);
    system->u = sb_vector_create(space, SB_DOUBLE);
    system->found = find_equilibrium(space, system->u);
    system->load = sb_external_force(space);
    add_prescribed(space, system->u, system->load);
    sb_vector_zero_fixed(space, SB_DOUBLE, system->load);
    system->load_norm = sb_vector_norm(space, system->load);
    return system;
}

void sb_linear_system_destroy(sb_linear_system *system) {
    if (!system)
        return;
    sb_free_aligned(system->u);
    sb_free_aligned(system->load);
    free(system);
}

double sb_linear_system_error(const sb_space *space, const sb_linear_system *system, double *x) {
    double *product = sb_vector_create(space, SB_DOUBLE);
    sb_tangent_apply_reference(space, system->u, x, product);
    double residual = 0;
    double load = 0;
    for (sb_index i = 0; i < space->n_owned * space->dim; i++) {
        residual += pow(system->load[i] - product[i], 2);
        load += pow(system->load[i], 2);
    }
    sb_free_aligned(product);
    residual = sb_team_sum(space->team, residual);
    load = sb_team_sum(space->team, load);
    return residual == 0 ? 0 : sqrt(residual / load);
}

#include "solver/equilibrium.h"

#include <math.h>

#include "solver/operator/forces.h"
#include "solver/operator/mixed.h"
#include "solver/space/vector.h"

// r = load times the loads at u, less r.
static void subtract_from_loads(const sb_equilibrium *equilibrium, const double *u, double load, double *r) {
    sb_vector_combine(equilibrium->space, SB_DOUBLE, load, equilibrium->external, -1, r);
    if (equilibrium->face_load)
        sb_face_load_add_force(equilibrium->face_load, u, load, r);
}

static double force_norm(const sb_space *space, const double *r) {
    return sqrt(sb_vector_field_dot(space, SB_DISPLACEMENT, r, r));
}

static bool is_displaced(const sb_problem *problem) {
    SB_EACH (const sb_boundary, b, problem->boundaries, problem->n_boundaries)
        for (int c = 0; c < 3; c++)
            if (b->prescribed[c] && b->displacement[c] != 0)
                return true;
    return sb_problem_largest_rotation(problem) > 0;
}

void sb_equilibrium_init(sb_equilibrium *equilibrium, const sb_space *space) {
    *equilibrium = (sb_equilibrium){
        .space = space,
        .external = sb_external_force(space),
        .face_load = sb_face_load_create(space),
        .displaced = is_displaced(space->problem),
        .rotates = sb_problem_largest_rotation(space->problem) > 0,
    };
    double *loads = sb_vector_create(space, SB_DOUBLE);
    double *zero = equilibrium->face_load ? sb_vector_create(space, SB_DOUBLE) : NULL;
    subtract_from_loads(equilibrium, zero, 1, loads);
    sb_vector_zero_fixed(space, SB_DOUBLE, loads);
    equilibrium->load_norm = sb_vector_norm(space, loads);
    equilibrium->contrast = sb_contrast_of(space);
    equilibrium->weighted_load = sb_contrast_norms(&equilibrium->contrast, loads).free;
    sb_free_aligned(zero);
    sb_free_aligned(loads);
}

void sb_equilibrium_clear(sb_equilibrium *equilibrium) {
    sb_free_aligned(equilibrium->external);
    sb_contrast_clear(&equilibrium->contrast);
    sb_face_load_destroy(equilibrium->face_load);
}

static sb_mixed_summary internal_force(const sb_space *space, double *u, double *force) {
    if (space->pressure_modes > 0)
        return sb_mixed_force(space, u, force);
    return (sb_mixed_summary){.strain = sb_internal_force(space, u, force)};
}

sb_iterate sb_equilibrium_residual(const sb_equilibrium *equilibrium, double *u, double load, double *r) {
    const sb_space *space = equilibrium->space;
    sb_profile_enter(space->profile, SB_PHASE_RESIDUAL, 0);
    const sb_mixed_summary summary = internal_force(space, u, r);
    const double forces = equilibrium->displaced ? force_norm(space, r) : 0;
    subtract_from_loads(equilibrium, u, load, r);
    const sb_weighted_norms weighted = sb_contrast_norms(&equilibrium->contrast, r);
    sb_vector_zero_fixed(space, SB_DOUBLE, r);
    const double work = load * sb_vector_dot(space, SB_DOUBLE, equilibrium->external, u);
    const double residual = sb_vector_norm(space, r);
    return (sb_iterate){
        .inverted = summary.strain.inverted || !isfinite(residual),
        .strain_energy = summary.strain.energy,
        .energy = summary.strain.energy - work,
        .noise = 1e-10 * (fabs(summary.strain.energy) + fabs(work)),
        .residual = residual,
        .forces = forces,
        .shear_forces = sqrt(summary.shear_forces),
        .weighted_residual = weighted.free,
        .weighted_forces = hypot(load * equilibrium->weighted_load, weighted.prescribed),
    };
}

double sb_equilibrium_imbalance(const sb_equilibrium *equilibrium, double *u, double load, double *r) {
    const double energy = internal_force(equilibrium->space, u, r).strain.energy;
    subtract_from_loads(equilibrium, u, load, r);
    return energy;
}

double sb_relative_residual_reference(const sb_space *space, const double *u, double load) {
    double *r = sb_vector_create(space, SB_DOUBLE);
    double *loads = sb_external_force(space);
    if (space->pressure_modes > 0)
        sb_mixed_force_reference(space, u, r);
    else
        sb_internal_force_reference(space, u, r);
    const double forces = force_norm(space, r);
    sb_add_pressure_reference(space, u, loads);
    sb_vector_combine(space, SB_DOUBLE, load, loads, -1, r);
    sb_vector_zero_fixed(space, SB_DOUBLE, r);
    const double residual = sb_vector_norm(space, r);
    sb_free_aligned(loads);
    sb_free_aligned(r);
    return residual == 0 ? 0 : residual / forces;
}

#include "solver/step.h"

#include <math.h>

// The step's share of forces that grow with the load. Those at its start count too, since the load may fall to zero.
static double share(const sb_step *step, double forces, double forces_at_start) {
    const double load = fmax(fmax(fabs(step->load), fabs(step->last_load)), step->increment);
    return step->increment / load * fmax(forces, forces_at_start);
}

double sb_step_force_unit(const sb_step *step, const sb_equilibrium *equilibrium, const sb_iterate *now) {
    return fmax(step->increment * equilibrium->load_norm, share(step, now->forces, step->start.forces));
}

// The mixed formulation weighs an error in volume by the shear modulus. Confined rubber has forces far above those of
// shear, and against them such an error would pass when it is as large as the whole strain.
//
// Beside the forces in a stiff material, any residual in a soft one looks small. So the residual must also meet the
// tolerance with each force divided by the stiffness where it acts.
double sb_step_goal(const sb_step *step, const sb_equilibrium *equilibrium, const sb_iterate *now, double tolerance) {
    double unit = sb_step_force_unit(step, equilibrium, now);
    double weighted_unit = share(step, now->weighted_forces, step->start.weighted_forces);
    if (equilibrium->space->pressure_modes > 0) {
        unit = fmin(unit, share(step, now->shear_forces, 0));
        weighted_unit = fmin(weighted_unit, unit / equilibrium->contrast.ratio);
    }
    if (now->weighted_residual > 0)
        unit = fmin(unit, weighted_unit * now->residual / now->weighted_residual);
    return tolerance * unit;
}

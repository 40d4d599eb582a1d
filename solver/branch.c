// On a smooth path, a step comes ever closer to its prediction as it gets shorter. A jump to another branch does not.
#include "solver/branch.h"

#include <math.h>

#include "solver/space/vector.h"

// The change of the displacement may turn from the predicted one by this angle, and be so many times as long.
static const double WIDEST_ANGLE = M_PI / 6;
static const double LONGEST = 2;

// The loads' work goes into strain energy, so dU / dW is a mean of the load over the step. As a share of the way from
// the old load to the new, it is 1/2 for a linear spring and 1/4 for a cubic one. A snap sets energy free, and lowers
// it.
static const double LOWEST_MEAN_LOAD = 0.2;

// Prescribed displacements do work too, which need not grow with the load, and so they are not judged.
static bool releases_energy(const sb_equilibrium *equilibrium, const sb_step *step, const double *u, double *change) {
    if (equilibrium->displaced)
        return false;
    double work = sb_vector_dot(equilibrium->space, SB_DOUBLE, equilibrium->external, change);
    if (equilibrium->face_load) {
        sb_vector_update_ghosts(equilibrium->space, SB_DOUBLE, change);
        work += sb_face_load_work(equilibrium->face_load, u, change, 1, 1);
    }
    const double lowest = step->last_load + LOWEST_MEAN_LOAD * (step->load - step->last_load);
    const double noise = 1e-9 * fabs(step->end.strain_energy);
    return step->end.strain_energy - step->start.strain_energy < lowest * work - noise;
}

sb_verdict sb_branch_verdict(sb_newton *newton, const sb_step *step, const double *u) {
    const sb_space *space = newton->space;
    const double *predicted = step->predicted;
    double *change = newton->d;
    sb_profile_enter(space->profile, SB_PHASE_DOT, 0);
    sb_vector_copy(space, SB_DOUBLE, u, change);
    if (step->origin)
        sb_vector_combine(space, SB_DOUBLE, -1, step->origin, 1, change);
    const double length = sqrt(sb_vector_field_dot(space, SB_DISPLACEMENT, change, change));
    const double expected = sqrt(sb_vector_field_dot(space, SB_DISPLACEMENT, predicted, predicted));
    const double along = sb_vector_field_dot(space, SB_DISPLACEMENT, change, predicted);
    sb_verdict verdict = {0};
    if (expected > 0)
        verdict.error = sqrt(fmax(length * length - 2 * along + expected * expected, 0)) / expected;
    if (length > LONGEST * expected)
        verdict.doubt = "the body moves much further than predicted";
    else if (along < cos(WIDEST_ANGLE) * length * expected)
        verdict.doubt = "the body moves in another direction than predicted";
    else if (releases_energy(&newton->equilibrium, step, u, change))
        verdict.doubt = "the body stores too little of the loads' work";
    return verdict;
}

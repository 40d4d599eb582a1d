// A load step as Newton's method gets it, and the residual at which it has converged.
#pragma once

#include "solver/equilibrium.h"

// One attempt at a load.
typedef struct {
    double last_load, load;
    double increment;     // of the load, that the tolerance refers to; the step may be a part of it
    const double *origin; // the equilibrium at last_load, or NULL for the undeformed body
    sb_iterate start;     // what is known of it
    int points;           // of the predictor. With one, Newton starts from the origin.
    double *predicted;    // the change from the origin. With one point, Newton sets it to its first update.
    bool careful;         // that update is solved for closely
    bool impatient;       // Newton gives up where a shorter step would be easier
    bool forced;          // Newton may go far from the origin

    // The results:
    sb_iterate end;
    int iterations;
    bool stalled;
    double overshoot;     // how many times too long the step is, if that is known
    bool met_instability; // in the tangent at some iterate
} sb_step;

// What the residual is measured against: the step's share of the loads, or of the reactions to a prescribed
// displacement.
double sb_step_force_unit(const sb_step *step, const sb_equilibrium *equilibrium, const sb_iterate *now);

// The norm that the residual must fall below, for that relative tolerance.
double sb_step_goal(const sb_step *step, const sb_equilibrium *equilibrium, const sb_iterate *now, double tolerance);

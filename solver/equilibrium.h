// The equations that Newton's method solves: the residual at a load, and what it is measured against.
#pragma once

#include "solver/contrast.h"
#include "solver/operator/face_load.h"

typedef struct {
    const sb_space *space;
    double *external;        // the dead loads, in full
    sb_face_load *face_load; // or NULL
    double load_norm;        // of the full loads on the undeformed body, in the free components
    bool displaced;          // some prescribed displacement is not zero
    bool rotates;            // and not proportional to the load
    sb_contrast contrast;
    double weighted_load; // load_norm, with the weights of the contrast
} sb_equilibrium;

// What is known of one iterate.
typedef struct {
    bool inverted;        // then the rest means nothing
    double strain_energy; // of the whole body
    double energy, noise; // with that of the dead loads, and a bound on its round-off
    double residual;      // its norm
    double forces;        // if `displaced`: the norm of all forces on the body, reactions included
    double shear_forces;  // in the mixed formulation: of those that the shear modulus would give at this strain
    // With the weights of sb_contrast, or 0 if it has none: the norms of the residual, and of the loads and reactions.
    double weighted_residual, weighted_forces;
} sb_iterate;

void sb_equilibrium_init(sb_equilibrium *equilibrium, const sb_space *space);
void sb_equilibrium_clear(sb_equilibrium *equilibrium);

// r = the loads less the internal force at u, in the free components. Brings the ghosts of u up to date.
sb_iterate sb_equilibrium_residual(const sb_equilibrium *equilibrium, double *u, double load, double *r);

// The same in all components, so that the prescribed ones have minus the reactions. Returns the strain energy.
double sb_equilibrium_imbalance(const sb_equilibrium *equilibrium, double *u, double load, double *r);

// For checks: the norm of the residual by the plain references, over that of all forces on the body. The ghosts of u
// must be up to date.
double sb_relative_residual_reference(const sb_space *space, const double *u, double load);

// The system K(u) x = load that the linear solves are timed on.
#pragma once

#include "solver/space/space.h"

typedef struct {
    bool found;   // whether Newton reached u
    double *u;    // the equilibrium at the full load, to three digits
    double *load; // the forces, and those of the prescribed displacements, in the free components
    double load_norm;
} sb_linear_system;

// Collective, on a space at its problem's own degree and refinement.
sb_linear_system *sb_linear_system_create(const sb_space *space);
void sb_linear_system_destroy(sb_linear_system *system);

// Collective. |load - K(u) x| / |load|, by the plain reference.
double sb_linear_system_error(const sb_space *space, const sb_linear_system *system, double *x);

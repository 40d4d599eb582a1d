// The mixed formulation's residual and tangent. kernels/mixed/mixed.h has the equations.
#pragma once

#include "kernels/mixed/mixed.h"
#include "solver/operator/matrix.h"

// The derivative of the energy at u by all the unknowns, prescribed or not. Brings the ghosts of u up to date.
sb_mixed_summary sb_mixed_force(const sb_space *space, double *u, double *force);

// The same by the plain reference, from a u whose ghosts are up to date.
void sb_mixed_force_reference(const sb_space *space, const double *u, double *force);

// Collective: the mean of -tr(Cauchy stress) / dim in each of the space's cells. Release with free.
double *sb_mixed_mean_pressures(const sb_space *space, const double *u);

typedef struct {
    const sb_space *space;
    sb_precision precision;
    const sb_mixed_tangent_kernel *kernel;
    void *cache;
} sb_mixed_tangent;

// Over all ranks.
double sb_mixed_tangent_bytes(const sb_grid *grid, sb_precision precision);

sb_mixed_tangent *sb_mixed_tangent_create(const sb_space *space, sb_precision precision);
void sb_mixed_tangent_destroy(sb_mixed_tangent *tangent);

// The ghosts of u must be up to date. `share` is as in sb_mixed_tangent_kernel.
void sb_mixed_tangent_linearize(sb_mixed_tangent *tangent, const double *u, double share);

// dst = K src, with zeros in the prescribed components. With rhs, the pressure of src first becomes
// S^-1 (B src - the pressure of rhs).
void sb_mixed_tangent_apply(const sb_mixed_tangent *tangent, const void *rhs, void *src, void *dst);

// matrix = A + B^T S^-1 B, of a tangent in double.
void sb_mixed_tangent_condense(const sb_mixed_tangent *tangent, sb_matrix *matrix);

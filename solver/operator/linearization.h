// The whole tangent, matrix-free, on vectors of all the unknowns: that of the body in either formulation, and the share
// of a pressure on its faces. It may be indefinite, and need not be symmetric.
#pragma once

#include "solver/operator/face_load.h"
#include "solver/operator/mixed.h"
#include "solver/operator/tangent.h"

typedef struct {
    const sb_space *space;
    sb_precision precision;
    sb_tangent *tangent;     // either this
    sb_mixed_tangent *mixed; // or this
    sb_face_load *face_load; // or NULL
    const double *u;
} sb_linearization;

sb_linearization *sb_linearization_create(const sb_space *space, sb_variant variant, sb_precision precision);
void sb_linearization_destroy(sb_linearization *k);

// On all ranks together.
double sb_linearization_cache_bytes(const sb_linearization *k);

// At u and that load. The ghosts of u must be up to date. `share` is as in sb_mixed_tangent_kernel.
void sb_linearization_update(sb_linearization *k, const double *u, double load, double share);

// dst = K src. `rhs` may be NULL, and is otherwise as in sb_mixed_tangent_apply.
void sb_linearization_apply(const sb_linearization *k, const void *rhs, void *src, void *dst);

// The symmetric part of K, with the pressure of the mixed formulation eliminated. K must be in double, and u unchanged.
void sb_linearization_assemble(const sb_linearization *k, sb_matrix *matrix);

// The matrix-free tangent K(u). Its rows for prescribed components are zero, and its columns for them are kept, which
// is how a change of the prescribed displacements reaches the right-hand side.
#pragma once

#include "solver/operator/variants.h"
#include "solver/space/loop.h"

typedef struct {
    const sb_space *space;
    sb_cells cells; // the space's, or their shear part
    sb_variant variant;
    sb_precision precision;
    const sb_tangent_kernel *kernel;
    void *cache;
    void *state; // u in this precision, if the kernel reads it
} sb_tangent;

// The bytes of a tangent on that grid, over all ranks.
double sb_tangent_bytes(const sb_problem *problem, const sb_grid *grid, sb_variant variant, sb_precision precision);

// SB_VARIANT_AUTO is resolved without a look at the node; see solver/linear/auto.h.
sb_tangent *sb_tangent_create(const sb_space *space, sb_variant variant, sb_precision precision);
// The same on sb_space_level_cells, for a level of multigrid.
sb_tangent *sb_level_tangent_create(const sb_space *space, sb_variant variant, sb_precision precision);
void sb_tangent_destroy(sb_tangent *tangent);

// The ghosts of u must be up to date, here and below.
void sb_tangent_linearize(sb_tangent *tangent, const double *u);

// dst = K src, followed by the epilogue, which may be NULL.
void sb_tangent_apply(const sb_tangent *tangent, void *src, void *dst, const sb_epilogue *epilogue);

// The diagonal blocks of K(u), as sb_diagonal_kernel lays them out. The tangent must have been linearised at u.
void sb_tangent_diagonal(const sb_tangent *tangent, const double *u, void *diagonal, void *off_diagonal);

// dst = K(u) src by the plain reference.
void sb_tangent_apply_reference(const sb_space *space, const double *u, double *src, double *dst);

// The same for SB_VARIANT_cellwise.
void sb_cellwise_apply_reference(const sb_space *space, const double *u, double *src, double *dst);

// The bytes of the cache for all cells of all ranks.
double sb_tangent_cache_bytes(const sb_tangent *tangent);

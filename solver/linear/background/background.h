// A multigrid level below the cells of the mesh. Its nodes lie on a Cartesian grid that is laid over the body, and its
// operator is the Galerkin product P^T A P of the level above.
//
//     sites       where the nodes above lie in the grids, and an octree that follows the size of their cells
//     coarsening  the coarse nodes, one for each connected piece under a grid node, and P
//     galerkin    the pattern and the values of P^T A P
//     placement   which rank and thread owns each coarse node and each block
//
// The grid lies over the undeformed body. Neither the nodes nor P depend on the partition. Functions are collective
// over the team of the level above, unless they say otherwise.
#pragma once

#include "solver/linear/background/fill.h"
#include "solver/operator/matrix.h"
#include "solver/space/loop.h"

typedef struct sb_background sb_background;

// The bytes of all levels below a grid of degree 1, over all ranks and without the factor of the last.
double sb_background_bytes(const sb_grid *grid, sb_precision precision);

// Finds the nodes of the level below a space of degree 1: the mesh's if `above` is NULL, and else that of `above`.
sb_background *sb_background_create(const sb_space *space, const sb_background *above, sb_precision precision);
void sb_background_destroy(sb_background *level);

int sb_background_dim(const sb_background *level);
sb_precision sb_background_precision(const sb_background *level);
double sb_background_dofs(const sb_background *level);

// Whether one box spans the body, so that no level can follow.
bool sb_background_is_last(const sb_background *level);

// Of factorizing the level. All ranks get all its nodes for this, so the level should be small.
sb_fill sb_background_fill(const sb_background *level);

// Puts the level on every stride-th rank, each with at most that many threads. All that follows needs this first.
void sb_background_place(sb_background *level, int stride, int threads);

// The level's space, which has no cells. NULL on a rank that has no part in the level.
const sb_space *sb_background_space(const sb_background *level);

// Forms P^T A P. Below the mesh, A is the tangent at u, whose ghosts must be up to date. Further down u is not used.
void sb_background_assemble(sb_background *level, const double *u);

// coarse = P^T fine, and fine += P coarse. `coarse` is NULL where the space is.
void sb_background_restrict(const sb_background *level, const void *fine, void *coarse);
void sb_background_prolongate(const sb_background *level, const void *coarse, void *fine);

// The rest is collective over the level's own team.

// dst = P^T A P src, followed by the epilogue, which may be NULL.
void sb_background_apply(const sb_background *level, void *src, void *dst, const sb_epilogue *epilogue);

// The diagonal blocks, as sb_diagonal_kernel lays them out.
void sb_background_diagonal(const sb_background *level, void *diagonal, void *off_diagonal);

// The operator as a positive definite matrix, for a factorization. It belongs to the level, and gets its values from
// each later assembly.
const sb_matrix *sb_background_matrix(sb_background *level);

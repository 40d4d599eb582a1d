// Preconditioners for an assembled tangent, through PETSc: a direct solve, or one V-cycle of algebraic multigrid.
#pragma once

#include "solver/operator/matrix.h"

typedef enum { SB_ALGEBRAIC_DIRECT, SB_ALGEBRAIC_ML, SB_ALGEBRAIC_GAMG, SB_ALGEBRAIC_HYPRE } sb_algebraic_method;

typedef struct sb_algebraic sb_algebraic;

// Whether this PETSc has the method, and can index a matrix of that many rows, with that many entries on one rank.
bool sb_algebraic_check(sb_algebraic_method method, double rows, double local_entries, sb_error *error);

// Modelled: what the method takes beside the matrix, over all ranks.
double sb_algebraic_bytes(const sb_grid *grid, sb_algebraic_method method);

// `threshold` is ML's aggregation threshold.
sb_algebraic *sb_algebraic_create(const sb_matrix *matrix, sb_algebraic_method method, double threshold);
void sb_algebraic_destroy(sb_algebraic *algebraic);

// Takes over the matrix's values, which are those at u. False if it is not positive definite.
bool sb_algebraic_update(sb_algebraic *algebraic, const double *u);

// z = M^-1 r
void sb_algebraic_apply(sb_algebraic *algebraic, const double *r, double *z);

// The sparse direct solver, through PETSc: L D L^T of a symmetric matrix, on one thread of each rank.
//
// A matrix on one rank that should be positive definite goes to CHOLMOD, which is the fastest. Any other goes to MUMPS,
// which pivots and spreads the factors over the ranks. Without them, PETSc factors a whole copy on each rank.
#pragma once

#include "solver/operator/matrix.h"

typedef struct sb_factorization sb_factorization;

// Modelled: all that the factorization of a positive definite matrix on one rank takes.
double sb_factorization_bytes(const sb_grid *grid);
// The same where the entries are known.
double sb_factor_bytes(double matrix_entries, double factor_entries);

// Modelled: what each rank needs for sb_factorization_cost of an indefinite one. Infinite past PETSc's index range.
double sb_factorization_analysis_bytes(const sb_grid *grid, int ranks);

// The matrix must outlive the factorization, and be assembled before any of the calls below.
sb_factorization *sb_factorization_create(const sb_matrix *matrix, bool may_be_indefinite);
void sb_factorization_destroy(sb_factorization *f);

// Of a matrix that may be indefinite.
typedef struct {
    double flops;        // of one update, on all ranks together
    double bytes;        // that the first update will take on this rank
    int updates;         // so far
    int negative_pivots; // in the last update
} sb_factor_cost;

// Collective, since it orders the unknowns if no update has.
sb_factor_cost sb_factorization_cost(sb_factorization *f);

// A factorization that needs positive pivots calls an indefinite matrix singular.
typedef enum { SB_POSITIVE_DEFINITE, SB_INDEFINITE, SB_SINGULAR } sb_definiteness;

// Factors the matrix as it is now, plus `shift` times the magnitudes of its diagonal.
sb_definiteness sb_factorization_update(sb_factorization *f, double shift);

// Factors it with about the least shift that makes it positive definite. False if none up to `largest` does.
bool sb_factorization_update_shifted(sb_factorization *f, double largest);

// x = the inverse of that sum, times r.
void sb_factorization_solve(sb_factorization *f, const double *r, double *x);

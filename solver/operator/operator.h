// A tangent K(u, load), as a Krylov method sees it. Its rows for prescribed components are zero.
//
//     tangent      matrix-free, of the displacement formulation
//     block        matrix-free, of the mixed formulation: [A B^T; B -C]
//     sum          one of those two, plus the tangent of a face load
//     assembled    a matrix
#pragma once

#include "solver/operator/matrix.h"
#include "solver/space/loop.h"

// dst = K src
typedef struct {
    void *src, *dst;
    const sb_epilogue *epilogue; // or NULL
    const void *pressure_rhs;    // or NULL; see sb_mixed_tangent_apply
} sb_product;

typedef struct sb_operator sb_operator;
struct sb_operator {
    const sb_space *space;
    sb_precision precision;
    bool has_prescribed_columns; // through which a change of the prescribed displacements reaches the right-hand side
    // The ghosts of u must be up to date.
    void (*linearize)(sb_operator *k, const double *u, double load);
    void (*apply)(sb_operator *k, const sb_product *product);
    // For a factorization: the symmetric part of K, with the pressure eliminated. K must be matrix-free and in double,
    // and u is that of the last linearisation.
    void (*assemble)(sb_operator *k, const double *u, sb_matrix *matrix);
    void (*destroy)(sb_operator *k);
};

// The problem's whole tangent, matrix-free. `schur_share` is the share of sb_mixed_tangent_kernel.
sb_operator *sb_operator_create(const sb_space *space, sb_variant variant, sb_precision precision, double schur_share);

// Its bytes, over all ranks.
double sb_operator_bytes(const sb_problem *problem, const sb_grid *grid, sb_variant variant, sb_precision precision);

// Assembles and applies a matrix, which stays the caller's.
sb_operator *sb_assembled_operator_create(sb_matrix *matrix);

// Takes NULL.
void sb_operator_destroy(sb_operator *k);

// Whether the problem's tangent is symmetric, and positive definite while the body is stable.
bool sb_tangent_suits_cg(const sb_problem *problem);

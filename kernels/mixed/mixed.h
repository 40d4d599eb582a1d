// The kernels of the mixed formulation, Q_p with a discontinuous pressure in P_(p-1). docs/mixed.md derives them.
//
// The energy density is a function of the displacement and of the pressure p:
//
//     W = the minimum over theta of  psi(I1, I2, theta, I4, I6) + (p0 + p) (J - theta)
//                                    + kappa0 (J - theta + theta ln(theta / J)),
//
// where p0 is dpsi/dJ at rest, and kappa0 is SB_PRIMAL_BULK times the shear modulus. Its Hessian is [A B^T; B -C].
// Some laws keep J in a part of their terms, or in all: psi is then sb_energy.in_theta, and W gains sb_energy.in_j.
//
// In a cell, p = sigma times a sum of products L_i(x) L_j(y) L_k(z) of Legendre polynomials that are orthonormal on
// [0, 1], with i + j + k < degree and i running fastest. sigma is the shear modulus over the cell's thickness, which
// makes the coefficients lengths and their residuals forces, like those of the displacement. Coefficient m of a cell is
// at sb_node_slot(modes, cell, m).
#pragma once

#include <math.h>

#include "kernels/kernels.h"

// The least that keeps A positive under a pure dilation at rest is 1 for the paper's law, and 2 for split laws.
#define SB_PRIMAL_BULK 2

static inline int sb_pressure_modes(int dim, int degree) {
    return dim == 2 ? degree * (degree + 1) / 2 : degree * (degree + 1) * (degree + 2) / 6;
}

typedef struct {
    sb_strain_summary strain; // its energy is the integral of W
    double shear_forces;      // the sum over the cells of (sigma volume |Grad u|)^2, with the mean square of Grad u
} sb_mixed_summary;

typedef struct {
    const double *u, *p;
    double *force;         // gets dW/du added
    double *volume_error;  // is set to dW/dp, the integrals of J - theta against the pressure's basis
    double *mean_pressure; // [cell], or NULL: is set to the mean of -tr(Cauchy stress) / dim
} sb_mixed_residual_vectors;

typedef void sb_mixed_residual_kernel(const sb_cells *cells, sb_range range, const sb_mixed_residual_vectors *vectors,
                                      sb_mixed_summary *summary);

// dst += A src + B^T src_p, and dst_p = B src - C src_p. With rhs_p, src_p is a result as well: it first becomes
// S^-1 (B src - rhs_p), which is the pressure's step of a block-triangular preconditioner.
typedef struct {
    const void *src, *rhs_p;
    void *src_p, *dst, *dst_p;
} sb_mixed_vectors;

// The cache holds batch_bytes for each batch of sb_lanes cells, counted from cell 0.
typedef struct {
    size_t batch_bytes;
    int flops; // of apply, per cell
    // S is the diagonal of C + share M, where M is the pressure's mass matrix over the longitudinal modulus of A. With
    // a share of 1 it stands for the Schur complement C + B A^-1 B^T.
    void (*linearize)(const sb_cells *cells, sb_range range, const void *u, const void *p, double share, void *cache);
    void (*apply)(const sb_cells *cells, sb_range range, const void *cache, const sb_mixed_vectors *vectors,
                  const sb_lookahead *ahead);
    // The cells' matrices of A + B^T S^-1 B, as sb_cell_matrix_kernel hands them out. Double only.
    void (*condense)(const sb_cells *cells, sb_range range, const void *cache, sb_row_sink *sink, void *context);
} sb_mixed_tangent_kernel;

// Each gives NULL for a specialisation that this build leaves out.
sb_mixed_residual_kernel *sb_mixed_residual_kernel_find(int dim, int degree);
const sb_mixed_tangent_kernel *sb_mixed_tangent_kernel_find(int dim, int degree, sb_precision precision);

// The 1D Lagrange basis on the Gauss-Lobatto nodes of [0, 1], and the Gauss rule with as many points.
#pragma once

#include "base/index.h"

enum { SB_MAX_DEGREE = 8, SB_MAX_N = SB_MAX_DEGREE + 1, SB_MAX_CELL_NODES = SB_MAX_N * SB_MAX_N * SB_MAX_N };

typedef double sb_matrix_1d[SB_MAX_N][SB_MAX_N];

typedef struct {
    int n; // degree + 1
    double nodes[SB_MAX_N], points[SB_MAX_N], weights[SB_MAX_N];
    sb_matrix_1d values, derivatives; // [point][node]
    sb_matrix_1d collocation;         // [point][point]: differentiates a polynomial given by its values at the points
    sb_matrix_1d value_modes, derivative_modes; // [n][node]: the integrals against sb_legendre(n, x)
} sb_basis;

void sb_basis_init(sb_basis *basis, int degree);

// The Legendre polynomial of degree n that is orthonormal on [0, 1].
double sb_legendre(int n, double x);

// The n basis functions at x, and their derivatives unless that array is NULL.
void sb_basis_evaluate(const sb_basis *basis, double x, double *values, double *derivatives);

// What makes a tangent that is constant over the unit cell fit a cell that is no parallelepiped.
//
// Let x be the deformed position, and J its linear part. To second order x = J (xi + W(xi)), where the warp W is made
// of the modes xx, yy, zz, yz, xz and xy, and we take xyz along. A field v then gets two corrections:
//
// 1. A field that is linear in x, such as a rigid rotation, has the modes W times its linear modes. These are
//    subtracted, or they would count as strain.
// 2. The gradient of what is left has the mean zero in the unit cell, but not in the warped one. To first order in W,
//    that mean is (v,kb W_c,cb - v,ab W_a,kb) / 12 in direction k. It is added to the linear modes, which lets a
//    uniform stress balance at the inner nodes, as the patch test asks.
#pragma once

#include "kernels/level/legendre.h"

// The warp's modes are those of second order in Voigt's order, and then xyz. Degree 1 has no squares.
enum { FIRST_WARP = DEGREE > 1 ? 0 : DIM, QUADRATIC_WARPS = SYM - FIRST_WARP, WARPS = QUADRATIC_WARPS + (DIM == 3) };

INLINE int warp_degree(int w, int direction) {
    const int s = FIRST_WARP + w;
    return s == SYM ? 1 : (voigt_row(s) == direction) + (voigt_column(s) == direction);
}

// Its place among n^DIM modes.
INLINE int warp_mode(int n, int w) {
    return warp_degree(w, 0) + n * warp_degree(w, 1) + (DIM == 3 ? n * n * warp_degree(w, 2) : 0);
}

INLINE int linear_mode(int n, int direction) {
    return direction == 0 ? 1 : direction == 1 ? n : n * n;
}

// [w][k]: the derivative of W_k that goes with mode w, such as W_k,xy.
typedef vec cell_warp[WARPS][DIM];

// That derivative of the polynomial which a mode stands for. The mode's degree is at most 2 in each direction.
INLINE double mode_derivative(int mode) {
    const double of_orthonormal[3] = {1, sqrt(12), sqrt(720)};
    double product = 1;
    UNROLLED (k, DIM)
        product *= mode_unit(index_along(k, mode)) * of_orthonormal[index_along(k, mode)];
    return product;
}

// The two corrections, as factors between a mode of the warp and a linear mode. Keeping them would take twice the
// bytes of the warp, so each product forms them anew.
typedef struct {
    vec from_linear[WARPS][DIM], to_linear[QUADRATIC_WARPS][DIM];
} warp_factors;

// W_k,ab
INLINE vec warp_entry(const cell_warp warp, int k, int a, int b) {
    return voigt(a, b) >= FIRST_WARP ? warp[voigt(a, b) - FIRST_WARP][k] : NOTHING;
}

// For the derivative v,ab: W_c,cb if a is k, less W_a,kb.
INLINE vec mean_gradient_term(const cell_warp warp, int k, int a, int b) {
    if (a != k)
        return voigt(k, b) >= FIRST_WARP ? -warp_entry(warp, a, k, b) : NOTHING;
    vec sum = NOTHING;
    UNROLLED (c, DIM)
        sum += c != k ? warp_entry(warp, c, c, b) : NOTHING;
    return sum;
}

enum { WARP_FACTOR_FLOPS = DIM == 2 ? (DEGREE > 1 ? 12 : 4) : DEGREE > 1 ? 54 : 27 };

INLINE void warp_factors_init(const cell_warp warp, warp_factors *factors) {
    UNROLLED (w, WARPS) {
        const double ratio = mode_derivative(warp_mode(N, w)) / mode_derivative(linear_mode(N, 0));
        const int a = voigt_row(FIRST_WARP + w);
        const int b = voigt_column(FIRST_WARP + w);
        UNROLLED (k, DIM)
            factors->from_linear[w][k] = (real)(1 / ratio) * warp[w][k];
        UNROLLED (k, w < QUADRATIC_WARPS ? DIM : 0) {
            const vec mirrored = a != b ? mean_gradient_term(warp, k, b, a) : NOTHING;
            factors->to_linear[w][k] = (real)(ratio / 12) * (mean_gradient_term(warp, k, a, b) + mirrored);
        }
    }
}

enum { UNWARP_FLOPS = 2 * DIM * (WARPS + QUADRATIC_WARPS) };

// Both corrections, on the n^DIM modes of one component.
INLINE void unwarp(const warp_factors *factors, const int n, vec modes[]) {
    UNROLLED (w, WARPS)
        UNROLLED (k, DIM)
            modes[warp_mode(n, w)] -= factors->from_linear[w][k] * modes[linear_mode(n, k)];
    UNROLLED (w, QUADRATIC_WARPS)
        UNROLLED (k, DIM)
            modes[linear_mode(n, k)] += factors->to_linear[w][k] * modes[warp_mode(n, w)];
}

INLINE void unwarp_transposed(const warp_factors *factors, field modes) {
    UNROLLED (w, QUADRATIC_WARPS)
        UNROLLED (k, DIM)
            modes[warp_mode(N, w)] += factors->to_linear[w][k] * modes[linear_mode(N, k)];
    UNROLLED (w, WARPS)
        UNROLLED (k, DIM)
            modes[linear_mode(N, k)] -= factors->from_linear[w][k] * modes[warp_mode(N, w)];
}

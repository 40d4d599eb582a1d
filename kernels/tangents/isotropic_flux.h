// The tangent of any isotropic law, as a few scalars times tensors made of b and I. With WITH_I2 defined as 1 before
// this header, the energy is psi(I1, I2, J), and with 0 it is psi(I1, J).
//
// With g = h K the spatial gradient and l = ln J, the invariants change by dl = tr g, dI1 = 2 b : g and
// dI2 = 2 (I1 b - b^2) : g. The flux is volume s K^T, with the increment of the stress
//
//   s = alpha g b - p g^T - beta (g b + b g + b g^T) b + the sum over m and n of c_mn (b^m : g) b^n,
//
// where alpha = 2 psi_1 + 2 I1 psi_2, beta = 2 psi_2 and p = psi_l. The c_mn are the second derivatives in the basis
// b^0 = I, b, b^2, and c_11 has 4 psi_2 too. Without I2 that leaves five scalars of nine. None is ever a divisor.
#pragma once

#include "kernels/tangents/tangent.h"

#define NEEDS NEEDS_DERIVATIVES

enum { POWERS = WITH_I2 ? 3 : 2 };

typedef struct {
    vec alpha, p;
    vec c[POWERS * (POWERS + 1) / 2]; // at sb_pair(m, n)
#if WITH_I2
    vec beta;
#endif
} isotropic_scalars;

// The scalars times `factor`, for a kernel that has b / unit in place of b.
enum { SCALARS_FLOPS = WITH_I2 ? 42 : 10 };
INLINE void compute_scalars(const cell_state *cell, const point_state *point, vec factor, vec unit,
                            isotropic_scalars *out) {
    const derivatives *psi = &point->psi;
    vec alpha = 2 * psi->first[SB_I1];
    vec c[6] = {
        psi->second[sb_pair(SB_LOG_J, SB_LOG_J)],
        2 * psi->second[sb_pair(SB_I1, SB_LOG_J)],
        4 * psi->second[sb_pair(SB_I1, SB_I1)],
    };
#if WITH_I2
    out->beta = broadcast(0);
    if (cell->materials.invariants > SB_I2) {
        const vec i1 = trace(point->strain.e) + 3;
        const vec psi_2l = psi->second[sb_pair(SB_I2, SB_LOG_J)];
        const vec psi_21 = psi->second[sb_pair(SB_I2, SB_I1)];
        const vec psi_22 = psi->second[sb_pair(SB_I2, SB_I2)];
        alpha += 2 * i1 * psi->first[SB_I2];
        c[sb_pair(1, 0)] += 2 * i1 * psi_2l;
        c[sb_pair(1, 1)] += 4 * (psi->first[SB_I2] + i1 * (2 * psi_21 + i1 * psi_22));
        c[sb_pair(2, 0)] = -2 * psi_2l;
        c[sb_pair(2, 1)] = -4 * (psi_21 + i1 * psi_22);
        c[sb_pair(2, 2)] = 4 * psi_22;
        out->beta = 2 * factor * unit * unit * psi->first[SB_I2];
    }
#else
    (void)cell;
#endif
    const vec units[3] = {broadcast(1), unit, unit * unit};
    out->alpha = factor * unit * alpha;
    out->p = factor * psi->first[SB_LOG_J];
    UNROLLED (m, POWERS)
        UNROLLED (n, m + 1)
            out->c[sb_pair(m, n)] = factor * units[m] * units[n] * c[sb_pair(m, n)];
}

// weights_n = c_mn (b^m : g)
enum { WEIGHTS_FLOPS = POWERS * (2 * POWERS - 1) };
INLINE void weigh(const isotropic_scalars *scalars, const vec products[POWERS], vec weights[POWERS]) {
    UNROLLED (n, POWERS) {
        weights[n] = scalars->c[sb_pair(0, n)] * products[0];
        UNROLLED (m, POWERS - 1)
            weights[n] += scalars->c[sb_pair(m + 1, n)] * products[m + 1];
    }
}

INLINE vec full_trace(const tensor a) {
    return DIM == 2 ? a[0][0] + a[1][1] : a[0][0] + a[1][1] + a[DIM - 1][DIM - 1];
}

// a : b, in DIM chains that can run side by side.
enum { DOUBLE_DOT_FLOPS = 2 * DIM2 - 1 };
INLINE vec double_dot(const tensor a, const tensor b) {
    vec sum = dot(a[0], b[0]);
    UNROLLED (i, DIM - 1)
        sum += dot(a[i + 1], b[i + 1]);
    return sum;
}

#if WITH_I2
// s = (alpha g - beta (g b + b (g + g^T)) + w_2 b + w_1 I) b - p g^T + w_0 I
enum {
    INCREMENT_FLOPS = 3 * MULTIPLY_FLOPS + SYM + 2 * (DIM - 1) + DOUBLE_DOT_FLOPS + WEIGHTS_FLOPS + 8 * DIM2 + 2 * DIM,
};
INLINE void stress_increment(const isotropic_scalars *scalars, const tensor b, const tensor g, tensor s) {
    tensor gb, strain, b_strain, left;
    vec weights[POWERS];
    multiply(g, b, gb);
    weigh(scalars, (const vec[]){full_trace(g), full_trace(gb), double_dot(gb, b)}, weights);
    UNROLLED (i, DIM)
        UNROLLED (j, i + 1)
            strain[i][j] = strain[j][i] = g[i][j] + g[j][i];
    multiply(b, strain, b_strain);
    UNROLLED (i, DIM) {
        UNROLLED (j, DIM)
            left[i][j] = scalars->alpha * g[i][j] - scalars->beta * (gb[i][j] + b_strain[i][j]) + weights[2] * b[i][j];
        left[i][i] += weights[1];
    }
    multiply(left, b, s);
    UNROLLED (i, DIM) {
        UNROLLED (j, DIM)
            s[i][j] -= scalars->p * g[j][i];
        s[i][i] += weights[0];
    }
}
#else
// s = alpha g b + w_1 b - p g^T + w_0 I
enum { INCREMENT_FLOPS = MULTIPLY_FLOPS + 2 * (DIM - 1) + WEIGHTS_FLOPS + 5 * DIM2 + DIM };
INLINE void stress_increment(const isotropic_scalars *scalars, const tensor b, const tensor g, tensor s) {
    tensor gb;
    vec weights[POWERS];
    multiply(g, b, gb);
    weigh(scalars, (const vec[]){full_trace(g), full_trace(gb)}, weights);
    UNROLLED (i, DIM) {
        UNROLLED (j, DIM)
            s[i][j] = scalars->alpha * gb[i][j] - scalars->p * g[j][i] + weights[1] * b[i][j];
        s[i][i] += weights[0];
    }
}
#endif

enum { ISOTROPIC_FLOPS = 2 * MULTIPLY_FLOPS + INCREMENT_FLOPS };
INLINE void isotropic_flux(const isotropic_scalars *scalars, const tensor k, const tensor b, const tensor h,
                           tensor flux) {
    tensor g, s;
    multiply(h, k, g);
    stress_increment(scalars, b, g, s);
    multiply_transposed(s, k, flux);
}

// The flux of the paper's law, for the variants that are written for it alone.
//
// With g = h K the spatial gradient, c1 = mu - 2 lambda ln J and tau = mu b - c1 I, the increment is
//   g tau + c1 (g + g^T) + 2 lambda tr(g) I  =  g (mu b) + c1 g^T + 2 lambda tr(g) I,
// and K (mu b) K^T = mu (dxi/dX) (dxi/dX)^T does not depend on the deformation at all.
#pragma once

#include "kernels/tangents/tangent.h"

enum { C1_FLOPS = 3 };
INLINE vec neo_hookean_c1(const cell_state *cell, const point_state *point) {
    return cell->moduli[SB_MU] - 2 * cell->moduli[SB_LAMBDA] * point->strain.log_j;
}

// flux = h m + (c1 g^T + c2 tr(g) I) k^T, with g = h k. The caller puts the point's volume into m, and into k or c1,
// c2.
#if SB_DIM == 2
// In the plane, (tr(g) I - g^T) k^T is det(k) times the cofactors of h, which cost nothing.
enum { NEO_HOOKEAN_FLOPS = 7 + 2 + 4 + MULTIPLY_FLOPS + 4 * DIM2 };
INLINE void neo_hookean_flux(const symmetric m, const tensor k, vec c1, vec c2, const tensor h, tensor flux) {
    const vec pressure = (c1 + c2) * (h[0][0] * k[0][0] + h[0][1] * k[1][0] + h[1][0] * k[0][1] + h[1][1] * k[1][1]);
    const vec shear = c1 * (k[0][0] * k[1][1] - k[0][1] * k[1][0]);
    tensor full;
    unpack(m, full);
    multiply(h, full, flux);
    UNROLLED (i, 2)
        UNROLLED (l, 2)
            flux[i][l] = flux[i][l] + pressure * k[l][i] + (i == l ? -shear : shear) * h[1 - i][1 - l];
}
#else
// g = h k as a sum of outer products, with each operand loaded once. With 16 registers gcc would read one from memory
// in every multiplication, and the loads would bound the flux.
INLINE void multiply_in_registers(const tensor h, const tensor k, tensor g) {
    UNROLLED (a, DIM) {
        const vec row[3] = {opaque(k[a][0]), opaque(k[a][1]), opaque(k[a][2])};
        UNROLLED (i, DIM) {
            const vec factor = opaque(h[i][a]);
            UNROLLED (j, DIM)
                g[i][j] = opaque(factor * row[j] + (a > 0 ? g[i][j] : NOTHING));
        }
    }
}

enum { NEO_HOOKEAN_FLOPS = MULTIPLY_FLOPS + DIM + DIM2 + DIM + COMBINE_FLOPS };
INLINE void neo_hookean_flux(const symmetric m, const tensor k, vec c1, vec c2, const tensor h, tensor flux) {
    tensor g, s;
    if (SB_REGISTERS == 16) {
        multiply_in_registers(h, k, g);
        __asm__ volatile("" : "+r"(k)); // k is read anew below, which is cheaper than to spill it
    } else {
        multiply(h, k, g);
    }
    const vec pressure = c2 * (g[0][0] + g[1][1] + g[2][2]);
    UNROLLED (i, DIM)
        UNROLLED (j, DIM)
            s[i][j] = i == j ? c1 * g[i][i] + pressure : c1 * g[j][i];
    combine(h, m, s, k, flux);
}
#endif

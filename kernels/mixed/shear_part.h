// What the mixed formulation's multigrid inverts in the place of the block A: the law's own tangent, with other
// derivatives by J.
//
// The bulk modulus gives way to the primal one of mixed.h. A has the pressure too, which coarser levels do not know.
// For psi = mu/2 I1, a pressure c gives mu g b : g + c g : g^T, and that is never negative so long as c is at most mu
// times the two smallest stretches. This takes that limit, which is the true pressure at rest and in uniaxial tension.
#pragma once

#include "kernels/cell/point.h"
#include "kernels/mixed/mixed.h"

// J over the largest stretch in 3D, whose square is at most tr b / 3 + sqrt(2/3) |dev b|.
INLINE vec smallest_area_stretch(const kinematics *strain) {
    const vec j = blend(WHERE(strain->j_minus_1 > -1), 1 + strain->j_minus_1, broadcast(0));
    if (DIM == 2)
        return j;
    const vec mean = trace(strain->e) / 3;
    vec squares = broadcast(0);
    UNROLLED (a, SYM)
        squares += a < DIM ? (strain->e[a] - mean) * (strain->e[a] - mean) : 2 * strain->e[a] * strain->e[a];
    return j / vec_sqrt(1 + mean + vec_sqrt((real)(2. / 3) * squares));
}

INLINE void keep_shear_part(const cell_state *cell, point_state *point) {
    derivatives *psi = &point->psi;
    vec shear = 2 * psi->first[SB_I1];
    vec shear_change = 2 * psi->change[SB_I1];
    if (cell->materials.invariants > SB_I2) {
        shear += 4 * psi->first[SB_I2];
        shear_change += 4 * psi->change[SB_I2];
    }
    psi->first[SB_LOG_J] = -shear * smallest_area_stretch(&point->strain);
    psi->change[SB_LOG_J] = psi->first[SB_LOG_J] + (shear - shear_change); // the body is free of stress at rest
    psi->second[sb_pair(SB_LOG_J, SB_LOG_J)] = (real)(SB_PRIMAL_BULK - 1) * cell->moduli[SB_MU];
    for (int a = SB_I1; a < cell->materials.invariants; a++)
        psi->second[sb_pair(a, SB_LOG_J)] = broadcast(0);
}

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

// Terms that are evaluated at J depend on the shape alone, as a rule. A dilation changes I1 by 2/3 I1 d ln J, and I2 by
// 4/3 I2 d ln J. This takes those changes out of the second derivatives by I1 and I2.
INLINE void remove_dilation(int invariants, const point_state *point, vec by_log_j[SB_INVARIANTS]) {
    const vec rates[] = {
        [SB_I1] = (real)(2. / 3) * (3 + trace(point->strain.e)),
        [SB_I2] = (real)(4. / 3) * (3 + i2_minus_3(&point->strain)),
    };
    const int last = SB_MIN(invariants - 1, SB_I2);
    for (int a = SB_I1; a < invariants; a++)
        for (int b = SB_I1; b <= last; b++)
            by_log_j[a] -= point->psi.second[sb_pair(a, b)] * rates[b];
    for (int a = SB_I1; a <= last; a++)
        by_log_j[SB_LOG_J] -= by_log_j[a] * rates[a];
}

// In the lanes of one of the batch's materials. A law that has no term at theta leaves its whole tangent in A.
INLINE void keep_shear_part(const cell_state *cell, int part, point_state *point) {
    const sb_energy *energy = cell->materials.parts[part].energy;
    const vec_bits lanes = cell->materials.parts[part].lanes;
    const int invariants = cell->materials.invariants;
    if (energy->in_theta == &sb_no_energy)
        return;
    derivatives *psi = &point->psi;
    vec shear = 2 * psi->first[SB_I1];
    vec shear_change = 2 * psi->change[SB_I1];
    if (invariants > SB_I2) {
        shear += 4 * psi->first[SB_I2];
        shear_change += 4 * psi->change[SB_I2];
    }
    const vec first = -shear * smallest_area_stretch(&point->strain);
    const vec change = first + (shear - shear_change); // the body is free of stress at rest
    psi->first[SB_LOG_J] = blend(lanes, first, psi->first[SB_LOG_J]);
    psi->change[SB_LOG_J] = blend(lanes, change, psi->change[SB_LOG_J]);

    vec by_log_j[SB_INVARIANTS] = {(real)(SB_PRIMAL_BULK - 1) * cell->moduli[SB_MU]};
    if (energy->in_j != &sb_no_energy)
        remove_dilation(invariants, point, by_log_j);
    for (int a = 0; a < invariants; a++)
        psi->second[sb_pair(a, SB_LOG_J)] = blend(lanes, by_log_j[a], psi->second[sb_pair(a, SB_LOG_J)]);
}

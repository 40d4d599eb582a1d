// From the strain at a batch of points, one in each lane, to the energy's derivatives, and from those to the stress
// and the spatial tangent.
#pragma once

#include "kernels/laws/material.h"
#include "kernels/simd/tensor.h"

// The materials of a batch of cells.
typedef struct {
    int invariants; // the largest number of invariants that any of the materials depends on
    int count;      // the number of different materials
    struct {
        const sb_energy *energy;
        vec_bits lanes;
    } parts[LANES];
    vec fibres[SB_FIBRES][DIM]; // undeformed
} batch_materials;

// Everything here is computed from h without forming F = I + h, so that small strains keep their digits.
typedef struct {
    tensor h;    // Grad u
    symmetric e; // b - I, where b = F F^T
    vec j_minus_1, log_j;
} kinematics;

// An sb_derivatives in each lane. Only the entries of the batch's invariants are set.
typedef struct {
    vec energy, first[SB_INVARIANTS], change[SB_INVARIANTS], second[SB_PAIRS];
} derivatives;

typedef struct {
    vec energy;
    symmetric tau;              // the Kirchhoff stress
    vec c[SYM * (SYM + 1) / 2]; // the spatial tangent J c_ijkl, at packed(SYM, voigt(i, j), voigt(k, l))
} response;

// b - I = h + h^T + h h^T, and J - 1 is the sum of the principal invariants of h.
enum { STRAIN_FLOPS = SYM * (DOT_FLOPS + 2) + (DIM == 2 ? 5 : 26) };
INLINE void measure_strain(kinematics *strain) {
    const vec(*h)[DIM] = strain->h;
    UNROLLED (a, SYM) {
        const int i = voigt_row(a);
        const int j = voigt_column(a);
        strain->e[a] = h[i][j] + h[j][i] + dot(h[i], h[j]);
    }
    tensor minors;
    vec sum = adjugate(h, minors);
    UNROLLED (i, DIM)
        sum += DIM == 3 ? minors[i][i] + h[i][i] : h[i][i];
    strain->j_minus_1 = sum;
}

// Sets all other fields from h.
INLINE void complete_kinematics(kinematics *strain) {
    measure_strain(strain);
    strain->log_j = vec_log1p(strain->j_minus_1);
}

// I2 - 3 = 2 tr e + the second invariant of e
INLINE vec i2_minus_3(const kinematics *strain) {
    vec sum = 2 * trace(strain->e);
    UNROLLED (a, SYM - DIM) {
        const int ij = DIM + a;
        sum += strain->e[voigt_row(ij)] * strain->e[voigt_column(ij)] - strain->e[ij] * strain->e[ij];
    }
    return sum;
}

// Sets `deformed` to F a, and returns |F a|^2 - |a|^2.
INLINE vec stretch_fibre(const kinematics *strain, const vec a[DIM], vec deformed[DIM]) {
    vec sum = broadcast(0);
    UNROLLED (i, DIM) {
        const vec move = dot(strain->h[i], a);
        deformed[i] = a[i] + move;
        sum += move * (a[i] + deformed[i]);
    }
    return sum;
}

// Under a spatial gradient g, an invariant changes by t : g, where t is I for ln J, 2 b for I1, 2 (I1 b - b^2) for I2,
// and 2 Fa x Fa for a fibre. This gives t less its isotropic part at rest, which is I, 2 I, 4 I or nothing.
INLINE void invariant_tensor(const batch_materials *materials, const kinematics *strain, const int invariant,
                             symmetric t) {
    if (invariant == SB_I1) {
        UNROLLED (a, SYM)
            t[a] = 2 * strain->e[a];
    } else if (invariant == SB_I2) {
        const vec trace_e = trace(strain->e);
        tensor e;
        unpack(strain->e, e);
        gram(broadcast(-2), e, t);
        UNROLLED (a, SYM)
            t[a] += 2 * (1 + trace_e) * strain->e[a];
        UNROLLED (i, DIM)
            t[i] += 2 * trace_e;
    } else {
        vec fibre[DIM];
        stretch_fibre(strain, materials->fibres[invariant - SB_I4], fibre);
        UNROLLED (a, SYM)
            t[a] = 2 * fibre[voigt_row(a)] * fibre[voigt_column(a)];
    }
}

INLINE real isotropic_at_rest(const int invariant) {
    return (real)sb_isotropic_at_rest(invariant);
}

// tau = psi_a t_a. It vanishes at rest, so of its terms in I only the changes are summed.
INLINE void kirchhoff_stress(const batch_materials *materials, const kinematics *strain, const derivatives *psi,
                             symmetric tau) {
    symmetric sum = {0};
    vec isotropic = psi->change[SB_LOG_J];
    UNROLLED (a, SB_INVARIANTS) {
        if (a == SB_LOG_J || (a > SB_I1 && a >= materials->invariants))
            continue;
        symmetric t;
        invariant_tensor(materials, strain, a, t);
        UNROLLED (s, SYM)
            sum[s] += (a < SB_I4 ? psi->first[a] : psi->change[a]) * t[s];
        if (a < SB_I4)
            isotropic += isotropic_at_rest(a) * psi->change[a];
    }
    UNROLLED (s, SYM)
        tau[s] = s < DIM ? sum[s] + isotropic : sum[s];
}

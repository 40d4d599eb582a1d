// The steps from a point's strain to its stress: the tapes of a batch's materials, and the tensors that follow.
#include "kernels/cell/point.h"
#include "kernels/mixed/shear_part.h"

INLINE void set_inputs(const batch_materials *materials, int invariants, const kinematics *strain, int q,
                       const bool with_changes, tape_register registers[]) {
    tape_set_input(registers, SB_INPUT_ZERO, q, broadcast(0), with_changes);
    tape_set_input(registers, SB_INPUT_J, q, strain->j_minus_1, with_changes);
    tape_set_input(registers, SB_LOG_J, q, strain->log_j, with_changes);
    tape_set_input(registers, SB_I1, q, trace(strain->e), with_changes);
    if (invariants > SB_I2)
        tape_set_input(registers, SB_I2, q, i2_minus_3(strain), with_changes);
    for (int a = SB_I4; a < invariants; a++) {
        vec fibre[DIM];
        tape_set_input(registers, a, q, stretch_fibre(strain, materials->fibres[a - SB_I4], fibre), with_changes);
    }
}

// The batch's first material writes all lanes, and each of the others then writes its own.
typedef struct {
    bool whole;
    vec_bits lanes;
} lane_set;

INLINE void put(lane_set to, vec value, vec *place) {
    *place = to.whole ? value : blend(to.lanes, value, *place);
}

INLINE void read_stress_results(const sb_tape *tape, const tape_register registers[], int invariants, lane_set to,
                                int n, point_state points[]) {
    const operand energy = decode(registers, &tape->energy);
    for (int q = 0; q < n; q++)
        put(to, fetch(energy, q, true).change, &points[q].psi.energy);
    for (int a = 0; a < invariants; a++) {
        const operand from = decode(registers, &tape->first[a]);
        for (int q = 0; q < n; q++) {
            const number first = fetch(from, q, true);
            put(to, first.value, &points[q].psi.first[a]);
            put(to, first.change, &points[q].psi.change[a]);
        }
    }
}

// A multigrid level sees the displacement through coarser cells, and may see it in float. Where that takes a point out
// of the energy's domain or out of range, the point gets the stiffness at rest, which keeps the level usable.
INLINE void read_tangent_results(const sb_tape *tape, const tape_register registers[], int invariants, lane_set to,
                                 int n, point_state points[]) {
    const int pairs = sb_pair(invariants, 0);
    const operand energy = decode(registers, &tape->energy);
    vec sums[POINTS_AT_ONCE];
    for (int q = 0; q < n; q++)
        sums[q] = fetch(energy, q, false).value;
    for (int ab = 0; ab < pairs; ab++) {
        const operand from = decode(registers, &tape->second[ab]);
        for (int q = 0; q < n; q++)
            sums[q] += fetch(from, q, false).value;
    }
    vec_bits valid[POINTS_AT_ONCE];
    for (int q = 0; q < n; q++)
        valid[q] = where_finite(sums[q]) & WHERE(points[q].strain.j_minus_1 > -1);

    for (int a = 0; a < invariants; a++) {
        const operand from = decode(registers, &tape->first[a]);
        for (int q = 0; q < n; q++) {
            const vec first = blend(valid[q], fetch(from, q, false).value, broadcast(from.rest));
            put(to, first, &points[q].psi.first[a]);
            put(to, first - from.rest, &points[q].psi.change[a]);
        }
    }
    for (int ab = 0; ab < pairs; ab++) {
        const operand from = decode(registers, &tape->second[ab]);
        for (int q = 0; q < n; q++)
            put(to, blend(valid[q], fetch(from, q, false).value, broadcast(from.rest)), &points[q].psi.second[ab]);
    }
}

// A tangent's errors count against the moduli and not against the stress, so it has no need of the changes.
INLINE void differentiate(const batch_materials *materials, int part, const bool for_stress, int n,
                          point_state points[]) {
    const sb_energy *energy = materials->parts[part].energy;
    const sb_tape *tape = for_stress ? &energy->stress : &energy->tangent;
    const lane_set to = {.whole = part == 0, .lanes = materials->parts[part].lanes};
    tape_register registers[tape->n_registers];
    for (int q = 0; q < n; q++)
        set_inputs(materials, energy->invariants, &points[q].strain, q, for_stress, registers);
    tape_run(tape, for_stress, n, registers);
    if (for_stress)
        read_stress_results(tape, registers, materials->invariants, to, n, points);
    else
        read_tangent_results(tape, registers, materials->invariants, to, n, points);
}

void points_differentiate(const cell_state *cell, point_needs needs, int n, point_state points[]) {
    for (int part = 0; part < cell->materials.count; part++)
        if (needs == NEEDS_STRESS)
            differentiate(&cell->materials, part, true, n, points);
        else
            differentiate(&cell->materials, part, false, n, points);
    for (int part = 0; part < cell->materials.count && cell->shear_only; part++)
        for (int q = 0; q < n; q++)
            keep_shear_part(cell, part, &points[q]);
}

// J c = psi_ab t_a x t_b - 2 psi_l S + 4 psi_2 (b x b - b (.) b), with l = ln J. S is the identity on symmetric
// tensors, and b (.) b : s = b s b.
INLINE void spatial_tangent(const batch_materials *materials, const int invariants, const kinematics *strain,
                            const derivatives *psi, vec c[]) {
    symmetric t[SB_INVARIANTS] = {0};
    UNROLLED (a, invariants) {
        if (a != SB_LOG_J)
            invariant_tensor(materials, strain, a, t[a]);
        UNROLLED (i, a < SB_I4 ? DIM : 0)
            t[a][i] += isotropic_at_rest(a);
    }
    UNROLLED (ij, SYM) {
        vec weights[SB_INVARIANTS] = {0}; // psi_ab t_a,ij
        UNROLLED (b, invariants) {
            weights[b] = psi->second[sb_pair(SB_I1, b)] * t[SB_I1][ij];
            if (ij < DIM)
                weights[b] += psi->second[sb_pair(SB_LOG_J, b)];
            UNROLLED (a, invariants - SB_I2)
                weights[b] += psi->second[sb_pair(SB_I2 + a, b)] * t[SB_I2 + a][ij];
        }
        UNROLLED (kl, ij + 1) {
            vec sum = weights[SB_I1] * t[SB_I1][kl];
            if (kl < DIM)
                sum += weights[SB_LOG_J];
            UNROLLED (b, invariants - SB_I2)
                sum += weights[SB_I2 + b] * t[SB_I2 + b][kl];
            if (ij == kl)
                sum -= (real)(ij < DIM ? 2 : 1) * psi->first[SB_LOG_J];
            if (invariants > SB_I2) {
                const int i = voigt_row(ij);
                const int j = voigt_column(ij);
                const int k = voigt_row(kl);
                const int l = voigt_column(kl);
                const vec *two_b = t[SB_I1];
                const vec crossed = two_b[voigt(i, k)] * two_b[voigt(j, l)] + two_b[voigt(i, l)] * two_b[voigt(j, k)];
                sum += psi->first[SB_I2] * (two_b[ij] * two_b[kl] - crossed / 2);
            }
            c[packed(SYM, ij, kl)] = sum;
        }
    }
}

void point_state_respond(const cell_state *cell, point_needs needs, point_state *point) {
    const batch_materials *materials = &cell->materials;
    kirchhoff_stress(materials, &point->strain, &point->psi, point->stress.tau);
    if (needs == NEEDS_STRESS)
        point->stress.energy = point->psi.energy;
    else if (materials->invariants == SB_I1 + 1)
        spatial_tangent(materials, SB_I1 + 1, &point->strain, &point->psi, point->stress.c);
    else if (materials->invariants == SB_I2 + 1)
        spatial_tangent(materials, SB_I2 + 1, &point->strain, &point->psi, point->stress.c);
    else if (materials->invariants == SB_I4 + 1)
        spatial_tangent(materials, SB_I4 + 1, &point->strain, &point->psi, point->stress.c);
    else
        spatial_tangent(materials, SB_INVARIANTS, &point->strain, &point->psi, point->stress.c);
}

// Of set_inputs, the tape and the reading of its results.
static int derivative_flops(const sb_energy *energy, bool for_stress) {
    const int n = energy->invariants;
    const int i2 = n > SB_I2 ? DIM + 4 * (SYM - DIM) : 0;
    const int inputs = DIM - 1 + i2 + SB_MAX(n - SB_I4, 0) * DIM * (DOT_FLOPS + 4);
    if (for_stress)
        return inputs + tape_flops(&energy->stress, true) + 1 + 3 * n;
    return inputs + tape_flops(&energy->tangent, false) + 2 + 3 * n + 5 * sb_pair(n, 0);
}

// Of invariant_tensor, for all of that many invariants.
static int invariant_tensor_flops(int n) {
    const int i2 = n > SB_I2 ? GRAM_FLOPS + 2 * SYM + 2 * DIM + 2 : 0;
    return SYM + i2 + SB_MAX(n - SB_I4, 0) * (DIM * (DOT_FLOPS + 2) + SYM);
}

static int stress_flops(int n) {
    return invariant_tensor_flops(n) + (n - 1) * 2 * SYM + 2 * (SB_MIN(n, SB_I4) - 1) + DIM;
}

static int spatial_tangent_flops(int n) {
    enum { ENTRIES = SYM * (SYM + 1) / 2, NORMAL_ENTRIES = DIM * (DIM + 1) / 2 + (SYM - DIM) * DIM };
    const int sum = 2 * (n - SB_I2) + 1;
    const int weights = n * (SYM * sum + DIM);
    const int entries = ENTRIES * (sum + (n > SB_I2 ? 8 : 0)) + NORMAL_ENTRIES + SYM + 1;
    return invariant_tensor_flops(n) + (SB_MIN(n, SB_I4) - 1) * DIM + weights + entries;
}

int law_flops(const sb_energy *energy, point_needs needs) {
    switch (needs) {
    case NEEDS_STRAIN:
        return 0;
    case NEEDS_STRESS:
        return derivative_flops(energy, true) + stress_flops(energy->invariants);
    case NEEDS_DERIVATIVES:
        return derivative_flops(energy, false);
    default:
        return derivative_flops(energy, false) + stress_flops(energy->invariants) +
               spatial_tangent_flops(energy->invariants);
    }
}

// The built-in laws' table, and the plain reference of a material's response, in loops that follow the formulae.
#include "kernels/laws/material.h"

// The tapes run on this build's SIMD registers here too. They know no dimension.
#define SB_BITS 64
#define SB_DIM 3
#include "kernels/laws/tape_simd.h"

#define DECLARE_LAW(name) extern const sb_law_info sb_law_##name;
#define LAW_ADDRESS(name) &sb_law_##name,
SB_LAWS(DECLARE_LAW)

// Every operand has the scale 0.
const sb_energy sb_no_energy = {
    .invariants = SB_I1 + 1,
    .stress.n_registers = SB_INPUTS,
    .tangent.n_registers = SB_INPUTS,
};

const sb_law_info *sb_law_describe(sb_law law) {
    static const sb_law_info *const laws[] = {SB_LAWS(LAW_ADDRESS)};
    return laws[law];
}

sb_law_class sb_material_class(const sb_material *material, int dim) {
    if (material->law == SB_LAW_neo_hookean)
        return SB_CLASS_NEO_HOOKEAN;
    const int last = sb_material_energy(material, dim)->invariants - 1;
    if (last <= SB_I1)
        return SB_CLASS_I1;
    return last == SB_I2 ? SB_CLASS_I2 : SB_CLASS_ANY;
}

typedef double matrix[3][3];

typedef struct {
    matrix h;
    matrix e, e2;                // b - I, and its square
    double fibres[SB_FIBRES][3]; // F a
    double inputs[SB_INPUTS];    // of a tape
} deformation;

static double trace(matrix a) {
    return a[0][0] + a[1][1] + a[2][2];
}

static double second_invariant(matrix a) {
    double sum = 0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < i; j++)
            sum += a[i][i] * a[j][j] - a[i][j] * a[j][i];
    return sum;
}

static double determinant(matrix a) {
    double sum = 0;
    for (int j = 0; j < 3; j++)
        sum += a[0][j] * (a[1][(j + 1) % 3] * a[2][(j + 2) % 3] - a[1][(j + 2) % 3] * a[2][(j + 1) % 3]);
    return sum;
}

// Sets everything but the input ln J, and does not form F = I + h.
static void deform(const sb_material *material, int dim, matrix h, deformation *d) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            d->h[i][j] = i < dim && j < dim ? h[i][j] : 0;
    h = d->h;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            d->e[i][j] = h[i][j] + h[j][i] + h[i][0] * h[j][0] + h[i][1] * h[j][1] + h[i][2] * h[j][2];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            d->e2[i][j] = d->e[i][0] * d->e[0][j] + d->e[i][1] * d->e[1][j] + d->e[i][2] * d->e[2][j];
    d->inputs[SB_INPUT_ZERO] = 0;
    d->inputs[SB_INPUT_J] = trace(h) + second_invariant(h) + determinant(h);
    d->inputs[SB_I1] = trace(d->e);
    d->inputs[SB_I2] = 2 * trace(d->e) + second_invariant(d->e);
    for (int f = 0; f < SB_FIBRES; f++) {
        const double *a = material->fibres[f].direction;
        d->inputs[SB_I4 + f] = 0;
        for (int i = 0; i < 3; i++) {
            const double move = h[i][0] * a[0] + h[i][1] * a[1] + h[i][2] * a[2];
            d->fibres[f][i] = a[i] + move;
            d->inputs[SB_I4 + f] += move * (2 * a[i] + move);
        }
    }
}

static void read_lane(const sb_energy *energy, const tape_register registers[], int lane, sb_derivatives *psi) {
    const sb_tape *tape = &energy->tangent;
    const number value = fetch(decode(registers, &tape->energy), 0, true);
    *psi = (sb_derivatives){.energy = LANE(value.change, lane)};
    for (int a = 0; a < energy->invariants; a++) {
        const number first = fetch(decode(registers, &tape->first[a]), 0, true);
        psi->first[a] = LANE(first.value, lane);
        psi->change[a] = LANE(first.change, lane);
    }
    for (int ab = 0; ab < sb_pair(energy->invariants, 0); ab++) {
        const number second = fetch(decode(registers, &tape->second[ab]), 0, true);
        psi->second[ab] = LANE(second.value, lane);
    }
}

void sb_material_differentiate(const sb_material *material, int dim, int points, double h[][3][3],
                               const double *j_minus_1, sb_derivatives *derivatives) {
    const sb_energy *energy = sb_material_energy(material, dim);
    tape_register registers[energy->tangent.n_registers];
    for (int first = 0; first < points; first += LANES) {
        const int lanes = SB_MIN(LANES, points - first);
        vec inputs[SB_INPUTS] = {0};
        for (int lane = 0; lane < lanes; lane++) {
            deformation d;
            deform(material, dim, h[first + lane], &d);
            if (j_minus_1)
                d.inputs[SB_INPUT_J] = j_minus_1[first + lane];
            d.inputs[SB_LOG_J] = log1p(d.inputs[SB_INPUT_J]);
            for (int i = 0; i < SB_INPUTS; i++)
                LANE(inputs[i], lane) = d.inputs[i];
        }
        for (int i = 0; i < SB_INPUTS; i++)
            tape_set_input(registers, i, 0, inputs[i], true);
        tape_run(&energy->tangent, true, 1, registers);
        for (int lane = 0; lane < lanes; lane++)
            read_lane(energy, registers, lane, &derivatives[first + lane]);
    }
}

// tau = psi_a t_a, where t_a = 2 F (dI_a/dC) F^T is I, 2 b, 2 (I1 b - b^2) or 2 Fa x Fa. Its value at rest, which is
// zero, is taken off term by term.
static void kirchhoff_stress(int dim, const deformation *d, const sb_derivatives *psi, matrix t[SB_INVARIANTS],
                             matrix tau) {
    const double trace_e = d->inputs[SB_I1];
    for (int i = 0; i < dim; i++)
        for (int j = 0; j < dim; j++) {
            const double identity = i == j;
            const double change[SB_INVARIANTS] = {
                [SB_I1] = 2 * d->e[i][j],
                [SB_I2] = 2 * (trace_e * identity + (1 + trace_e) * d->e[i][j] - d->e2[i][j]),
                [SB_I4] = 2 * d->fibres[0][i] * d->fibres[0][j],
                [SB_I6] = 2 * d->fibres[1][i] * d->fibres[1][j],
            };
            for (int a = 0; a < SB_INVARIANTS; a++) {
                t[a][i][j] = sb_isotropic_at_rest(a) * identity + change[a];
                tau[i][j] += psi->change[a] * sb_isotropic_at_rest(a) * identity;
                tau[i][j] += (a < SB_I4 ? psi->first[a] : psi->change[a]) * change[a];
            }
        }
}

// J c = psi_ab t_a x t_b + psi_a (the push-forward of 4 d2I_a/dC2), which is not zero for ln J and I2 alone.
void sb_material_stress(const sb_material *material, int dim, double h[3][3], const sb_derivatives *psi,
                        sb_response *response) {
    const int invariants = sb_material_energy(material, dim)->invariants;
    deformation d;
    matrix t[SB_INVARIANTS] = {0};
    *response = (sb_response){.energy = psi->energy};
    deform(material, dim, h, &d);
    kirchhoff_stress(dim, &d, psi, t, response->stress);
    for (int i = 0; i < dim; i++)
        for (int j = 0; j < dim; j++) {
            double(*c)[3] = response->tangent[i][j];
            for (int b = 0; b < invariants; b++) {
                double factor = 0;
                for (int a = 0; a < invariants; a++)
                    factor += psi->second[sb_pair(a, b)] * t[a][i][j];
                for (int k = 0; k < 3; k++)
                    for (int l = 0; l < 3; l++)
                        c[k][l] += factor * t[b][k][l];
            }
            c[i][j] -= psi->first[SB_LOG_J];
            c[j][i] -= psi->first[SB_LOG_J];
            double(*two_b)[3] = t[SB_I1];
            for (int k = 0; invariants > SB_I2 && k < dim; k++)
                for (int l = 0; l < dim; l++)
                    c[k][l] += psi->first[SB_I2] * (two_b[i][j] * two_b[k][l] -
                                                    (two_b[i][k] * two_b[j][l] + two_b[i][l] * two_b[j][k]) / 2);
        }
}

void sb_material_respond(const sb_material *material, int dim, int points, double h[][3][3], sb_response *responses) {
    for (int first = 0; first < points; first += LANES) {
        const int count = SB_MIN(LANES, points - first);
        sb_derivatives psi[LANES];
        sb_material_differentiate(material, dim, count, h + first, NULL, psi);
        for (int q = 0; q < count; q++)
            sb_material_stress(material, dim, h[first + q], &psi[q], &responses[first + q]);
    }
}

// The first of these choices that suits the law is taken:
//
//   the whole law at theta       as for every rubber that is written without roots
//   only its terms in J alone    as for van der Waals's law, since I1 / theta^(2/3) - 3 may be negative
//   nothing                      as for the laws of Blatz and Ko or Saint Venant and Kirchhoff, which have no bulk term
//
// The last gives the answer of the displacement formulation.
#include "solver/problem/formulas/volume_split.h"

#include <math.h>

#include "kernels/mixed/mixed.h"
#include "solver/problem/formulas/energy.h"

// In shear moduli: the largest pressure to expect at large changes of volume, and the least bulk modulus of the block
// A.
static const double LARGEST_PRESSURE = 20, LEAST_BULK = 0.1;
static const double LARGEST_VOLUME_RATIO = 8;
enum { SAMPLES = 16 };

// The derivatives under n pure dilations.
static void dilate(const sb_energy *energy, int dim, int n, const double log_j[], sb_derivatives psi[]) {
    sb_material material = {.fibres = {{.direction = {1, 0, 0}}, {.direction = {0, 1, 0}}}};
    material.energies[dim - 2] = energy;
    double h[SAMPLES][3][3] = {{{0}}};
    for (int s = 0; s < n; s++)
        for (int i = 0; i < dim; i++)
            h[s][i][i] = expm1(log_j[s] / dim);
    sb_material_differentiate(&material, dim, n, h, NULL, psi);
}

static sb_derivatives at_rest(const sb_energy *energy, int dim) {
    sb_derivatives psi;
    dilate(energy, dim, 1, (double[]){0}, &psi);
    return psi;
}

// J^2 psi_JJ
static double curvature(const sb_derivatives *psi) {
    return psi->second[sb_pair(SB_LOG_J, SB_LOG_J)] - psi->first[SB_LOG_J];
}

// The derivative of an invariant by ln J, under a pure dilation from rest.
static double dilation_rate(int invariant, int dim) {
    return invariant < SB_I4 ? sb_isotropic_at_rest(invariant) : 2. / dim;
}

static double bulk_modulus(const sb_derivatives *psi, int dim, double mu) {
    double sum = 4 * psi->first[SB_I2] + 2 * mu / dim;
    for (int a = 0; a < SB_INVARIANTS; a++)
        for (int b = 0; b < SB_INVARIANTS; b++)
            sum += psi->second[sb_pair(a, b)] * dilation_rate(a, dim) * dilation_rate(b, dim);
    return sum;
}

// The part of the bulk modulus that these terms at theta move from the block A to the pressure: B^T C^-1 B.
static double bulk_in_pressure(const sb_derivatives *terms, int dim, double mu) {
    double coupling = curvature(terms);
    for (int a = SB_I1; a < SB_INVARIANTS; a++)
        coupling += terms->second[sb_pair(a, SB_LOG_J)] * dilation_rate(a, dim);
    return coupling * coupling / (curvature(terms) + SB_PRIMAL_BULK * mu);
}

// Whether W has a clear minimum over theta at all volumes that the body can reach.
static bool stays_convex(const sb_energy *terms, int dim, double mu, double curvature_at_rest) {
    const double reach = fmin(log(LARGEST_VOLUME_RATIO), LARGEST_PRESSURE * mu / curvature_at_rest);
    double log_j[SAMPLES];
    sb_derivatives psi[SAMPLES];
    for (int s = 0; s < SAMPLES; s++)
        log_j[s] = reach * (2. * s / (SAMPLES - 1) - 1);
    dilate(terms, dim, SAMPLES, log_j, psi);
    for (int s = 0; s < SAMPLES; s++)
        if (curvature(&psi[s]) / exp(log_j[s]) < -0.75 * SB_PRIMAL_BULK * mu) // not so where the law has no value
            return false;
    return true;
}

// Deformations that the pressure does not see have only the stiffness of A, and would buckle if that were negative.
static bool suits_theta(const sb_energy *law, const sb_energy *terms, int dim) {
    const sb_derivatives whole = at_rest(law, dim);
    const sb_derivatives part = at_rest(terms, dim);
    const double mu = 2 * (whole.first[SB_I1] + whole.first[SB_I2]);
    if (!(curvature(&part) > 0))
        return false;
    const double bulk = bulk_modulus(&whole, dim, mu);
    const double round_off = 1e-14 * bulk;
    return bulk - bulk_in_pressure(&part, dim, mu) > LEAST_BULK * mu - round_off &&
           stays_convex(terms, dim, mu, curvature(&part));
}

// Adds each summand of psi to `volume` if it depends on J alone, and else to `shape`.
static void sort_summands(sb_graph *graph, sb_term psi, sb_term *volume, sb_term *shape) {
    const sb_node node = graph->nodes[psi.node];
    if (sb_term_invariants(graph, psi) == 1U << SB_LOG_J) {
        *volume = sb_term_sum(graph, *volume, psi);
    } else if (psi.node >= SB_INPUTS && node.operation == SB_SUM) {
        sort_summands(graph, sb_term_scale(psi.scale, node.a), volume, shape);
        sort_summands(graph, sb_term_scale(psi.scale, node.b), volume, shape);
    } else {
        *shape = sb_term_sum(graph, *shape, psi);
    }
}

bool sb_volume_split(sb_graph *graph, sb_term psi, int dim, sb_energy *energy) {
    if (!energy->has_roots && suits_theta(energy, energy, dim))
        return true;
    sb_term volume = sb_term_constant(0);
    sb_term shape = sb_term_constant(0);
    sort_summands(graph, psi, &volume, &shape);
    sb_energy *bulk_terms = sb_energy_compile(graph, volume);
    if (!bulk_terms)
        return false;
    if (suits_theta(energy, bulk_terms, dim)) {
        energy->in_theta = bulk_terms;
        energy->in_j = sb_energy_compile(graph, shape);
    } else {
        sb_energy_destroy(bulk_terms);
        energy->in_theta = &sb_no_energy;
        energy->in_j = energy;
    }
    return energy->in_j;
}

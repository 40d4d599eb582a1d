#include "solver/problem/formulas/rest_state.h"

#include <math.h>

#include "solver/problem/formulas/energy.h"

// The independent components of a symmetric tensor, which count in Voigt's order.
enum { MAX_STRAINS = 6 };

static int strain_count(int dim) {
    return dim * (dim + 1) / 2;
}

static void strain_indices(int dim, int s, int *i, int *j) {
    *i = s < dim ? s : (s - dim + 1) % dim;
    *j = s < dim ? s : (s - dim + 2) % dim;
}

static double largest_stress(const sb_response *response) {
    double largest = 0;
    for (int ij = 0; ij < 9; ij++)
        largest = fmax(largest, fabs(response->stress[ij / 3][ij % 3]));
    return largest;
}

static bool check_finite(const sb_derivatives *psi, sb_error *error) {
    for (int a = 0; a < SB_INVARIANTS; a++)
        for (int b = 0; b <= a; b++)
            if (!isfinite(psi->first[a]) || !isfinite(psi->second[sb_pair(a, b)]))
                return SB_FAIL(
                    error,
                    "the energy has no finite derivatives by %s in the undeformed state: a root or a fractional "
                    "power of zero needs a base that is never negative, such as I1/J^(2/3) - 3",
                    sb_invariant_names[a]);
    return true;
}

// The kernels take the stress at rest to be zero, so only round-off may be left of it.
static bool check_stress(const sb_derivatives *psi, double stiffness, sb_error *error) {
    const double *first = psi->first;
    const double tolerance = 1e-12 * (stiffness + fabs(first[SB_LOG_J]));
    const double isotropic = first[SB_LOG_J] + 2 * first[SB_I1] + 4 * first[SB_I2];
    if (fabs(isotropic) > tolerance)
        return SB_FAIL(error,
                       "the energy gives a stress of %.3g in the undeformed state; adding %+.15g*log(J) cancels it",
                       isotropic, -isotropic);
    for (int a = SB_I4; a < SB_INVARIANTS; a++)
        if (fabs(2 * first[a]) > tolerance)
            return SB_FAIL(error, "the energy gives a stress of %.3g along fibre_%d in the undeformed state",
                           2 * first[a], a - SB_I4 + 1);
    return true;
}

// A max() that switches at rest may hide a stress on its other side, as max(I4 - 1, 0) does without a power.
static bool check_continuity(const sb_material *material, int dim, double stiffness, sb_error *error) {
    for (int trial = 0; trial < 2 * (strain_count(dim) + 1); trial++) {
        const double strain = trial % 2 ? -1e-40 : 1e-40;
        double h[3][3] = {{0}};
        if (trial / 2 < strain_count(dim)) {
            int i, j;
            strain_indices(dim, trial / 2, &i, &j);
            h[i][j] = strain;
        } else {
            h[0][0] = h[1][1] = h[2][2] = strain;
        }
        sb_response response;
        sb_material_respond(material, dim, 1, &h, &response);
        if (!isfinite(response.energy))
            return SB_FAIL(error, "the energy has no value at the smallest strains");
        if (largest_stress(&response) > 1e-6 * stiffness)
            return SB_FAIL(error, "the energy has a kink in the undeformed state, where its stress jumps to %.3g",
                           largest_stress(&response));
    }
    return true;
}

// A root is shifted, so that its derivatives are finite at rest whatever the formula. The energy is smooth only if the
// stiffness at rest is also that at small strains. For (I1/J^(2/3) - 3)^n alone, it is too large or too small unless n
// = 1.
static bool check_roots(const sb_material *material, int dim, const sb_response *at_rest, sb_error *error) {
    for (int trial = 0; trial < 2 * strain_count(dim); trial++) {
        int i, j;
        strain_indices(dim, trial / 2, &i, &j);
        double h[3][3] = {{0}};
        h[i][j] = trial % 2 ? -1e-4 : 1e-4;
        sb_response strained;
        sb_material_respond(material, dim, 1, &h, &strained);
        if (!isfinite(strained.energy))
            return SB_FAIL(error, "the energy has no value at small strains, where the base of a root or a fractional "
                                  "power is negative");
        const double ratio = at_rest->tangent[i][j][i][j] / strained.tangent[i][j][i][j];
        if (!(fabs(ratio - 1) < 0.25))
            return SB_FAIL(error,
                           "the energy's stiffness %s as the strain vanishes: check its roots and fractional powers",
                           fabs(ratio) < 1 ? "falls to zero" : "grows without bound");
    }
    return true;
}

// By Gaussian elimination, whose pivots must stand clear of round-off.
static bool is_positive_definite(int dim, const sb_response *response, double stiffness) {
    const int n = strain_count(dim);
    double c[MAX_STRAINS][MAX_STRAINS] = {{0}};
    for (int a = 0; a < n; a++)
        for (int b = 0; b < n; b++) {
            int i, j, k, l;
            strain_indices(dim, a, &i, &j);
            strain_indices(dim, b, &k, &l);
            c[a][b] = response->tangent[i][j][k][l];
        }
    for (int pivot = 0; pivot < n; pivot++) {
        if (!(c[pivot][pivot] > 1e-13 * stiffness))
            return false;
        for (int a = pivot + 1; a < n; a++)
            for (int b = pivot + 1; b < n; b++)
                c[a][b] -= c[a][pivot] / c[pivot][pivot] * c[pivot][b];
    }
    return true;
}

bool sb_rest_state_check(const sb_material *material, int dim, double *mu, double *lambda, sb_error *error) {
    double h[3][3] = {{0}};
    sb_derivatives psi;
    sb_response response;
    sb_material_differentiate(material, dim, 1, &h, NULL, &psi);
    if (!check_finite(&psi, error))
        return false;
    sb_material_stress(material, dim, h, &psi, &response);

    double c_iijj = 0;
    double c_ijij = 0;
    double stiffness = 0; // the largest modulus, against which round-off is judged
    for (int i = 0; i < dim; i++)
        for (int j = 0; j < dim; j++) {
            c_iijj += response.tangent[i][i][j][j];
            c_ijij += response.tangent[i][j][i][j];
            stiffness = fmax(stiffness, fabs(response.tangent[i][j][i][j]));
        }
    const double bulk = c_iijj / (dim * dim);
    *mu = (c_ijij - dim * bulk) / (2 * (strain_count(dim) - 1));
    *lambda = bulk - 2 * *mu / dim;

    if (!check_stress(&psi, stiffness, error) || !check_continuity(material, dim, stiffness, error))
        return false;
    if (sb_material_energy(material, dim)->has_roots && !check_roots(material, dim, &response, error))
        return false;
    if (!is_positive_definite(dim, &response, stiffness))
        return SB_FAIL(error,
                       "the energy's small-strain stiffness is not positive%s: its shear modulus is %.3g, and its "
                       "bulk modulus %.3g",
                       *mu > 1e-13 * stiffness && bulk > 1e-13 * stiffness ? " in every direction" : "", *mu, bulk);
    return true;
}

// The mixed formulation's residual in plain loops, from the definition of W in kernels/mixed/mixed.h. It shares the
// laws' tapes with the kernel, and nothing else.
#include "kernels/reference.h"
#include "solver/operator/mixed.h"
#include "solver/space/plain_loop.h"
#include "solver/space/vector.h"

enum { MAX_MODES = SB_MAX_DEGREE * (SB_MAX_DEGREE + 1) * (SB_MAX_DEGREE + 2) / 6 };

typedef struct {
    const sb_space *space;
    const double *u;
    double *force;
} vectors;

// The pressure's basis at xi, without sigma. Returns how many functions it has.
static int pressure_basis(const sb_space *space, const double xi[3], double values[MAX_MODES]) {
    const int degree = space->grid.degree;
    int count = 0;
    for (int k = 0; k < (space->dim == 3 ? degree : 1); k++)
        for (int j = 0; j + k < degree; j++)
            for (int i = 0; i + j + k < degree; i++)
                values[count++] = sb_legendre(i, xi[0]) * sb_legendre(j, xi[1]) * sb_legendre(k, xi[2]);
    return count;
}

// The material with a part of its energy alone.
static sb_material with_energy(const sb_material *material, int dim, const sb_energy *energy) {
    sb_material part = *material;
    part.energies[dim - 2] = energy;
    return part;
}

// Finds the theta at which W is least, by Newton's method in ln theta. Returns J - theta, and the Kirchhoff stress.
static double respond(const sb_material *material, int dim, sb_matrix3 h, double p, sb_matrix3 stress) {
    const double kappa0 = SB_PRIMAL_BULK * material->moduli[SB_MU];
    const sb_material at_theta = with_energy(material, dim, sb_material_energy(material, dim)->in_theta);
    const sb_material at_j = with_energy(material, dim, sb_material_energy(material, dim)->in_j);
    sb_matrix3 f, inverse;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            f[i][j] = h[i][j] + (i == j);
    const double j = sb_matrix3_invert(dim, f, inverse);
    double theta_minus_1 = 0;
    double rest = 0;
    double step = 1;
    sb_derivatives psi;
    for (int iteration = 0; iteration < 100 && fabs(step) > 1e-14; iteration++) {
        sb_material_differentiate(&at_theta, dim, 1, (sb_matrix3 *)h, &theta_minus_1, &psi);
        rest = psi.first[SB_LOG_J] - psi.change[SB_LOG_J];
        const double theta = 1 + theta_minus_1;
        const double excess = psi.first[SB_LOG_J] / theta + kappa0 * log(theta / j) - rest - p;
        const double slope = (psi.second[sb_pair(SB_LOG_J, SB_LOG_J)] - psi.first[SB_LOG_J]) / theta + kappa0;
        step = fmax(-0.5, fmin(0.5, -excess / slope));
        theta_minus_1 = expm1(log1p(theta_minus_1) + step);
    }
    const double error = j - 1 - theta_minus_1;
    psi.first[SB_LOG_J] = j * (rest + p) + kappa0 * error;
    psi.change[SB_LOG_J] = psi.first[SB_LOG_J] - rest;
    sb_response of_theta, of_j;
    sb_material_stress(&at_theta, dim, h, &psi, &of_theta);
    sb_material_respond(&at_j, dim, 1, (sb_matrix3 *)h, &of_j);
    for (int ik = 0; ik < 9; ik++)
        stress[ik / 3][ik % 3] = of_theta.stress[ik / 3][ik % 3] + of_j.stress[ik / 3][ik % 3];
    return error;
}

static void multiply(sb_matrix3 a, sb_matrix3 b, bool transposed, double factor, sb_matrix3 out) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            out[i][j] = 0;
            for (int k = 0; k < 3; k++)
                out[i][j] += factor * a[i][k] * (transposed ? b[j][k] : b[k][j]);
        }
}

static double pressure_unit(const sb_material *material, int dim, sb_matrix3 inverse_jacobian) {
    double sum = 0;
    for (int k = 0; k < dim; k++)
        for (int i = 0; i < dim; i++)
            sum += inverse_jacobian[k][i] * inverse_jacobian[k][i];
    return material->moduli[SB_MU] * sqrt(sum / dim);
}

static void add_cell(const vectors *v, sb_index cell) {
    const sb_space *space = v->space;
    const int dim = space->dim;
    const int modes = sb_pressure_modes(dim, space->grid.degree);
    const sb_material *material = &space->cells.materials[space->cells.material[cell]];
    const double *coefficients = sb_vector_pressure(space, SB_DOUBLE, v->u);
    double *volume_errors = sb_vector_pressure(space, SB_DOUBLE, v->force);
    sb_vector3 nodal[SB_MAX_CELL_NODES];
    sb_matrix3 gradients[SB_MAX_CELL_NODES];
    sb_reference_read(&space->cells, cell, v->u, nodal);
    sb_reference_gradients(dim, &space->basis, nodal, gradients);
    double sigma = 0;
    for (int q = 0; q < space->cell_nodes; q++) {
        double xi[3] = {0};
        double x[3], basis[MAX_MODES];
        sb_matrix3 jacobian, inverse, h, stress;
        const double weight = sb_reference_point(dim, &space->basis, q, xi);
        sb_space_map(space, cell, xi, x, jacobian);
        const double volume = weight * sb_matrix3_invert(dim, jacobian, inverse);
        if (q == 0)
            sigma = pressure_unit(material, dim, inverse);
        const int count = pressure_basis(space, xi, basis);
        double p = 0;
        for (int m = 0; m < count; m++)
            p += sigma * basis[m] * coefficients[sb_node_slot(modes, cell, m)];

        multiply(gradients[q], inverse, false, 1, h);
        const double error = respond(material, dim, h, p, stress);
        for (int m = 0; m < count; m++)
            volume_errors[sb_node_slot(modes, cell, m)] += volume * sigma * basis[m] * error;
        for (int i = 0; i < dim; i++)
            for (int k = 0; k < dim; k++)
                jacobian[i][k] += gradients[q][i][k];
        sb_matrix3_invert(dim, jacobian, inverse);
        multiply(stress, inverse, true, volume, gradients[q]);
    }
    sb_reference_test_gradients(dim, &space->basis, gradients, nodal);
    sb_reference_add(&space->cells, cell, nodal, v->force);
}

static void add_cells(void *context, int thread, sb_range cells, const sb_lookahead *ahead) {
    (void)thread;
    (void)ahead;
    for (sb_index cell = cells.begin; cell < cells.end; cell++)
        add_cell(context, cell);
}

void sb_mixed_force_reference(const sb_space *space, const double *u, double *force) {
    vectors v = {.space = space, .u = u, .force = force};
    sb_vector_zero(space, SB_DOUBLE, force);
    const sb_loop loop = {.precision = SB_DOUBLE, .dst = force, .keep_fixed = true, .cells = add_cells, .context = &v};
    sb_plain_loop_run(space, &loop);
}

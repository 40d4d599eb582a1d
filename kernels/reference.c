#include "kernels/reference.h"

#include <string.h>

double sb_matrix3_invert(int dim, sb_matrix3 a, sb_matrix3 inverse) {
    sb_matrix3 m = {{a[0][0], a[0][1], 0}, {a[1][0], a[1][1], 0}, {0, 0, 1}};
    if (dim == 3)
        memcpy(m, a, sizeof m);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            inverse[j][i] = m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
                            m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
    const double determinant = m[0][0] * inverse[0][0] + m[0][1] * inverse[1][0] + m[0][2] * inverse[2][0];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            inverse[i][j] = i < dim && j < dim ? inverse[i][j] / determinant : 0;
    return determinant;
}

static void multiply(sb_matrix3 a, sb_matrix3 b, sb_matrix3 out) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            out[i][j] = a[i][0] * b[0][j] + a[i][1] * b[1][j] + a[i][2] * b[2][j];
}

void sb_reference_map(int dim, const double *vertices, const double xi[3], double position[3], sb_matrix3 jacobian) {
    memset(jacobian, 0, sizeof(sb_matrix3));
    for (int i = 0; i < 3; i++)
        position[i] = i < dim ? vertices[i] : 0;
    for (int v = 1; v < 1 << dim; v++) {
        double hat[3] = {1, 1, 1};
        for (int k = 0; k < dim; k++)
            hat[k] = v >> k & 1 ? xi[k] : 1 - xi[k];
        for (int i = 0; i < dim; i++) {
            const double offset = vertices[v * dim + i] - vertices[i];
            position[i] += hat[0] * hat[1] * hat[2] * offset;
            for (int k = 0; k < dim; k++)
                jacobian[i][k] += (v >> k & 1 ? offset : -offset) * hat[(k + 1) % 3] * hat[(k + 2) % 3];
        }
    }
}

double sb_reference_point(int dim, const sb_basis *basis, int q, double xi[3]) {
    double weight = 1;
    xi[2] = 0;
    for (int k = 0; k < dim; k++, q /= basis->n) {
        xi[k] = basis->points[q % basis->n];
        weight *= basis->weights[q % basis->n];
    }
    return weight;
}

void sb_reference_read(const sb_cells *cells, sb_index cell, const double *vector, sb_vector3 *values) {
    const int nodes = sb_power(cells->basis->n, cells->dim);
    for (int a = 0; a < nodes; a++)
        for (int c = 0; c < 3; c++)
            values[a][c] = c < cells->dim ? vector[cells->nodes[sb_node_slot(nodes, cell, a)] + c] : 0;
}

void sb_reference_add(const sb_cells *cells, sb_index cell, sb_vector3 *values, double *vector) {
    const int nodes = sb_power(cells->basis->n, cells->dim);
    for (int a = 0; a < nodes; a++)
        for (int c = 0; c < cells->dim; c++)
            vector[cells->nodes[sb_node_slot(nodes, cell, a)] + c] += values[a][c];
}

void sb_reference_evaluate(int dim, const sb_basis *basis, sb_vector3 *nodal, const double xi[3], double value[3],
                           sb_matrix3 gradient) {
    const int n = basis->n;
    double shape[3][SB_MAX_N] = {[2] = {1}}, slope[3][SB_MAX_N] = {{0}};
    for (int k = 0; k < dim; k++)
        sb_basis_evaluate(basis, xi[k], shape[k], slope[k]);
    memset(value, 0, sizeof(sb_vector3));
    memset(gradient, 0, sizeof(sb_matrix3));
    for (int a = 0; a < sb_power(n, dim); a++) {
        const int x = a % n, y = a / n % n, z = a / n / n;
        for (int c = 0; c < dim; c++) {
            value[c] += nodal[a][c] * shape[0][x] * shape[1][y] * shape[2][z];
            gradient[c][0] += nodal[a][c] * slope[0][x] * shape[1][y] * shape[2][z];
            gradient[c][1] += nodal[a][c] * shape[0][x] * slope[1][y] * shape[2][z];
            gradient[c][2] += nodal[a][c] * shape[0][x] * shape[1][y] * slope[2][z];
        }
    }
}

// Applies the basis's values in every direction but `derivative`, and its derivatives in that one.
static void tensor_product(int dim, const sb_basis *basis, int derivative, bool transposed, sb_vector3 *data) {
    const int n = basis->n, size = sb_power(n, dim);
    for (int k = 0, stride = 1; k < dim; k++, stride *= n) {
        const double(*m)[SB_MAX_N] = k == derivative ? basis->derivatives : basis->values;
        for (int outer = 0; outer < size; outer += n * stride)
            for (int start = outer; start < outer + stride; start++) {
                sb_vector3 line[SB_MAX_N];
                for (int i = 0; i < n; i++) {
                    double sum[3] = {0};
                    for (int j = 0; j < n; j++)
                        for (int c = 0; c < 3; c++)
                            sum[c] += (transposed ? m[j][i] : m[i][j]) * data[start + j * stride][c];
                    memcpy(line[i], sum, sizeof sum);
                }
                for (int i = 0; i < n; i++)
                    memcpy(data[start + i * stride], line[i], sizeof line[i]);
            }
    }
}

void sb_reference_values(int dim, const sb_basis *basis, sb_vector3 *nodal, sb_vector3 *values) {
    memcpy(values, nodal, sb_power(basis->n, dim) * sizeof *nodal);
    tensor_product(dim, basis, -1, false, values);
}

void sb_reference_gradients(int dim, const sb_basis *basis, sb_vector3 *nodal, sb_matrix3 *gradients) {
    const int size = sb_power(basis->n, dim);
    memset(gradients, 0, size * sizeof *gradients);
    for (int k = 0; k < dim; k++) {
        sb_vector3 data[SB_MAX_CELL_NODES];
        memcpy(data, nodal, size * sizeof *data);
        tensor_product(dim, basis, k, false, data);
        for (int q = 0; q < size; q++)
            for (int c = 0; c < dim; c++)
                gradients[q][c][k] = data[q][c];
    }
}

void sb_reference_test_values(int dim, const sb_basis *basis, sb_vector3 *values, sb_vector3 *nodal) {
    memcpy(nodal, values, sb_power(basis->n, dim) * sizeof *nodal);
    tensor_product(dim, basis, -1, true, nodal);
}

void sb_reference_test_gradients(int dim, const sb_basis *basis, sb_matrix3 *fluxes, sb_vector3 *nodal) {
    const int size = sb_power(basis->n, dim);
    memset(nodal, 0, size * sizeof *nodal);
    for (int k = 0; k < dim; k++) {
        sb_vector3 data[SB_MAX_CELL_NODES];
        for (int q = 0; q < size; q++)
            for (int c = 0; c < 3; c++)
                data[q][c] = fluxes[q][c][k];
        tensor_product(dim, basis, k, true, data);
        for (int a = 0; a < size; a++)
            for (int c = 0; c < dim; c++)
                nodal[a][c] += data[a][c];
    }
}

// flux = volume (g tau + c : g) K^T, with g = h K and K = dxi/dx.
static void tangent_flux(const sb_response *response, sb_matrix3 k, double volume, sb_matrix3 h) {
    sb_matrix3 g, increment = {{0}};
    multiply(h, k, g);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            for (int m = 0; m < 3; m++) {
                increment[i][j] += g[i][m] * response->stress[m][j];
                for (int n = 0; n < 3; n++)
                    increment[i][j] += response->tangent[i][j][m][n] * g[m][n];
            }
    for (int i = 0; i < 3; i++)
        for (int l = 0; l < 3; l++)
            h[i][l] = volume * (increment[i][0] * k[l][0] + increment[i][1] * k[l][1] + increment[i][2] * k[l][2]);
}

// flux = volume tau K^T
static void stress_flux(const sb_response *response, sb_matrix3 k, double volume, sb_matrix3 flux) {
    const sb_vector3 *tau = response->stress;
    for (int i = 0; i < 3; i++)
        for (int l = 0; l < 3; l++)
            flux[i][l] = volume * (tau[i][0] * k[l][0] + tau[i][1] * k[l][1] + tau[i][2] * k[l][2]);
}

void sb_reference_flux(const sb_material *material, int dim, sb_matrix3 jacobian, sb_matrix3 state, sb_matrix3 h) {
    sb_matrix3 inverse, grad_u, deformed, k;
    sb_response response;
    const double volume = sb_matrix3_invert(dim, jacobian, inverse);
    multiply(state, inverse, grad_u);
    for (int ik = 0; ik < 9; ik++)
        deformed[ik / 3][ik % 3] = jacobian[ik / 3][ik % 3] + state[ik / 3][ik % 3];
    sb_matrix3_invert(dim, deformed, k);
    sb_material_respond(material, dim, 1, &grad_u, &response);
    tangent_flux(&response, k, volume, h);
}

void sb_reference_jacobian(const sb_cells *cells, sb_index cell, int q, sb_matrix3 jacobian) {
    const int dim = cells->dim, points = sb_power(cells->basis->n, dim);
    double xi[3], position[3];
    sb_reference_point(dim, cells->basis, q, xi);
    sb_reference_map(dim, cells->vertices + ((size_t)cell << dim) * dim, xi, position, jacobian);
    for (int i = 0; cells->jacobians && i < dim; i++)
        for (int k = 0; k < dim; k++)
            jacobian[i][k] = cells->jacobians[sb_jacobian_slot(dim, points, cell, q, i, k)];
}

typedef void flux_function(const sb_response *response, sb_matrix3 k, double volume, sb_matrix3 flux);

static void for_each_point(const sb_cells *cells, sb_index cell, const double *u, flux_function *flux,
                           sb_matrix3 *fluxes) {
    enum { CHUNK = 8 };
    const int dim = cells->dim, points = sb_power(cells->basis->n, dim);
    sb_vector3 nodal[SB_MAX_CELL_NODES];
    sb_matrix3 state[SB_MAX_CELL_NODES];
    sb_reference_read(cells, cell, u, nodal);
    sb_reference_gradients(dim, cells->basis, nodal, state);
    for (int first = 0; first < points; first += CHUNK) {
        const int count = SB_MIN(CHUNK, points - first);
        sb_matrix3 grad_u[CHUNK], k[CHUNK];
        double volume[CHUNK];
        sb_response responses[CHUNK];
        for (int q = 0; q < count; q++) {
            double xi[3];
            sb_matrix3 jacobian, inverse;
            const double weight = sb_reference_point(dim, cells->basis, first + q, xi);
            sb_reference_jacobian(cells, cell, first + q, jacobian);
            volume[q] = weight * sb_matrix3_invert(dim, jacobian, inverse);
            multiply(state[first + q], inverse, grad_u[q]);
            for (int ik = 0; ik < 9; ik++)
                jacobian[ik / 3][ik % 3] += state[first + q][ik / 3][ik % 3];
            sb_matrix3_invert(dim, jacobian, k[q]);
        }
        sb_material_respond(&cells->materials[cells->material[cell]], dim, count, grad_u, responses);
        for (int q = 0; q < count; q++)
            flux(&responses[q], k[q], volume[q], fluxes[first + q]);
    }
}

void sb_reference_fluxes(const sb_cells *cells, sb_index cell, const double *u, sb_matrix3 *gradients) {
    for_each_point(cells, cell, u, tangent_flux, gradients);
}

void sb_reference_force(const sb_cells *cells, sb_range range, const double *u, double *force) {
    for (sb_index cell = range.begin; cell < range.end; cell++) {
        sb_vector3 nodal[SB_MAX_CELL_NODES];
        sb_matrix3 fluxes[SB_MAX_CELL_NODES];
        for_each_point(cells, cell, u, stress_flux, fluxes);
        sb_reference_test_gradients(cells->dim, cells->basis, fluxes, nodal);
        sb_reference_add(cells, cell, nodal, force);
    }
}

void sb_reference_tangent(const sb_cells *cells, sb_range range, const double *u, const double *src, double *dst) {
    for (sb_index cell = range.begin; cell < range.end; cell++) {
        sb_vector3 nodal[SB_MAX_CELL_NODES];
        sb_matrix3 gradients[SB_MAX_CELL_NODES];
        sb_reference_read(cells, cell, src, nodal);
        sb_reference_gradients(cells->dim, cells->basis, nodal, gradients);
        sb_reference_fluxes(cells, cell, u, gradients);
        sb_reference_test_gradients(cells->dim, cells->basis, gradients, nodal);
        sb_reference_add(cells, cell, nodal, dst);
    }
}

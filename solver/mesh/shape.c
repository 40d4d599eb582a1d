#include "solver/mesh/shape.h"

#include <math.h>
#include <string.h>

// In cell lengths. Nodes that were meant to lie on a straight cell are this close to it after rounding.
static const double STRAIGHT_TOLERANCE = 1e-6;

void sb_mesh_shape(const sb_mesh *mesh, sb_index c, sb_shape *shape) {
    const sb_coarse_cell *cell = &mesh->cells[c];
    const sb_index *nodes = cell->curved ? mesh->lattices + cell->lattice : cell->vertices;
    const int dim = mesh->dim;
    shape->dim = dim;
    shape->order = cell->curved ? cell->order : 1;
    const int count = sb_power(shape->order + 1, dim);
    for (int node = 0; node < count; node++)
        for (int i = 0; i < dim; i++)
            shape->nodes[node * dim + i] = mesh->vertices[nodes[node]].x[i];
}

void sb_shape_basis(int order, double t, double *values, double *derivatives) {
    for (int i = 0; i <= order; i++) {
        double value = 1;
        double derivative = 0;
        int denominator = 1;
        for (int j = 0; j <= order; j++) {
            if (j == i)
                continue;
            derivative = derivative * (order * t - j) + value * order;
            value *= order * t - j;
            denominator *= i - j;
        }
        values[i] = value / denominator;
        derivatives[i] = derivative / denominator;
    }
}

void sb_shape_map(const sb_shape *shape, const double xi[3], double x[3], sb_matrix3 jacobian) {
    const int dim = shape->dim;
    const int n = shape->order + 1;
    if (shape->order == 1) {
        sb_reference_map(dim, shape->nodes, xi, x, jacobian);
        return;
    }
    double values[3][SB_MAX_ORDER + 1] = {[2] = {1}};
    double derivatives[3][SB_MAX_ORDER + 1] = {{0}};
    for (int a = 0; a < dim; a++)
        sb_shape_basis(shape->order, xi[a], values[a], derivatives[a]);
    memset(x, 0, sizeof(sb_vector3));
    memset(jacobian, 0, sizeof(sb_matrix3));
    for (int k = 0; k < (dim == 3 ? n : 1); k++)
        for (int j = 0; j < n; j++)
            for (int c = 0; c < dim; c++) {
                double along = 0; // the value and the slope of this row of nodes
                double slope = 0;
                for (int i = 0; i < n; i++) { // from the first node, which keeps the digits of a cell far from 0
                    const double offset = shape->nodes[((k * n + j) * n + i) * dim + c] - shape->nodes[c];
                    along += values[0][i] * offset;
                    slope += derivatives[0][i] * offset;
                }
                x[c] += along * values[1][j] * values[2][k];
                jacobian[c][0] += slope * values[1][j] * values[2][k];
                jacobian[c][1] += along * derivatives[1][j] * values[2][k];
                jacobian[c][2] += along * values[1][j] * derivatives[2][k];
            }
    for (int c = 0; c < dim; c++)
        x[c] += shape->nodes[c];
}

double sb_shape_determinant(const sb_shape *shape, const double xi[3]) {
    sb_vector3 x;
    sb_matrix3 jacobian;
    sb_matrix3 inverse;
    sb_shape_map(shape, xi, x, jacobian);
    return sb_matrix3_invert(shape->dim, jacobian, inverse);
}

static const double *corner(const sb_shape *shape, int v) {
    const int n = shape->order + 1;
    return shape->nodes + shape->dim * shape->order * ((v & 1) + n * (v >> 1 & 1) + n * n * (v >> 2));
}

static double distance(int dim, const double *a, const double *b) {
    double squared = 0;
    for (int i = 0; i < dim; i++)
        squared += (a[i] - b[i]) * (a[i] - b[i]);
    return sqrt(squared);
}

double sb_shape_shortest_edge(const sb_shape *shape) {
    double shortest = INFINITY;
    for (int v = 0; v < 1 << shape->dim; v++)
        for (int a = 0; a < shape->dim; a++)
            if (v >> a & 1)
                shortest = fmin(shortest, distance(shape->dim, corner(shape, v), corner(shape, v ^ 1 << a)));
    return shortest;
}

// The determinant has degree dim * order - 1 along each axis, which this Gauss rule integrates exactly.
static double volume_of(const sb_mesh *mesh) {
    sb_basis rule;
    sb_basis_init(&rule, SB_MAX((mesh->dim * mesh->order - 1) / 2, 1));
    double volume = 0;
    for (sb_index c = 0; c < mesh->n_cells; c++) {
        sb_shape shape;
        sb_mesh_shape(mesh, c, &shape);
        for (int q = 0; q < sb_power(rule.n, mesh->dim); q++) {
            double xi[3];
            const double weight = sb_reference_point(mesh->dim, &rule, q, xi);
            volume += weight * sb_shape_determinant(&shape, xi);
        }
    }
    return volume;
}

static sb_extent extent_of(const sb_mesh *mesh) {
    const int dim = mesh->dim;
    sb_extent extent = {0};
    for (int a = 0; a < dim; a++) {
        extent.low[a] = INFINITY;
        extent.high[a] = -INFINITY;
    }
    for (sb_index c = 0; c < mesh->n_cells; c++) {
        sb_shape shape;
        sb_mesh_shape(mesh, c, &shape);
        for (int node = 0; node < sb_power(shape.order + 1, dim); node++)
            for (int a = 0; a < dim; a++) {
                extent.low[a] = SB_MIN(extent.low[a], shape.nodes[node * dim + a]);
                extent.high[a] = SB_MAX(extent.high[a], shape.nodes[node * dim + a]);
            }
    }
    return extent;
}

// Sets the cell's sides, and returns the longest.
static double measure_sides(const sb_mesh *mesh, sb_coarse_cell *cell) {
    double sums[3] = {0};
    double shortest = INFINITY;
    double longest = 0;
    for (int a = 0; a < SB_MIN(mesh->dim, 3); a++) {
        for (int v = 0; v < 1 << mesh->dim; v++)
            if (!(v >> a & 1))
                sums[a] += distance(mesh->dim, mesh->vertices[cell->vertices[v]].x,
                                    mesh->vertices[cell->vertices[v | 1 << a]].x);
        shortest = fmin(shortest, sums[a]);
        longest = fmax(longest, sums[a]);
    }
    for (int a = 0; a < 3; a++)
        cell->sides[a] = (float)(sums[a] / shortest);
    return longest / shortest;
}

void sb_mesh_measure(sb_mesh *mesh) {
    mesh->extent = extent_of(mesh);
    mesh->volume = volume_of(mesh);
    double squares = 0;
    SB_EACH (sb_coarse_cell, cell, mesh->cells, mesh->n_cells)
        squares += pow(measure_sides(mesh, cell), 2);
    mesh->aspect = sqrt(squares / mesh->n_cells);
}

// Where a serendipity cell has its node with these indices: the sum over the axes of the blend of the edges along
// that axis, less the multilinear map, which that sum holds dim - 1 times too often.
static sb_vertex blend_edges(const sb_mesh *mesh, const sb_coarse_cell *cell, const int index[3],
                             const double multilinear[3]) {
    const int dim = mesh->dim;
    sb_vertex vertex = {0};
    for (int axis = 0; axis < dim; axis++)
        for (int v = 0; v < 1 << dim; v++) {
            if (v >> axis & 1)
                continue;
            double weight = 1;
            int node = 0;
            for (int a = dim - 1; a >= 0; a--) {
                const double t = (double)index[a] / cell->order;
                if (a != axis)
                    weight *= v >> a & 1 ? t : 1 - t;
                node = node * (cell->order + 1) + (a == axis ? index[a] : (v >> a & 1) * cell->order);
            }
            for (int i = 0; i < dim; i++)
                vertex.x[i] += weight * (mesh->vertices[mesh->lattices[cell->lattice + node]].x[i] - multilinear[i]);
        }
    for (int i = 0; i < dim; i++)
        vertex.x[i] += multilinear[i];
    return vertex;
}

// The indices of a node in a lattice of that order, and where the corners alone put it.
static void straight_position(const sb_shape *straight, int order, int node, int index[3], double x[3]) {
    double xi[3];
    sb_matrix3 jacobian;
    for (int a = 0; a < 3; a++) {
        index[a] = node / sb_power(order + 1, a) % (order + 1);
        xi[a] = (double)index[a] / order;
    }
    sb_shape_map(straight, xi, x, jacobian);
}

void sb_mesh_complete_cell(sb_mesh *mesh, sb_index c) {
    sb_coarse_cell *cell = &mesh->cells[c];
    sb_index *lattice = mesh->lattices + cell->lattice;
    const int count = sb_power(cell->order + 1, mesh->dim);
    sb_shape straight;
    sb_mesh_shape(mesh, c, &straight);
    const double tolerance = STRAIGHT_TOLERANCE * sb_shape_shortest_edge(&straight);
    int index[3];
    sb_vector3 x;
    for (int node = 0; node < count && !cell->curved; node++)
        if (lattice[node] != SB_NO_NODE) {
            straight_position(&straight, cell->order, node, index, x);
            cell->curved = distance(mesh->dim, x, mesh->vertices[lattice[node]].x) > tolerance;
        }
    for (int node = 0; node < count && cell->curved; node++)
        if (lattice[node] == SB_NO_NODE) {
            straight_position(&straight, cell->order, node, index, x);
            lattice[node] = sb_mesh_add_vertex(mesh, blend_edges(mesh, cell, index, x));
        }
}

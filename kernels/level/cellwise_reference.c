// sb_reference_cellwise: the operator of cellwise.c by quadrature, on polynomials that are given by their nodal values.
//
// With x and y centred in the cell, a term is one of x, xy, xyz, (x^2 - 1/12) / 2 and their like. The terms are
// orthogonal to each other, and each has the derivative 1 that its name says.
#include <string.h>

#include "kernels/reference.h"

enum { MAX_TERMS = 10 };

// The first dim terms are the linear ones.
typedef struct {
    int dim, points, count;
    const sb_basis *basis;
    int degrees[MAX_TERMS][3];
} term_list;

static term_list list_terms(int dim, const sb_basis *basis) {
    static const int all[MAX_TERMS][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 0}, {1, 0, 1},
                                          {0, 1, 1}, {2, 0, 0}, {0, 2, 0}, {0, 0, 2}, {1, 1, 1}};
    term_list terms = {.dim = dim, .points = sb_power(basis->n, dim), .basis = basis};
    for (int t = 0; t < MAX_TERMS; t++)
        if ((dim == 3 || all[t][2] == 0) && SB_MAX(SB_MAX(all[t][0], all[t][1]), all[t][2]) < basis->n)
            memcpy(terms.degrees[terms.count++], all[t], sizeof all[t]);
    return terms;
}

// A term at the node or point `index`, whose coordinates along a line are `line`.
static double term_at(const term_list *terms, const int degrees[3], const double *line, int index) {
    double product = 1;
    for (int k = 0; k < SB_MIN(terms->dim, 3); k++, index /= terms->basis->n) {
        const double x = line[index % terms->basis->n] - 0.5;
        product *= degrees[k] == 0 ? 1 : degrees[k] == 1 ? x : (x * x - 1. / 12) / 2;
    }
    return product;
}

// The weights at the points with which a sum gives a term's coefficient in a polynomial.
static void projection(const term_list *terms, const int degrees[3], double weights[]) {
    double square = 0;
    for (int q = 0; q < terms->points; q++) {
        double xi[3];
        const double value = term_at(terms, degrees, terms->basis->points, q);
        weights[q] = sb_reference_point(terms->dim, terms->basis, q, xi) * value;
        square += weights[q] * value;
    }
    for (int q = 0; q < terms->points; q++)
        weights[q] /= square;
}

// Each term at the nodes, and the functionals that give its coefficient.
typedef struct {
    double at_nodes[MAX_TERMS][SB_MAX_CELL_NODES];
    double from_nodes[MAX_TERMS][SB_MAX_CELL_NODES];
    double from_derivative[MAX_TERMS][SB_MAX_CELL_NODES]; // at the points, along `direction`
    int direction[MAX_TERMS];
} term_table;

static void tabulate(const term_list *terms, term_table *table) {
    for (int t = 0; t < terms->count; t++) {
        double weights[SB_MAX_CELL_NODES];
        sb_vector3 at_points[SB_MAX_CELL_NODES] = {0}, nodal[SB_MAX_CELL_NODES];
        projection(terms, terms->degrees[t], weights);
        for (int q = 0; q < terms->points; q++)
            at_points[q][0] = weights[q];
        sb_reference_test_values(terms->dim, terms->basis, at_points, nodal);
        for (int a = 0; a < terms->points; a++) {
            table->from_nodes[t][a] = nodal[a][0];
            table->at_nodes[t][a] = term_at(terms, terms->degrees[t], terms->basis->nodes, a);
        }
        int lowered[3];
        memcpy(lowered, terms->degrees[t], sizeof lowered);
        table->direction[t] = lowered[0] ? 0 : lowered[1] ? 1 : 2;
        lowered[table->direction[t]]--;
        projection(terms, lowered, table->from_derivative[t]);
    }
}

// coefficients[t] = the sum over the nodes of rows[t] times the values
static void project(const term_list *terms, const double rows[][SB_MAX_CELL_NODES], sb_vector3 *nodal,
                    sb_vector3 coefficients[MAX_TERMS]) {
    memset(coefficients, 0, MAX_TERMS * sizeof *coefficients);
    for (int t = 0; t < terms->count; t++)
        for (int a = 0; a < terms->points; a++)
            for (int c = 0; c < 3; c++)
                coefficients[t][c] += rows[t][a] * nodal[a][c];
}

typedef double term_matrix[MAX_TERMS][MAX_TERMS];

// What the cell's state gives: its centre, and the change of a field's coefficients that the corrections make.
typedef struct {
    sb_matrix3 jacobian, state; // the linear terms of X and of u
    term_matrix change;
} cell_centre;

// The term of second order with the derivative ab, or -1 if the degree has none.
static int quadratic_term(const term_list *terms, int a, int b) {
    for (int t = 0; t < terms->count; t++) {
        bool same = true;
        for (int k = 0; k < 3; k++)
            same &= terms->degrees[t][k] == (k == a) + (k == b);
        if (same)
            return t;
    }
    return -1;
}

// The first correction subtracts warp[t][k] v_k from term t. The second adds to v_k what is then left of
// (v,kb W_c,cb - v,ab W_a,kb) / 12.
static void fill_change(const term_list *terms, sb_vector3 warp[MAX_TERMS], term_matrix change) {
    const int dim = terms->dim;
    term_matrix second = {0};
    for (int k = 0; k < dim; k++)
        for (int a = 0; a < dim; a++)
            for (int b = 0; b < dim; b++) {
                const int ab = quadratic_term(terms, a, b);
                const int kb = quadratic_term(terms, k, b);
                if (ab >= 0 && kb >= 0) {
                    second[k][kb] += warp[ab][a] / 12;
                    second[k][ab] -= warp[kb][a] / 12;
                }
            }
    memcpy(change, second, sizeof second);
    for (int t = dim; t < terms->count; t++)
        for (int k = 0; k < dim; k++) {
            change[t][k] = -warp[t][k];
            for (int l = 0; l < dim; l++)
                change[l][k] -= second[l][t] * warp[t][k];
        }
}

static void find_centre(const sb_cells *cells, sb_index cell, const term_list *terms, const term_table *table,
                        const double *u, cell_centre *centre) {
    sb_vector3 nodal[SB_MAX_CELL_NODES], displacement[MAX_TERMS], position[MAX_TERMS] = {0};
    sb_reference_read(cells, cell, u, nodal);
    project(terms, table->from_nodes, nodal, displacement);
    for (int q = 0; q < terms->points; q++) {
        sb_matrix3 jacobian;
        sb_reference_jacobian(cells, cell, q, jacobian);
        for (int t = 0; t < terms->count; t++)
            for (int i = 0; i < 3; i++)
                position[t][i] += table->from_derivative[t][q] * jacobian[i][table->direction[t]];
    }
    *centre = (cell_centre){0};
    sb_matrix3 deformed = {0}, inverse;
    for (int i = 0; i < 3; i++)
        for (int k = 0; k < SB_MIN(terms->dim, 3); k++) {
            centre->jacobian[i][k] = position[k][i];
            centre->state[i][k] = displacement[k][i];
            deformed[i][k] = position[k][i] + displacement[k][i];
        }
    sb_matrix3_invert(terms->dim, deformed, inverse);
    sb_vector3 warp[MAX_TERMS] = {0};
    for (int t = terms->dim; t < terms->count; t++)
        for (int ki = 0; ki < 9; ki++)
            warp[t][ki / 3] += inverse[ki / 3][ki % 3] * (position[t][ki % 3] + displacement[t][ki % 3]);
    fill_change(terms, warp, centre->change);
}

// nodal += at_nodes^T change from_nodes nodal, or the transpose of that
static void correct(const term_list *terms, const term_table *table, const cell_centre *centre, bool transposed,
                    sb_vector3 *nodal) {
    sb_vector3 coefficients[MAX_TERMS];
    project(terms, transposed ? table->at_nodes : table->from_nodes, nodal, coefficients);
    for (int t = 0; t < terms->count; t++) {
        sb_vector3 change = {0};
        for (int s = 0; s < terms->count; s++)
            for (int c = 0; c < 3; c++)
                change[c] += (transposed ? centre->change[s][t] : centre->change[t][s]) * coefficients[s][c];
        for (int a = 0; a < terms->points; a++)
            for (int c = 0; c < 3; c++)
                nodal[a][c] += (transposed ? table->from_nodes : table->at_nodes)[t][a] * change[c];
    }
}

// The centre's tangent, from its action on each unit gradient, at all points.
static void gradients_to_fluxes(const sb_cells *cells, sb_index cell, cell_centre *centre, sb_matrix3 *gradients) {
    sb_matrix3 columns[9] = {0};
    for (int jl = 0; jl < 9; jl++) {
        columns[jl][jl / 3][jl % 3] = 1;
        sb_reference_flux(&cells->materials[cells->material[cell]], cells->dim, centre->jacobian, centre->state,
                          columns[jl]);
    }
    for (int q = 0; q < sb_power(cells->basis->n, cells->dim); q++) {
        double xi[3];
        const double weight = sb_reference_point(cells->dim, cells->basis, q, xi);
        sb_matrix3 flux = {0};
        for (int jl = 0; jl < 9; jl++)
            for (int ik = 0; ik < 9; ik++)
                flux[ik / 3][ik % 3] += weight * columns[jl][ik / 3][ik % 3] * gradients[q][jl / 3][jl % 3];
        memcpy(gradients[q], flux, sizeof flux);
    }
}

void sb_reference_cellwise(const sb_cells *cells, sb_range range, const double *u, const double *src, double *dst) {
    const term_list terms = list_terms(cells->dim, cells->basis);
    term_table table;
    tabulate(&terms, &table);
    for (sb_index cell = range.begin; cell < range.end; cell++) {
        cell_centre centre;
        sb_vector3 nodal[SB_MAX_CELL_NODES];
        sb_matrix3 gradients[SB_MAX_CELL_NODES];
        find_centre(cells, cell, &terms, &table, u, &centre);
        sb_reference_read(cells, cell, src, nodal);
        correct(&terms, &table, &centre, false, nodal);
        sb_reference_gradients(cells->dim, cells->basis, nodal, gradients);
        gradients_to_fluxes(cells, cell, &centre, gradients);
        sb_reference_test_gradients(cells->dim, cells->basis, gradients, nodal);
        correct(&terms, &table, &centre, true, nodal);
        sb_reference_add(cells, cell, nodal, dst);
    }
}

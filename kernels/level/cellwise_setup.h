// The cache of cellwise.c, and the two kernels of its set-up: the linearisation and the diagonal.
#pragma once

#include "kernels/cell/point.h"
#include "kernels/level/warp.h"

typedef struct {
    unit_tangent a;
    cell_warp warp;
} batch_cache;

// The mean of a field's first derivatives over the unit cell, and of those that go with the warp's modes.
typedef struct {
    tensor first;
    vec higher[WARPS][DIM];
} mean_derivatives;

// Those of the undeformed position, as moments of its Jacobian: that is all that a curved cell has.
enum { GEOMETRY_FLOPS = POINTS * (JACOBIAN_POINT_FLOPS + JACOBIAN_ROW_FLOPS + 2 * DIM * (DIM + WARPS)) };

static void measure_geometry(const sb_basis *basis, const cell_state *cell, mean_derivatives *out) {
    mean_derivatives sums = {0};
    ROLLED (q, POINTS) {
        real xi[3] = {0};
        real weight = 1;
        UNROLLED (k, DIM) {
            xi[k] = (real)basis->points[index_along(k, q)];
            weight *= (real)basis->weights[index_along(k, q)];
        }
        tensor jacobian;
        if (cell->jacobians)
            curved_jacobian(cell->jacobians, q, jacobian);
        else
            shape_jacobian(&cell->shape, xi, jacobian);
        UNROLLED (ik, DIM2)
            sums.first[ik / DIM][ik % DIM] += weight * jacobian[ik / DIM][ik % DIM];
        UNROLLED (w, WARPS) { // one derivative is the Jacobian's, and each other one a moment with 12 (xi - 1/2)
            const int column = warp_degree(w, 0) ? 0 : warp_degree(w, 1) ? 1 : DIM - 1;
            real moment = weight;
            UNROLLED (k, DIM)
                moment *= warp_degree(w, k) > (k == column) ? 12 * xi[k] - 6 : 1;
            UNROLLED (i, DIM)
                sums.higher[w][i] += moment * jacobian[i][column];
        }
    }
    *out = sums;
}

// Those of the displacement, from its lowest modes.
static void measure_displacement(const legendre_basis *legendre, const sb_index *nodes, const real *u,
                                 mean_derivatives *out) {
    field modes[DIM];
    read_batch(nodes, u, modes, NO_STREAM);
    ROLLED (i, DIM) {
        change_basis(legendre, TO_MODES, modes[i]);
        UNROLLED (k, DIM)
            out->first[i][k] = (real)mode_derivative(linear_mode(N, k)) * modes[i][linear_mode(N, k)];
        UNROLLED (w, WARPS)
            out->higher[w][i] = (real)mode_derivative(warp_mode(N, w)) * modes[i][warp_mode(N, w)];
    }
}

// The tangent is that of the parallelepiped with the cell's mean Jacobian, under the mean gradient of u.
static void linearize(const sb_cells *cells, sb_range range, const void *u, void *cache) {
    legendre_basis legendre;
    legendre_basis_init(&legendre, cells->basis);
    for (sb_index first = range.begin; first < range.end; first += LANES) {
        batch_cache *batch = (batch_cache *)cache + first / LANES;
        cell_state cell;
        mean_derivatives position, displacement;
        cell_state_load(cells, first, &cell);
        measure_geometry(cells->basis, &cell, &position);
        measure_displacement(&legendre, batch_nodes(cells, first), u, &displacement);

        cell.jacobians = NULL;
        cell.shape = (cell_shape){0};
        UNROLLED (ik, DIM2)
            cell.shape.terms[(1 << ik % DIM) - 1][ik / DIM] = position.first[ik / DIM][ik % DIM];
        point_state centre;
        point_state_compute(&cell, 0, (const real[3]){0}, 1, displacement.first, NEEDS_TANGENT, &centre);
        point_state_pull_back(&centre, batch->a);

        UNROLLED (w, WARPS) {
            vec deformed[DIM];
            UNROLLED (i, DIM)
                deformed[i] = position.higher[w][i] + displacement.higher[w][i];
            UNROLLED (k, DIM)
                batch->warp[w][k] = dot(centre.deformed[k], deformed);
        }
    }
}

static int linearize_flops(const sb_energy *energy) {
    const int centre = DEFORM_FLOPS + law_flops(energy, NEEDS_TANGENT) + PULL_BACK_FLOPS;
    return CELL_STATE_FLOPS + GEOMETRY_FLOPS + DIM * CHANGE_BASIS_FLOPS + centre + WARPS * DIM * (DOT_FLOPS + 2);
}

// The 1D shape functions, and the integrals of their products.
typedef struct {
    real modes[2][3][N]; // [whether it is the derivative][the lowest orthonormal modes][node]
    real products[3][N]; // [how many of the two factors are derivatives][node]
} shape_table;

static void shape_table_init(shape_table *table, const sb_basis *basis) {
    *table = (shape_table){0};
    for (int a = 0; a < N; a++)
        for (int n = 0; n < N; n++) {
            const double value = basis->value_modes[n][a];
            const double slope = basis->derivative_modes[n][a];
            table->products[0][a] += (real)(value * value);
            table->products[1][a] += (real)(value * slope);
            table->products[2][a] += (real)(slope * slope);
            if (n < 3) {
                table->modes[0][n][a] = (real)value;
                table->modes[1][n][a] = (real)slope;
            }
        }
}

// An orthonormal mode of a node's shape function, or of its derivative in a direction, which is -1 for none.
INLINE real shape_mode(const shape_table *table, int node, int direction, const int degrees[3]) {
    real product = 1;
    UNROLLED (k, DIM)
        product *= table->modes[k == direction][degrees[k]][index_along(k, node)];
    return product;
}

// How unwarp changes the 3^DIM lowest orthonormal modes of a node's shape function.
INLINE void unwarp_shape(const shape_table *table, const warp_factors *factors, int node, vec change[27]) {
    real before[27], unit[27];
    UNROLLED (m, DIM == 2 ? 9 : 27) {
        const int degrees[3] = {m % 3, m / 3 % 3, m / 9};
        unit[m] = (real)(mode_unit(degrees[0]) * mode_unit(degrees[1]) * (DIM == 3 ? mode_unit(degrees[2]) : 1));
        before[m] = (1 / unit[m]) * shape_mode(table, node, -1, degrees);
        change[m] = broadcast(before[m]);
    }
    unwarp(factors, 3, change);
    UNROLLED (m, DIM == 2 ? 9 : 27)
        change[m] = unit[m] * (change[m] - before[m]);
}

INLINE bool is_corrected(const int mode) {
    bool found = false;
    UNROLLED (k, DIM)
        found |= mode == linear_mode(3, k);
    UNROLLED (w, WARPS)
        found |= mode == warp_mode(3, w);
    return found;
}

// The integrals of g_k g_l, where g is the corrected gradient of a node's shape function. They are those of the plain
// gradient, but for its modes of at most degree 1 each way.
INLINE void gradient_products(const shape_table *table, const warp_factors *factors, int node, symmetric products) {
    vec change[27];
    unwarp_shape(table, factors, node, change);
    UNROLLED (kl, SYM) {
        real product = 1;
        UNROLLED (d, DIM)
            product *= table->products[(voigt_row(kl) == d) + (voigt_column(kl) == d)][index_along(d, node)];
        products[kl] = broadcast(product);
    }
    UNROLLED (corner, 1 << DIM) {
        const int degrees[3] = {corner & 1, corner >> 1 & 1, corner >> 2};
        real plain[DIM];
        vec corrected[DIM];
        UNROLLED (k, DIM) {
            const int above = degrees[0] + 3 * degrees[1] + 9 * degrees[2] + linear_mode(3, k);
            plain[k] = shape_mode(table, node, k, degrees);
            corrected[k] = plain[k] + (is_corrected(above) ? (real)shift_factor(degrees[k]) * change[above] : NOTHING);
        }
        UNROLLED (kl, SYM) {
            const int k = voigt_row(kl);
            const int l = voigt_column(kl);
            products[kl] += corrected[k] * corrected[l] - plain[k] * plain[l];
        }
    }
}

// The scalar work, which is the same for all lanes, is left out.
enum {
    DIAGONAL_FLOPS =
        WARP_FACTOR_FLOPS + SYM * (SYM - DIM) +
        POINTS * (UNWARP_FLOPS + 2 * (DIM + WARPS) + (2 * DIM + 3 * SYM) * (1 << DIM) + SYM * (2 * SYM - 1) + 2 * DIM),
};

// K_(a,i)(a,j) = the sum over k and l of A_ikjl times the integral of g_k g_l.
static void diagonal(const sb_cells *cells, sb_range range, const void *cache, void *on_diagonal, void *off_diagonal) {
    shape_table table;
    shape_table_init(&table, cells->basis);
    for (sb_index first = range.begin; first < range.end; first += LANES) {
        const batch_cache *batch = (const batch_cache *)cache + first / LANES;
        warp_factors factors;
        symmetric terms[SYM]; // [ij][kl]
        warp_factors_init(batch->warp, &factors);
        UNROLLED (ij, SYM)
            UNROLLED (kl, SYM)
                terms[ij][kl] = diagonal_term(batch->a, ij, kl);
        ROLLED (node, POINTS) {
            symmetric products;
            vec block[6] = {0};
            gradient_products(&table, &factors, node, products);
            UNROLLED (ij, SYM)
                UNROLLED (kl, SYM)
                    block[ij] = terms[ij][kl] * products[kl] + (kl > 0 ? block[ij] : NOTHING);
            add_to_nodes(on_diagonal, batch_nodes(cells, first) + node * SB_GROUP, block);
            add_to_nodes(off_diagonal, batch_nodes(cells, first) + node * SB_GROUP, block + DIM);
        }
    }
}

// The cell cache of the variants that recompute the undeformed geometry at each point from the cell's shape.
#pragma once

#include "kernels/tangents/neo_hookean_flux.h"

#define STRAIGHT_ONLY

typedef struct {
    cell_shape shape;
    vec mu, two_lambda;
} cell_cache;

static void store_cell(const cell_state *cell, cell_cache *cache) {
    *cache = (cell_cache){cell->shape, cell->moduli[SB_MU], 2 * cell->moduli[SB_LAMBDA]};
}

typedef struct {
    tensor jacobian;          // dX/dxi
    vec determinant, inverse; // and 1 / determinant
    symmetric m;              // volume mu (dxi/dX) (dxi/dX)^T
} undeformed_point;

// In 2D one column of the Jacobian, with its square, is the same along a row of points, and the other along a column.
// The compiler hoists the first, and the second too where all points are unrolled. It unrolls nine by itself if they
// are not pipelined, as with 16 registers.
enum {
    UNROLLED_CELL = UNROLLED_POINTS || (N == 3 && SB_REGISTERS == 16),
    HOISTED_FLOPS = DIM == 3         ? 0
                    : !UNROLLED_CELL ? DOT_FLOPS
                                     : 2 * DOT_FLOPS + JACOBIAN_POINT_FLOPS,
    UNDEFORMED_FLOPS = JACOBIAN_POINT_FLOPS + ADJUGATE_FLOPS + 3 + GRAM_FLOPS - HOISTED_FLOPS,
    UNDEFORMED_ROW_FLOPS = JACOBIAN_ROW_FLOPS + HOISTED_FLOPS,
};

INLINE void compute_undeformed(const cell_cache *cell, const flux_point *at, undeformed_point *out) {
    tensor scaled_inverse;
    shape_jacobian(&cell->shape, at->xi, out->jacobian);
    out->determinant = adjugate(out->jacobian, scaled_inverse);
    out->inverse = 1 / out->determinant;
    gram(at->weight * cell->mu * out->inverse, scaled_inverse, out->m);
}

#ifdef READS_STATE
typedef struct {
    tensor k;        // det(dx/dxi) dxi/dx
    vec determinant; // det(dx/dxi)
    vec factor;      // volume / determinant^2, which makes up for the scale of k
} deformed_point;

enum { DEFORMED_FLOPS = DIM2 + ADJUGATE_FLOPS + 4 };

INLINE void compute_deformed(const undeformed_point *undeformed, const flux_point *at, deformed_point *out) {
    tensor jacobian;
    UNROLLED (i, DIM)
        UNROLLED (k, DIM)
            jacobian[i][k] = undeformed->jacobian[i][k] + at->state[i][k];
    out->determinant = adjugate(jacobian, out->k);
    const vec inverse = 1 / out->determinant;
    out->factor = at->weight * undeformed->determinant * inverse * inverse;
}
#endif

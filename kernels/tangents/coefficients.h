// The variant `coefficients`, Algorithm 1 of the paper for any isotropic law: caches the scalars of isotropic_flux.h,
// and gets all else from the displacement and the cell's shape.
//
// It works with the adjugates of the two Jacobians in place of their inverses. The determinants are in the scalars, so
// a product divides by nothing. Lengths are in units of the cell's size, which keeps their powers in float's range.
#pragma once

#define READS_STATE
#define STRAIGHT_ONLY
#include "kernels/tangents/isotropic_flux.h"

typedef struct {
    cell_shape shape; // times inverse_size
    vec inverse_size;
} cell_cache;

typedef isotropic_scalars point_cache;

static void store_cell(const cell_state *cell, cell_cache *cache) {
    cache->inverse_size = 1 / cell->size;
    UNROLLED (m, VERTICES - 1)
        UNROLLED (i, DIM)
            cache->shape.terms[m][i] = cache->inverse_size * cell->shape.terms[m][i];
}

// In those units let D and d = J D be the determinants of dX/dxi and dx/dxi. The kernel has d size K for K. With I2 it
// has D^2 b for b. Without, it has D^2 b / d, and in the term with alpha it has D^2 b / d^2.
enum { STORE_FLOPS = (DIM == 2 ? 7 : 23) + 8 + SCALARS_FLOPS };
static void store_point(const cell_state *cell, const point_state *point, point_cache *cache) {
    tensor inverse, unused;
    scale(cell->size, point->undeformed, inverse);
    const vec over_d = adjugate(inverse, unused); // 1 / D
    const vec j = point->strain.j_minus_1 + 1;
    const vec k_unit = over_d / (cell->size * j);
    compute_scalars(cell, point, point->volume * k_unit * k_unit, over_d * (WITH_I2 ? over_d : j), cache);
    if (!WITH_I2)
        cache->alpha *= j / over_d;
}

typedef struct {
    tensor undeformed; // adj(dX/dxi)
    tensor jacobian;   // dx/dxi
    tensor k;          // its adjugate
} point_geometry;

enum {
    COFACTOR_FLOPS = DIM == 2 ? 0 : 27,
    GEOMETRY_FLOPS = JACOBIAN_POINT_FLOPS + 2 * DIM2 + 2 * COFACTOR_FLOPS,
};
INLINE void compute_geometry(const cell_cache *cell, const flux_point *at, point_geometry *out) {
    shape_jacobian(&cell->shape, at->xi, out->jacobian);
    adjugate(out->jacobian, out->undeformed);
    UNROLLED (i, DIM)
        UNROLLED (k, DIM)
            out->jacobian[i][k] += cell->inverse_size * at->state[i][k];
    adjugate(out->jacobian, out->k);
}

#if WITH_I2
enum {
    FLUX_FLOPS = GEOMETRY_FLOPS + MULTIPLY_FLOPS + SYM * DOT_FLOPS + ISOTROPIC_FLOPS,
    ROW_FLOPS = JACOBIAN_ROW_FLOPS
};

INLINE void compute_flux(const cell_cache *cell, const point_cache *point, const flux_point *at, const tensor h,
                         tensor flux) {
    point_geometry geometry;
    tensor f, b;
    symmetric b_entries;
    compute_geometry(cell, at, &geometry);
    multiply(geometry.jacobian, geometry.undeformed, f);
    gram(broadcast(1), f, b_entries);
    unpack(b_entries, b);
    isotropic_flux(point, geometry.k, b, h, flux);
}
#else
// b is not needed: with the undeformed metric m = (dxi/dX) (dxi/dX)^T, K b K^T is m, and b K^T is (dx/dxi) m. So
// flux = (alpha h + w_1 dx/dxi) m + (w_0 I - p g^T) K^T, and b : g = h : (dx/dxi) m.
enum {
    // In 2D the squares of the undeformed Jacobian's columns are hoisted as in shaped_cell.h.
    HOISTED_FLOPS = DIM == 3 ? 0
                    : N > 3  ? DOT_FLOPS
                             : 2 * DOT_FLOPS + JACOBIAN_POINT_FLOPS,
    FLUX_FLOPS = GEOMETRY_FLOPS + SYM * DOT_FLOPS + 2 * MULTIPLY_FLOPS + DIM - 1 + DOUBLE_DOT_FLOPS + WEIGHTS_FLOPS +
                 4 * DIM2 + DIM + COMBINE_FLOPS - HOISTED_FLOPS,
    ROW_FLOPS = JACOBIAN_ROW_FLOPS + HOISTED_FLOPS,
};

INLINE void compute_flux(const cell_cache *cell, const point_cache *point, const flux_point *at, const tensor h,
                         tensor flux) {
    point_geometry geometry;
    symmetric m;
    tensor metric, b_k, g, left, s;
    vec weights[POWERS];
    compute_geometry(cell, at, &geometry);
    gram(broadcast(1), geometry.undeformed, m);
    unpack(m, metric);
    multiply(geometry.jacobian, metric, b_k);
    multiply(h, geometry.k, g);
    weigh(point, (const vec[]){full_trace(g), double_dot(h, b_k)}, weights);
    UNROLLED (i, DIM)
        UNROLLED (j, DIM) {
            left[i][j] = point->alpha * h[i][j] + weights[1] * geometry.jacobian[i][j];
            s[i][j] = i == j ? weights[0] - point->p * g[i][i] : -point->p * g[j][i];
        }
    combine(left, m, s, geometry.k, flux);
}
#endif

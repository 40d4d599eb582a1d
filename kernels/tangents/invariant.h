// The variant `invariant`, for any isotropic law: caches the geometry, b, and the scalars of isotropic_flux.h. b is
// kept in units of b_xx, which is positive, and that saves a value.
#pragma once

#include "kernels/tangents/isotropic_flux.h"

typedef struct {
} cell_cache;

typedef struct {
    tensor k;       // sqrt(volume) dxi/dx
    vec b[SYM - 1]; // b / b_xx, from its second entry on
    isotropic_scalars scalars;
} point_cache;

static void store_cell(const cell_state *cell, cell_cache *cache) {
    (void)cell;
    (void)cache;
}

enum { STORE_FLOPS = 1 + DIM2 + DIM + SYM + SCALARS_FLOPS };
static void store_point(const cell_state *cell, const point_state *point, point_cache *cache) {
    const vec *e = point->strain.e;
    const vec unit = e[0] + 1;
    const vec inverse = 1 / unit;
    scale(vec_sqrt(point->volume), point->deformed, cache->k);
    UNROLLED (a, SYM - 1)
        cache->b[a] = inverse * (a + 1 < DIM ? e[a + 1] + 1 : e[a + 1]);
    compute_scalars(cell, point, broadcast(1), unit, &cache->scalars);
}

// Products with b_xx = 1 cost nothing.
enum { FLUX_FLOPS = ISOTROPIC_FLOPS - (WITH_I2 ? 3 * DIM + 2 : DIM + 1), ROW_FLOPS = 0 };

INLINE void compute_flux(const cell_cache *cell, const point_cache *point, const flux_point *at, const tensor h,
                         tensor flux) {
    (void)cell;
    (void)at;
    tensor b;
    UNROLLED (i, DIM)
        UNROLLED (j, DIM)
            b[i][j] = i + j == 0 ? broadcast(1) : point->b[voigt(i, j) - 1];
    isotropic_flux(&point->scalars, point->k, b, h, flux);
}

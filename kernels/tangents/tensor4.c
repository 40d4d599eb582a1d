// Algorithm 3 of the paper: caches the Kirchhoff stress and the spatial tangent with all its symmetries, and so
// assumes nothing about the material. 36 values per point in 3D, 13 in 2D.
#define VARIANT tensor4
#include "kernels/tangents/tangent.h"

#define NEEDS NEEDS_TANGENT

typedef struct {
} cell_cache;

typedef struct {
    tensor k; // sqrt(volume) dxi/dx
    vec c[SYM * (SYM + 1) / 2];
    symmetric m; // k tau k^T
} point_cache;

static void store_cell(const cell_state *cell, cell_cache *cache) {
    (void)cell;
    (void)cache;
}

enum { STORE_FLOPS = 1 + DIM2 + MULTIPLY_FLOPS + SYM * DOT_FLOPS };
static void store_point(const cell_state *cell, const point_state *point, point_cache *cache) {
    (void)cell;
    tensor tau, half;
    scale(vec_sqrt(point->volume), point->deformed, cache->k);
    unpack(point->stress.tau, tau);
    multiply(cache->k, tau, half);
    UNROLLED (a, SYM)
        cache->m[a] = dot(half[voigt_row(a)], cache->k[voigt_column(a)]);
    memcpy(cache->c, point->stress.c, sizeof cache->c);
}

enum { FLUX_FLOPS = MULTIPLY_FLOPS + SYM - DIM + SYM * (2 * SYM - 1) + COMBINE_FLOPS, ROW_FLOPS = 0 };

INLINE void compute_flux(const cell_cache *cell, const point_cache *point, const flux_point *at, const tensor h,
                         tensor flux) {
    (void)cell;
    (void)at;
    tensor g, s;
    symmetric increment; // c : sym(g)
    multiply(h, point->k, g);
    UNROLLED (b, SYM) {
        const int i = voigt_row(b), j = voigt_column(b);
        const vec strain = i == j ? g[i][i] : g[i][j] + g[j][i];
        UNROLLED (a, SYM) {
            const vec term = point->c[packed(SYM, a, b)] * strain;
            increment[a] = b == 0 ? term : increment[a] + term;
        }
    }
    unpack(increment, s);
    combine(h, point->m, s, point->k, flux);
}

#include "kernels/tangents/tangent_loops.h"

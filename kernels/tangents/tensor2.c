// Algorithm 2 of the paper: caches a second-order stress, and applies the fourth-order tangent in closed form. The
// stress is kept as tau + c1 I, pulled back to the unit cell. 16 values per point in 3D, 8 in 2D.
#define VARIANT tensor2
#include "kernels/tangents/neo_hookean_flux.h"

#define NEEDS NEEDS_STRAIN

typedef struct {
    vec two_lambda;
} cell_cache;

typedef struct {
    tensor k;    // sqrt(volume) dxi/dx
    symmetric m; // k (tau + c1 I) k^T
    vec c1;
} point_cache;

static void store_cell(const cell_state *cell, cell_cache *cache) {
    cache->two_lambda = 2 * cell->moduli[SB_LAMBDA];
}

enum { STORE_FLOPS = 2 + DIM2 + GRAM_FLOPS + C1_FLOPS };
static void store_point(const cell_state *cell, const point_state *point, point_cache *cache) {
    scale(vec_sqrt(point->volume), point->deformed, cache->k);
    gram(point->volume * cell->moduli[SB_MU], point->undeformed, cache->m);
    cache->c1 = neo_hookean_c1(cell, point);
}

enum { FLUX_FLOPS = NEO_HOOKEAN_FLOPS, ROW_FLOPS = 0 };

INLINE void compute_flux(const cell_cache *cell, const point_cache *point, const flux_point *at, const tensor h,
                         tensor flux) {
    (void)at;
    neo_hookean_flux(point->m, point->k, point->c1, cell->two_lambda, h, flux);
}

#include "kernels/tangents/tangent_loops.h"

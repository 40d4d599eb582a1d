// Between `scalar` and `tensor2`: caches what depends on the deformation, 10 values per point in 3D and 5 in 2D, and
// recomputes what depends only on the cell's shape.
#define VARIANT jacobian
#include "kernels/tangents/shaped_cell.h"

#define NEEDS NEEDS_STRAIN

typedef struct {
    tensor k; // sqrt(volume) dxi/dx
    vec c1;
} point_cache;

enum { STORE_FLOPS = 1 + DIM2 + C1_FLOPS };
static void store_point(const cell_state *cell, const point_state *point, point_cache *cache) {
    scale(vec_sqrt(point->volume), point->deformed, cache->k);
    cache->c1 = neo_hookean_c1(cell, point);
}

enum { FLUX_FLOPS = UNDEFORMED_FLOPS + NEO_HOOKEAN_FLOPS };

INLINE void compute_flux(const cell_cache *cell, const point_cache *point, const flux_point *at, const tensor h,
                         tensor flux) {
    undeformed_point undeformed;
    compute_undeformed(cell, at, &undeformed);
    neo_hookean_flux(undeformed.m, point->k, point->c1, cell->two_lambda, h, flux);
}

#include "kernels/tangents/tangent_loops.h"

// Caches the referential tangent dP/dF, which is not symmetric in its pairs of indices, by its major symmetry and with
// the geometry folded in. For any material: 45 values per point in 3D, 10 in 2D, and the fewest flops of all.
#define VARIANT tensor4_ns
#include "kernels/tangents/tangent.h"

#define NEEDS NEEDS_TANGENT

typedef struct {
} cell_cache;

typedef struct {
    unit_tangent a;
} point_cache;

static void store_cell(const cell_state *cell, cell_cache *cache) {
    (void)cell;
    (void)cache;
}

enum { STORE_FLOPS = PULL_BACK_FLOPS };
static void store_point(const cell_state *cell, const point_state *point, point_cache *cache) {
    (void)cell;
    point_state_pull_back(point, cache->a);
}

enum { FLUX_FLOPS = UNIT_TANGENT_FLOPS, ROW_FLOPS = 0 };

INLINE void compute_flux(const cell_cache *cell, const point_cache *point, const flux_point *at, const tensor h,
                         tensor flux) {
    (void)cell;
    (void)at;
    unit_tangent_apply(point->a, h, flux);
}

#include "kernels/tangents/tangent_loops.h"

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

#if SB_DIM == 3
#include "kernels/tangents/row_metric.h"

#define HAS_ROW_STATE
typedef row_metric row_state;

enum { FLUX_FLOPS = 1 + METRIC_FLOPS + NEO_HOOKEAN_FLOPS, ROW_FLOPS = ROW_METRIC_FLOPS };

INLINE void begin_row(const cell_cache *cell, const real xi[3], row_state *row) {
    row_metric_init(&cell->shape, xi[1], xi[2], row);
}

INLINE void compute_flux(const cell_cache *cell, const point_cache *point, const flux_point *at, const tensor h,
                         tensor flux) {
    symmetric m;
    row_metric_at(at->row, at->xi[0], at->weight * cell->mu, m);
    neo_hookean_flux(m, point->k, point->c1, cell->two_lambda, h, flux);
}
#else
enum { FLUX_FLOPS = UNDEFORMED_FLOPS + NEO_HOOKEAN_FLOPS, ROW_FLOPS = UNDEFORMED_ROW_FLOPS };

INLINE void compute_flux(const cell_cache *cell, const point_cache *point, const flux_point *at, const tensor h,
                         tensor flux) {
    undeformed_point undeformed;
    compute_undeformed(cell, at, &undeformed);
    neo_hookean_flux(undeformed.m, point->k, point->c1, cell->two_lambda, h, flux);
}
#endif

#include "kernels/tangents/tangent_loops.h"

// Algorithm 1 of the paper: caches c1 = mu - 2 lambda ln J, one value per point, and gets all else from the
// displacement and the cell's shape.
#define VARIANT scalar
#define READS_STATE
#include "kernels/tangents/shaped_cell.h"

#define NEEDS NEEDS_STRAIN

typedef struct {
    vec c1;
} point_cache;

enum { STORE_FLOPS = C1_FLOPS };
static void store_point(const cell_state *cell, const point_state *point, point_cache *cache) {
    cache->c1 = neo_hookean_c1(cell, point);
}

enum { FLUX_FLOPS = UNDEFORMED_FLOPS + DEFORMED_FLOPS + 2 + NEO_HOOKEAN_FLOPS, ROW_FLOPS = UNDEFORMED_ROW_FLOPS };

INLINE void compute_flux(const cell_cache *cell, const point_cache *point, const flux_point *at, const tensor h,
                         tensor flux) {
    undeformed_point undeformed;
    deformed_point deformed;
    compute_undeformed(cell, at, &undeformed);
    compute_deformed(&undeformed, at, &deformed);
    neo_hookean_flux(undeformed.m, deformed.k, deformed.factor * point->c1, deformed.factor * cell->two_lambda, h,
                     flux);
}

#include "kernels/tangents/tangent_loops.h"

// Caches nothing per point: `scalar`, with the logarithm taken anew in every application.
#define VARIANT recompute
#define READS_STATE
#include "kernels/tangents/shaped_cell.h"

#define NEEDS NEEDS_STRAIN

typedef struct {
} point_cache;

enum { STORE_FLOPS = 0 };
static void store_point(const cell_state *cell, const point_state *point, point_cache *cache) {
    (void)cell;
    (void)point;
    (void)cache;
}

enum {
    FLUX_FLOPS = UNDEFORMED_FLOPS + DEFORMED_FLOPS + 2 + LOG1P_FLOPS + 4 + NEO_HOOKEAN_FLOPS,
    ROW_FLOPS = UNDEFORMED_ROW_FLOPS
};

INLINE void compute_flux(const cell_cache *cell, const point_cache *point, const flux_point *at, const tensor h,
                         tensor flux) {
    (void)point;
    undeformed_point undeformed;
    deformed_point deformed;
    compute_undeformed(cell, at, &undeformed);
    compute_deformed(&undeformed, at, &deformed);
    // ln J stands beside mu here, so its absolute error is what counts, and J may come from a quotient.
    const vec c1 = cell->mu - cell->two_lambda * vec_log1p(deformed.determinant * undeformed.inverse - 1);
    neo_hookean_flux(undeformed.m, deformed.k, deformed.factor * c1, deformed.factor * cell->two_lambda, h, flux);
}

#include "kernels/tangents/tangent_loops.h"

// The loop that all linearisations share: it hands out the state at each point of a batch.
#pragma once

#include "kernels/cell/point.h"
#include "kernels/cell/sum_factorization.h"

typedef void point_visitor(void *context, int q, const cell_state *cell, const point_state *point);

// Visits the points, in order, of the batch that begins with cell `first`, at the displacement u.
#define visit_points PER_DEGREE(sb_visit_points)
void visit_points(const sb_cells *cells, const line_basis *line, sb_index first, const real *u, point_needs needs,
                  point_visitor *visit, void *context);

// For each cell, with that many in `visit` at each point.
INLINE int visit_flops(const sb_energy *energy, point_needs needs, int visitor_flops) {
    return CELL_STATE_FLOPS + DIM * EVALUATE_FLOPS + POINTS * (DEFORM_FLOPS + law_flops(energy, needs) + visitor_flops);
}

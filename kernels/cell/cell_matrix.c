// Cell matrices for assembly. A row is the cell's operator applied to a unit vector, so a matrix costs O(N^(2 DIM + 1))
// by sum factorization, where quadrature over all pairs of nodes costs O(N^(3 DIM)).
#include "base/memory.h"
#include "kernels/cell/sum_factorization.h"
#include "kernels/cell/visit.h"

static void store_tangent(void *context, int q, const cell_state *cell, const point_state *point) {
    (void)cell;
    point_state_pull_back(point, ((unit_tangent *)context)[q]);
}

INLINE void tangent_flux(void *context, const quadrature_point *at, const tensor h, tensor flux) {
    unit_tangent_apply(((unit_tangent *)context)[at->index], h, flux);
}

void PER_DEGREE(sb_cell_matrix)(const sb_cells *cells, sb_range range, const double *u, sb_row_sink *sink,
                                void *context) {
    line_basis line;
    line_basis_init(&line, cells->basis);
    unit_tangent *tangents = sb_alloc_aligned(POINTS, sizeof *tangents);
    field(*rows)[DIM] = sb_alloc_aligned(DIM, sizeof *rows);
    for (sb_index first = range.begin; first < range.end; first += LANES) {
        visit_points(cells, &line, first, u, NEEDS_TANGENT, store_tangent, tangents);
        for (int node = 0; node < POINTS; node++) {
            memset(rows, 0, DIM * sizeof *rows);
            for (int r = 0; r < DIM; r++) {
                rows[r][r][node] = broadcast(1);
                sum_factorize(&line, rows[r], tangent_flux, tangents, NO_STREAM);
            }
            for (int lane = 0; lane < LANES; lane++)
                sink(context, first + lane, node, (const double *)rows + lane, LANES);
        }
    }
    sb_free_aligned(tangents);
    sb_free_aligned(rows);
}

// With one addition in the sink for each entry.
int PER_DEGREE(sb_cell_matrix_flops)(const sb_energy *energy) {
    const int row = DIM * (EVALUATE_FLOPS + INTEGRATE_FLOPS) + POINTS * UNIT_TANGENT_FLOPS + DIM * POINTS;
    return visit_flops(energy, NEEDS_TANGENT, PULL_BACK_FLOPS) + DIM * POINTS * row;
}

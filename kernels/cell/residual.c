// The internal force, the integral of tau : grad N_i over the undeformed body, and the strain energy.
#include "kernels/cell/point_loop.h"
#include "kernels/cell/visit.h"

typedef struct {
    vec energy;
    vec_bits inverted;
} accumulator;

// flux = volume tau K^T
INLINE void stress_flux(void *context, int q, const cell_state *cell, point_state *point, tensor flux) {
    (void)q;
    accumulator *sum = context;
    symmetric tau;
    tensor weighted;
    kirchhoff_stress(&cell->materials, &point->strain, &point->psi, tau);
    UNROLLED (a, SYM)
        tau[a] *= point->volume;
    unpack(tau, weighted);
    multiply_transposed(weighted, point->deformed, flux);
    sum->energy += point->volume * point->psi.energy;
    sum->inverted |= ~(WHERE(point->strain.j_minus_1 > -1) & where_finite(point->psi.energy));
}

void PER_DEGREE(sb_residual)(const sb_cells *cells, sb_range range, const double *u, double *force,
                             sb_strain_summary *summary) {
    line_basis line;
    line_basis_init(&line, cells->basis);
    accumulator sum = {0};
    for (sb_index first = range.begin; first < range.end; first += LANES) {
        cell_state cell;
        field values[DIM];
        cell_state_load(cells, first, &cell);
        read_batch(batch_nodes(cells, first), u, values, NO_STREAM);
        for_each_point(&line, &cell, values, NEEDS_STRESS, stress_flux, &sum, true);
        add_batch(batch_nodes(cells, first), force, values, NO_STREAM);
    }
    for (int lane = 0; lane < LANES; lane++) {
        summary->energy += LANE(sum.energy, lane);
        summary->inverted |= LANE(sum.inverted, lane) != 0;
    }
}

int PER_DEGREE(sb_residual_flops)(const sb_energy *energy) {
    return visit_flops(energy, NEEDS_STRESS, SYM + MULTIPLY_FLOPS + 2) + DIM * INTEGRATE_FLOPS + READ_WRITE_FLOPS;
}

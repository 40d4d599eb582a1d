// The derivatives of the mixed formulation's energy by the displacement and by the pressure. Double only.
#include "kernels/mixed/mixed.h"

#if SB_BITS == 64
#include "kernels/mixed/cell.h"

// The integrals over a batch's cells.
typedef struct {
    field volume_errors;
    vec energy, volume, squared_gradient;
    vec deformed_volume, stress_trace;
    vec_bits inverted;
} integrals;

INLINE void integrate_point(void *context, mixed_batch *batch, int q, point_state *point, const mixed_response *mixed) {
    integrals *sum = context;
    symmetric tau;
    tensor flux;
    kirchhoff_stress(&batch->cell.materials, &point->strain, &point->psi, tau);
    stress_to_flux(point->volume, tau, point->deformed, flux);
    put_flux(flux, q / LAYER, q % LAYER, batch->gradients);
    sum->volume_errors[q] = batch->unit * point->volume * mixed->volume_error;
    sum->energy += point->volume * point->psi.energy;
    sum->volume += point->volume;
    UNROLLED (i, DIM)
        sum->squared_gradient += point->volume * dot(point->strain.h[i], point->strain.h[i]);
    sum->deformed_volume += point->volume * (1 + point->strain.j_minus_1);
    sum->stress_trace += point->volume * trace(tau);
    sum->inverted |= ~(WHERE(point->strain.j_minus_1 > -1) & where_finite(point->psi.energy));
}

void PER_DEGREE(sb_mixed_residual)(const sb_cells *cells, sb_range range, const sb_mixed_residual_vectors *vectors,
                                   sb_mixed_summary *summary) {
    line_basis line;
    legendre_table legendre;
    line_basis_init(&line, cells->basis);
    legendre_table_init(&legendre, cells->basis, 1);
    for (sb_index first = range.begin; first < range.end; first += LANES) {
        mixed_batch batch;
        integrals sum = {0};
        field forces[DIM];
        cell_modes modes;
        visit_mixed_points(cells, &line, &legendre, first, vectors->u, vectors->p, NEEDS_STRESS, &batch,
                           integrate_point, &sum);
        test_cell(&line, batch.gradients, forces, NO_STREAM);
        add_batch(batch_nodes(cells, first), vectors->force, forces, NO_STREAM);
        points_to_modes(&legendre, sum.volume_errors, modes);
        write_modes(modes, first, vectors->volume_error);

        const vec shear_forces = batch.unit * batch.unit * sum.volume * sum.squared_gradient;
        const vec mean_pressure = -sum.stress_trace / ((real)DIM * sum.deformed_volume);
        for (int lane = 0; lane < LANES; lane++) {
            summary->strain.energy += LANE(sum.energy, lane);
            summary->strain.inverted |= LANE(sum.inverted, lane) != 0;
            summary->shear_forces += LANE(shear_forces, lane);
            if (vectors->mean_pressure)
                vectors->mean_pressure[first + lane] = LANE(mean_pressure, lane);
        }
    }
}
#endif

// What the mixed kernels share. A cell's pressure depends on all its points, so they hold the gradients of the whole
// cell at once.
#pragma once

#include "kernels/cell/point_loop.h"
#include "kernels/mixed/modes.h"
#include "kernels/mixed/point.h"

typedef layer_gradients cell_gradients[LAYERS];

// From the values at the nodes, which are lost, to the gradients in the unit cell.
INLINE void differentiate_cell(const line_basis *line, field u[DIM], cell_gradients gradients, stream *s) {
    for (int c = 0; c < DIM; c++) {
        field last;
        interpolate(line, u[c], last, s);
        for (int z = 0; z < LAYERS; z++)
            differentiate_layer(line, u[c] + z * LAYER, last + z * LAYER, gradients[z][c]);
    }
}

// Its transpose.
INLINE void test_cell(const line_basis *line, cell_gradients fluxes, field u[DIM], stream *s) {
    for (int c = 0; c < DIM; c++) {
        field last;
        for (int z = 0; z < LAYERS; z++)
            test_layer(line, fluxes[z][c], u[c] + z * LAYER, last + z * LAYER);
        integrate(line, u[c], last, s);
    }
}

INLINE void get_gradient(cell_gradients gradients, int z, int i, tensor h) {
    UNROLLED (ck, DIM2)
        h[ck / DIM][ck % DIM] = gradients[z][ck / DIM][ck % DIM][i];
}

INLINE void put_flux(const tensor flux, int z, int i, cell_gradients fluxes) {
    UNROLLED (ck, DIM2)
        fluxes[z][ck / DIM][ck % DIM][i] = flux[ck / DIM][ck % DIM];
}

// out = factor s K^T, the flux of a Kirchhoff stress.
INLINE void stress_to_flux(vec factor, const symmetric s, const tensor k, tensor out) {
    symmetric scaled;
    tensor full;
    UNROLLED (a, SYM)
        scaled[a] = factor * s[a];
    unpack(scaled, full);
    multiply_transposed(full, k, out);
}

typedef struct {
    cell_state cell;
    vec unit; // sigma
    cell_gradients gradients;
} mixed_batch;

typedef void mixed_visitor(void *context, mixed_batch *batch, int q, point_state *point, const mixed_response *mixed);

// Calls `visit`, which must be a constant, at each point of the batch that begins with cell `first`. It gets the
// derivatives of W in the point's psi.
INLINE void visit_mixed_points(const sb_cells *cells, const line_basis *line, const legendre_table *legendre,
                               sb_index first, const real *u, const real *p, point_needs needs, mixed_batch *batch,
                               mixed_visitor *visit, void *context) {
    field values[DIM], pressures;
    cell_modes modes;
    cell_state_load(cells, first, &batch->cell);
    read_batch(batch_nodes(cells, first), u, values, NO_STREAM);
    differentiate_cell(line, values, batch->gradients, NO_STREAM);
    read_modes(p, first, modes);
    modes_to_points(legendre, modes, pressures);
    for (int begin = 0; begin < POINTS; begin += POINTS_AT_ONCE) {
        const int n = SB_MIN(POINTS_AT_ONCE, POINTS - begin);
        point_state points[POINTS_AT_ONCE];
        mixed_response responses[POINTS_AT_ONCE];
        for (int q = begin; q < begin + n; q++) {
            const quadrature_point at = quadrature_point_at(line, q % N, q / N % N, q / LAYER);
            tensor gradient;
            get_gradient(batch->gradients, q / LAYER, q % LAYER, gradient);
            point_state_deform(&batch->cell, q, at.xi, at.weight, gradient, &points[q - begin]);
            if (q == 0)
                batch->unit = pressure_unit(&batch->cell, &points[0]);
            pressures[q] *= batch->unit;
        }
        mixed_points_differentiate(&batch->cell, needs, n, pressures + begin, points, responses);
        for (int i = 0; i < n; i++)
            visit(context, batch, begin + i, &points[i], &responses[i]);
    }
}

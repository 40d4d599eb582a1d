// The loop over a batch's points that the residual and the linearisations share. It goes layer by layer, as
// sum_factorize does, but takes each step for several points before the next, which is how a tape is run fastest.
#pragma once

#include "kernels/cell/point.h"
#include "kernels/cell/sum_factorization.h"

// The gradients in the unit cell, or the fluxes, at the points of one layer: [component][direction][point].
typedef vec layer_gradients[DIM][DIM][LAYER];

// Gets the state at point q, as far as psi, and may give a flux.
typedef void point_finisher(void *context, int q, const cell_state *cell, point_state *point, tensor flux);

// u and last are a component's layer of what `interpolate` gives.
INLINE void differentiate_layer(const line_basis *line, const vec *u, const vec *last, vec gradient[DIM][LAYER]) {
    UNROLLED (k, DIM - 1)
        sweep_layer(line, DERIVATIVE, k, u, gradient[k], OVERWRITE, NO_STREAM);
    for (int i = 0; i < LAYER; i++)
        gradient[DIM - 1][i] = last[i];
}

// Its transpose, which gives what `integrate` takes.
INLINE void test_layer(const line_basis *line, const vec flux[DIM][LAYER], vec *u, vec *last) {
    UNROLLED (k, DIM - 1)
        sweep_layer(line, DERIVATIVE_T, k, flux[k], u, k == 0 ? OVERWRITE : ADD, NO_STREAM);
    for (int i = 0; i < LAYER; i++)
        last[i] = flux[DIM - 1][i];
}

INLINE void gradient_at(const layer_gradients layer, int point, tensor gradient) {
    UNROLLED (ik, DIM2)
        gradient[ik / DIM][ik % DIM] = layer[ik / DIM][ik % DIM][point];
}

// point_state_deform at the n points of layer z from `begin` on. For one point it is one long chain, through two
// divisions and a logarithm. Cut into three loops, the chains of several points overlap.
INLINE void deform_points(const line_basis *line, const cell_state *cell, int z, int begin, int n,
                          const layer_gradients layer, point_state points[]) {
    tensor gradient;
    for (int p = 0; p < n; p++) {
        const quadrature_point at = quadrature_point_at(line, (begin + p) % N, (begin + p) / N, z);
        gradient_at(layer, begin + p, gradient);
        point_state_map(cell, at.index, at.xi, at.weight, gradient, &points[p]);
    }
    for (int p = 0; p < n; p++) {
        gradient_at(layer, begin + p, gradient);
        multiply(gradient, points[p].undeformed, points[p].strain.h);
        measure_strain(&points[p].strain);
    }
    for (int p = 0; p < n; p++)
        points[p].strain.log_j = vec_log1p(points[p].strain.j_minus_1);
}

// The whole of those points. With `tested`, their fluxes take the place of their gradients.
INLINE void finish_points(const line_basis *line, const cell_state *cell, int z, int begin, int n, point_needs needs,
                          point_finisher *finish, void *context, const bool tested, layer_gradients layer) {
    point_state points[POINTS_AT_ONCE];
    deform_points(line, cell, z, begin, n, layer, points);
    if (needs != NEEDS_STRAIN)
        points_differentiate(cell, needs, n, points);
    for (int p = 0; p < n; p++) {
        tensor flux;
        finish(context, z * LAYER + begin + p, cell, &points[p], flux);
        UNROLLED (ik, tested ? DIM2 : 0)
            layer[ik / DIM][ik % DIM][begin + p] = flux[ik / DIM][ik % DIM];
    }
}

// Calls `finish`, which must be a constant, at each point in order, where u is the displacement at the nodes. With
// `tested`, u becomes G^T flux, and else it is lost.
INLINE void for_each_point(const line_basis *line, const cell_state *cell, field u[DIM], point_needs needs,
                           point_finisher *finish, void *context, const bool tested) {
    enum { TURNS = (LAYER + POINTS_AT_ONCE - 1) / POINTS_AT_ONCE, AT_ONCE = (LAYER + TURNS - 1) / TURNS };
    field last[DIM];
    for (int c = 0; c < DIM; c++)
        interpolate(line, u[c], last[c], NO_STREAM);
    for (int z = 0; z < LAYERS; z++) {
        layer_gradients layer;
        for (int c = 0; c < DIM; c++)
            differentiate_layer(line, u[c] + z * LAYER, last[c] + z * LAYER, layer[c]);
        for (int begin = 0; begin < LAYER; begin += AT_ONCE)
            finish_points(line, cell, z, begin, SB_MIN(AT_ONCE, LAYER - begin), needs, finish, context, tested, layer);
        for (int c = 0; tested && c < DIM; c++)
            test_layer(line, layer[c], u[c] + z * LAYER, last[c] + z * LAYER);
    }
    for (int c = 0; tested && c < DIM; c++)
        integrate(line, u[c], last[c], NO_STREAM);
}

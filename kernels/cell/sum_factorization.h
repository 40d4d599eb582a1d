// u <- G^T flux(G u) on a batch of cells, where G takes nodal values to gradients in the unit cell at the points.
//
// G = D (S x S x S): interpolate to the points, then differentiate there. There are two orders of doing so:
//
// - A small cell is taken whole. One component fits into the registers, and passes through all sweeps there.
// - A large cell is taken by layers. Only the derivative in the last direction is held for the whole cell. The others
//   are formed layer by layer and row by row, just before the points need them, and integrated just after, which keeps
//   the working set at two values per point and component.
#pragma once

#include "kernels/cell/line.h"
#include "kernels/simd/tensor.h"

// A kernel may define FIELDS as 2 * DIM, to get the gradient of a second vector as well.
#ifndef FIELDS
#define FIELDS DIM
#endif

typedef struct {
    int index;
    bool begins_row;
    real xi[3], weight;
} quadrature_point;

// gradient[c][k] is the derivative of field c along xi_k. The flux is tested with the same gradients.
typedef void point_function(void *context, const quadrature_point *at, const vec gradient[FIELDS][DIM], tensor flux);

enum { LINES = POINTS / N, LAYERS = POINTS / LAYER };

// Whether the loop over the points is unrolled: a linear cell's by the compiler, and nine points if they have no second
// vector to read. More would overflow the cache of decoded instructions.
enum { UNROLLED_POINTS = N == 2 || (POINTS == 9 && FIELDS == DIM) };

// Per component, for G and for G^T.
enum {
    SWEEP_LINES = 2 * DIM * LINES,
    EVALUATE_FLOPS = LINES * ((DIM - 1) * VALUES_FLOPS + LAST_VALUES_FLOPS + DIM * DERIVATIVE_FLOPS),
    INTEGRATE_FLOPS = EVALUATE_FLOPS + (DIM - 1) * POINTS,
};

// What the points of a row share. A loop takes this first, so that the compiler hoists all that follows from it.
INLINE quadrature_point quadrature_row(const line_basis *line, int y, int z) {
    return (quadrature_point){.index = (z * N + y) * N,
                              .xi = {0, line->points[y], line->points[z]},
                              .weight = DIM == 3 ? line->weights[z] * line->weights[y] : line->weights[y]};
}

INLINE quadrature_point point_in_row(const line_basis *line, const quadrature_point *row, int x) {
    return (quadrature_point){.index = row->index + x,
                              .begins_row = x == 0,
                              .xi = {line->points[x], row->xi[1], row->xi[2]},
                              .weight = row->weight * line->weights[x]};
}

INLINE quadrature_point quadrature_point_at(const line_basis *line, int x, int y, int z) {
    const quadrature_point row = quadrature_row(line, y, z);
    return point_in_row(line, &row, x);
}

// The N lines of a layer, along x or along y.
INLINE void sweep_layer(const line_basis *line, const line_operation operation, const int direction, const vec *in,
                        vec *out, const line_mode mode, stream *s) {
    contract(line, operation, direction == 0 ? 1 : N, N, direction == 0 ? N : 1, in, out, mode, s);
}

// The lines of a small cell are unrolled, so that its values can stay in the registers.
enum { UNROLLED_SWEEP = SMALL_CELL ? LINES : 1 };

// u_zyx <- S_zk u_kyx, and last_zyx = D_zk u_kyx. In 2D the last direction is y.
INLINE void interpolate_last(const line_basis *line, field u, field last, stream *s) {
    line_factors values, derivative;
    fetch_factors(line, LAST_VALUES, &values);
    fetch_factors(line, DERIVATIVE, &derivative);
#pragma GCC unroll UNROLLED_SWEEP
    for (int i = 0; i < LINES; i++) {
        if (!factors_fit(2))
            fetch_factors(line, LAST_VALUES, &values);
        contract_with(&values, LAST_VALUES, LINES, u + i, u + i, OVERWRITE, s);
        if (!factors_fit(2))
            fetch_factors(line, DERIVATIVE, &derivative);
        contract_with(&derivative, DERIVATIVE, LINES, u + i, last + i, OVERWRITE, s);
    }
}

// Its transpose: u_kyx <- S_zk (u_zyx + D_mz last_myx).
INLINE void integrate_last(const line_basis *line, field u, const field last, stream *s) {
    line_factors values, derivative;
    fetch_factors(line, LAST_VALUES_T, &values);
    fetch_factors(line, DERIVATIVE_T, &derivative);
#pragma GCC unroll UNROLLED_SWEEP
    for (int i = 0; i < LINES; i++) {
        if (!factors_fit(2))
            fetch_factors(line, DERIVATIVE_T, &derivative);
        contract_with(&derivative, DERIVATIVE_T, LINES, last + i, u + i, ADD, s);
        if (!factors_fit(2))
            fetch_factors(line, LAST_VALUES_T, &values);
        contract_with(&values, LAST_VALUES_T, LINES, u + i, u + i, OVERWRITE, s);
    }
}

// u_zyx <- S_zk S_yj S_xi u_kji, and last_zyx = D_zk u_kyx.
INLINE void interpolate(const line_basis *line, field u, field last, stream *s) {
    for (int z = 0; z < LAYERS; z++)
        UNROLLED (k, DIM - 1)
            sweep_layer(line, VALUES, k, u + z * LAYER, u + z * LAYER, OVERWRITE, s);
    interpolate_last(line, u, last, s);
}

// The transpose of interpolate.
INLINE void integrate(const line_basis *line, field u, const field last, stream *s) {
    integrate_last(line, u, last, s);
    for (int z = 0; z < LAYERS; z++)
        UNROLLED (k, DIM - 1)
            sweep_layer(line, VALUES_T, k, u + z * LAYER, u + z * LAYER, OVERWRITE, s);
}

INLINE void sum_factorize_by_layers(const line_basis *line, field u[FIELDS], point_function *point, void *context,
                                    stream *s) {
    field last[FIELDS];
    for (int c = 0; c < FIELDS; c++)
        interpolate(line, u[c], last[c], s);

    for (int z = 0; z < LAYERS; z++) {
        vec dy[FIELDS][DIM == 3 ? LAYER : 1];
        for (int c = 0; DIM == 3 && c < FIELDS; c++)
            sweep_layer(line, DERIVATIVE, 1, u[c] + z * LAYER, dy[c], OVERWRITE, s);

        for (int y = 0; y < N; y++) {
            const int row = z * LAYER + y * N;
            vec dx[FIELDS][N];
            line_factors factors;
            UNROLLED (c, FIELDS) {
                if (c == 0 || !factors_fit(1))
                    fetch_factors(line, DERIVATIVE, &factors);
                contract_with(&factors, DERIVATIVE, 1, u[c] + row, dx[c], OVERWRITE, s);
            }
            const quadrature_point start = quadrature_row(line, y, z);
            for (int x = 0; x < N; x++) {
                const quadrature_point at = point_in_row(line, &start, x);
                vec gradient[FIELDS][DIM];
                tensor flux;
                UNROLLED (c, FIELDS) {
                    gradient[c][0] = dx[c][x];
                    if (DIM == 3)
                        gradient[c][1] = dy[c][y * N + x];
                    gradient[c][DIM - 1] = last[c][row + x];
                }
                point(context, &at, gradient, flux);
                UNROLLED (c, DIM) {
                    dx[c][x] = flux[c][0];
                    if (DIM == 3)
                        dy[c][y * N + x] = flux[c][1];
                    last[c][row + x] = flux[c][DIM - 1];
                }
                stream_advance(s, s->per_point);
            }
            UNROLLED (c, DIM) {
                if (c == 0 || !factors_fit(1))
                    fetch_factors(line, DERIVATIVE_T, &factors);
                contract_with(&factors, DERIVATIVE_T, 1, dx[c], u[c] + row, OVERWRITE, s);
            }
        }

        for (int c = 0; DIM == 3 && c < DIM; c++)
            sweep_layer(line, DERIVATIVE_T, 1, dy[c], u[c] + z * LAYER, ADD, s);
    }

    for (int c = 0; c < DIM; c++)
        integrate(line, u[c], last[c], s);
}

// One component of a small cell, from the nodes to its gradient. It goes layer by layer where it can, so that all its
// values are in the registers at once only for the last direction. Each layer but a third requests one sweep's data.
INLINE void evaluate_whole(const line_basis *line, const field u, field gradient[DIM], stream *s) {
    field values;
    UNROLLED (z, LAYERS) {
        UNROLLED (k, DIM - 1)
            sweep_layer(line, VALUES, k, (k == 0 ? u : values) + z * LAYER, values + z * LAYER, OVERWRITE, NO_STREAM);
        stream_advance(s, z < 2 ? s->per_sweep : 0);
    }
    stream_advance(s, s->per_sweep);
    interpolate_last(line, values, gradient[DIM - 1], NO_STREAM);
    stream_advance(s, s->per_sweep);
    UNROLLED (z, LAYERS) {
        UNROLLED (k, DIM - 1)
            sweep_layer(line, DERIVATIVE, k, values + z * LAYER, gradient[k] + z * LAYER, OVERWRITE, NO_STREAM);
        stream_advance(s, z < 2 ? s->per_sweep : 0);
    }
}

// Its transpose.
INLINE void integrate_whole(const line_basis *line, const field flux[DIM], field u, stream *s) {
    field values;
    UNROLLED (z, LAYERS) {
        UNROLLED (k, DIM - 1)
            sweep_layer(line, DERIVATIVE_T, k, flux[k] + z * LAYER, values + z * LAYER, k == 0 ? OVERWRITE : ADD,
                        NO_STREAM);
        stream_advance(s, z < 2 ? s->per_sweep : 0);
    }
    stream_advance(s, s->per_sweep);
    integrate_last(line, values, flux[DIM - 1], NO_STREAM);
    stream_advance(s, s->per_sweep);
    UNROLLED (z, LAYERS) {
        UNROLLED (k, DIM - 1)
            sweep_layer(line, VALUES_T, k, values + z * LAYER, (k == DIM - 2 ? u : values) + z * LAYER, OVERWRITE,
                        NO_STREAM);
        stream_advance(s, z < 2 ? s->per_sweep : 0);
    }
}

// Replaces the gradient at one point by its flux.
INLINE void gradient_to_flux(const quadrature_point at, field gradients[FIELDS][DIM], point_function *point,
                             void *context, stream *s) {
    vec gradient[FIELDS][DIM];
    tensor flux;
    UNROLLED (c, FIELDS)
        UNROLLED (k, DIM)
            gradient[c][k] = gradients[c][k][at.index];
    point(context, &at, gradient, flux);
    UNROLLED (c, DIM)
        UNROLLED (k, DIM)
            gradients[c][k][at.index] = flux[c][k];
    stream_advance(s, s->per_point);
}

// The loops over the components stay rolled, for the sake of the cache of decoded instructions.
INLINE void sum_factorize_whole(const line_basis *line, field u[FIELDS], point_function *point, void *context,
                                stream *s) {
    field gradients[FIELDS][DIM];
    ROLLED (c, FIELDS)
        evaluate_whole(line, u[c], gradients[c], s);
    if (UNROLLED_POINTS && N > 2) {
        UNROLLED (q, POINTS)
            gradient_to_flux(quadrature_point_at(line, q % N, q / N, 0), gradients, point, context, s);
    } else {
        for (int z = 0; z < LAYERS; z++)
            for (int y = 0; y < N; y++) {
                const quadrature_point row = quadrature_row(line, y, z);
                for (int x = 0; x < N; x++)
                    gradient_to_flux(point_in_row(line, &row, x), gradients, point, context, s);
            }
    }
    ROLLED (c, DIM)
        integrate_whole(line, gradients[c], u[c], s);
}

// The first DIM fields of u get the result. `point` must be a constant, so that it is inlined.
INLINE void sum_factorize(const line_basis *line, field u[FIELDS], point_function *point, void *context, stream *s) {
    if (SMALL_CELL)
        sum_factorize_whole(line, u, point, context, s);
    else
        sum_factorize_by_layers(line, u, point, context, s);
}

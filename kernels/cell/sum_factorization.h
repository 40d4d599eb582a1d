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
    real xi[3], weight;
} quadrature_point;

// gradient[c][k] is the derivative of field c along xi_k. The flux is tested with the same gradients.
typedef void point_function(void *context, const quadrature_point *at, const vec gradient[FIELDS][DIM], tensor flux);

enum { LINES = POINTS / N, LAYERS = POINTS / LAYER };

// A contraction needs five registers beside the component's.
enum { SMALL_CELL = POINTS + 5 <= SB_REGISTERS };

// Whether the loop over the points is unrolled: a linear cell's by the compiler, and nine points if they have no second
// vector to read. More would overflow the cache of decoded instructions.
enum { UNROLLED_POINTS = N == 2 || (POINTS == 9 && FIELDS == DIM) };

// Per component, for G and for G^T.
enum {
    SWEEP_LINES = 2 * DIM * LINES,
    EVALUATE_FLOPS = DIM * LINES * (VALUES_FLOPS + DERIVATIVE_FLOPS),
    INTEGRATE_FLOPS = EVALUATE_FLOPS + (DIM - 1) * POINTS,
};

INLINE quadrature_point quadrature_point_at(const line_basis *line, int x, int y, int z) {
    const real weight = DIM == 3 ? line->weights[z] * line->weights[y] : line->weights[y];
    return (quadrature_point){
        (z * N + y) * N + x, {line->points[x], line->points[y], line->points[z]}, weight * line->weights[x]};
}

// u_zyx <- S_zk S_yj S_xi u_kji, and last_zyx = D_zk u_kyx. In 2D the last direction is y.
INLINE void interpolate(const line_basis *line, field u, field last, stream *s) {
    for (int z = 0; z < LAYERS; z++) {
        vec *layer = u + z * LAYER;
        for (int y = 0; y < N; y++)
            contract(line, VALUES, 1, layer + y * N, layer + y * N, OVERWRITE, s);
        for (int x = 0; DIM == 3 && x < N; x++)
            contract(line, VALUES, N, layer + x, layer + x, OVERWRITE, s);
    }
    for (int i = 0; i < LINES; i++) {
        contract(line, VALUES, LINES, u + i, u + i, OVERWRITE, s);
        contract(line, DERIVATIVE, LINES, u + i, last + i, OVERWRITE, s);
    }
}

// The transpose of interpolate: u_kji <- S_xi S_yj S_zk (u_zyx + D_mz last_myx).
INLINE void integrate(const line_basis *line, field u, const field last, stream *s) {
    for (int i = 0; i < LINES; i++) {
        contract(line, DERIVATIVE_T, LINES, last + i, u + i, ADD, s);
        contract(line, VALUES_T, LINES, u + i, u + i, OVERWRITE, s);
    }
    for (int z = 0; z < LAYERS; z++) {
        vec *layer = u + z * LAYER;
        for (int x = 0; DIM == 3 && x < N; x++)
            contract(line, VALUES_T, N, layer + x, layer + x, OVERWRITE, s);
        for (int y = 0; y < N; y++)
            contract(line, VALUES_T, 1, layer + y * N, layer + y * N, OVERWRITE, s);
    }
}

INLINE void sum_factorize_by_layers(const line_basis *line, field u[FIELDS], point_function *point, void *context,
                                    stream *s) {
    field last[FIELDS];
    for (int c = 0; c < FIELDS; c++)
        interpolate(line, u[c], last[c], s);

    for (int z = 0; z < LAYERS; z++) {
        vec dy[FIELDS][DIM == 3 ? LAYER : 1];
        for (int c = 0; DIM == 3 && c < FIELDS; c++)
            for (int x = 0; x < N; x++)
                contract(line, DERIVATIVE, N, u[c] + z * LAYER + x, dy[c] + x, OVERWRITE, s);

        for (int y = 0; y < N; y++) {
            const int row = z * LAYER + y * N;
            vec dx[FIELDS][N];
            UNROLLED (c, FIELDS)
                contract(line, DERIVATIVE, 1, u[c] + row, dx[c], OVERWRITE, s);
            for (int x = 0; x < N; x++) {
                const quadrature_point at = quadrature_point_at(line, x, y, z);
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
            UNROLLED (c, DIM)
                contract(line, DERIVATIVE_T, 1, dx[c], u[c] + row, OVERWRITE, s);
        }

        for (int c = 0; DIM == 3 && c < DIM; c++)
            for (int x = 0; x < N; x++)
                contract(line, DERIVATIVE_T, N, dy[c] + x, u[c] + z * LAYER + x, ADD, s);
    }

    for (int c = 0; c < DIM; c++)
        integrate(line, u[c], last[c], s);
}

// The operation on all lines of one direction. `in` may be `out`.
INLINE void sweep_cell(const line_basis *line, const line_operation operation, const int direction, const field in,
                       field out, const line_mode mode, stream *s) {
    const int stride = direction == 0 ? 1 : direction == 1 ? N : LAYER;
    reload_coefficients(&line);
    UNROLLED (l, LINES) {
        const int start = l / stride * stride * N + l % stride;
        contract(line, operation, stride, in + start, out + start, mode, NO_STREAM);
    }
    stream_advance(s, s->per_sweep);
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
    ROLLED (c, FIELDS) {
        field values;
        UNROLLED (k, DIM)
            sweep_cell(line, VALUES, k, k == 0 ? u[c] : values, values, OVERWRITE, s);
        UNROLLED (k, DIM)
            sweep_cell(line, DERIVATIVE, k, values, gradients[c][k], OVERWRITE, s);
    }
    if (UNROLLED_POINTS && N > 2) {
        UNROLLED (q, POINTS)
            gradient_to_flux(quadrature_point_at(line, q % N, q / N, 0), gradients, point, context, s);
    } else {
        for (int z = 0; z < LAYERS; z++)
            for (int y = 0; y < N; y++)
                for (int x = 0; x < N; x++)
                    gradient_to_flux(quadrature_point_at(line, x, y, z), gradients, point, context, s);
    }
    ROLLED (c, DIM) {
        field values;
        UNROLLED (k, DIM)
            sweep_cell(line, DERIVATIVE_T, k, gradients[c][k], values, k == 0 ? OVERWRITE : ADD, s);
        UNROLLED (k, DIM)
            sweep_cell(line, VALUES_T, k, values, k == DIM - 1 ? u[c] : values, OVERWRITE, s);
    }
}

// The first DIM fields of u get the result. `point` must be a constant, so that it is inlined.
INLINE void sum_factorize(const line_basis *line, field u[FIELDS], point_function *point, void *context, stream *s) {
    if (SMALL_CELL)
        sum_factorize_whole(line, u, point, context, s);
    else
        sum_factorize_by_layers(line, u, point, context, s);
}

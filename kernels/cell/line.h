// The 1D contraction out_i = M_ij in_j, from which sum factorization is built.
//
// Nodes and points are symmetric about the centre, so M_(n-i)(n-j) is M_ij for values and -M_ij for derivatives. The
// even and the odd part of a line can then be multiplied separately, at half the cost.
#pragma once

#include "kernels/cell/read_write.h"

enum { HALF = N / 2, CENTRE = N % 2 };

// The collocation derivative takes values at the points to derivatives at the points.
typedef enum { VALUES, VALUES_T, DERIVATIVE, DERIVATIVE_T } line_operation;

typedef enum { OVERWRITE, ADD } line_mode;

typedef struct {
    real even[4][HALF + CENTRE][HALF + CENTRE], odd[4][HALF + CENTRE][HALF]; // [line_operation]
    real points[N], weights[N];
} line_basis;

static inline void line_basis_init(line_basis *line, const sb_basis *basis) {
    for (int operation = 0; operation < 4; operation++) {
        const double(*m)[SB_MAX_N] = operation < DERIVATIVE ? basis->values : basis->collocation;
        const bool transposed = operation == VALUES_T || operation == DERIVATIVE_T;
        for (int i = 0; i < HALF + CENTRE; i++)
            for (int j = 0; j < HALF + CENTRE; j++) {
                const double near = transposed ? m[j][i] : m[i][j],
                             far = transposed ? m[N - 1 - j][i] : m[i][N - 1 - j];
                line->even[operation][i][j] = (real)((near + far) / 2);
                if (j < HALF)
                    line->odd[operation][i][j] = (real)((near - far) / 2);
            }
    }
    for (int q = 0; q < N; q++) {
        line->points[q] = (real)basis->points[q];
        line->weights[q] = (real)basis->weights[q];
    }
}

// Two nodes: the interpolation is a step along the difference, and the derivative is the same at both points.
INLINE void contract_linear(const line_basis *line, const line_operation operation, const vec in[N], vec out[N]) {
    const real step = line->points[0], slope = -line->odd[DERIVATIVE][0][0];
    if (operation == DERIVATIVE) {
        out[0] = out[1] = slope * (in[1] - in[0]);
    } else if (operation == DERIVATIVE_T) {
        out[1] = slope * (in[0] + in[1]);
        out[0] = -out[1];
    } else {
        out[0] = in[0] + step * (in[1] - in[0]);
        out[1] = in[1] - step * (in[1] - in[0]);
    }
}

// Three nodes: the derivative is the chord's slope, less or plus a multiple of the second difference.
INLINE void differentiate_quadratic(const line_basis *line, const vec in[N], vec out[N]) {
    const real slope = -line->odd[DERIVATIVE][0][0];
    const real bend = -line->even[DERIVATIVE][0][0];
    const vec second = in[0] + in[N - 1] - 2 * in[1];
    out[1] = slope * (in[N - 1] - in[0]);
    out[0] = out[1] - bend * second;
    out[N - 1] = out[1] + bend * second;
}

// Its transpose. A sum into `out` begins with out's own values, so that each product fuses with an addition.
INLINE void differentiate_quadratic_t(const line_basis *line, const line_mode mode, const vec in[N], vec out[N]) {
    const real slope = -line->odd[DERIVATIVE][0][0];
    const real bend = -line->even[DERIVATIVE][0][0];
    const vec sum = in[0] + in[1] + in[N - 1];
    const vec odd = in[N - 1] - in[0];
    out[0] = (mode == ADD ? out[0] + bend * odd : bend * odd) - slope * sum;
    out[1] = mode == ADD ? out[1] - 2 * bend * odd : -2 * bend * odd;
    out[N - 1] = (mode == ADD ? out[N - 1] + bend * odd : bend * odd) + slope * sum;
}

// For odd N the central node is also the central point, which leaves a unit row in VALUES.
INLINE void contract_even_odd(const line_basis *line, const line_operation operation, const vec in[N], vec out[N]) {
    const bool derivative = operation >= DERIVATIVE;
    vec even[HALF], odd[HALF];
    UNROLLED (j, HALF) {
        even[j] = in[j] + in[N - 1 - j];
        odd[j] = in[j] - in[N - 1 - j];
    }
    UNROLLED (i, HALF) {
        const real *e = line->even[operation][i], *o = line->odd[operation][i];
        vec from_even = e[0] * even[0], from_odd = o[0] * odd[0];
        UNROLLED (j, HALF - 1) {
            from_even += e[j + 1] * even[j + 1];
            from_odd += o[j + 1] * odd[j + 1];
        }
        if (CENTRE && operation != VALUES_T)
            from_even += e[HALF + CENTRE - 1] * in[HALF];
        out[i] = from_even + from_odd;
        out[N - 1 - i] = derivative ? from_odd - from_even : from_even - from_odd;
    }
    if (CENTRE) {
        const real *e = line->even[operation][HALF + CENTRE - 1], *o = line->odd[operation][HALF + CENTRE - 1];
        vec centre = derivative ? o[0] * odd[0] : in[HALF];
        UNROLLED (j, HALF) {
            if (derivative && j > 0)
                centre += o[j] * odd[j];
            if (operation == VALUES_T)
                centre += e[j] * even[j];
        }
        out[HALF] = centre;
    }
}

enum {
    VALUES_FLOPS = N == 2 ? 5 : 4 * HALF * HALF + 2 * HALF + 2 * HALF * CENTRE,
    DERIVATIVE_FLOPS = N == 2   ? 2
                       : N == 3 ? 8
                                : VALUES_FLOPS + CENTRE * (2 * HALF - 1),
};

// gcc would hoist more coefficients than there are registers, and they are cheaper to reload than to spill.
INLINE void reload_coefficients(const line_basis **line) {
    __asm__ volatile("" : "+r"(*line));
}

// The lines have the same stride, and may be the same line.
INLINE void contract(const line_basis *line, const line_operation operation, const int stride, const vec *in, vec *out,
                     const line_mode mode, stream *s) {
    if (N > 3)
        reload_coefficients(&line);
    vec from[N], to[N];
    UNROLLED (i, N) {
        from[i] = in[i * stride];
        to[i] = mode == ADD ? out[i * stride] : broadcast(0);
    }
    const bool adds_itself = N == 3 && operation == DERIVATIVE_T;
    if (N == 2)
        contract_linear(line, operation, from, to);
    else if (N == 3 && operation == DERIVATIVE)
        differentiate_quadratic(line, from, to);
    else if (adds_itself)
        differentiate_quadratic_t(line, mode, from, to);
    else
        contract_even_odd(line, operation, from, to);
    UNROLLED (i, N)
        out[i * stride] = mode == ADD && !adds_itself ? out[i * stride] + to[i] : to[i];
    stream_advance(s, s->per_line);
}

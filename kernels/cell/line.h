// The 1D contraction out_i = M_ij in_j, from which sum factorization is built.
//
// Nodes and points are symmetric about the centre, so M_(n-i)(n-j) is M_ij for values and -M_ij for derivatives. The
// even and the odd part of a line can then be multiplied separately, at half the cost.
#pragma once

#include "kernels/cell/read_write.h"

enum { HALF = N / 2, CENTRE = N % 2 };

// The collocation derivative takes values at the points to derivatives at the points. A gradient has one factor
// LAST_VALUES, for one direction, and one factor DERIVATIVE. So the first may be scaled, and the second undo that.
typedef enum { VALUES, VALUES_T, DERIVATIVE, DERIVATIVE_T, LAST_VALUES, LAST_VALUES_T, LINE_OPERATIONS } line_operation;

INLINE bool is_derivative(line_operation operation) {
    return operation == DERIVATIVE || operation == DERIVATIVE_T;
}

typedef enum { OVERWRITE, ADD } line_mode;

// Before AVX-512, an x86 instruction can read an operand from memory only if that is a whole vector.
#if SB_REGISTERS == 16
typedef vec coefficient;
#else
typedef real coefficient;
#endif

typedef struct {
    coefficient even[HALF + CENTRE][HALF + CENTRE], odd[HALF + CENTRE][HALF];
} line_matrix;

// With three nodes, three factors say all: interpolate_quadratic and differentiate_quadratic explain them.
typedef struct {
    coefficient ends, middle, own;
} quadratic_factors;

typedef struct {
    line_matrix matrix;
    quadratic_factors quadratic;
} line_factors;

typedef struct {
    line_factors factors[LINE_OPERATIONS];
    real points[N], weights[N];
} line_basis;

INLINE coefficient to_coefficient(double x) {
    return (real)x - (coefficient){0};
}

static inline void line_matrix_init(line_matrix *matrix, const sb_matrix_1d m, bool transposed) {
    for (int i = 0; i < HALF + CENTRE; i++)
        for (int j = 0; j < HALF + CENTRE; j++) {
            const double near = transposed ? m[j][i] : m[i][j];
            const double far = transposed ? m[N - 1 - j][i] : m[i][N - 1 - j];
            matrix->even[i][j] = to_coefficient((near + far) / 2);
            if (j < HALF)
                matrix->odd[i][j] = to_coefficient((near - far) / 2);
        }
}

// The outer points are `gap` apart, and the outer rows of VALUES are (far + gap, middle, far) and its mirror image.
// LAST_VALUES is VALUES / gap, which leaves the derivative at the centre a plain difference.
static inline void quadratic_factors_init(quadratic_factors *factors, line_operation operation) {
    const double gap = sqrt(0.6);
    const double middle = 0.4;
    const double far = 0.3 - gap / 2;
    const double table[LINE_OPERATIONS][3] = {
        [VALUES] = {far, middle, gap},
        [VALUES_T] = {far, middle, gap},
        [DERIVATIVE] = {2},
        [DERIVATIVE_T] = {2, -4},
        [LAST_VALUES] = {far / gap, middle / far, 1 / gap},
        [LAST_VALUES_T] = {far / gap, middle / gap, 1 / gap},
    };
    *factors = (quadratic_factors){.ends = to_coefficient(table[operation][0]),
                                   .middle = to_coefficient(table[operation][1]),
                                   .own = to_coefficient(table[operation][2])};
}

static inline void line_basis_init(line_basis *line, const sb_basis *basis) {
    for (line_operation operation = 0; operation < LINE_OPERATIONS; operation++)
        if (N == 3)
            quadratic_factors_init(&line->factors[operation].quadratic, operation);
        else if (N > 3)
            line_matrix_init(&line->factors[operation].matrix,
                             is_derivative(operation) ? basis->collocation : basis->values, operation % 2);
    for (int q = 0; q < N; q++) {
        line->points[q] = (real)basis->points[q];
        line->weights[q] = (real)basis->weights[q];
    }
}

// Two nodes: the interpolation is a step along the difference, and the derivative is the same at both points.
INLINE void contract_linear(const line_operation operation, const vec in[N], vec out[N]) {
    const real step = (real)(0.5 - 0.5 / sqrt(3));
    const real slope = (real)sqrt(3);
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

// Three nodes: the two outer results share all but a multiple of their own input.
INLINE void interpolate_quadratic(const quadratic_factors *f, const line_operation operation, const vec in[N],
                                  vec out[N]) {
    const vec ends = in[0] + in[N - 1];
    vec shared;
    if (operation == VALUES) {
        shared = f->middle * in[1] + f->ends * ends;
        out[1] = in[1];
    } else if (operation == VALUES_T) {
        shared = f->ends * ends;
        out[1] = in[1] + f->middle * ends;
    } else if (operation == LAST_VALUES) {
        shared = f->ends * (ends + f->middle * in[1]);
        out[1] = f->own * in[1];
    } else {
        shared = f->ends * ends;
        out[1] = f->own * in[1] + f->middle * ends;
    }
    out[0] = shared + (operation >= LAST_VALUES ? in[0] : f->own * in[0]);
    out[N - 1] = shared + (operation >= LAST_VALUES ? in[N - 1] : f->own * in[N - 1]);
}

// The scaled derivative is the difference of the ends, less or plus twice the second difference.
INLINE void differentiate_quadratic(const quadratic_factors *f, const vec in[N], vec out[N]) {
    const vec second = in[0] + in[N - 1] - f->ends * in[1];
    out[1] = in[N - 1] - in[0];
    out[0] = out[1] - f->ends * second;
    out[N - 1] = out[1] + f->ends * second;
}

// Its transpose. A sum into `out` begins with out's own values, so that each product fuses with an addition.
INLINE void differentiate_quadratic_t(const quadratic_factors *f, const line_mode mode, const vec in[N], vec out[N]) {
    const vec sum = in[0] + in[1] + in[N - 1];
    const vec odd = in[N - 1] - in[0];
    out[0] = (mode == ADD ? out[0] + f->ends * odd : f->ends * odd) - sum;
    out[1] = mode == ADD ? out[1] + f->middle * odd : f->middle * odd;
    out[N - 1] = (mode == ADD ? out[N - 1] + f->ends * odd : f->ends * odd) + sum;
}

// For odd N the central node is also the central point, which leaves a unit row in VALUES.
INLINE void contract_even_odd(const line_matrix *m, const line_operation operation, const vec in[N], vec out[N]) {
    const bool derivative = is_derivative(operation);
    vec even[HALF], odd[HALF];
    UNROLLED (j, HALF) {
        even[j] = in[j] + in[N - 1 - j];
        odd[j] = in[j] - in[N - 1 - j];
    }
    UNROLLED (i, HALF) {
        const coefficient *e = m->even[i], *o = m->odd[i];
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
        const coefficient *e = m->even[HALF + CENTRE - 1], *o = m->odd[HALF + CENTRE - 1];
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
    LAST_VALUES_FLOPS = N == 3 ? 7 : VALUES_FLOPS,
    DERIVATIVE_FLOPS = N == 2   ? 2
                       : N == 3 ? 7
                                : VALUES_FLOPS + CENTRE * (2 * HALF - 1),
};

// A copy of an operation's factors, which stays in the registers for as long as it is used. The asm keeps gcc from
// hoisting the factors of all operations out of all loops, which are more than there are registers.
INLINE void fetch_factors(const line_basis *line, const line_operation operation, line_factors *copy) {
    __asm__ volatile("" : "+r"(line));
    const line_factors *factors = &line->factors[operation];
    if (N == 3) {
        copy->quadratic.ends = factors->quadratic.ends;
        copy->quadratic.middle = factors->quadratic.middle;
        copy->quadratic.own = factors->quadratic.own;
    }
    UNROLLED (i, N > 3 ? HALF + CENTRE : 0) {
        UNROLLED (j, HALF + CENTRE)
            copy->matrix.even[i][j] = factors->matrix.even[i][j];
        UNROLLED (j, HALF)
            copy->matrix.odd[i][j] = factors->matrix.odd[i][j];
    }
}

// `in` and `out` have the same stride, and may be the same line.
INLINE void contract_with(const line_factors *factors, const line_operation operation, const int stride, const vec *in,
                          vec *out, const line_mode mode, stream *s) {
    vec from[N], to[N];
    UNROLLED (i, N) {
        from[i] = in[i * stride];
        to[i] = mode == ADD ? out[i * stride] : broadcast(0);
    }
    const bool adds_itself = N == 3 && operation == DERIVATIVE_T;
    if (N == 2)
        contract_linear(operation, from, to);
    else if (N == 3 && operation == DERIVATIVE)
        differentiate_quadratic(&factors->quadratic, from, to);
    else if (adds_itself)
        differentiate_quadratic_t(&factors->quadratic, mode, from, to);
    else if (N == 3)
        interpolate_quadratic(&factors->quadratic, operation, from, to);
    else
        contract_even_odd(&factors->matrix, operation % LAST_VALUES, from, to);
    UNROLLED (i, N)
        out[i * stride] = mode == ADD && !adds_itself ? out[i * stride] + to[i] : to[i];
    stream_advance(s, s->per_line);
}

// Whether one component of the cell stays in the registers. A contraction needs five beside it.
enum { SMALL_CELL = POINTS + 5 <= SB_REGISTERS };

// Whether the factors of that many operations fit into the registers, beside a line or beside a small cell. Loads, and
// not multiplications, bound a sweep that must fetch them for each line.
INLINE bool factors_fit(const int operations) {
    return N <= 3 || operations * (N * N / 2) + (SMALL_CELL ? POINTS : 0) + N - 1 <= SB_REGISTERS;
}

// The operation on `count` lines, whose starts are `step` apart.
INLINE void contract(const line_basis *line, const line_operation operation, const int stride, const int count,
                     const int step, const vec *in, vec *out, const line_mode mode, stream *s) {
    line_factors factors;
    if (factors_fit(1))
        fetch_factors(line, operation, &factors);
    for (int l = 0; l < count; l++) {
        if (!factors_fit(1))
            fetch_factors(line, operation, &factors);
        contract_with(&factors, operation, stride, in + l * step, out + l * step, mode, s);
    }
}

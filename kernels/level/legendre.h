// A cell's polynomials in the Legendre basis, where the mass matrix is diagonal and a derivative shifts the modes.
//
// With the L_n orthonormal on [0, 1], the modes c_n of a line stand for the sum of mode_unit(n) c_n L_n. The modes of a
// cell count like its nodes, with x running fastest.
#pragma once

#include "kernels/cell/line.h"
#include "kernels/simd/tensor.h"

enum { DEGREE = SB_DEGREE, CELL_LINES = POINTS / N };

// The lines of a small cell are unrolled, so that a component stays in the registers and its factors are constants.
enum { FEW_MODES = POINTS <= 27, UNROLLED_LINES = FEW_MODES ? CELL_LINES : 1 };
// NOLINTNEXTLINE(bugprone-macro-parentheses): l is declared here
#define EACH_LINE(l) _Pragma("GCC unroll UNROLLED_LINES") for (int l = 0; l < CELL_LINES; l++)

INLINE int stride_of(int direction) {
    return direction == 0 ? 1 : direction == 1 ? N : LAYER;
}

INLINE int line_start(int direction, int line) {
    const int stride = stride_of(direction);
    return line / stride * stride * N + line % stride;
}

// The degree of a mode, or the place of a node, in that direction.
INLINE int index_along(int direction, int mode) {
    return mode / stride_of(direction) % N;
}

// Up to degree 2, the units are those that spare the change of basis most of its multiplications.
INLINE double mode_unit(int n) {
    if (N > 3)
        return 1;
    if (n == 0)
        return N == 2 ? 0.5 : 1;
    return n == 1 ? 1 / sqrt(12) : 1 / sqrt(45);
}

// The matrix from nodes to modes. The even modes take the sums of opposite nodes, and the odd modes their differences.
typedef struct {
    coefficient to_modes[N][HALF + CENTRE];
} legendre_basis;

static inline void legendre_basis_init(legendre_basis *legendre, const sb_basis *basis) {
    for (int n = 0; N > 3 && n < N; n++)
        for (int a = 0; a < HALF + CENTRE; a++)
            legendre->to_modes[n][a] = to_coefficient(basis->value_modes[n][a]);
}

INLINE void line_to_modes(const legendre_basis *legendre, const vec u[N], vec c[N]) {
    if (N == 2) {
        c[0] = u[1] + u[0];
        c[1] = u[1] - u[0];
    } else if (N == 3) {
        c[N - 1] = u[0] + u[N - 1] - 2 * u[1];
        c[1] = u[N - 1] - u[0];
        c[0] = u[1] + (real)(1. / 6) * c[N - 1];
    } else {
        vec parts[2][HALF + CENTRE]; // [parity]
        UNROLLED (a, HALF + CENTRE) {
            parts[0][a] = a < HALF ? u[a] + u[N - 1 - a] : u[a];
            parts[1][a] = u[a] - u[N - 1 - a];
        }
        UNROLLED (n, N) {
            c[n] = legendre->to_modes[n][0] * parts[n % 2][0];
            UNROLLED (a, (n % 2 ? HALF : HALF + CENTRE) - 1)
                c[n] += legendre->to_modes[n][a + 1] * parts[n % 2][a + 1];
        }
    }
}

// The transpose of line_to_modes.
INLINE void line_to_nodes(const legendre_basis *legendre, const vec c[N], vec u[N]) {
    if (N == 2) {
        u[0] = c[0] - c[1];
        u[1] = c[0] + c[1];
    } else if (N == 3) {
        const vec even = c[N - 1] + (real)(1. / 6) * c[0];
        u[0] = even - c[1];
        u[1] = c[0] - 2 * even;
        u[N - 1] = even + c[1];
    } else {
        UNROLLED (a, HALF + CENTRE) {
            vec parts[2]; // [parity]
            UNROLLED (n, N)
                parts[n % 2] = legendre->to_modes[n][a] * c[n] + (n < 2 ? NOTHING : parts[n % 2]);
            u[a] = a < HALF ? parts[0] + parts[1] : parts[0];
            if (a < HALF)
                u[N - 1 - a] = parts[0] - parts[1];
        }
    }
}

typedef enum { TO_MODES, TO_NODES } basis_change; // the second is the transpose of the first, and not its inverse

enum { CHANGE_BASIS_FLOPS = DIM * CELL_LINES * (N == 2 ? 2 : N == 3 ? 6 : 4 * HALF * HALF + CENTRE * (4 * HALF + 1)) };

INLINE void change_basis(const legendre_basis *legendre, const basis_change change, field values) {
    UNROLLED (k, DIM)
        EACH_LINE(l) {
            vec *line = values + line_start(k, l);
            vec from[N], to[N];
            UNROLLED (i, N)
                from[i] = line[i * stride_of(k)];
            if (change == TO_MODES)
                line_to_modes(legendre, from, to);
            else
                line_to_nodes(legendre, from, to);
            UNROLLED (i, N)
                line[i * stride_of(k)] = to[i];
        }
}

// With orthonormal modes c, the derivative has g_n = shift_factor(n) c_(n+1) + carry_factor(n) g_(n+2).
INLINE double shift_factor(int n) {
    return 2 * sqrt((2 * n + 1) * (2 * n + 3));
}

INLINE real carry_factor(int n) {
    return (real)sqrt((2. * n + 1) / (2 * n + 5));
}

// The shift factor times the unit of `mode`, which is the place of c_(n+1) in the cell.
INLINE real shift_from(int n, int mode) {
    double factor = shift_factor(n);
    UNROLLED (k, N > 3 ? 0 : DIM)
        factor *= mode_unit(index_along(k, mode));
    return (real)factor;
}

enum { CARRIES = DEGREE > 2 ? DEGREE - 2 : 0, DIFFERENTIATE_FLOPS = CELL_LINES * (DEGREE + 2 * CARRIES) };

// The orthonormal modes of the derivative. It has none of the highest degree in its direction, so those stay unset.
// The two fields may be the same.
INLINE void differentiate_modes(const int direction, const field modes, field derivative) {
    const int stride = stride_of(direction);
    EACH_LINE(l) {
        const int start = line_start(direction, l);
        vec g[N + 1];
        UNROLLED (down, DEGREE) {
            const int n = DEGREE - 1 - down;
            const int above = start + (n + 1) * stride;
            g[n] = shift_from(n, above) * modes[above] + (n < CARRIES ? carry_factor(n) * g[n + 2] : NOTHING);
        }
        UNROLLED (n, DEGREE)
            derivative[start + n * stride] = g[n];
    }
}

// Its transpose.
INLINE void test_modes(const int direction, const field flux, field modes, const line_mode mode) {
    const int stride = stride_of(direction);
    EACH_LINE(l) {
        const int start = line_start(direction, l);
        vec sums[DEGREE];
        UNROLLED (n, DEGREE)
            sums[n] = flux[start + n * stride] + (n >= 2 ? carry_factor(n - 2) * sums[n - 2] : NOTHING);
        if (mode == OVERWRITE)
            modes[start] = NOTHING;
        UNROLLED (n, DEGREE) {
            const int above = start + (n + 1) * stride;
            modes[above] = shift_from(n, above) * sums[n] + (mode == ADD ? modes[above] : NOTHING);
        }
    }
}

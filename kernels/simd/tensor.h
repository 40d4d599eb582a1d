// DIM x DIM tensors with one cell in each lane. An output must not be one of the inputs.
#pragma once

#include "kernels/simd/simd.h"

enum { DIM2 = DIM * DIM, SYM = DIM * (DIM + 1) / 2 };

typedef vec tensor[DIM][DIM];
typedef vec symmetric[SYM]; // in Voigt's order: xx, yy, zz, yz, xz, xy, or xx, yy, xy

INLINE int voigt(int i, int j) {
    return i == j ? i : DIM == 2 ? 2 : 6 - i - j;
}
INLINE int voigt_row(int a) {
    return a < DIM ? a : DIM == 3 && a == 3 ? 1 : 0;
}
INLINE int voigt_column(int a) {
    return a < DIM ? a : a == SYM - 1 ? 1 : 2;
}

// Where entry (a, b) of a symmetric n x n matrix is, when its upper triangle is stored row by row.
INLINE int packed(int n, int a, int b) {
    const int row = SB_MIN(a, b);
    return row * n - row * (row - 1) / 2 + SB_MAX(a, b) - row;
}

enum {
    DOT_FLOPS = 2 * DIM - 1,
    MULTIPLY_FLOPS = DIM2 * DOT_FLOPS,
    GRAM_FLOPS = SYM * (DOT_FLOPS + 1),
    ADJUGATE_FLOPS = DIM == 2 ? 3 : 27 + DOT_FLOPS,
};

INLINE vec dot(const vec a[DIM], const vec b[DIM]) {
    vec sum = a[0] * b[0];
    UNROLLED (k, DIM - 1)
        sum += a[k + 1] * b[k + 1];
    return sum;
}

INLINE vec trace(const symmetric a) {
    vec sum = a[0];
    UNROLLED (i, DIM - 1)
        sum += a[i + 1];
    return sum;
}

// out = a b
INLINE void multiply(const tensor a, const tensor b, tensor out) {
    UNROLLED (i, DIM)
        UNROLLED (j, DIM) {
            vec sum = a[i][0] * b[0][j];
            UNROLLED (k, DIM - 1)
                sum += a[i][k + 1] * b[k + 1][j];
            out[i][j] = sum;
        }
}

// out = a b^T
INLINE void multiply_transposed(const tensor a, const tensor b, tensor out) {
    UNROLLED (i, DIM)
        UNROLLED (j, DIM)
            out[i][j] = dot(a[i], b[j]);
}

INLINE void scale(vec factor, const tensor a, tensor out) {
    UNROLLED (i, DIM)
        UNROLLED (j, DIM)
            out[i][j] = factor * a[i][j];
}

INLINE void unpack(const symmetric a, tensor out) {
    UNROLLED (i, DIM)
        UNROLLED (j, DIM)
            out[i][j] = a[voigt(i, j)];
}

// out = factor a a^T
INLINE void gram(vec factor, const tensor a, symmetric out) {
    UNROLLED (s, SYM)
        out[s] = factor * dot(a[voigt_row(s)], a[voigt_column(s)]);
}

// out = det(a) a^-1. Returns det(a).
INLINE vec adjugate(const tensor a, tensor out) {
#if SB_DIM == 2
    out[0][0] = a[1][1];
    out[0][1] = -a[0][1];
    out[1][0] = -a[1][0];
    out[1][1] = a[0][0];
    return a[0][0] * a[1][1] - a[0][1] * a[1][0];
#else
    UNROLLED (i, 3)
        UNROLLED (j, 3) {
            const int i1 = (i + 1) % 3, i2 = (i + 2) % 3, j1 = (j + 1) % 3, j2 = (j + 2) % 3;
            out[j][i] = a[i1][j1] * a[i2][j2] - a[i1][j2] * a[i2][j1];
        }
    return a[0][0] * out[0][0] + a[1][0] * out[0][1] + a[2][0] * out[0][2];
#endif
}

// out = a^-1. Returns det(a).
INLINE vec invert(const tensor a, tensor out) {
    tensor scaled;
    const vec determinant = adjugate(a, scaled);
    scale(1 / determinant, scaled, out);
    return determinant;
}

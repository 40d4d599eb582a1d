// m = volume mu (dxi/dX) (dxi/dX)^T along a row of points in a trilinear cell.
//
// With G = (dX/dxi)^T dX/dxi, m is weight mu adj(G) / det(dX/dxi). Along a row the first column a of dX/dxi is
// constant, and the others, b and c, are linear. So G and the determinant are at most quadratic, and their coefficients
// are found once for the row.
#pragma once

#include "kernels/tangents/tangent.h"

typedef struct {
    vec start[3], slope[3];
} linear_vector;

// The coefficients of 1, x and x^2.
typedef struct {
    vec aa, ab[2], ac[2], bb[3], bc[3], cc[3], determinant[3];
} row_metric;

INLINE void cross(const vec a[3], const vec b[3], vec out[3]) {
    UNROLLED (i, 3)
        out[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

INLINE void dot_along_row(const linear_vector *u, const linear_vector *v, vec out[3]) {
    out[0] = dot(u->start, v->start);
    out[1] = dot(u->start, v->slope);
    out[2] = dot(u->slope, v->slope);
    if (u == v)
        out[1] += out[1];
    UNROLLED (i, u == v ? 0 : 3)
        out[1] += u->slope[i] * v->start[i];
}

enum { ROW_METRIC_FLOPS = JACOBIAN_ROW_FLOPS + 2 * 9 + 5 * DOT_FLOPS + 4 * 3 * DOT_FLOPS + 2 + 2 * 6 };

INLINE void row_metric_init(const cell_shape *shape, real y, real z, row_metric *row) {
    vec a[3];
    linear_vector b, c, normal; // a x b
    UNROLLED (i, 3) {
        const vec(*terms)[3] = shape->terms; // x, y, xy, z, xz, yz, xyz
        b.start[i] = terms[1][i] + z * terms[5][i];
        b.slope[i] = terms[2][i] + z * terms[6][i];
        c.start[i] = terms[3][i] + y * terms[5][i];
        c.slope[i] = terms[4][i] + y * terms[6][i];
        a[i] = terms[0][i] + z * terms[4][i] + y * b.slope[i];
    }
    cross(a, b.start, normal.start);
    cross(a, b.slope, normal.slope);
    dot_along_row(&normal, &c, row->determinant);
    dot_along_row(&b, &b, row->bb);
    dot_along_row(&b, &c, row->bc);
    dot_along_row(&c, &c, row->cc);
    row->aa = dot(a, a);
    row->ab[0] = dot(a, b.start);
    row->ab[1] = dot(a, b.slope);
    row->ac[0] = dot(a, c.start);
    row->ac[1] = dot(a, c.slope);
}

INLINE vec quadratic_at(const vec coefficients[3], real x) {
    return coefficients[0] + x * (coefficients[1] + x * coefficients[2]);
}

// m at x, where `factor` is the weight times mu.
enum { METRIC_FLOPS = 2 * 2 + 4 * 4 + 1 + SYM * 4 };
INLINE void row_metric_at(const row_metric *row, real x, vec factor, symmetric m) {
    const vec scale = factor / quadratic_at(row->determinant, x);
    const vec ab = row->ab[0] + x * row->ab[1];
    const vec ac = row->ac[0] + x * row->ac[1];
    const vec bb = quadratic_at(row->bb, x);
    const vec bc = quadratic_at(row->bc, x);
    const vec cc = quadratic_at(row->cc, x);
    m[voigt(0, 0)] = scale * (bb * cc - bc * bc);
    m[voigt(1, 1)] = scale * (row->aa * cc - ac * ac);
    m[voigt(2, 2)] = scale * (row->aa * bb - ab * ab);
    m[voigt(1, 2)] = scale * (ab * ac - row->aa * bc);
    m[voigt(0, 2)] = scale * (ab * bc - bb * ac);
    m[voigt(0, 1)] = scale * (ac * bc - cc * ab);
}

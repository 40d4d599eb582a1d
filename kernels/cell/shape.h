// The bi- or trilinear map X(xi) from the unit cell to a batch of undeformed cells.
#pragma once

#include "kernels/simd/tensor.h"

enum { VERTICES = 1 << DIM };

// X(xi) = X(0) + the sum over m = 1, 2, ... of terms[m - 1] times the product of those xi_k whose bit is set in m.
typedef struct {
    vec terms[VERTICES - 1][DIM];
} cell_shape;

// Flops of shape_jacobian at each point, and once for each row of points, which is where the compiler hoists the rest.
enum { JACOBIAN_POINT_FLOPS = 2 * DIM * (DIM - 1), JACOBIAN_ROW_FLOPS = DIM == 2 ? 4 : 30 };

// jacobian[i][k] = dX_i / dxi_k
INLINE void shape_jacobian(const cell_shape *shape, const real xi[3], tensor jacobian) {
    UNROLLED (i, DIM) {
        const vec x = shape->terms[0][i], y = shape->terms[1][i], xy = shape->terms[2][i];
#if SB_DIM == 2
        jacobian[i][0] = x + xi[1] * xy;
        jacobian[i][1] = y + xi[0] * xy;
#else
        const vec z = shape->terms[3][i], xz = shape->terms[4][i], yz = shape->terms[5][i], xyz = shape->terms[6][i];
        const vec twist = xy + xi[2] * xyz;
        jacobian[i][0] = (x + xi[2] * xz) + xi[1] * twist;
        jacobian[i][1] = (y + xi[2] * yz) + xi[0] * twist;
        jacobian[i][2] = (z + xi[1] * yz) + xi[0] * (xz + xi[1] * xyz);
#endif
    }
}

// The same for curved cells, at point q. `jacobians` is where the batch begins in sb_cells.jacobians.
INLINE void curved_jacobian(const double *jacobians, int q, tensor jacobian) {
    UNROLLED (ik, DIM2)
        for (int lane = 0; lane < LANES; lane++)
            LANE(jacobian[ik / DIM][ik % DIM], lane) = (real)jacobians[(q * DIM2 + ik) * SB_GROUP + lane];
}

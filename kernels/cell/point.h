// The state of a batch of cells at a quadrature point: where the residual and every linearisation start.
#pragma once

#include "kernels/cell/shape.h"
#include "kernels/kernels.h"
#include "kernels/laws/law.h"
#include "kernels/laws/tape_simd.h"

typedef struct {
    cell_shape shape;
    vec size;                  // a power of two near the geometric mean of its edges
    vec moduli[SB_OWN_MODULI]; // mu and lambda
    batch_materials materials;
    const double *jacobians; // of curved cells, from the batch's first on, in place of the shape
    bool shear_only;         // as in sb_cells
} cell_state;

typedef struct {
    vec volume;        // the quadrature weight times det(dX/dxi)
    tensor undeformed; // dxi/dX
    tensor deformed;   // dxi/dx, the K of all formulae
    kinematics strain;
    derivatives psi; // these two as far as `needs` asked for them
    response stress;
} point_state;

typedef enum {
    NEEDS_STRAIN,
    NEEDS_STRESS,      // the energy and its first derivatives, and tau
    NEEDS_DERIVATIVES, // the first and the second derivatives
    NEEDS_TANGENT,     // these, and tau and c
} point_needs;

#define cell_state_load PER_DIM(sb_cell_state_load)
#define points_differentiate PER_DIM(sb_points_differentiate)
#define point_state_respond PER_DIM(sb_point_state_respond)
#define law_flops PER_DIM(sb_law_flops)
#define point_state_compute PER_DIM(sb_point_state_compute)
#define point_state_pull_back PER_DIM(sb_point_state_pull_back)

// The batch that begins with cell `first`.
enum { CELL_STATE_FLOPS = DIM2 * VERTICES / 2 + JACOBIAN_POINT_FLOPS + JACOBIAN_ROW_FLOPS + DIM2 + 4 };
void cell_state_load(const sb_cells *cells, sb_index first, cell_state *cell);

// The geometry at point q, which is at xi with that quadrature weight, where du/dxi is `gradient`.
enum {
    JACOBIAN_FLOPS = JACOBIAN_POINT_FLOPS + JACOBIAN_ROW_FLOPS, // nothing is hoisted from the loop over points
    INVERT_FLOPS = ADJUGATE_FLOPS + 1 + DIM2,
    MAP_FLOPS = JACOBIAN_FLOPS + 2 * INVERT_FLOPS + 1 + DIM2,
};
INLINE void point_state_map(const cell_state *cell, int q, const real xi[3], real weight, const tensor gradient,
                            point_state *point) {
    tensor jacobian;
    if (cell->jacobians)
        curved_jacobian(cell->jacobians, q, jacobian);
    else
        shape_jacobian(&cell->shape, xi, jacobian);
    point->volume = weight * invert(jacobian, point->undeformed);
    UNROLLED (i, DIM)
        UNROLLED (k, DIM)
            jacobian[i][k] += gradient[i][k];
    invert(jacobian, point->deformed);
}

// A point's state is made in three steps. First the geometry and the strain.
enum { DEFORM_FLOPS = MAP_FLOPS + MULTIPLY_FLOPS + STRAIN_FLOPS + LOG1P_FLOPS };
INLINE void point_state_deform(const cell_state *cell, int q, const real xi[3], real weight, const tensor gradient,
                               point_state *point) {
    point_state_map(cell, q, xi, weight, gradient, point);
    multiply(gradient, point->undeformed, point->strain.h);
    complete_kinematics(&point->strain);
}

// Then psi, for up to POINTS_AT_ONCE points. The energy takes J from j_minus_1 and log_j alone.
void points_differentiate(const cell_state *cell, point_needs needs, int n, point_state points[]);

// Then the stress, which is linear in psi.
void point_state_respond(const cell_state *cell, point_needs needs, point_state *point);

// The flops of those two steps at one point, as far as `needs` asks for them.
int law_flops(const sb_energy *energy, point_needs needs);

// As many of the three as `needs` asks for, at one point.
void point_state_compute(const cell_state *cell, int q, const real xi[3], real weight, const tensor gradient,
                         point_needs needs, point_state *point);

// The whole tangent in the unit cell, A_ikjl = volume K_km (c_imjn + delta_ij tau_mn) K_ln, which is dP/dF between the
// two Jacobians. It has the major symmetry only, and is stored at packed(DIM2, i * DIM + k, j * DIM + l).
typedef vec unit_tangent[DIM2 * (DIM2 + 1) / 2];
enum { PULL_BACK_FLOPS = DIM2 + (2 * SYM - DIM) * MULTIPLY_FLOPS + DIM * SYM * (DOT_FLOPS + 1) };
void point_state_pull_back(const point_state *point, unit_tangent a);

// The factor of g_k g_l in g_k A_ikjl g_l, for Voigt's indices ij and kl. The diagonal blocks are made of these.
INLINE vec diagonal_term(const unit_tangent a, int ij, int kl) {
    const int i = voigt_row(ij) * DIM;
    const int j = voigt_column(ij) * DIM;
    const int k = voigt_row(kl);
    const int l = voigt_column(kl);
    return a[packed(DIM2, i + k, j + l)] + (k == l ? NOTHING : a[packed(DIM2, i + l, j + k)]);
}

// flux_ik = A_ikjl h_jl
enum { UNIT_TANGENT_FLOPS = DIM2 * (2 * DIM2 - 1) };
INLINE void unit_tangent_apply(const unit_tangent a, const tensor h, tensor flux) {
    UNROLLED (column, DIM2)
        UNROLLED (row, DIM2) {
            const vec term = a[packed(DIM2, row, column)] * h[column / DIM][column % DIM];
            flux[row / DIM][row % DIM] = column == 0 ? term : flux[row / DIM][row % DIM] + term;
        }
}

// The mixed formulation's energy W at a point, from the law's psi. mixed.h defines it.
#pragma once

#include "kernels/cell/point.h"

typedef struct {
    vec volume_error;   // J - theta, which is dW/dp
    vec compliance;     // -d2W/dp2
    symmetric coupling; // the derivative of the Kirchhoff stress by p
} mixed_response;

#define mixed_points_differentiate PER_DIM(sb_mixed_points_differentiate)

// As points_differentiate, with W at those pressures in the place of psi. `needs` is NEEDS_STRESS, which gives the
// volume error, or NEEDS_DERIVATIVES, which gives the other two. Where no theta is found, the energy is NaN.
void mixed_points_differentiate(const cell_state *cell, point_needs needs, int n, const vec pressures[],
                                point_state points[], mixed_response responses[]);

// sigma, from the cell's first point: mu times the root mean square of the gradients of the xi_k.
INLINE vec pressure_unit(const cell_state *cell, const point_state *first) {
    vec sum = broadcast(0);
    UNROLLED (k, DIM)
        sum += dot(first->undeformed[k], first->undeformed[k]);
    return cell->moduli[SB_MU] * vec_sqrt(sum / (real)DIM);
}

// What a tangent variant implements. The tangent's action is always dst += G^T flux(G src); variants differ in what
// they cache and how they get the flux from it. A variant's file defines
//
//   VARIANT                  its file's name in SB_TANGENT_KERNELS
//   STRAIGHT_ONLY            if compute_flux takes the geometry from the cell's shape
//   READS_STATE              before this header, if it wants du/dxi of the displacement at each point
//   cell_cache, point_cache  what it keeps per batch and per point; either may be empty
//   NEEDS                    the point_needs of its linearisation
//   store_cell, store_point  which fill the caches
//   STORE_FLOPS              the flops of store_point
//   compute_flux             flux_ik from h_ik = d src_i / dxi_k, with the quadrature weight included
//   HAS_ROW_STATE            if begin_row fills a row_state, which compute_flux gets for all points of a row along x
//   FLUX_FLOPS, ROW_FLOPS    the flops of compute_flux at each point, and once for each row of points
//
// and then includes tangent_loops.h, which builds the loops around them.
#pragma once

#ifdef READS_STATE
#define FIELDS (2 * DIM)
#endif

#include "kernels/cell/sum_factorization.h"
#include "kernels/cell/visit.h"

typedef struct {
    const real *xi;
    real weight;
    const vec (*state)[DIM]; // du/dxi, with READS_STATE
    const void *row;         // the row_state, with HAS_ROW_STATE
} flux_point;

// flux = h m + s k^T, the form that all spatial variants end in. With k = dxi/dx, it is the geometric stiffness
// (h k) tau k^T, for m = k tau k^T, and the stress increment s tested with spatial gradients.
enum { COMBINE_FLOPS = DIM2 * (4 * DIM - 1) };
INLINE void combine(const tensor h, const symmetric m, const tensor s, const tensor k, tensor flux) {
    tensor full;
    unpack(m, full);
    multiply(h, full, flux);
    UNROLLED (j, DIM)
        UNROLLED (i, DIM)
            UNROLLED (l, DIM)
                flux[i][l] += s[i][j] * k[l][j];
}

// load_nodes and add_to_nodes of transpose.h with SVE, at any fixed width.
#pragma once

#include "kernels/simd/simd.h"

#if SB_BITS == 64
#define LOAD_OFFSETS svld1sw_s64
#define GATHER svld1_gather_s64index_f64
typedef svint64_t sve_offsets;
typedef float64x2_t two_reals;
#else
#define LOAD_OFFSETS svld1_s32
#define GATHER svld1_gather_s32index_f32
typedef svint32_t sve_offsets;
typedef float32x2_t two_reals;
#endif

INLINE void load_nodes(const real *vector, const sb_index *at, vec out[3]) {
    const sve_offsets offsets = LOAD_OFFSETS(svptrue_b8(), at);
    UNROLLED (c, DIM)
        out[c] = GATHER(svptrue_b8(), vector + c, offsets);
}

// A scatter would lose all but one of the lanes that name the same node. So the batch goes through the stack, with x
// and y side by side, and is added node by node.
INLINE void add_to_nodes(real *vector, const sb_index *at, const vec in[3]) {
    real xy[LANES][2], z[LANES];
    svst2(svptrue_b8(), xy[0], svcreate2(to_sve(in[0]), to_sve(in[1])));
    if (DIM == 3)
        svst1(svptrue_b8(), z, to_sve(in[2]));
    UNROLLED (lane, LANES) {
        real *node = vector + at[lane];
        two_reals sum, addend;
        memcpy(&sum, node, sizeof sum);
        memcpy(&addend, xy[lane], sizeof addend);
        sum += addend;
        memcpy(node, &sum, sizeof sum);
        if (DIM == 3)
            node[2] += z[lane];
    }
}

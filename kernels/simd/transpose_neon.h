// load_nodes and add_to_nodes of transpose.h with NEON: a register holds two doubles or four floats.
#pragma once

#include "kernels/simd/simd.h"

#if SB_BITS == 64

// (x0 y0), (x1 y1) become (x0 x1), (y0 y1).
INLINE void load_nodes(const real *vector, const sb_index *at, vec out[3]) {
    const real *first = vector + at[0];
    const real *second = vector + at[1];
    const float64x2_t xy0 = vld1q_f64(first);
    const float64x2_t xy1 = vld1q_f64(second);
    out[0] = vzip1q_f64(xy0, xy1);
    out[1] = vzip2q_f64(xy0, xy1);
    if (DIM == 3)
        out[2] = vcombine_f64(vld1_f64(first + 2), vld1_f64(second + 2));
}

INLINE void add_to_nodes(real *vector, const sb_index *at, const vec in[3]) {
    const float64x2_t xy[LANES] = {vzip1q_f64(in[0], in[1]), vzip2q_f64(in[0], in[1])};
    UNROLLED (lane, LANES) {
        real *node = vector + at[lane];
        vst1q_f64(node, vld1q_f64(node) + xy[lane]);
        if (DIM == 3)
            node[2] += in[2][lane];
    }
}

#else

// In 3D a node's load takes the next float along, and the transposition drops it.
INLINE void load_nodes(const real *vector, const sb_index *at, vec out[3]) {
#if SB_DIM == 2
    const float32x4_t xy01 = vcombine_f32(vld1_f32(vector + at[0]), vld1_f32(vector + at[1]));
    const float32x4_t xy23 = vcombine_f32(vld1_f32(vector + at[2]), vld1_f32(vector + at[3]));
    out[0] = vuzp1q_f32(xy01, xy23);
    out[1] = vuzp2q_f32(xy01, xy23);
#else
    float32x4_t nodes[LANES];
    UNROLLED (lane, LANES)
        nodes[lane] = vld1q_f32(vector + at[lane]);
    const float32x4_t xy02 = vzip1q_f32(nodes[0], nodes[2]); // (x0 x2 y0 y2)
    const float32x4_t xy13 = vzip1q_f32(nodes[1], nodes[3]);
    out[0] = vzip1q_f32(xy02, xy13);
    out[1] = vzip2q_f32(xy02, xy13);
    out[2] = vzip1q_f32(vzip2q_f32(nodes[0], nodes[2]), vzip2q_f32(nodes[1], nodes[3]));
#endif
}

INLINE void add_to_nodes(real *vector, const sb_index *at, const vec in[3]) {
    const float32x4_t xy01 = vzip1q_f32(in[0], in[1]);
    const float32x4_t xy23 = vzip2q_f32(in[0], in[1]);
    const float32x2_t xy[LANES] = {vget_low_f32(xy01), vget_high_f32(xy01), vget_low_f32(xy23), vget_high_f32(xy23)};
    UNROLLED (lane, LANES) {
        real *node = vector + at[lane];
        vst1_f32(node, vld1_f32(node) + xy[lane]);
        if (DIM == 3)
            node[2] += in[2][lane];
    }
}

#endif

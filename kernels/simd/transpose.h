// Transposing loads and stores between a vector, which keeps a node's DIM components side by side, and a batch, which
// keeps one component of LANES nodes in a register. `at` holds the LANES offsets of the nodes' first components.
//
// Both may read one real past a node. add_to_nodes writes the nodes alone, and lanes may name the same node.
#pragma once

#include "kernels/simd/simd.h"

// A core completes about one store a cycle, which bounds add_to_nodes. AVX-512's masks let a node in 3D take one store.
// At degree 1 that loses: neighbouring lanes have neighbouring nodes, and a load must wait for a masked store that it
// overlaps.
#if defined(__x86_64__) && SB_VECTOR_BYTES == 64 && SB_DIM == 3 && !(defined(SB_DEGREE) && SB_DEGREE == 1)
#define WHOLE_NODES 1
#else
#define WHOLE_NODES 0
#endif

#if defined(__x86_64__) && SB_VECTOR_BYTES >= 32

#include "kernels/simd/transpose_x86.h"

#elif defined(SB_SVE)

#include "kernels/simd/transpose_sve.h"

#elif defined(SB_NEON)

#include "kernels/simd/transpose_neon.h"

#else

INLINE void load_nodes(const real *vector, const sb_index *at, vec out[3]) {
    UNROLLED (c, DIM) {
        real lanes[LANES];
        UNROLLED (lane, LANES)
            lanes[lane] = vector[at[lane] + c];
        memcpy(&out[c], lanes, sizeof lanes);
    }
}

INLINE void add_to_nodes(real *vector, const sb_index *at, const vec in[3]) {
    UNROLLED (lane, LANES)
        UNROLLED (c, DIM)
            vector[at[lane] + c] += LANE(in[c], lane);
}

#endif

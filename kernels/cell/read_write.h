// Between global vectors and the nodal values of a batch of cells.
#pragma once

#include "kernels/kernels.h"
#include "kernels/simd/stream.h"
#include "kernels/simd/transpose.h"

// N nodes and N quadrature points in each direction.
enum { N = SB_DEGREE + 1, LAYER = N * N, POINTS = DIM == 2 ? LAYER : LAYER * N };

typedef vec field[POINTS]; // one component, at the nodes or at the points

enum { READ_WRITE_FLOPS = DIM * POINTS };

INLINE const sb_index *batch_nodes(const sb_cells *cells, sb_index first) {
    return cells->nodes + sb_node_slot(POINTS, first, 0);
}

// Node i of each of the batch's cells.
INLINE void read_node(const sb_index *nodes, int i, const real *vector, field u[DIM]) {
    vec node[3];
    load_nodes(vector, nodes + i * SB_GROUP, node);
    UNROLLED (c, DIM)
        u[c][i] = node[c];
}

INLINE void add_to_node(const sb_index *nodes, int i, real *vector, const field u[DIM]) {
    const vec node[3] = {u[0][i], u[1][i], u[DIM - 1][i]};
    add_to_nodes(vector, nodes + i * SB_GROUP, node);
}

INLINE void read_batch(const sb_index *nodes, const real *vector, field u[DIM], stream *s) {
    for (int i = 0; i < POINTS; i++) {
        read_node(nodes, i, vector, u);
        stream_advance(s, s->per_node);
        stream_look_ahead(s);
    }
}

// Neighbours along x tend to be neighbours in the vector. A load that overlaps a masked store must wait until that has
// reached the cache, so with WHOLE_NODES they are added far apart in time.
INLINE void add_batch(const sb_index *nodes, real *vector, const field u[DIM], stream *s) {
    enum { STEP = WHOLE_NODES ? N : 1 };
    for (int first = 0; first < STEP; first++)
        for (int i = first; i < POINTS; i += STEP) {
            add_to_node(nodes, i, vector, u);
            stream_advance(s, s->per_node);
            stream_look_ahead(s);
        }
}

// The kernels of the levels below the mesh, which have an assembled matrix and no cells. Ranges count nodes.
#pragma once

#include "kernels/simd/lanes.h"

// A sparse matrix of dim x dim blocks, in compressed rows.
typedef struct {
    sb_index *starts;  // [node + 1], into these two:
    sb_index *columns; // nodes
    void *blocks;      // [dim][dim] reals each. The product reads one real past the last.
} sb_block_rows;

// A prolongation P that gives each fine node a weighted sum of 2^dim coarse nodes, the same for all components.
typedef struct {
    sb_index *parents;    // [fine node][2^dim]
    float *weights;       // likewise
    const uint8_t *fixed; // [fine node]: a bit for each component that P leaves alone
} sb_interpolation;

typedef struct {
    // y = A x in those rows.
    void (*multiply)(const sb_block_rows *a, sb_range nodes, const void *x, void *y);
    // fine += P coarse, and coarse += P^T fine, over those fine nodes. The fixed components of `fine` must be zero for
    // the second.
    void (*prolongate)(const sb_interpolation *p, sb_range nodes, const void *coarse, void *fine);
    void (*restrict_)(const sb_interpolation *p, sb_range nodes, const void *fine, void *coarse);
} sb_sparse_kernels;

const sb_sparse_kernels *sb_sparse_kernels_find(int dim, sb_precision precision);

// For each block of a product, and for each fine node of a transfer. The bytes leave out the vectors.
static inline int sb_block_flops(int dim) {
    return 2 * dim * dim;
}

static inline double sb_block_bytes(int dim, sb_precision precision) {
    return (double)(sb_real_bytes(precision) * dim * dim + sizeof(sb_index));
}

static inline int sb_interpolation_flops(int dim) {
    return 2 * dim << dim;
}

static inline double sb_interpolation_bytes(int dim) {
    return (double)((sizeof(sb_index) + sizeof(float)) << dim);
}

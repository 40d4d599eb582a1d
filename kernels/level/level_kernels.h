// What multigrid does on a level besides applying the tangent, in the level's precision. Ranges count nodes.
#pragma once

#include "kernels/cell/basis.h"
#include "kernels/simd/lanes.h"

// The inverse of each node's dim x dim diagonal block, one array [node] for each entry in Voigt's order.
typedef struct {
    void *entries[6];
} sb_block_inverse;

// One step of the Chebyshev iteration: next = x + momentum (x - previous) + step D^-1 (b - product).
typedef struct {
    const sb_block_inverse *inverse;
    double momentum, step;
    const void *b;
    const void *x, *product; // the iterate and A x; both NULL for x = 0
    void *next;              // holds the previous iterate on entry, unless that is zero; it may then be the product
    bool previous_is_zero;
} sb_chebyshev_step;

// For each DoF.
static inline int sb_chebyshev_flops(int dim, const sb_chebyshev_step *step) {
    return 2 * dim + 2 + (!step->x ? 0 : step->previous_is_zero ? 3 : 4);
}

// Of invert_blocks, for each node: the cofactors, the determinant and the divisions.
static inline int sb_invert_block_flops(int dim) {
    return dim == 2 ? 20 : 32;
}

// How a coarse cell's nodes relate to the fine nodes within it, in one direction.
typedef struct {
    int fine_n;                                      // (cells within it) * (fine degree) + 1
    double weights[2 * SB_MAX_DEGREE + 1][SB_MAX_N]; // [fine node][coarse node]
} sb_embedding;

// A patch is a coarse cell with the fine nodes within it, and a node's place is its index there, with x running
// fastest. Each fine node is listed in one patch only. Nodes are given by where they start in their vector.
//
// SB_GROUP patches of one shape form a group. Where all of them list the node at some place, those nodes form a row,
// which SIMD moves at once. The other fine nodes are single.
typedef struct {
    uint8_t split[3]; // whether the patches are halved in each direction
    uint8_t count;    // of the patches; any lanes beyond them are idle
    sb_range rows, singles;
} sb_patch_group;

typedef sb_index sb_patch_row[SB_GROUP];

typedef struct {
    sb_index node;
    sb_index slot; // place * SB_GROUP + the patch's index in its group
} sb_single_node;

typedef struct {
    int coarse_n;
    sb_index n_groups;
    sb_patch_group *groups;
    sb_patch_row *coarse_nodes; // [group][node]
    sb_patch_row *row_nodes;
    uint16_t *row_places;
    sb_single_node *singles;
    void *scratch[2]; // each holds the fine values of a group in double
} sb_patches;

typedef struct {
    // Zeroes the rows and columns of the components in `fixed`, a bit mask for each node. With `pointwise` it ignores
    // the off-diagonal entries. Returns whether all blocks are positive definite.
    bool (*invert_blocks)(sb_range nodes, const void *diagonal, const void *off_diagonal, const uint8_t *fixed,
                          bool pointwise, const sb_block_inverse *inverse);
    void (*chebyshev)(sb_range nodes, const sb_chebyshev_step *step);
    void (*combine)(sb_range nodes, double a, const void *x, double b, void *y); // y = a x + b y
    double (*dot)(sb_range nodes, const void *x, const void *y);
    void (*from_double)(sb_range nodes, double factor, const double *x, void *y); // y = factor x
    void (*to_double)(sb_range nodes, double factor, const void *x, double *y);
    // x . D x and |D x|^2, where D_i = 1 / (D^-1)_ii stands for the blocks.
    void (*weigh)(sb_range nodes, const sb_block_inverse *inverse, const double *x, double sums[2]);

    // The vector work of CG: r -= alpha q, which returns r . r; z . r and z . q; x += step p, and then p = z + beta p.
    double (*subtract_and_square)(sb_range nodes, double alpha, const void *q, void *r);
    void (*two_dots)(sb_range nodes, const void *z, const void *r, const void *q, double dots[2]);
    void (*advance)(sb_range nodes, double step, double beta, const void *z, void *p, double *x);

    // fine += P coarse, and coarse += P^T fine. P is made of embeddings[split].
    void (*prolongate)(const sb_patches *patches, const sb_embedding embeddings[2], const void *coarse, void *fine);
    void (*restrict_)(const sb_patches *patches, const sb_embedding embeddings[2], const void *fine, void *coarse);
    double (*transfer_flops)(const sb_patches *patches, const sb_embedding embeddings[2], bool up);
} sb_level_kernels;

const sb_level_kernels *sb_level_kernels_find(int dim, sb_precision precision);

// What multigrid does on a level besides applying the tangent, in the level's precision. Ranges count nodes.
#pragma once

#include "kernels/basis.h"
#include "kernels/lanes.h"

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
    void *next;              // holds the previous iterate on entry, unless that is zero
    bool previous_is_zero;
} sb_chebyshev_step;

// How a coarse cell's nodes relate to the fine nodes within it, in one direction.
typedef struct {
    int fine_n;                                      // (cells within it) * (fine degree) + 1
    double weights[2 * SB_MAX_DEGREE + 1][SB_MAX_N]; // [fine node][coarse node]
} sb_embedding;

// A coarse cell with the fine cells that it consists of.
typedef struct {
    size_t start;     // in sb_patches.nodes: its coarse nodes, then its fine ones
    uint8_t split[3]; // whether it is halved in each direction
} sb_patch;

// Each fine node is listed in one patch only, and is -1 in the others.
typedef struct {
    int coarse_n;
    sb_embedding embeddings[2]; // [split]
    sb_index count;
    sb_patch *patches;
    sb_index *nodes; // where in its vector each node starts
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
    void (*prolongate)(const sb_patches *patches, const void *coarse, void *fine); // fine += P coarse
    void (*restrict_)(const sb_patches *patches, const void *fine, void *coarse);  // coarse += P^T fine
} sb_level_kernels;

const sb_level_kernels *sb_level_kernels_find(int dim, sb_precision precision);

// Sparse matrices in compressed rows. The values lie row by row, as in any CSR. The dim rows of a node have the same
// columns, which come in runs of dim, so they share one list with one index for each run. That leaves 8.4 bytes for an
// entry in 3D, where the textbook form takes 12.
#pragma once

#include "base/index.h"

typedef struct {
    int dim;
    sb_index nodes;
    sb_count *starts;  // [nodes + 1], into columns
    sb_index *columns; // the first of each run, ascending within a node's list
    double *values;
} sb_csr;

static inline sb_index sb_csr_runs(const sb_csr *a, sb_index node) {
    return (sb_index)(a->starts[node + 1] - a->starts[node]);
}

// The dim * sb_csr_runs values of row r of a node.
static inline double *sb_csr_row(const sb_csr *a, sb_index node, int r) {
    return a->values + a->dim * (a->dim * a->starts[node] + (r ? (sb_count)r * sb_csr_runs(a, node) : 0));
}

// y = A x in the rows of those nodes.
void sb_csr_multiply(const sb_csr *a, sb_range nodes, const double *x, double *y);

// Two for each entry, and dim - 1 to add up each row's partial sums.
static inline double sb_csr_flops(const sb_csr *a) {
    return a->dim * (2. * a->dim * (double)a->starts[a->nodes] + (a->dim - 1.) * a->nodes);
}

static inline double sb_csr_bytes(const sb_csr *a) {
    const double per_run = (double)(sizeof *a->values * a->dim * a->dim + sizeof *a->columns);
    return per_run * (double)a->starts[a->nodes] + (double)a->nodes * sizeof *a->starts;
}

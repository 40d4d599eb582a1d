// Sparse matrices in compressed rows. The dim rows of a node have the same columns, so they share one list of them, as
// the "inodes" of PETSc's AIJ format do.
#pragma once

#include "base/index.h"

typedef struct {
    int dim;
    sb_index nodes;
    sb_count *starts;  // [nodes + 1], into columns
    sb_index *columns; // ascending within a node's list
    double *values;    // row r of node i, which has n columns, begins at dim * starts[i] + r * n
} sb_csr;

// y = A x in the rows of those nodes.
void sb_csr_multiply(const sb_csr *a, sb_range nodes, const double *x, double *y);

static inline double sb_csr_flops(const sb_csr *a) { return 2. * a->dim * (double)a->starts[a->nodes]; }

static inline double sb_csr_bytes(const sb_csr *a) {
    const double per_column = (double)(a->dim * sizeof *a->values + sizeof *a->columns);
    return per_column * (double)a->starts[a->nodes] + (double)a->nodes * sizeof *a->starts;
}

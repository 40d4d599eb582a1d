#include "kernels/csr.h"

// Each x is loaded once for the node's rows, and dim columns at a time give dim^2 independent sums. The rows lie one
// after the other but are read side by side, which hardware prefetchers follow poorly, so the loop prefetches.
static inline __attribute__((always_inline)) void multiply(const int dim, const sb_csr *a, sb_range nodes,
                                                           const double *restrict x, double *restrict y) {
    enum { AHEAD = 4096 };
    for (sb_index node = nodes.begin; node < nodes.end; node++) {
        const sb_count n = a->starts[node + 1] - a->starts[node];
        const sb_index *columns = a->columns + a->starts[node];
        const double *values = a->values + dim * a->starts[node];
        const uintptr_t ahead = (uintptr_t)(values + dim * n) + AHEAD;
        double sums[3][3] = {{0}};
        for (sb_count k = 0; k < n; k += dim) {
            __builtin_prefetch((const void *)(ahead + k * dim * sizeof *values), 0, 2);
            if (dim == 3)
                __builtin_prefetch((const void *)(ahead + k * dim * sizeof *values + 36), 0, 2);
            __builtin_prefetch((const void *)((uintptr_t)(columns + k) + AHEAD / 4), 0, 2);
            for (int c = 0; c < dim; c++)
                for (int r = 0; r < dim; r++)
                    sums[r][c] += values[r * n + k + c] * x[columns[k + c]];
        }
        for (int r = 0; r < dim; r++)
            y[node * dim + r] = dim == 2 ? sums[r][0] + sums[r][1] : sums[r][0] + sums[r][1] + sums[r][2];
    }
}

void sb_csr_multiply(const sb_csr *a, sb_range nodes, const double *x, double *y) {
    if (a->dim == 2)
        multiply(2, a, nodes, x, y);
    else
        multiply(3, a, nodes, x, y);
}

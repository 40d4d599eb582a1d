#include "kernels/csr.h"

#include <string.h>

typedef double pair __attribute__((vector_size(16)));

static inline pair load_pair(const double *from) {
    pair value;
    memcpy(&value, from, sizeof value);
    return value;
}

// Each run of x is loaded once for the node's rows. These lie one after the other but are read side by side, which
// hardware prefetchers follow poorly, so the loop requests the values of the nodes ahead in their own order.
static inline __attribute__((always_inline)) void multiply(const int dim, const sb_csr *a, sb_range nodes,
                                                           const double *restrict x, double *restrict y) {
    enum { AHEAD = 8192 };
    for (sb_index node = nodes.begin; node < nodes.end; node++) {
        const ptrdiff_t runs = sb_csr_runs(a, node), length = dim * runs;
        const sb_index *columns = a->columns + a->starts[node];
        const double *values = a->values + a->starts[node] * dim * dim;
        uintptr_t ahead = (uintptr_t)values + AHEAD;
        pair pairs[3] = {{0}};
        double thirds[3] = {0};
        for (ptrdiff_t k = 0; k < runs; k++, values += dim, ahead += sizeof *values * dim * dim) {
            __builtin_prefetch((const void *)ahead, 0, 2);
            if (dim == 3)
                __builtin_prefetch((const void *)(ahead + 36), 0, 2);
            __builtin_prefetch((const void *)((uintptr_t)(columns + k) + AHEAD / 4), 0, 2);
            for (int r = 0; r < dim; r++) {
                pairs[r] += load_pair(values + r * length) * load_pair(x + columns[k]);
                if (dim == 3)
                    thirds[r] += values[r * length + 2] * x[columns[k] + 2];
            }
        }
        for (int r = 0; r < dim; r++)
            y[node * dim + r] = dim == 2 ? pairs[r][0] + pairs[r][1] : pairs[r][0] + pairs[r][1] + thirds[r];
    }
}

void sb_csr_multiply(const sb_csr *a, sb_range nodes, const double *x, double *y) {
    if (a->dim == 2)
        multiply(2, a, nodes, x, y);
    else
        multiply(3, a, nodes, x, y);
}

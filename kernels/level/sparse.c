// The product with a matrix of blocks, and the transfers to and from a background grid.
#include "kernels/level/sparse_kernels.h"
#include "kernels/simd/tensor.h"

// A node's components, or a row of a block. In 3D the fourth lane holds whatever follows in memory, and is never used.
typedef real node_vec __attribute__((vector_size((DIM == 2 ? 2 : 4) * sizeof(real))));

enum { CORNERS = 1 << DIM };

#define LOAD(target, from) memcpy(&(target), from, sizeof(node_vec))

static void multiply_rows(const sb_block_rows *a, sb_range nodes, const void *x, void *y) {
    for (ptrdiff_t node = nodes.begin; node < nodes.end; node++) {
        node_vec sums[DIM] = {0};
        for (ptrdiff_t k = a->starts[node]; k < a->starts[node + 1]; k++) {
            node_vec operand, row;
            LOAD(operand, (const real *)x + (ptrdiff_t)a->columns[k] * DIM);
            UNROLLED (i, DIM) {
                LOAD(row, (const real *)a->blocks + (k * DIM + i) * DIM);
                sums[i] += row * operand;
            }
        }
        UNROLLED (i, DIM)
            ((real *)y)[node * DIM + i] =
                DIM == 2 ? sums[i][0] + sums[i][1] : sums[i][0] + sums[i][1] + sums[i][DIM - 1];
    }
}

static void prolongate(const sb_interpolation *p, sb_range nodes, const void *coarse, void *fine) {
    for (ptrdiff_t node = nodes.begin; node < nodes.end; node++) {
        node_vec sum = {0};
        UNROLLED (corner, CORNERS) {
            node_vec parent;
            LOAD(parent, (const real *)coarse + (ptrdiff_t)p->parents[node * CORNERS + corner] * DIM);
            sum += (real)p->weights[node * CORNERS + corner] * parent;
        }
        const unsigned fixed = p->fixed[node];
        UNROLLED (c, DIM)
            if (!(fixed >> c & 1))
                ((real *)fine)[node * DIM + c] += sum[c];
    }
}

static void restrict_(const sb_interpolation *p, sb_range nodes, const void *fine, void *coarse) {
    for (ptrdiff_t node = nodes.begin; node < nodes.end; node++) {
        real value[DIM];
        memcpy(value, (const real *)fine + node * DIM, sizeof value);
        UNROLLED (corner, CORNERS) {
            real *parent = (real *)coarse + (ptrdiff_t)p->parents[node * CORNERS + corner] * DIM;
            const real weight = p->weights[node * CORNERS + corner];
            UNROLLED (c, DIM)
                parent[c] += weight * value[c];
        }
    }
}

const sb_sparse_kernels PER_DIM(sb_sparse) = {
    .multiply = multiply_rows,
    .prolongate = prolongate,
    .restrict_ = restrict_,
};

// Read/write and sum factorization alone, from the same inline functions that every tangent is made of.
#include "kernels/cell/sum_factorization.h"

static void read_write(const sb_cells *cells, sb_range range, const double *src, double *dst,
                       const sb_lookahead *ahead) {
    stream s = {0};
    stream_plan(&s, ahead, (size_t)(range.end - range.begin) / LANES * POINTS * 2);
    for (sb_index first = range.begin; first < range.end; first += LANES) {
        field values[DIM];
        read_batch(batch_nodes(cells, first), src, values, &s);
        add_batch(batch_nodes(cells, first), dst, values, &s);
    }
}

static void extract(const sb_cells *cells, sb_range range, const double *src, double *local) {
    for (sb_index first = range.begin; first < range.end; first += LANES)
        read_batch(batch_nodes(cells, first), src, (field *)(local + (size_t)first * DIM * POINTS), NO_STREAM);
}

// Opaque, so that the compiler cannot simplify G^T G.
INLINE void identity_flux(void *context, const quadrature_point *at, const tensor h, tensor flux) {
    (void)context;
    (void)at;
    UNROLLED (i, DIM)
        UNROLLED (k, DIM)
            flux[i][k] = opaque(h[i][k]);
}

static void sum_factorization(const sb_cells *cells, sb_range range, const double *local, double *work) {
    enum { BATCH_BYTES = DIM * sizeof(field), STEPS = 2 * DIM * SWEEP_LINES };
    line_basis line;
    line_basis_init(&line, cells->basis);
    for (sb_index first = range.begin; first < range.end; first += LANES) {
        const field *in = (const field *)(local + (size_t)first * DIM * POINTS);
        stream s = {.next = (uintptr_t)in + SB_MAX((int)BATCH_BYTES, (int)STREAM_MARGIN),
                    .per_line = (BATCH_BYTES + STEPS - 1) / STEPS,
                    .per_sweep = (BATCH_BYTES + STEPS - 1) / STEPS * LINES};
        field values[DIM];
        vec sums[DIM] = {0};
        for (int i = 0; i < POINTS; i++)
            UNROLLED (c, DIM)
                values[c][i] = opaque(in[c][i]);
        sum_factorize(&line, values, identity_flux, NULL, &s);
        for (int i = 0; i < POINTS; i++)
            UNROLLED (c, DIM)
                sums[c] += in[c][i] * values[c][i];
        *(vec *)(work + first) = DIM == 2 ? sums[0] + sums[1] : sums[0] + sums[1] + sums[DIM - 1];
    }
}

// Where a node is added in one piece, a fourth lane is added with it and not stored. That is a quarter of what
// counters see of read_write, and about 1% of a whole product.
enum { UNSTORED_FLOPS = WHOLE_NODES ? POINTS : 0 };

const sb_stage_kernels PER_DEGREE(sb_stages) = {
    .read_write_flops = READ_WRITE_FLOPS + UNSTORED_FLOPS,
    .sum_factorization_flops = DIM * (EVALUATE_FLOPS + INTEGRATE_FLOPS + 2 * POINTS) + DIM - 1,
    .read_write = read_write,
    .extract = extract,
    .sum_factorization = sum_factorization,
};

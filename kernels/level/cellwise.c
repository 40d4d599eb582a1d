// `cellwise`: an operator for the levels of multigrid with one tangent for each cell, for any law and any geometry. It
// is the exact tangent where a cell is a uniformly deformed parallelepiped, and near it elsewhere.
//
// A is dP/dF at the cell's centre, pulled back to the unit cell as in `tensor4-ns`. With A constant, the integral of
// grad w : A : grad v is a sum over the Legendre modes of the gradients, so that the product needs no quadrature:
//
//     nodes -> modes -> unwarp -> modes of the gradient -> A, mode by mode -> and back, transposed
//
// It caches A and the warp: 66 values for a cell in 3D and 16 in 2D, and 57 and 12 at degree 1.
#include "kernels/level/cellwise_setup.h"

// [direction][component]. A derivative has no modes of the highest degree in its own direction. The last direction's
// fields hold the nodal values before and after.
typedef field gradient_modes[DIM][DIM];

INLINE void copy_field(const field from, field to) {
    UNROLLED (i, POINTS)
        to[i] = from[i];
}

INLINE void evaluate(const legendre_basis *legendre, const warp_factors *factors, int c, gradient_modes g) {
    field in_registers;
    vec *modes = FEW_MODES ? in_registers : g[DIM - 1][c];
    if (FEW_MODES)
        copy_field(g[DIM - 1][c], modes);
    change_basis(legendre, TO_MODES, modes);
    unwarp(factors, N, modes);
    UNROLLED (k, DIM)
        differentiate_modes(k, modes, g[k][c]);
}

// The transpose of evaluate.
INLINE void integrate(const legendre_basis *legendre, const warp_factors *factors, int c, gradient_modes g) {
    field in_registers;
    vec *modes = FEW_MODES ? in_registers : g[DIM - 1][c];
    test_modes(DIM - 1, g[DIM - 1][c], modes, OVERWRITE);
    UNROLLED (k, DIM - 1)
        test_modes(k, g[k][c], modes, ADD);
    unwarp_transposed(factors, modes);
    change_basis(legendre, TO_NODES, modes);
    if (FEW_MODES)
        copy_field(modes, g[DIM - 1][c]);
}

// g <- A g at one mode. `directions` has a bit for each derivative that has this mode. A outnumbers the registers, and
// the asm keeps gcc from copying it to the stack, where it would be no nearer.
INLINE void mode_flux(const unit_tangent a, const int directions, int mode, gradient_modes g) {
    __asm__ volatile("" : "+r"(a));
    vec flux[DIM2];
    UNROLLED (row, DIM2)
        flux[row] = NOTHING;
    UNROLLED (column, DIM2)
        UNROLLED (row, DIM2)
            if (directions >> column % DIM & directions >> row % DIM & 1)
                flux[row] += a[packed(DIM2, row, column)] * g[column % DIM][column / DIM][mode];
    UNROLLED (row, DIM2)
        if (directions >> row % DIM & 1)
            g[row % DIM][row / DIM][mode] = flux[row];
}

enum { ALONG_X = 1, ALONG_Y = 2, ALONG_Z = 4 };

INLINE void row_fluxes(const unit_tangent a, const int directions, int first, gradient_modes g, stream *s) {
    ROLLED (x, DEGREE)
        mode_flux(a, directions | ALONG_X, first + x, g);
    if (directions)
        mode_flux(a, directions, first + DEGREE, g);
    stream_advance(s, s->per_line);
}

INLINE void layer_fluxes(const unit_tangent a, const int directions, int first, gradient_modes g, stream *s) {
    ROLLED (y, DEGREE)
        row_fluxes(a, directions | ALONG_Y, first + y * N, g, s);
    row_fluxes(a, directions, first + DEGREE * N, g, s);
}

// With d derivatives, a mode takes a product of the order d DIM.
#define MODE_FLOPS(d) (DIM * (d) * (2 * DIM * (d)-1))
enum {
    FLUX_FLOPS = DIM == 2 ? DEGREE * (DEGREE * MODE_FLOPS(2) + 2 * MODE_FLOPS(1))
                          : DEGREE * (DEGREE * (DEGREE * MODE_FLOPS(3) + 3 * MODE_FLOPS(2)) + 3 * MODE_FLOPS(1)),
    // At degree 2 the compiler drops the work on the constant mode, and the factors that are 1.
    SPARED_FLOPS = N != 3     ? 0
                   : DIM == 2 ? 11
                              : 19,
    COMPONENT_FLOPS =
        2 * (CHANGE_BASIS_FLOPS + UNWARP_FLOPS + DIM * DIFFERENTIATE_FLOPS) + (DIM - 1) * CELL_LINES * DEGREE,
};

static void apply(const sb_cells *cells, sb_range range, const void *cache, const void *u, const void *src, void *dst,
                  const sb_lookahead *ahead) {
    (void)u;
    legendre_basis legendre;
    legendre_basis_init(&legendre, cells->basis);
    stream s;
    stream_plan(&s, ahead, (size_t)(range.end - range.begin) / LANES * POINTS * 2);
    s.per_line = (sizeof(batch_cache) + CELL_LINES - 1) / CELL_LINES;
    for (sb_index first = range.begin; first < range.end; first += LANES) {
        const batch_cache *batch = (const batch_cache *)cache + first / LANES;
        s.next = (uintptr_t)(batch + 1) + STREAM_MARGIN;
        gradient_modes g;
        warp_factors factors;
        read_batch(batch_nodes(cells, first), src, g[DIM - 1], &s);
        warp_factors_init(batch->warp, &factors);
        ROLLED (c, DIM)
            evaluate(&legendre, &factors, c, g);
        ROLLED (z, DIM == 3 ? DEGREE : 0)
            layer_fluxes(batch->a, ALONG_Z, z * LAYER, g, &s);
        layer_fluxes(batch->a, 0, POINTS - LAYER, g, &s);
        ROLLED (c, DIM)
            integrate(&legendre, &factors, c, g);
        add_batch(batch_nodes(cells, first), dst, g[DIM - 1], &s);
    }
}

const sb_tangent_kernel PER_DEGREE(sb_tangent_cellwise) = {
    .batch_bytes = sizeof(batch_cache),
    .caches_points = true,
    .flops = READ_WRITE_FLOPS + WARP_FACTOR_FLOPS + DIM * (COMPONENT_FLOPS - SPARED_FLOPS) + FLUX_FLOPS,
    .linearize_flops = linearize_flops,
    .linearize = linearize,
    .apply = apply,
    .diagonal_flops = DIAGONAL_FLOPS,
    .diagonal = diagonal,
};

// The tangent's diagonal blocks, by sum factorization: K_(a,i)(a,j) = the sum over points and k, l of
// A_ikjl dN_a/dxi_k dN_a/dxi_l. The product of two derivatives is again a tensor product, of squared 1D bases.
#include "base/memory.h"
#include "kernels/cell/visit.h"

typedef field coefficients[SYM][SYM]; // [voigt(i, j)][voigt(k, l)]

static void store_coefficients(void *context, int q, const cell_state *cell, const point_state *point) {
    (void)cell;
    field(*out)[SYM] = context;
    unit_tangent a;
    point_state_pull_back(point, a);
    UNROLLED (ij, SYM)
        UNROLLED (kl, SYM)
            out[ij][kl][q] = diagonal_term(a, ij, kl);
}

// f_a <- the sum over q of m_qa f_q, along the direction with that stride.
INLINE void sweep(const real m[N][N], const int stride, field f) {
    for (int outer = 0; outer < POINTS; outer += N * stride)
        for (vec *line = f + outer; line < f + outer + stride; line++) {
            vec in[N];
            UNROLLED (q, N)
                in[q] = line[q * stride];
            for (int a = 0; a < N; a++) {
                vec sum = m[0][a] * in[0];
                UNROLLED (q, N - 1)
                    sum += m[q + 1][a] * in[q + 1];
                line[a * stride] = sum;
            }
        }
}

void PER_DEGREE(sb_diagonal)(const sb_cells *cells, sb_range range, const void *u, void *diagonal, void *off_diagonal) {
    line_basis line;
    line_basis_init(&line, cells->basis);
    real squares[3][N][N]; // [how many of the two factors are derivatives]
    for (int q = 0; q < N; q++)
        for (int a = 0; a < N; a++) {
            const double value = cells->basis->values[q][a];
            const double slope = cells->basis->derivatives[q][a];
            squares[0][q][a] = (real)(value * value);
            squares[1][q][a] = (real)(value * slope);
            squares[2][q][a] = (real)(slope * slope);
        }
    field(*terms)[SYM] = sb_alloc_aligned(1, sizeof(coefficients)); // too large for a thread's stack at high degree
    for (sb_index first = range.begin; first < range.end; first += LANES) {
        field blocks[2 * DIM] = {0};
        visit_points(cells, &line, first, u, NEEDS_TANGENT, store_coefficients, terms);
        for (int ij = 0; ij < SYM; ij++)
            for (int kl = 0; kl < SYM; kl++) {
                UNROLLED (d, DIM)
                    sweep(squares[(voigt_row(kl) == d) + (voigt_column(kl) == d)],
                          d == 0   ? 1
                          : d == 1 ? N
                                   : LAYER,
                          terms[ij][kl]);
                for (int a = 0; a < POINTS; a++)
                    blocks[ij][a] += terms[ij][kl][a];
            }
        add_batch(batch_nodes(cells, first), diagonal, blocks, NO_STREAM);
        add_batch(batch_nodes(cells, first), off_diagonal, blocks + DIM, NO_STREAM);
    }
    sb_free_aligned(terms);
}

int PER_DEGREE(sb_diagonal_flops)(const sb_energy *energy) {
    const int sweeps = SYM * SYM * POINTS * (DIM * (2 * N - 1) + 1);
    return visit_flops(energy, NEEDS_TANGENT, PULL_BACK_FLOPS + SYM * (SYM - DIM)) + sweeps + 2 * READ_WRITE_FLOPS;
}

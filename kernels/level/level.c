// Vector operations and smoothing on a multigrid level.
#include "kernels/level/level_kernels.h"
#include "kernels/level/patch_transfer.h"
#include "kernels/simd/tensor.h"

static bool invert_blocks(sb_range nodes, const void *diagonal, const void *off_diagonal, const uint8_t *fixed,
                          bool pointwise, const sb_block_inverse *inverse) {
    bool definite = true;
    for (sb_index node = nodes.begin; node < nodes.end; node++) {
        // In double, since a determinant is the cube of a stiffness. A fixed component stands in as a unit row.
        double a[3][3] = {{1}, {0, 1}, {0, 0, 1}};
        double cofactor[3][3];
        UNROLLED (s, SYM) {
            const int i = voigt_row(s);
            const int j = voigt_column(s);
            if (!(fixed[node] & (1 << i | 1 << j)) && (i == j || !pointwise))
                a[i][j] = a[j][i] = ((const real *)(i == j ? diagonal : off_diagonal))[node * DIM + s % DIM];
        }
        UNROLLED (i, 3)
            UNROLLED (j, 3)
                cofactor[i][j] = a[(i + 1) % 3][(j + 1) % 3] * a[(i + 2) % 3][(j + 2) % 3] -
                                 a[(i + 1) % 3][(j + 2) % 3] * a[(i + 2) % 3][(j + 1) % 3];
        const double determinant = a[0][0] * cofactor[0][0] + a[0][1] * cofactor[0][1] + a[0][2] * cofactor[0][2];
        definite &= a[0][0] > 0 && cofactor[2][2] > 0 && determinant > 0;
        UNROLLED (s, SYM) {
            const int i = voigt_row(s);
            const int j = voigt_column(s);
            ((real *)inverse->entries[s])[node] =
                fixed[node] & (1 << i | 1 << j) ? 0 : (real)(cofactor[i][j] / determinant);
        }
    }
    return definite;
}

INLINE void chebyshev_loop(sb_range nodes, const sb_chebyshev_step *step, const bool has_x, const bool has_previous) {
    const real momentum = (real)step->momentum;
    const real factor = (real)step->step;
    const real *b = step->b;
    const real *x = step->x;
    const real *product = step->product;
    const real *inverse[SYM];
    real *next = step->next;
    UNROLLED (s, SYM)
        inverse[s] = step->inverse->entries[s];
    INDEPENDENT_ITERATIONS
    for (ptrdiff_t node = nodes.begin; node < nodes.end; node++) {
        real residual[DIM];
        UNROLLED (j, DIM)
            residual[j] = has_x ? b[node * DIM + j] - product[node * DIM + j] : b[node * DIM + j];
        UNROLLED (i, DIM) {
            const ptrdiff_t at = node * DIM + i;
            real correction = 0;
            UNROLLED (j, DIM)
                correction += inverse[voigt(i, j)][node] * residual[j];
            const real kept = !has_x ? 0 : x[at] + momentum * (has_previous ? x[at] - next[at] : x[at]);
            next[at] = kept + factor * correction;
        }
    }
}

static void chebyshev(sb_range nodes, const sb_chebyshev_step *step) {
    if (!step->x)
        chebyshev_loop(nodes, step, false, false);
    else if (step->previous_is_zero)
        chebyshev_loop(nodes, step, true, false);
    else
        chebyshev_loop(nodes, step, true, true);
}

static void combine(sb_range nodes, double a, const void *x, double b, void *y) {
    const real *restrict in = x;
    real *restrict out = y;
    for (sb_index i = nodes.begin * DIM; i < nodes.end * DIM; i++)
        out[i] = (real)a * in[i] + (real)b * out[i];
}

static double dot_product(sb_range nodes, const void *x, const void *y) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (sb_index i = nodes.begin * DIM; i < nodes.end * DIM; i++)
        sum += (double)((const real *)x)[i] * ((const real *)y)[i];
    return sum;
}

static void from_double(sb_range nodes, double factor, const double *x, void *y) {
    for (sb_index i = nodes.begin * DIM; i < nodes.end * DIM; i++)
        ((real *)y)[i] = (real)(factor * x[i]);
}

static void to_double(sb_range nodes, double factor, const void *x, double *y) {
    for (sb_index i = nodes.begin * DIM; i < nodes.end * DIM; i++)
        y[i] = factor * ((const real *)x)[i];
}

static void weigh(sb_range nodes, const sb_block_inverse *inverse, const double *x, double sums[2]) {
    double energy = 0;
    double square = 0;
#pragma omp simd reduction(+ : energy, square)
    for (ptrdiff_t node = nodes.begin; node < nodes.end; node++)
        UNROLLED (c, DIM) { // a prescribed component has a zero in both
            const double force = x[node * DIM + c] / (((const real *)inverse->entries[c])[node] + 1e-300);
            energy += force * x[node * DIM + c];
            square += force * force;
        }
    sums[0] = energy;
    sums[1] = square;
}

static double subtract_and_square(sb_range nodes, double alpha, const void *q, void *r) {
    const real *restrict product = q;
    real *restrict residual = r;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (sb_index i = nodes.begin * DIM; i < nodes.end * DIM; i++) {
        residual[i] -= (real)alpha * product[i];
        sum += (double)residual[i] * residual[i];
    }
    return sum;
}

static void two_dots(sb_range nodes, const void *z, const void *r, const void *q, double dots[2]) {
    double zr = 0;
    double zq = 0;
#pragma omp simd reduction(+ : zr, zq)
    for (sb_index i = nodes.begin * DIM; i < nodes.end * DIM; i++) {
        zr += (double)((const real *)z)[i] * ((const real *)r)[i];
        zq += (double)((const real *)z)[i] * ((const real *)q)[i];
    }
    dots[0] = zr;
    dots[1] = zq;
}

static void advance(sb_range nodes, double step, double beta, const void *z, void *p, double *restrict x) {
    const real *restrict preconditioned = z;
    real *restrict direction = p;
    for (sb_index i = nodes.begin * DIM; i < nodes.end * DIM; i++) {
        x[i] += step * direction[i];
        direction[i] = preconditioned[i] + (real)beta * direction[i];
    }
}

const sb_level_kernels PER_DIM(sb_level) = {
    .invert_blocks = invert_blocks,
    .chebyshev = chebyshev,
    .combine = combine,
    .dot = dot_product,
    .from_double = from_double,
    .to_double = to_double,
    .weigh = weigh,
    .subtract_and_square = subtract_and_square,
    .two_dots = two_dots,
    .advance = advance,
    .prolongate = prolongate,
    .restrict_ = restrict_,
    .transfer_flops = transfer_flops,
};

#include "solver/linear/smoother.h"

#include <float.h>
#include <math.h>
#include <stdatomic.h>
#include <string.h>

#include "solver/space/vector.h"
#include "solver/space/work.h"

static const sb_level_kernels *kernels_of(const sb_smoother *smoother) {
    return sb_level_kernels_find(smoother->space->dim, smoother->precision);
}

// The inverse blocks take as much memory as this many vectors.
static double inverse_vectors(const sb_space *space) {
    return (space->dim + 1) / 2.;
}

// Two work vectors, and the inverse blocks.
double sb_smoother_bytes(const sb_grid *grid, sb_precision precision) {
    return (2 + (grid->mesh->dim + 1) / 2.) * sb_grid_dofs(grid) * (double)sb_real_bytes(precision);
}

static sb_smoother *create(const sb_space *space, sb_precision precision, bool pointwise) {
    sb_smoother *smoother = sb_alloc(1, sizeof *smoother);
    *smoother = (sb_smoother){.space = space,
                              .precision = precision,
                              .pointwise = pointwise,
                              .product = sb_vector_create(space, precision),
                              .spare = sb_vector_create(space, precision)};
    for (int s = 0; s < space->dim * (space->dim + 1) / 2; s++)
        smoother->inverse.entries[s] = sb_alloc_aligned(space->n_owned, sb_real_bytes(precision));
    return smoother;
}

sb_smoother *sb_smoother_create(sb_tangent *tangent, bool pointwise) {
    sb_smoother *smoother = create(tangent->space, tangent->precision, pointwise);
    smoother->tangent = tangent;
    return smoother;
}

sb_smoother *sb_smoother_create_assembled(const sb_background *level, bool pointwise) {
    sb_smoother *smoother = create(sb_background_space(level), sb_background_precision(level), pointwise);
    smoother->background = level;
    return smoother;
}

static void multiply(const sb_smoother *smoother, void *src, void *dst, const sb_epilogue *epilogue) {
    if (smoother->tangent)
        sb_tangent_apply(smoother->tangent, src, dst, epilogue);
    else
        sb_background_apply(smoother->background, src, dst, epilogue);
}

void sb_smoother_destroy(sb_smoother *smoother) {
    if (!smoother)
        return;
    for (int s = 0; s < SB_LENGTH(smoother->inverse.entries); s++)
        sb_free_aligned(smoother->inverse.entries[s]);
    sb_free_aligned(smoother->product);
    sb_free_aligned(smoother->spare);
    free(smoother);
}

void sb_smoother_linearize(const sb_smoother *smoother, const double *u) {
    sb_tangent with_room = *smoother->tangent;
    if (!with_room.state && with_room.precision == SB_FLOAT)
        with_room.state = smoother->product;
    sb_tangent_linearize(&with_room, u);
}

bool sb_smoother_update(sb_smoother *smoother, const double *u) {
    const sb_space *space = smoother->space;
    if (smoother->tangent)
        sb_tangent_diagonal(smoother->tangent, u, smoother->product, smoother->spare);
    else
        sb_background_diagonal(smoother->background, smoother->product, smoother->spare);
    atomic_bool definite = true;
    SB_EACH_THREAD (t, space->team)
        if (!kernels_of(smoother)->invert_blocks(space->parts[t].owned, smoother->product, smoother->spare,
                                                 space->fixed, smoother->pointwise, &smoother->inverse))
            definite = false;
    sb_count_vectors(space, smoother->precision, (double)sb_invert_block_flops(space->dim) / space->dim, 2,
                     inverse_vectors(space));
    sb_vector_zero(space, smoother->precision, smoother->spare);
    return sb_team_all(space->team, definite);
}

// x = step D^-1 b
static void apply_inverse(const sb_smoother *smoother, double step, const void *b, void *x) {
    const sb_chebyshev_step first = {.inverse = &smoother->inverse, .step = step, .b = b, .next = x};
    const sb_space *space = smoother->space;
    SB_EACH_THREAD (t, space->team)
        kernels_of(smoother)->chebyshev(space->parts[t].owned, &first);
    sb_count_vectors(space, smoother->precision, sb_chebyshev_flops(space->dim, &first), 1 + inverse_vectors(space), 1);
}

// The k-th smallest eigenvalue, from 0, of a positive definite tridiagonal matrix, by bisection on Sturm's count.
static double tridiagonal_eigenvalue(int n, const double *diagonal, const double *off_squared, int k) {
    double low = 0;
    double high = 0;
    for (int i = 0; i < n; i++)
        high += diagonal[i];
    while (high - low > 1e-9 * high) {
        const double middle = (low + high) / 2;
        int below = 0;
        double pivot = 1;
        for (int i = 0; i < n; i++) {
            pivot = diagonal[i] - middle - (i > 0 ? off_squared[i - 1] / pivot : 0);
            below += pivot < 0;
        }
        if (below > k)
            high = middle;
        else
            low = middle;
    }
    return high;
}

// The extreme eigenvalues of D^-1 K, from inside, by Lanczos: that many steps of CG on noise, or until its residual has
// fallen by `reduction`. False if K turns out not to be positive definite.
static bool estimate(sb_smoother *smoother, int steps, double reduction, double *smallest, double *largest) {
    const sb_space *space = smoother->space;
    const sb_precision precision = smoother->precision;
    void *r = sb_vector_create(space, precision);
    void *p = sb_vector_create(space, precision);
    void *z = smoother->spare;
    void *q = smoother->product;
    double *diagonal = sb_alloc(steps + 1, sizeof *diagonal);
    double *off_squared = sb_alloc(steps, sizeof *off_squared);
    // K times noise has the scale of the diagonal everywhere. Noise itself would hardly excite the stiff regions.
    sb_vector_noise(space, precision, 1, p);
    multiply(smoother, p, r, NULL);
    apply_inverse(smoother, 1, r, p);
    double rz = sb_vector_dot(space, precision, r, p);
    const double enough = reduction * reduction * rz;
    bool definite = isfinite(rz);
    int n = 0;
    while (definite && n < steps && rz > enough) {
        multiply(smoother, p, q, NULL);
        const double alpha = rz / sb_vector_dot(space, precision, p, q);
        sb_vector_combine(space, precision, -alpha, q, 1, r);
        apply_inverse(smoother, 1, r, z);
        const double beta = sb_vector_dot(space, precision, r, z) / rz;
        sb_vector_combine(space, precision, 1, z, beta, p);
        rz *= beta;
        definite = alpha > 0 && isfinite(alpha) && isfinite(beta);
        diagonal[n] += 1 / alpha;
        off_squared[n] = beta / (alpha * alpha);
        diagonal[++n] = beta / alpha;
    }
    *smallest = definite && n > 0 ? tridiagonal_eigenvalue(n, diagonal, off_squared, 0) : 1;
    *largest = definite && n > 0 ? tridiagonal_eigenvalue(n, diagonal, off_squared, n - 1) : 1;
    sb_free_aligned(r);
    sb_free_aligned(p);
    free(diagonal);
    free(off_squared);
    return definite;
}

bool sb_smoother_aim(sb_smoother *smoother, const sb_settings *settings) {
    double smallest, largest;
    if (!estimate(smoother, settings->eigenvalue_iterations, 1e-4, &smallest, &largest))
        return false;
    smoother->high = settings->smoothing_range[1] * largest;
    smoother->low = settings->smoothing_range[0] > 0
                        ? settings->smoothing_range[0] * largest
                        : smoother->high / (2.2 * (smoother->degree + 1) * (smoother->degree + 1));
    return true;
}

// The polynomial must cover the whole spectrum: degree k reduces the error by 2 q^k, where
// q = (sqrt(condition) - 1) / (sqrt(condition) + 1).
bool sb_smoother_aim_to_solve(sb_smoother *smoother, const sb_settings *settings) {
    enum { MAX_STEPS = 5000 };
    double largest;
    if (!estimate(smoother, MAX_STEPS, 1e-7, &smoother->low, &largest))
        return false;
    smoother->high = settings->smoothing_range[1] * largest;
    const double root = sqrt(smoother->high / smoother->low);
    smoother->degree =
        (int)fmin(ceil(log(settings->coarse_tolerance / 2) / log((root - 1) / (root + 1))), 10 * MAX_STEPS);
    return true;
}

sb_noise_level sb_smoother_noise(const sb_smoother *smoother, const double *x) {
    const sb_space *space = smoother->space;
    sb_partial_sums *partial = sb_partial_sums_create(space);
    SB_EACH_THREAD (t, space->team)
        kernels_of(smoother)->weigh(space->parts[t].owned, &smoother->inverse, x, partial[t].terms);
    sb_count_vectors(space, SB_DOUBLE, 6, 1.5, 0);
    double sums[2];
    sb_partial_sums_reduce(space, partial, 2, sums);
    const double epsilon = smoother->precision == SB_FLOAT ? FLT_EPSILON : DBL_EPSILON;
    return (sb_noise_level){.energy = epsilon * epsilon * sums[0], .force = epsilon * sqrt(sums[1])};
}

typedef struct {
    const sb_level_kernels *kernels;
    sb_chebyshev_step step;
} update;

static void update_nodes(void *context, int thread, sb_range nodes) {
    (void)thread;
    const update *u = context;
    u->kernels->chebyshev(nodes, &u->step);
}

// The three-term recurrence of Saad, Iterative Methods for Sparse Linear Systems, algorithm 12.1. Each step's vector
// work happens inside the cell loop, and overwrites the iterate before last.
void sb_smoother_apply(sb_smoother *smoother, const void *b, void **x, bool from_zero) {
    const sb_space *space = smoother->space;
    const double centre = (smoother->high + smoother->low) / 2;
    const double radius = (smoother->high - smoother->low) / 2;
    if (from_zero)
        apply_inverse(smoother, 1 / centre, b, *x);
    double rho = radius / centre;
    for (int k = from_zero; k < smoother->degree; k++) {
        void *product = k == from_zero ? smoother->spare : smoother->product; // in place, if no iterate is kept there
        update u = {.kernels = kernels_of(smoother),
                    .step = {.inverse = &smoother->inverse,
                             .step = 1 / centre,
                             .b = b,
                             .x = *x,
                             .product = product,
                             .next = smoother->spare,
                             .previous_is_zero = k == from_zero}};
        if (k > 0) {
            u.step.step = 2 / (2 * centre - radius * rho);
            u.step.momentum = rho * radius * u.step.step / 2;
            rho = radius * u.step.step / 2;
        }
        sb_epilogue epilogue = {
            .call = update_nodes, .context = &u, .vectors = {b, k == from_zero ? NULL : smoother->spare}};
        memcpy(epilogue.node_arrays, smoother->inverse.entries, sizeof epilogue.node_arrays);
        multiply(smoother, *x, product, &epilogue);
        sb_count_vectors(space, smoother->precision, sb_chebyshev_flops(space->dim, &u.step),
                         1 + inverse_vectors(space), product == smoother->spare ? 0 : 1);
        smoother->spare = *x;
        *x = u.step.next;
    }
}

static void subtract_nodes(void *context, int thread, sb_range nodes) {
    (void)thread;
    const update *u = context;
    u->kernels->combine(nodes, 1, u->step.b, -1, u->step.next);
}

const void *sb_smoother_residual(sb_smoother *smoother, const void *b, void *x) {
    update u = {.kernels = kernels_of(smoother), .step = {.b = b, .next = smoother->spare}};
    multiply(smoother, x, smoother->spare, &(sb_epilogue){.call = subtract_nodes, .context = &u, .vectors = {b}});
    sb_count_vectors(smoother->space, smoother->precision, 3, 1, 0);
    return smoother->spare;
}

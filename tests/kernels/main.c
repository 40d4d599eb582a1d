// Usage: kernel-tests DEGREE... | --product | --count LOG
// Holds the kernels of those degrees against kernels/reference.c, with no MPI, PETSc or test library: see
// make/cross.mk. The other two forms are those of tests/kernels/trace.h.
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/subnormals.h"
#include "roofline/machine/microkernels.h"
#include "tests/kernels/strip.h"
#include "tests/kernels/trace.h"

static int checks, failures;

static void check(bool ok, const char *what) {
    checks++;
    failures += !ok;
    if (!ok)
        printf("FAIL %s\n", what);
}

// A copy in that precision, or zeros for NULL. One more entry follows, which no kernel may change.
enum { FENCE = 7 };

static void *convert(const double *values, size_t n, sb_precision precision) {
    void *copy = sb_alloc_aligned(n + 1, sb_real_bytes(precision));
    for (size_t i = 0; i <= n; i++) {
        const double value = i == n ? FENCE : values ? values[i] : 0;
        if (precision == SB_DOUBLE)
            ((double *)copy)[i] = value;
        else
            ((float *)copy)[i] = (float)value;
    }
    return copy;
}

static double entry(const void *vector, size_t i, sb_precision precision) {
    return precision == SB_DOUBLE ? ((const double *)vector)[i] : ((const float *)vector)[i];
}

// Compares a vector from `convert` with the reference, in the 2-norm, and frees it.
static void compare(const strip *s, const char *kernel, sb_precision precision, void *actual, const double *expected,
                    size_t n) {
    double difference = 0;
    double norm = 0;
    for (size_t i = 0; i < n; i++) {
        difference += pow(entry(actual, i, precision) - expected[i], 2);
        norm += pow(expected[i], 2);
    }
    const double error = sqrt(difference / norm);
    char *what =
        sb_format("%s, %dD p%d in %s, %s: the error is %g", kernel, s->cells.dim, s->degree,
                  precision == SB_DOUBLE ? "double" : "float", sb_law_describe(s->materials->law)->name, error);
    check(error < (precision == SB_DOUBLE ? 1e-12 : 2e-5) && entry(actual, n, precision) == FENCE, what);
    free(what);
    sb_free_aligned(actual);
}

// The quadrature loop alone: all cells get the same gradients h, and each gives the sum of h : flux(h).
static void check_quadrature(const strip *s, const sb_tangent_kernel *kernel, const char *name, sb_precision precision,
                             const void *cache) {
    const int dim = s->cells.dim;
    double *h = sb_alloc((size_t)s->cell_nodes * dim * dim, sizeof *h);
    sb_matrix3 gradients[SB_MAX_CELL_NODES] = {0};
    for (int i = 0; i < s->cell_nodes * dim * dim; i++)
        h[i] = gradients[i / dim / dim][i / dim % dim][i % dim] = sb_noise(i);
    double expected[STRIP_CELLS] = {0};
    for (int cell = 0; cell < STRIP_CELLS; cell++) {
        sb_matrix3 fluxes[SB_MAX_CELL_NODES];
        memcpy(fluxes, gradients, s->cell_nodes * sizeof *fluxes);
        sb_reference_fluxes(&s->cells, cell, s->u, fluxes);
        for (int i = 0; i < s->cell_nodes * dim * dim; i++)
            expected[cell] += h[i] * fluxes[i / dim / dim][i / dim % dim][i % dim];
    }
    void *work = convert(NULL, STRIP_CELLS, precision);
    kernel->quadrature(&s->cells, s->range, cache, h, work);
    char *what = sb_format("the quadrature loop of %s", name);
    compare(s, what, precision, work, expected, STRIP_CELLS);
    free(what);
    free(h);
}

// The kernels add to their result, so each begins from src.
static void check_tangents(const strip *s, sb_precision precision) {
    const int dim = s->cells.dim;
    const sb_law_class laws = sb_material_class(s->materials, dim);
    double *expected = convert(s->src, s->dofs, SB_DOUBLE);
    sb_reference_tangent(&s->cells, s->range, s->u, s->src, expected);
    void *u = convert(s->u, s->dofs, precision);
    void *src = convert(s->src, s->dofs, precision);
    for (sb_variant variant = 0; variant < SB_VARIANT_COUNT; variant++) {
        if (!sb_variant_takes(variant, laws))
            continue;
        const sb_tangent_kernel *kernel = sb_tangent_kernel_find(variant, laws, dim, s->degree, precision);
        void *cache = sb_alloc_aligned(STRIP_CELLS / sb_lanes(precision), kernel->batch_bytes);
        void *dst = convert(s->src, s->dofs, precision);
        kernel->linearize(&s->cells, s->range, u, cache);
        kernel->apply(&s->cells, s->range, cache, u, src, dst, &(sb_lookahead){0});
        compare(s, sb_variant_name(variant), precision, dst, expected, s->dofs);
        if (kernel->quadrature && precision == SB_DOUBLE && laws == SB_CLASS_NEO_HOOKEAN)
            check_quadrature(s, kernel, sb_variant_name(variant), precision, cache);
        sb_free_aligned(cache);
    }
    sb_free_aligned(expected);
    sb_free_aligned(u);
    sb_free_aligned(src);
}

static void check_cellwise(const strip *s) {
    double *expected = convert(s->src, s->dofs, SB_DOUBLE);
    sb_reference_cellwise(&s->cells, s->range, s->u, s->src, expected);
    for (sb_precision precision = SB_DOUBLE; precision <= SB_FLOAT; precision++) {
        const sb_tangent_kernel *kernel =
            sb_tangent_kernel_find(SB_VARIANT_cellwise, SB_CLASS_ANY, s->cells.dim, s->degree, precision);
        void *cache = sb_alloc_aligned(STRIP_CELLS / sb_lanes(precision), kernel->batch_bytes);
        void *u = convert(s->u, s->dofs, precision);
        void *src = convert(s->src, s->dofs, precision);
        void *dst = convert(s->src, s->dofs, precision);
        kernel->linearize(&s->cells, s->range, u, cache);
        kernel->apply(&s->cells, s->range, cache, u, src, dst, &(sb_lookahead){0});
        compare(s, "cellwise", precision, dst, expected, s->dofs);
        sb_free_aligned(cache);
        sb_free_aligned(u);
        sb_free_aligned(src);
    }
    sb_free_aligned(expected);
}

static void check_residual(const strip *s) {
    double *expected = convert(NULL, s->dofs, SB_DOUBLE);
    double *force = convert(NULL, s->dofs, SB_DOUBLE);
    sb_strain_summary summary = {0};
    sb_reference_force(&s->cells, s->range, s->u, expected);
    sb_residual_kernel_find(s->cells.dim, s->degree)(&s->cells, s->range, s->u, force, &summary);
    compare(s, "the residual", SB_DOUBLE, force, expected, s->dofs);
    check(!summary.inverted && summary.energy > 0, "the residual's summary");
    sb_free_aligned(expected);
}

// The block of one node that two places share, from a product for each of its columns.
static void check_diagonal(const strip *s) {
    const int dim = s->cells.dim;
    const sb_index node = s->cells.nodes[sb_node_slot(s->cell_nodes, 1, s->degree + 1)];
    double expected[6] = {0}; // as the kernel has them: the diagonal, and then (yz, xz, xy) or (xy, 0)
    for (int c = 0; c < dim; c++) {
        double *unit = convert(NULL, s->dofs, SB_DOUBLE);
        double *column = convert(NULL, s->dofs, SB_DOUBLE);
        unit[node + c] = 1;
        sb_reference_tangent(&s->cells, s->range, s->u, unit, column);
        expected[c] = column[node + c];
        for (int r = 0; r < c; r++)
            expected[dim + (dim == 2 ? 0 : 3 - r - c)] = column[node + r];
        sb_free_aligned(unit);
        sb_free_aligned(column);
    }
    for (sb_precision precision = SB_DOUBLE; precision <= SB_FLOAT; precision++) {
        void *u = convert(s->u, s->dofs, precision);
        void *diagonal = convert(NULL, s->dofs, precision);
        void *off_diagonal = convert(NULL, s->dofs, precision);
        sb_diagonal_kernel_find(dim, s->degree, precision)(&s->cells, s->range, u, diagonal, off_diagonal);
        double block[6];
        for (int c = 0; c < dim; c++) {
            block[c] = entry(diagonal, node + c, precision);
            block[dim + c] = entry(off_diagonal, node + c, precision);
        }
        compare(s, "the diagonal", precision, convert(block, 2 * (size_t)dim, precision), expected, 2 * (size_t)dim);
        sb_free_aligned(u);
        sb_free_aligned(diagonal);
        sb_free_aligned(off_diagonal);
    }
}

static void check_stages(const strip *s) {
    const int dim = s->cells.dim;
    double *sums = convert(NULL, s->dofs, SB_DOUBLE);
    double squares[STRIP_CELLS] = {0}; // of each cell's gradients
    for (int cell = 0; cell < STRIP_CELLS; cell++) {
        sb_vector3 nodal[SB_MAX_CELL_NODES];
        sb_matrix3 gradients[SB_MAX_CELL_NODES];
        sb_reference_read(&s->cells, cell, s->src, nodal);
        sb_reference_add(&s->cells, cell, nodal, sums);
        sb_reference_gradients(dim, &s->basis, nodal, gradients);
        for (int i = 0; i < 9 * s->cell_nodes; i++)
            squares[cell] += pow(gradients[i / 9][i / 3 % 3][i % 3], 2);
    }
    const sb_stage_kernels *stages = sb_stage_kernels_find(dim, s->degree);
    double *dst = convert(NULL, s->dofs, SB_DOUBLE);
    stages->read_write(&s->cells, s->range, s->src, dst, &(sb_lookahead){0});
    compare(s, "read_write", SB_DOUBLE, dst, sums, s->dofs);

    double *local = convert(NULL, (size_t)STRIP_CELLS * dim * s->cell_nodes, SB_DOUBLE);
    double *work = convert(NULL, STRIP_CELLS, SB_DOUBLE);
    stages->extract(&s->cells, s->range, s->src, local);
    stages->sum_factorization(&s->cells, s->range, local, work);
    compare(s, "sum_factorization", SB_DOUBLE, work, squares, STRIP_CELLS);
    sb_free_aligned(local);
    sb_free_aligned(sums);
}

// The roofs must be measured at the kernels' width.
static void check_microkernels(void) {
    enum { LENGTH = 2 * SB_STREAM_GRAIN };
    double *a = convert(NULL, LENGTH, SB_DOUBLE);
    double *b = convert(NULL, LENGTH, SB_DOUBLE);
    for (int i = 0; i < LENGTH; i++)
        b[i] = i;
    check(sb_stream_load(b, LENGTH, 2) == LENGTH - 1, "the load stream");
    sb_stream_copy(a, b, LENGTH, 2);
    check(memcmp((char *)a, (char *)b, LENGTH * sizeof *a) == 0, "the copy stream");
    sb_stream_triad(a, b, b, LENGTH, 2);
    bool right = a[LENGTH] == FENCE;
    for (int i = 0; i < LENGTH; i++)
        right &= a[i] == 3 * i;
    check(right, "the triad");
    const double one_lane = sb_peak_run(SB_PEAK_NO_SIMD, 10);
    check(sb_peak_run(SB_PEAK_NO_FMA, 10) == sb_lanes(SB_DOUBLE) * one_lane, "the peak's width without FMA");
    check(sb_peak_run(SB_PEAK_DOUBLE, 10) == 2 * sb_lanes(SB_DOUBLE) * one_lane, "the peak's width in double");
    check(sb_peak_run(SB_PEAK_FLOAT, 10) == 2 * sb_lanes(SB_FLOAT) * one_lane, "the peak's width in float");
    sb_free_aligned(a);
    sb_free_aligned(b);
}

static void check_degree(int dim, int degree) {
    for (sb_law law = 0; law < SB_LAW_COUNT; law++) {
        strip *s = strip_create(dim, degree, law);
        check_tangents(s, SB_DOUBLE);
        check_tangents(s, SB_FLOAT);
        check_cellwise(s);
        check_residual(s);
        check_diagonal(s);
        if (law == 0)
            check_stages(s);
        strip_destroy(s);
    }
}

int main(int argc, char **argv) {
    if (argc == 2 && !strcmp(argv[1], "--product")) {
        run_logged_product();
        return 0;
    }
    if (argc == 3 && !strcmp(argv[1], "--count"))
        return !count_logged_product(argv[2]);
    sb_subnormals_flush();
    const volatile float smallest_normal = FLT_MIN;
    check(smallest_normal / 2 == 0, "subnormal numbers are not flushed");
    check_microkernels();
    for (int a = 1; a < argc; a++) {
        const int degree = (int)strtol(argv[a], NULL, 10);
        const bool built = degree >= 1 && degree <= SB_MAX_DEGREE && sb_stage_kernels_find(2, degree);
        check(built, "a degree that this build lacks");
        for (int dim = 2; built && dim <= 3; dim++)
            check_degree(dim, degree);
    }
    printf("%s, %d bits: %d checks, %d failed\n", SB_SIMD_NAME, 64 * sb_lanes(SB_DOUBLE), checks, failures);
    return failures > 0;
}

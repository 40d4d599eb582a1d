// The fast operators against CSR and the plain reference, at a finite deformation, for every dimension and degree.
#include "bench/benchmarks/fixture.h"
#include "solver/operator/forces.h"
#include "solver/operator/matrix.h"
#include "solver/operator/tangent.h"
#include "tests/sample_laws.h"
#include "tests/support.h"

static double difference(const sb_space *space, const double *actual, const double *expected) {
    return sb_relative_error(actual, expected, NULL, (size_t)space->n_owned * space->dim);
}

static void check_problem(sb_problem *problem, int degree, int refine, void (*check)(sb_fixture *)) {
    sb_fixture *fixture = sb_fixture_create(problem, sb_problem_grid_at(problem, degree, refine));
    check(fixture);
    sb_fixture_destroy(fixture);
    sb_problem_destroy(problem);
}

// Hands `check` a fixture of the paper's law for each dimension and degree.
static void for_each_degree(void (*check)(sb_fixture *)) {
    for (int dim = 2; dim <= 3; dim++)
        for (int degree = 1; degree <= SB_MAX_DEGREE; degree++)
            if (has_degree(degree))
                check_problem(box_problem(dim, dim == 2 || degree < 4 ? 3 : 2, 0.2, two_materials(dim)), degree,
                              degree < 3 ? 4 - dim : 0, check);
}

// And one in which each sample law meets the next within the batches.
static void for_each_law(void (*check)(sb_fixture *)) {
    for (int dim = 2; dim <= 3; dim++)
        for (int law = 0; law < sample_law_count(); law++) {
            char *first = sample_law(law);
            char *second = sample_law((law + 1) % sample_law_count());
            char *text = sb_format("[material a]\n%s[material b]\n%s[boundary x0]\ndisplacement = 0, 0%s\n", first,
                                   second, dim == 3 ? ", 0" : "");
            const int degree = sb_residual_kernel_find(dim, 1 + law % 4) ? 1 + law % 4 : 1 + law % 2;
            check_problem(box_problem(dim, 3, 0.2, text), degree, 0, check);
            free(first);
            free(second);
            free(text);
        }
}

static void multiply(const sb_fixture *f, sb_variant variant, sb_precision precision, double *result) {
    sb_tangent *tangent = sb_tangent_create(f->space, variant, precision);
    void *src = sb_vector_create(f->space, precision), *dst = sb_vector_create(f->space, precision);
    sb_vector_from_double(f->space, precision, 1, f->x, src);
    sb_vector_noise(f->space, precision, 5, dst); // the product must not rely on a zeroed result
    sb_tangent_linearize(tangent, f->u);
    sb_tangent_apply(tangent, src, dst, NULL);
    sb_vector_to_double(f->space, precision, 1, dst, result);
    sb_free_aligned(src);
    sb_free_aligned(dst);
    sb_tangent_destroy(tangent);
}

static void check_variants(sb_fixture *f) {
    double *csr = sb_vector_create(f->space, SB_DOUBLE), *product = sb_vector_create(f->space, SB_DOUBLE);
    sb_matrix *matrix = sb_matrix_create(f->space);
    sb_matrix_assemble(matrix, f->u);
    sb_matrix_multiply(matrix, f->x, csr);
    assert_below(sb_fixture_error(f, csr), 1e-12);
    for (sb_variant variant = 0; variant < SB_VARIANT_COUNT; variant++)
        for (sb_precision precision = SB_DOUBLE;
             precision <= SB_FLOAT &&
             sb_variant_check(variant, f->space->problem, f->space->grid.degree, &(sb_error){{0}});
             precision++) {
            multiply(f, variant, precision, product);
            assert_below(difference(f->space, product, csr), precision == SB_DOUBLE ? 1e-12 : 2e-5);
        }
    sb_matrix_destroy(matrix);
    sb_free_aligned(csr);
    sb_free_aligned(product);
}

TEST(every_variant_equals_csr) {
    for_each_degree(check_variants);
}
TEST(every_variant_equals_csr_for_the_laws_that_it_takes) {
    for_each_law(check_variants);
}

static void check_derivatives(sb_fixture *f) {
    const sb_space *space = f->space;
    const double step = 1e-5 / sb_power(space->grid.degree, 2) / (1 << space->grid.refine);
    double *force[3], *u = sb_vector_create(space, SB_DOUBLE), energy[3];
    for (int side = 0; side < 3; side++) {
        sb_vector_copy(space, SB_DOUBLE, f->u, u);
        sb_vector_combine(space, SB_DOUBLE, (side - 1) * step, f->x, 1, u);
        const sb_strain_summary summary = sb_internal_force(space, u, force[side] = sb_vector_create(space, SB_DOUBLE));
        assert_false(summary.inverted);
        energy[side] = summary.energy;
    }
    const double work = sb_vector_dot(space, SB_DOUBLE, force[1], f->x);
    assert_near((energy[2] - energy[0]) / (2 * step), work, 1e-6 * sb_vector_norm(space, force[1]));
    sb_vector_combine(space, SB_DOUBLE, -0.5 / step, force[0], 0.5 / step, force[2]);
    sb_vector_zero_fixed(space, SB_DOUBLE, force[2]);
    assert_below(sb_fixture_error(f, force[2]), 1e-7);
    sb_internal_force_reference(space, f->u, force[0]);
    assert_below(difference(space, force[1], force[0]), 1e-12);
    sb_free_aligned(force[0]);
    sb_free_aligned(force[1]);
    sb_free_aligned(force[2]);
    sb_free_aligned(u);
}

TEST(the_residual_and_the_tangent_are_derivatives) {
    for_each_degree(check_derivatives);
    for_each_law(check_derivatives);
}

// Sums the diagonal blocks of the CSR rows as sb_diagonal_kernel lays them out.
static void extract_blocks(const sb_matrix *matrix, double *blocks[2]) {
    const sb_csr *csr = &matrix->csr;
    const int dim = csr->dim;
    for (sb_index node = 0; node < csr->nodes; node++)
        for (sb_index k = 0; k < sb_csr_runs(csr, node); k++)
            for (int c = 0; c < dim && csr->columns[csr->starts[node] + k] == node * dim; c++)
                for (int r = 0; r <= c; r++)
                    blocks[r != c][node * dim + (r == c     ? r
                                                 : dim == 2 ? 0
                                                            : 3 - r - c)] = sb_csr_row(csr, node, r)[k * dim + c];
    sb_vector_add_to_owners(matrix->space, SB_DOUBLE, blocks[0]);
    sb_vector_add_to_owners(matrix->space, SB_DOUBLE, blocks[1]);
}

static void check_diagonal(sb_fixture *f) {
    const sb_space *space = f->space;
    sb_matrix *matrix = sb_matrix_create(space);
    sb_matrix_assemble(matrix, f->u);
    double *expected[2] = {sb_vector_create(space, SB_DOUBLE), sb_vector_create(space, SB_DOUBLE)},
           *wide = sb_vector_create(space, SB_DOUBLE);
    extract_blocks(matrix, expected);
    for (sb_precision precision = SB_DOUBLE; precision <= SB_FLOAT; precision++) {
        void *blocks[2] = {sb_vector_create(space, precision), sb_vector_create(space, precision)};
        sb_tangent *tangent = sb_tangent_create(space, SB_VARIANT_AUTO, precision);
        sb_tangent_diagonal(tangent, f->u, blocks[0], blocks[1]);
        sb_tangent_destroy(tangent);
        for (int b = 0; b < 2; b++) {
            sb_vector_to_double(space, precision, 1, blocks[b], wide);
            sb_vector_zero_fixed(space, SB_DOUBLE, wide);
            assert_below(difference(space, wide, expected[b]), precision == SB_DOUBLE ? 1e-12 : 2e-5);
            sb_free_aligned(blocks[b]);
        }
    }
    sb_free_aligned(expected[0]);
    sb_free_aligned(expected[1]);
    sb_free_aligned(wide);
    sb_matrix_destroy(matrix);
}

TEST(the_diagonal_blocks_are_those_of_csr) {
    for_each_degree(check_diagonal);
    for_each_law(check_diagonal);
}

static void check_rotation(sb_fixture *f) {
    const sb_space *space = f->space;
    double *u = sb_space_positions(space), *force = sb_vector_create(space, SB_DOUBLE);
    for (double *x = u; x < u + (size_t)space->n_owned * space->dim; x += space->dim) {
        const double a = x[0], b = x[1];
        x[space->dim - 1] = 0.3;
        x[0] = (cos(1.) - 1) * a - sin(1.) * b;
        x[1] = sin(1.) * a + (cos(1.) - 1) * b;
    }
    assert_near(sb_internal_force(space, u, force).energy, 0, 1e-13);
    assert_below(sb_vector_norm(space, force), 1e-11);
    sb_vector_combine(space, SB_DOUBLE, 1, f->x, 0, u);
    assert_true(sb_internal_force(space, u, force).inverted);
    sb_free_aligned(u);
    sb_free_aligned(force);
}

TEST(a_rigid_rotation_gives_no_force_and_noise_inverts) {
    for_each_degree(check_rotation);
}

int test_operators(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_variant_equals_csr),
                                       cmocka_unit_test(every_variant_equals_csr_for_the_laws_that_it_takes),
                                       cmocka_unit_test(the_residual_and_the_tangent_are_derivatives),
                                       cmocka_unit_test(the_diagonal_blocks_are_those_of_csr),
                                       cmocka_unit_test(a_rigid_rotation_gives_no_force_and_noise_inverts)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

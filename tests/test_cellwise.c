// The levels' operator with one tangent for each cell: against its plain reference, and against the exact tangent where
// the two must agree.
#include "bench/benchmarks/fixture.h"
#include "solver/operator/tangent.h"
#include "tests/ring.h"
#include "tests/sample_laws.h"
#include "tests/support.h"

static double difference(const sb_space *space, const double *actual, const double *expected) {
    return sb_relative_error(actual, expected, NULL, (size_t)space->n_owned * space->dim);
}

// K(u) x as a new vector, with the operator that a level of multigrid would have.
static double *multiply(const sb_space *space, sb_variant variant, sb_precision precision, const double *u,
                        const double *x) {
    sb_tangent *tangent = sb_level_tangent_create(space, variant, precision);
    void *src = sb_vector_create(space, precision);
    void *dst = sb_vector_create(space, precision);
    double *product = sb_vector_create(space, SB_DOUBLE);
    sb_vector_from_double(space, precision, 1, x, src);
    sb_tangent_linearize(tangent, u);
    sb_tangent_apply(tangent, src, dst, NULL);
    sb_vector_to_double(space, precision, 1, dst, product);
    sb_free_aligned(src);
    sb_free_aligned(dst);
    sb_tangent_destroy(tangent);
    return product;
}

// The vector m (X + u), ghosts included. u may be NULL.
static double *linear_field(const sb_space *space, const double m[3][3], const double *u) {
    const int dim = space->dim;
    double *positions = sb_space_positions(space);
    double *field = sb_vector_create(space, SB_DOUBLE);
    for (sb_index at = 0; at < space->n_nodes * dim; at += dim)
        for (int i = 0; i < SB_MIN(dim, 3); i++)
            for (int j = 0; j < SB_MIN(dim, 3); j++)
                field[at + i] += m[i][j] * (positions[at + j] + (u ? u[at + j] : 0));
    sb_free_aligned(positions);
    return field;
}

static const double STRETCH[3][3] = {{0.2, 0.1, -0.05}, {-0.15, -0.1, 0.1}, {0.05, 0.2, 0.1}};

static void check_problem(sb_problem *problem, int degree, void (*check)(sb_fixture *)) {
    if (has_degree(degree)) {
        sb_fixture *fixture = sb_fixture_create(problem, sb_problem_grid_at(problem, degree, 0));
        check(fixture);
        sb_fixture_destroy(fixture);
    }
    sb_problem_destroy(problem);
}

static void for_each_degree(double jitter, void (*check)(sb_fixture *)) {
    for (int dim = 2; dim <= 3; dim++)
        for (int degree = 1; degree <= SB_MAX_DEGREE; degree++)
            check_problem(box_problem(dim, dim == 2 || degree < 4 ? 3 : 2, jitter, two_materials(dim)), degree, check);
}

// Each sample law meets the next within the batches.
static void for_each_law(double jitter, const char *more_sections, void (*check)(sb_fixture *)) {
    for (int dim = 2; dim <= 3; dim++)
        for (int law = 0; law < sample_law_count(); law++) {
            char *first = sample_law(law);
            char *second = sample_law((law + 1) % sample_law_count());
            char *text = sb_format("%s[material a]\n%s[material b]\n%s[boundary x0]\ndisplacement = 0, 0%s\n",
                                   more_sections, first, second, dim == 3 ? ", 0" : "");
            check_problem(box_problem(dim, 3, jitter, text), 1 + law % 2, check);
            free(first);
            free(second);
            free(text);
        }
}

static void check_against_reference(sb_fixture *f) {
    double *expected = sb_vector_create(f->space, SB_DOUBLE);
    sb_cellwise_apply_reference(f->space, f->u, f->x, expected);
    for (sb_precision precision = SB_DOUBLE; precision <= SB_FLOAT; precision++) {
        double *product = multiply(f->space, SB_VARIANT_cellwise, precision, f->u, f->x);
        assert_below(difference(f->space, product, expected), precision == SB_DOUBLE ? 1e-12 : 1e-4);
        sb_free_aligned(product);
    }
    sb_free_aligned(expected);
}

TEST(it_equals_its_reference) {
    for_each_degree(0.2, check_against_reference);
    for_each_law(0.2, "", check_against_reference);
    for (int dim = 2; dim <= 3; dim++)
        for (int degree = 1; degree <= 3; degree++)
            check_problem(ring_problem(dim, 2 + degree % 2, 1, degree), degree, check_against_reference);
}

static void check_against_exact(sb_fixture *f) {
    double *u = linear_field(f->space, STRETCH, NULL);
    double *exact = multiply(f->space, SB_VARIANT_tensor4, SB_DOUBLE, u, f->x);
    double *product = multiply(f->space, SB_VARIANT_cellwise, SB_DOUBLE, u, f->x);
    assert_below(difference(f->space, product, exact), 1e-12);
    sb_free_aligned(u);
    sb_free_aligned(exact);
    sb_free_aligned(product);
}

TEST(it_is_exact_on_uniformly_deformed_parallelepipeds) {
    for_each_degree(0, check_against_exact);
    for_each_law(0, "", check_against_exact);
}

TEST(so_is_its_shear_part) {
    for_each_law(0, "[discretization]\nformulation = mixed\n", check_against_exact);
}

// The body is free of stress, since it has only turned. The scale is the product with a strain of the same size.
static void check_rotations(sb_fixture *f) {
    const double turn[3][3] = {{cos(1) - 1, -sin(1)}, {sin(1), cos(1) - 1}};
    const double spin[3][3] = {{0, 0.3, -0.2}, {-0.3, 0, 0.1}, {0.2, -0.1, 0}};
    double *u = linear_field(f->space, turn, NULL);
    double norms[2];
    for (int strained = 0; strained < 2; strained++) {
        double *x = linear_field(f->space, strained ? STRETCH : spin, u);
        double *product = multiply(f->space, SB_VARIANT_cellwise, SB_DOUBLE, u, x);
        norms[strained] = sb_vector_norm(f->space, product);
        sb_free_aligned(x);
        sb_free_aligned(product);
    }
    assert_below(norms[0], 1e-11 * norms[1]);
    sb_free_aligned(u);
}

TEST(distorted_cells_turn_freely) {
    for_each_degree(0.25, check_rotations);
}

// How far its forces under a uniform strain are from the exact ones.
static double patch_test_error(int dim, int degree, double jitter) {
    sb_problem *problem = box_problem(dim, 3, jitter, two_materials(dim));
    sb_fixture *f = sb_fixture_create(problem, sb_problem_grid_at(problem, degree, 0));
    double *zero = sb_vector_create(f->space, SB_DOUBLE);
    double *x = linear_field(f->space, STRETCH, NULL);
    double *exact = multiply(f->space, SB_VARIANT_tensor4, SB_DOUBLE, zero, x);
    double *product = multiply(f->space, SB_VARIANT_cellwise, SB_DOUBLE, zero, x);
    const double error = difference(f->space, product, exact);
    sb_free_aligned(zero);
    sb_free_aligned(x);
    sb_free_aligned(exact);
    sb_free_aligned(product);
    sb_fixture_destroy(f);
    sb_problem_destroy(problem);
    return error;
}

// In 3D, degree 2 has modes such as yyz that meet the warp's xyz at first order, and are not corrected.
TEST(it_passes_the_patch_test_in_2d_and_to_first_order_in_3d) {
    assert_below(patch_test_error(2, 1, 0.2), 1e-12);
    assert_below(patch_test_error(2, 2, 0.2), 1e-12);
    assert_near(log2(patch_test_error(3, 1, 0.02) / patch_test_error(3, 1, 0.01)), 2, 0.1);
}

// At a dozen nodes of the first rank, from a product for each column.
static void check_diagonal(sb_fixture *f) {
    const sb_space *space = f->space;
    const int dim = space->dim;
    sb_tangent *tangent = sb_level_tangent_create(space, SB_VARIANT_cellwise, SB_DOUBLE);
    double *diagonal = sb_vector_create(space, SB_DOUBLE);
    double *off_diagonal = sb_vector_create(space, SB_DOUBLE);
    double *unit = sb_vector_create(space, SB_DOUBLE);
    double *column = sb_vector_create(space, SB_DOUBLE);
    sb_tangent_linearize(tangent, f->u);
    sb_tangent_diagonal(tangent, f->u, diagonal, off_diagonal);
    double error = 0;
    for (int sample = 0; sample < 12 * dim; sample++) {
        const int c = sample % dim;
        const sb_index node = space->n_owned > 0 ? sample / dim * 37 % space->n_owned : 0;
        const bool mine = sb_rank() == 0 && space->n_owned > 0 && !space->fixed[node];
        sb_vector_zero(space, SB_DOUBLE, unit);
        unit[node * dim + c] = mine;
        sb_tangent_apply(tangent, unit, column, NULL);
        for (int r = 0; mine && r <= c; r++) {
            const double entry =
                r == c ? diagonal[node * dim + c] : off_diagonal[node * dim + (dim == 2 ? 0 : 3 - r - c)];
            error += fabs(entry - column[node * dim + r]) / column[node * dim + c];
        }
    }
    assert_below(sb_max(error), 1e-11);
    sb_free_aligned(diagonal);
    sb_free_aligned(off_diagonal);
    sb_free_aligned(unit);
    sb_free_aligned(column);
    sb_tangent_destroy(tangent);
}

TEST(its_diagonal_is_that_of_its_product) {
    for_each_degree(0.2, check_diagonal);
}

int test_cellwise(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_equals_its_reference),
        cmocka_unit_test(it_is_exact_on_uniformly_deformed_parallelepipeds),
        cmocka_unit_test(so_is_its_shear_part),
        cmocka_unit_test(distorted_cells_turn_freely),
        cmocka_unit_test(it_passes_the_patch_test_in_2d_and_to_first_order_in_3d),
        cmocka_unit_test(its_diagonal_is_that_of_its_product),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

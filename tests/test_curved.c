// The operators and the solution on a ring of curved cells, with the radii 1 and 2.
#include "bench/benchmarks/fixture.h"
#include "solver/mesh/shape.h"
#include "solver/operator/forces.h"
#include "solver/operator/matrix.h"
#include "solver/operator/tangent.h"
#include "tests/ring.h"
#include "tests/support.h"

static void check_variant(sb_fixture *f, sb_variant variant, sb_precision precision) {
    sb_tangent *tangent = sb_tangent_create(f->space, variant, precision);
    void *src = sb_vector_create(f->space, precision);
    void *dst = sb_vector_create(f->space, precision);
    double *product = sb_vector_create(f->space, SB_DOUBLE);
    sb_vector_from_double(f->space, precision, 1, f->x, src);
    sb_tangent_linearize(tangent, f->u);
    sb_tangent_apply(tangent, src, dst, NULL);
    sb_vector_to_double(f->space, precision, 1, dst, product);
    assert_below(sb_fixture_error(f, product), precision == SB_DOUBLE ? 1e-12 : 2e-5);
    sb_free_aligned(src);
    sb_free_aligned(dst);
    sb_free_aligned(product);
    sb_tangent_destroy(tangent);
}

static void check_matrix(sb_fixture *f) {
    double *product = sb_vector_create(f->space, SB_DOUBLE);
    sb_matrix *matrix = sb_matrix_create(f->space);
    sb_matrix_assemble(matrix, f->u);
    sb_matrix_multiply(matrix, f->x, product);
    assert_below(sb_fixture_error(f, product), 1e-12);
    sb_matrix_destroy(matrix);
    sb_free_aligned(product);
}

TEST(every_variant_gives_the_reference_product_or_is_refused_by_name) {
    for (int dim = 2; dim <= 3; dim++)
        for (int degree = 1; degree <= 3; degree++) {
            if (!has_degree(degree))
                continue;
            sb_problem *problem = ring_problem(dim, 5 - degree, 1, degree);
            problem->refine = degree < 3;
            sb_fixture *fixture = sb_fixture_create(problem, sb_problem_grid(problem));
            check_matrix(fixture);
            for (sb_variant variant = 0; variant < SB_VARIANT_COUNT; variant++) {
                sb_error error;
                if (sb_variant_check(variant, problem, degree, &error)) {
                    check_variant(fixture, variant, SB_DOUBLE);
                    check_variant(fixture, variant, SB_FLOAT);
                } else {
                    assert_contains(error.message, sb_variant_name(variant));
                    assert_contains(error.message, "curved");
                }
            }
            sb_fixture_destroy(fixture);
            sb_problem_destroy(problem);
        }
}

// The space holds u = X / 2 exactly, and the energy of that is the volume times a number.
TEST(a_uniform_stretch_has_its_energy) {
    for (int dim = 2; dim <= 3; dim++) {
        sb_problem *problem = ring_problem(dim, 2, 1, 2);
        problem->refine = 1;
        sb_space *space = sb_space_create(sb_world(), problem, sb_problem_grid(problem), NULL, NULL);
        double *u = sb_space_positions(space);
        double *force = sb_vector_create(space, SB_DOUBLE);
        sb_vector_combine(space, SB_DOUBLE, 0.5, u, 0, force);
        const double log_j = dim * log(1.5);
        const double density = (dim * (1.5 * 1.5 - 1) - 2 * log_j) / 2 + 1.5 * log_j * log_j;
        const double volume = problem->mesh->volume;
        assert_near(volume, 3 * M_PI * (dim - 1), 2e-3 * volume);
        assert_near(sb_internal_force(space, force, u).energy, density * volume, 1e-11 * volume);
        sb_free_aligned(u);
        sb_free_aligned(force);
        sb_space_destroy(space);
        sb_problem_destroy(problem);
    }
}

// A small shear around the axis, v(r) = A sin(pi (r - 1)), is held by the force -mu (v'' + v' / r - v / r^2).
static const double AMPLITUDE = 1e-10;

static void swirl_force(const double x[3], double force[3]) {
    const double r = hypot(x[0], x[1]);
    const double phase = M_PI * (r - 1);
    const double size = AMPLITUDE * ((M_PI * M_PI + 1 / (r * r)) * sin(phase) - M_PI * cos(phase) / r);
    force[0] = -size * x[1] / r;
    force[1] = size * x[0] / r;
    force[2] = 0;
}

// The root mean square at scattered points, over the amplitude.
static bool measure_error(void *context, const sb_space *space, const double *u, double load, sb_error *error) {
    enum { SAMPLES = 20 };
    (void)load;
    (void)error;
    double sum = 0;
    SB_EACH (const sb_part, part, space->parts, space->n_parts)
        for (sb_index cell = part->cells.begin; cell < part->cells.end; cell++)
            for (int sample = 0; sample < SAMPLES; sample++) {
                const double xi[3] = {(1 + sb_noise(sample)) / 2, (1 + sb_noise(100 + sample)) / 2};
                sb_vector3 nodal[SB_MAX_CELL_NODES];
                sb_vector3 x;
                sb_vector3 value;
                sb_matrix3 unused;
                sb_reference_read(&space->cells, cell, u, nodal);
                sb_reference_evaluate(2, &space->basis, nodal, xi, value, unused);
                sb_space_map(space, cell, xi, x, unused);
                const double r = hypot(x[0], x[1]);
                const double angle = AMPLITUDE * sin(M_PI * (r - 1)) / r;
                sum += pow(value[0] + angle * x[1], 2) + pow(value[1] - angle * x[0], 2);
            }
    *(double *)context = sqrt(sb_sum(sum) / SAMPLES / space->global_cells) / AMPLITUDE;
    return true;
}

// Cells of order q miss a surface by h^(q + 1).
TEST(the_error_falls_at_the_order_that_the_degree_and_the_geometry_allow) {
    static const struct {
        int order, degree, rate;
    } cases[] = {
        {.order = 1, .degree = 2, .rate = 2},
        {.order = 2, .degree = 1, .rate = 2},
        {.order = 2, .degree = 2, .rate = 3},
    };
    for (int c = 0; c < SB_LENGTH(cases); c++) {
        if (!has_degree(cases[c].degree))
            continue;
        double errors[2];
        for (int finer = 0; finer < 2; finer++) {
            sb_problem *problem = ring_problem(2, cases[c].order, 4 << finer, cases[c].degree);
            problem->body_force_field = swirl_force;
            sb_solution solution = solve(problem, sb_settings_default(SB_SOLVER_GMG),
                                         (sb_observer){.step = measure_error, .context = &errors[finer]});
            assert_true(solution.converged);
            sb_solution_clear(&solution);
            sb_problem_destroy(problem);
        }
        assert_near(log2(errors[0] / errors[1]), cases[c].rate, 0.25);
    }
}

int test_curved(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_variant_gives_the_reference_product_or_is_refused_by_name),
        cmocka_unit_test(a_uniform_stretch_has_its_energy),
        cmocka_unit_test(the_error_falls_at_the_order_that_the_degree_and_the_geometry_allow)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

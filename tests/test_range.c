// The range of float, in which the multigrid levels work.
#include <float.h>

#include "base/text.h"
#include "solver/mesh/shape.h"
#include "tests/support.h"

TEST(no_thread_computes_with_subnormal_numbers) {
#ifndef __x86_64__
    skip_because("this is no x86");
#endif
    const volatile float smallest_normal = FLT_MIN;
    const volatile float subnormal = FLT_TRUE_MIN;
    int flushing = 0;
#pragma omp parallel num_threads(3) reduction(+ : flushing)
    {
        const volatile float made = smallest_normal / 2;
        const volatile float used = subnormal * 1e30F;
        const float results[2] = {made, used}; // as bits, since a comparison would flush them too
        uint64_t bits;
        memcpy(&bits, results, sizeof bits);
        flushing += bits == 0;
    }
    assert_int_equal(flushing, 3);
}

// A sheared box with that edge and that shear modulus. The energy is returned in units of these.
static sb_solution solve_box(int dim, sb_variant variant, double length, double stress) {
    const char *third = dim == 3 ? ", 0" : "";
    char *text = sb_format("refine = %d\n[material]\nshear_modulus = %g\npoisson_ratio = 0.3\n"
                           "[boundary x0]\ndisplacement = 0, 0%s\n[boundary x1]\ntraction = 0, %g%s\n",
                           dim == 2 ? 3 : 1, stress, third, 0.02 * stress, third);
    sb_problem *problem = box_problem(dim, 3, 0.2, text);
    for (sb_index v = 0; v < problem->mesh->n_vertices; v++)
        for (int a = 0; a < dim; a++)
            problem->mesh->vertices[v].x[a] *= length;
    sb_mesh_measure(problem->mesh);
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.variant = variant;
    sb_solution solution = solve(problem, settings, (sb_observer){0});
    const sb_solution kept = {.converged = solution.converged,
                              .strain_energy = solution.strain_energy / stress / pow(length, dim),
                              .cg_iterations = solution.cg_iterations};
    sb_solution_clear(&solution);
    sb_problem_destroy(problem);
    free(text);
    return kept;
}

// The corners of the range that docs/problem-files.md promises.
TEST(the_solve_does_not_depend_on_the_units) {
    for (int dim = 2; dim <= 3; dim++)
        for (sb_variant variant = 0; variant < SB_VARIANT_COUNT; variant++) {
            const sb_solution unit = solve_box(dim, variant, 1, 1);
            for (int corner = 0; corner < 4; corner++) {
                const sb_solution scaled = solve_box(dim, variant, corner % 2 ? 1e6 : 1e-6, corner / 2 ? 1e15 : 1e-9);
                assert_true(scaled.converged);
                assert_near(scaled.strain_energy / unit.strain_energy, 1, 1e-9);
                assert_near((double)scaled.cg_iterations, unit.cg_iterations, 1);
            }
        }
}

int test_range(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_thread_computes_with_subnormal_numbers),
                                       cmocka_unit_test(the_solve_does_not_depend_on_the_units)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

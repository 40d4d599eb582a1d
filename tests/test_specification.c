// The table of reference values in docs/specification.md. Its operator values come from a separate implementation of
// that page, so this also holds the page's formulas against the code.
#include <stdio.h>

#include "base/file.h"
#include "base/text.h"
#include "bench/benchmarks/fixture.h"
#include "bench/problems/problems.h"
#include "solver/operator/tangent.h"
#include "tests/support.h"

typedef struct {
    int refine, copies;
    double dofs, work, norm, probe[3];
} row;

static void check_operator(const sb_problem *problem, sb_grid grid, const row *expected) {
    sb_fixture *fixture = sb_fixture_create(problem, grid);
    const sb_space *space = fixture->space;
    sb_tangent *tangent = sb_tangent_create(space, SB_VARIANT_AUTO, SB_DOUBLE);
    double *y = sb_vector_create(space, SB_DOUBLE);
    sb_tangent_linearize(tangent, fixture->u);
    sb_tangent_apply(tangent, fixture->u, y, NULL);
    assert_near(space->global_dofs, expected->dofs, 0);
    assert_near(sb_vector_dot(space, SB_DOUBLE, fixture->u, y) / expected->work, 1, 1e-9);
    assert_near(sb_vector_norm(space, y) / expected->norm, 1, 1e-9);
    sb_free_aligned(y);
    sb_tangent_destroy(tangent);
    sb_fixture_destroy(fixture);
}

static void check_solve(const sb_problem *problem, const row *expected) {
    sb_solution solution = solve(problem, sb_settings_default(SB_SOLVER_GMG), (sb_observer){0});
    assert_true(solution.converged);
    for (int c = 0; c < 3; c++)
        assert_near(solution.displacements[0][c] / expected->probe[c], 1, 1e-6);
    sb_solution_clear(&solution);
}

TEST(the_code_gives_the_reference_values_of_the_specification) {
    sb_error error;
    sb_bytes page;
    if (!sb_file_read("docs/specification.md", &page, &error))
        fail_msg("%s", error.message);
    int rows = 0;
    char *rest = page.data;
    for (const char *line; (line = sb_next_line(&rest));) {
        row r;
        if (sscanf(line, "| %d | %d | %lf | %lf | %lf | %lf, %lf, %lf", &r.refine, &r.copies, &r.dofs, &r.work, &r.norm,
                   &r.probe[0], &r.probe[1], &r.probe[2]) != 8)
            continue;
        sb_problem *problem = sb_problem_open_lengthened("holes-3d", r.copies, &error);
        assert_non_null(problem);
        problem->refine = r.refine;
        check_operator(problem, sb_problem_grid(problem), &r);
        if (r.refine < 2) // the largest solve would take seconds
            check_solve(problem, &r);
        sb_problem_destroy(problem);
        rows++;
    }
    assert_int_equal(rows, 3);
    free(page.data);
}

int test_specification(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_code_gives_the_reference_values_of_the_specification),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

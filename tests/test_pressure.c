// Pressure on the deformed face.
#include "tests/derivatives.h"
#include "tests/support.h"

// A block that is held at x0. The pressure is on faces whose rims are free, so it has no potential.
static sb_problem *pressed_block(int dim, sb_formulation formulation) {
    char *text = sb_format("[discretization]\ndegree = 2\n[material]\nshear_modulus = 1\npoisson_ratio = 0.45\n"
                           "[boundary x0]\ndisplacement = 0, 0%s\n[boundary y1]\npressure = 0.25\n"
                           "[boundary x1]\npressure = -0.1\n[load]\nsteps = 2\n[probe]\npoint = 1, 1%s\n",
                           dim == 3 ? ", 0" : "", dim == 3 ? ", 1" : "");
    sb_problem *problem = box_problem(dim, 2, 0.2, text);
    problem->formulation = formulation;
    free(text);
    return problem;
}

TEST(its_force_its_work_and_its_unsymmetric_tangent_agree) {
    for (int c = 0; c < 4; c++) {
        sb_problem *problem = pressed_block(2 + c / 2, c % 2);
        for (problem->degree = 1; problem->degree <= 3; problem->degree++)
            if (has_degree(problem->degree))
                assert_true(check_derivatives(problem) > 1e-7);
        sb_problem_destroy(problem);
    }
}

typedef struct {
    double previous;
    int quadratic_steps;
} convergence;

static void watch(void *context, const sb_newton_progress *progress) {
    convergence *c = context;
    if (progress->iteration > 1 && c->previous < 0.05 && progress->residual > 1e-11) {
        assert_below(progress->residual, 5 * c->previous * c->previous);
        c->quadratic_steps++;
    }
    c->previous = progress->residual;
}

TEST(newton_converges_quadratically_under_it) {
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.exact_newton = true;
    settings.linear_tolerance = 1e-12;
    for (int c = 0; c < 4; c++) {
        sb_problem *problem = pressed_block(2 + c / 2, c % 2);
        convergence seen = {0};
        sb_solution solution = solve(problem, settings, (sb_observer){.iteration = watch, .context = &seen});
        assert_true(solution.converged);
        assert_true(seen.quadratic_steps >= problem->steps);
        sb_solution_clear(&solution);
        sb_problem_destroy(problem);
    }
}

static bool check_balance(void *context, const sb_space *space, const double *u, double load, sb_error *error) {
    (void)context;
    (void)error;
    assert_below(sb_relative_residual_reference(space, u, load), 1e-7);
    return true;
}

TEST(every_solver_finds_the_same_equilibrium_in_both_formulations) {
    for (sb_formulation formulation = 0; formulation <= SB_FORMULATION_MIXED; formulation++) {
        sb_problem *problem = pressed_block(2, formulation);
        problem->refine = 1;
        double first = 0;
        for (sb_solver solver = 0; solver < SB_SOLVER_COUNT; solver++) {
            if (!has_solver(solver))
                continue;
            sb_solution solution = solve(problem, sb_settings_default(solver), (sb_observer){.step = check_balance});
            assert_true(solution.converged);
            first = solver == 0 ? solution.displacements[0][1] : first;
            assert_near(solution.displacements[0][1] / first, 1, 1e-6);
            sb_solution_clear(&solution);
        }
        sb_problem_destroy(problem);
    }
}

// An eighth of a cube shrinks by the stretch s at which the paper's law has (mu (s^2 - 1) + 6 lambda ln s) / s^3 = -p.
TEST(a_cube_under_water_shrinks_as_the_closed_form_says) {
    const double s = 0.9;
    const double p = -(s * s - 1 + 6 * 1.5 * log(s)) / (s * s * s);
    char *text = sb_format("[material]\nshear_modulus = 1\npoisson_ratio = 0.3\n[probe]\npoint = 1, 1, 1\n"
                           "[boundary x0]\ndisplacement = 0 free free\n[boundary x1]\npressure = %.17g\n"
                           "[boundary y0]\ndisplacement = free 0 free\n[boundary y1]\npressure = %.17g\n"
                           "[boundary z0]\ndisplacement = free free 0\n[boundary z1]\npressure = %.17g\n",
                           p, p, p);
    sb_problem *problem = box_problem(3, 2, 0.2, text);
    for (problem->formulation = 0; problem->formulation <= SB_FORMULATION_MIXED; problem->formulation++) {
        sb_solution solution = solve(problem, sb_settings_default(SB_SOLVER_GMG), (sb_observer){0});
        assert_true(solution.converged);
        for (int c = 0; c < 3; c++) {
            assert_near(solution.displacements[0][c], s - 1, 1e-7);
            assert_near(solution.reactions[2 * c][c], p * s * s, 1e-7);
        }
        sb_solution_clear(&solution);
    }
    sb_problem_destroy(problem);
    free(text);
}

int test_pressure(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(its_force_its_work_and_its_unsymmetric_tangent_agree),
        cmocka_unit_test(newton_converges_quadratically_under_it),
        cmocka_unit_test(every_solver_finds_the_same_equilibrium_in_both_formulations),
        cmocka_unit_test(a_cube_under_water_shrinks_as_the_closed_form_says),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

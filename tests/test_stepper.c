// Load stepping, and what Newton and the linear solver do when a problem is hard.
#include "solver/linear/preconditioners/direct.h"
#include "solver/problem/load.h"
#include "solver/space/vector.h"
#include "solver/stepper.h"
#include "tests/support.h"

// A strut of 50 by 1 that is clamped at its foot.
static sb_problem *strut(const char *formulation, const char *head) {
    char *text = sb_format("[mesh]\nbuiltin = box\nsize = 50, 1\ncells = 25, 1\n"
                           "[discretization]\ndegree = 2\nformulation = %s\n"
                           "[material]\nmodel = neo-hookean-split\nyoungs_modulus = 1000\npoisson_ratio = 0.3\n"
                           "[boundary foot]\nx = 0\ndisplacement = 0, 0\n[boundary head]\nx = 50\n%s\n"
                           "[probe]\npoint = 50, 0.5\n",
                           formulation, head);
    sb_problem *problem = problem_from_text(text);
    free(text);
    return problem;
}

static sb_settings escalating(void) {
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.escalate = true;
    return settings;
}

TEST(a_stepper_goes_on_turns_back_and_outlives_a_failure) {
    sb_problem *problem = box_problem(2, 2, 0.2,
                                      "[material]\nshear_modulus = 1\npoisson_ratio = 0.3\n"
                                      "[boundary x0]\ndisplacement = 0 free\n[boundary x1]\ndisplacement = 1 free\n"
                                      "[boundary y0]\ndisplacement = free 0\n[boundary y1]\ndisplacement = free 0\n");
    sb_space *space = sb_space_create(sb_world(), problem, sb_problem_grid(problem), NULL, NULL);
    const sb_settings settings = escalating();
    sb_stepper *stepper = sb_stepper_create(space, &settings, (sb_stepper_observer){0});
    const double loads[] = {0.2, 0.4, 0.4, 0.5, 0.4, 0.2, 0, -0.3, -2, 0.1};
    for (int i = 0; i < SB_LENGTH(loads); i++) {
        const sb_failure failure = sb_stepper_advance(stepper, loads[i]);
        if (loads[i] > -1)
            assert_true(!failure.cause && stepper->load == loads[i]);
        else
            assert_true(failure.cause && failure.remedy && stepper->load > -1);
        double reactions[4][3];
        sb_stepper_reactions(stepper, reactions);
        const double s = 1 + stepper->load;
        const double force = (s * s - 1 + 3 * log(s)) / s;
        assert_near(reactions[1][0], force, 1e-6 * fmax(fabs(force), 1));
    }
    sb_stepper_destroy(stepper);
    sb_space_destroy(space);
    sb_problem_destroy(problem);
}

// Its reaction is thousands of times less than the force that the same displacement causes in the first cell alone.
TEST(a_slender_parts_reaction_has_six_digits) {
    sb_problem *problem = strut("displacement", "displacement = free, 15");
    problem->refine = 1;
    sb_settings tight = escalating();
    tight.residual_tolerance = 1e-14;
    sb_solution usual = solve(problem, escalating(), (sb_observer){0});
    sb_solution best = solve(problem, tight, (sb_observer){0});
    assert_true(usual.converged && best.converged);
    assert_near(usual.reactions[1][1] / best.reactions[1][1], 1, 2e-7);
    assert_near(usual.reactions[0][1] / best.reactions[1][1], -1, 2e-7);
    sb_solution_clear(&usual);
    sb_solution_clear(&best);
    sb_problem_destroy(problem);
}

// The straight strut is an equilibrium too, and so is one that bends against the side load.
TEST(a_strut_buckles_towards_its_side_load_in_both_formulations) {
    for (int c = 0; c < 4; c++) {
        sb_problem *problem =
            strut(c % 2 ? "mixed" : "displacement", c / 2 ? "traction = -0.1, 1e-4" : "traction = -0.1, -1e-5");
        problem->steps = 1 + c / 2;
        sb_solution solution = solve(problem, escalating(), (sb_observer){0});
        assert_true(solution.converged);
        assert_true((c / 2 ? 1 : -1) * solution.displacements[0][1] > 20);
        sb_solution_clear(&solution);
        sb_problem_destroy(problem);
    }
}

TEST(only_a_solve_that_may_escalate_changes_its_solver) {
    sb_problem *problem = box_problem(2, 2, 0.2,
                                      "refine = 3\n[discretization]\ndegree = 2\n"
                                      "[material]\nshear_modulus = 1\npoisson_ratio = 0.49995\n[probe]\npoint = 1, 1\n"
                                      "[boundary x0]\ndisplacement = 0, 0\n[boundary x1]\ntraction = 0, 1e-4\n");
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.exact_newton = true;
    sb_solution patient = solve(problem, settings, (sb_observer){0});
    settings.escalate = true;
    sb_solution direct = solve(problem, settings, (sb_observer){0});
    assert_true(patient.converged && !patient.escalation && patient.factorizations == 0);
    assert_true(direct.converged && direct.escalation && direct.cg_iterations < patient.cg_iterations);
    assert_near(direct.displacements[0][1] / patient.displacements[0][1], 1, 1e-6);
    sb_solution_clear(&patient);
    sb_solution_clear(&direct);
    sb_problem_destroy(problem);
}

static void no_rows(const void *source, sb_range cells, sb_row_sink *sink, void *sink_context) {
    (void)source;
    (void)cells;
    (void)sink;
    (void)sink_context;
}

// Pressed to 99% of its length without bending, the strut is far past buckling.
TEST(the_direct_solver_solves_an_indefinite_tangent_and_says_that_it_is) {
    sb_problem *problem = strut("displacement", "traction = 0, 1");
    sb_space *space = sb_space_create(sb_world(), problem, sb_problem_grid(problem), NULL, NULL);
    sb_error error;
    sb_direct *direct = sb_direct_create(space, &error);
    assert_non_null(direct);
    double *u = sb_space_positions(space);
    double *r = sb_vector_create(space, SB_DOUBLE);
    double *x = sb_vector_create(space, SB_DOUBLE);
    for (sb_index i = 0; i < 2 * space->n_nodes; i++)
        u[i] *= i % 2 ? 0 : -0.01;
    sb_matrix_assemble_rows(direct->matrix, no_rows, NULL);
    assert_int_equal(sb_factorization_update(direct->factorization, 0),
                     SB_SINGULAR); // which must not spoil the next factorizations
    sb_matrix_assemble(direct->matrix, u);
    assert_int_equal(sb_factorization_update(direct->factorization, 1), SB_POSITIVE_DEFINITE);
    assert_int_equal(sb_factorization_update(direct->factorization, 0), SB_INDEFINITE);
    sb_vector_noise(space, SB_DOUBLE, 1, r);
    sb_factorization_solve(direct->factorization, r, x);
    sb_matrix_multiply(direct->matrix, x, u);
    sb_vector_combine(space, SB_DOUBLE, -1, r, 1, u);
    assert_below(sb_vector_norm(space, u), 1e-8 * sb_vector_norm(space, r));
    sb_free_aligned(u);
    sb_free_aligned(r);
    sb_free_aligned(x);
    sb_direct_destroy(direct);
    sb_space_destroy(space);
    sb_problem_destroy(problem);
}

static void count_attempt(void *context, int step, double load, const char *last_failure) {
    (void)step;
    (void)load;
    (void)last_failure;
    ++*(int *)context;
}

// A body that hangs on a turning boundary alone moves rigidly, without any force to measure the residual against.
TEST(a_rotation_follows_its_arc_however_few_the_steps) {
    sb_problem *problem = box_problem(2, 2, 0.2,
                                      "[material]\nshear_modulus = 1\npoisson_ratio = 0.3\n[probe]\npoint = 1, 0\n"
                                      "[boundary x0]\nrotation = 450\ncentre = 0, 0\n[load]\nsteps = 1\n");
    int attempts = 0;
    sb_solution solution = solve(problem, escalating(), (sb_observer){.attempt = count_attempt, .context = &attempts});
    assert_true(solution.converged);
    assert_true(attempts >= 15);
    assert_near(solution.displacements[0][0], -1, 1e-8);
    assert_near(solution.displacements[0][1], 1, 1e-8);
    sb_solution_clear(&solution);
    sb_problem_destroy(problem);
}

int test_stepper(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stepper_goes_on_turns_back_and_outlives_a_failure),
        cmocka_unit_test(a_slender_parts_reaction_has_six_digits),
        cmocka_unit_test(a_strut_buckles_towards_its_side_load_in_both_formulations),
        cmocka_unit_test(only_a_solve_that_may_escalate_changes_its_solver),
        cmocka_unit_test(the_direct_solver_solves_an_indefinite_tangent_and_says_that_it_is),
        cmocka_unit_test(a_rotation_follows_its_arc_however_few_the_steps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

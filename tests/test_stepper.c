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
    settings.check_stability = true;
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

// Euler's load is a traction of 0.0904.
TEST(a_perfect_strut_is_called_unstable_past_its_buckling_load_alone) {
    for (int c = 0; c < 4; c++) {
        sb_problem *problem =
            strut(c % 2 ? "mixed" : "displacement", c / 2 ? "traction = -0.12, 0" : "traction = -0.08, 0");
        sb_solution solution = solve(problem, escalating(), (sb_observer){0});
        assert_true(solution.converged);
        const bool straight = fabs(solution.displacements[0][1]) < 1e-3; // round-off may tip it over
        assert_int_equal(solution.stability, c / 2 && straight ? SB_UNSTABLE : SB_STABLE);
        assert_true(straight || (c / 2 && solution.n_instabilities > 0));
        sb_solution_clear(&solution);
        sb_problem_destroy(problem);
    }
}

// The tight solve is the reference, since its tolerance is below the round-off of the stiff part.
TEST(a_soft_part_has_six_digits_at_any_contrast) {
    for (int c = 0; c < 6; c++) {
        char *text = sb_format("[mesh]\nbuiltin = box\nsize = 4, 1\ncells = 8, 2\nrefine = 2\n"
                               "[discretization]\ndegree = 2\nformulation = %s\n"
                               "[material steel]\nx = 0 to 2\nyoungs_modulus = %g\npoisson_ratio = 0.3\n"
                               "[material gel]\nx = 2 to 4\nyoungs_modulus = 1\npoisson_ratio = 0.45\n"
                               "[boundary foot]\nx = 0\ndisplacement = 0, 0\n"
                               "[boundary pull]\nx = 1.5 to 2\ny = 0\ndisplacement = 0.03, 0\n"
                               "[boundary tip]\nx = 4\ntraction = 0, 0.01\n[probe]\npoint = 4, 0.5\n",
                               c % 2 ? "mixed" : "displacement", (double[]){1e3, 1e6, 1e9}[c / 2]);
        sb_problem *problem = problem_from_text(text);
        sb_settings tight = escalating();
        tight.residual_tolerance = 1e-16;
        tight.update_tolerance = 1e-13;
        sb_solution usual = solve(problem, escalating(), (sb_observer){0});
        sb_solution best = solve(problem, tight, (sb_observer){0});
        assert_true(usual.converged && best.converged);
        assert_near(usual.displacements[0][1] / best.displacements[0][1], 1, 1e-7);
        sb_solution_clear(&usual);
        sb_solution_clear(&best);
        sb_problem_destroy(problem);
        free(text);
    }
}

// It destroys the problem, and returns the load that was reached.
static double assert_fails(sb_problem *problem, sb_settings settings, const char *cause) {
    sb_solution solution = solve(problem, settings, (sb_observer){0});
    assert_false(solution.converged);
    assert_contains(solution.failure, cause);
    const double load = solution.load;
    sb_solution_clear(&solution);
    sb_problem_destroy(problem);
    return load;
}

// A square that is held across its width and pulled along its length by a dead load.
static sb_problem *pulled_square(const char *energy, double traction) {
    char *text = sb_format("[discretization]\ndegree = 1\n[material]\nenergy = %s\n"
                           "[boundary x0]\ndisplacement = 0 free\n[boundary x1]\ntraction = %g, 0\n"
                           "[boundary y0]\ndisplacement = free 0\n[boundary y1]\ndisplacement = free 0\n",
                           energy, traction);
    sb_problem *problem = box_problem(2, 1, 0, text);
    free(text);
    return problem;
}

// At the stretch s the stress is 2 s / sqrt(s^2 + 2) - 2 / (sqrt(3) s), and so stays below 2.
TEST(a_load_that_the_body_cannot_bear_is_named_as_the_cause) {
    sb_problem *problem = pulled_square("2 * (sqrt(I1) - sqrt(3)) - 2 / sqrt(3) * log(J)", 4);
    assert_near(assert_fails(problem, escalating(), "grows without bound"), 0.5, 1e-3);
}

TEST(a_tolerance_below_round_off_is_named_as_the_cause_and_halves_no_step) {
    sb_settings settings = escalating();
    settings.residual_tolerance = 1e-16;
    settings.update_tolerance = 0;
    sb_problem *problem = strut("displacement", "traction = 0, 1e-4");
    sb_solution solution = solve(problem, settings, (sb_observer){0});
    assert_contains(solution.failure, "round-off");
    assert_int_equal(solution.halvings, 0);
    sb_solution_clear(&solution);
    sb_problem_destroy(problem);
}

// At a stretch of 1.43 the stress leaps from 0.73 to 2.73, so no stretch bears a load between the two.
TEST(newton_that_makes_no_headway_is_said_to_stall) {
    sb_problem *problem = pulled_square("(I1 - 3) / 2 - log(J) + sqrt((J - 1.43)^2 + 1e-40) + J - 1.43", 2);
    assert_near(assert_fails(problem, escalating(), "stalls"), (1.43 - 1 / 1.43) / 2, 1e-3);
}

// Both axes reversed are a half turn with J > 0, but the way there leads through a point.
TEST(a_body_is_not_pressed_through_itself) {
    sb_problem *problem =
        box_problem(2, 1, 0,
                    "[discretization]\ndegree = 1\n[material]\nshear_modulus = 1\npoisson_ratio = 0.3\n"
                    "[boundary x0]\ndisplacement = 0 free\n[boundary x1]\ndisplacement = -1.7 free\n"
                    "[boundary y0]\ndisplacement = free 0\n[boundary y1]\ndisplacement = free -1.7\n");
    assert_near(assert_fails(problem, escalating(), "inverts"), 1 / 1.7, 1e-3);
}

TEST(a_body_that_snaps_says_at_which_load) {
    for (int steps = 1; steps < 8; steps += 3) {
        sb_problem *problem =
            pulled_square("(I1 - 3) / 2 - log(J) + 8 * (J - 1)^2 - 5 * (J - 1)^3 + 0.9 * (J - 1)^4", 9);
        problem->steps = steps;
        sb_solution solution = solve(problem, escalating(), (sb_observer){0});
        double peak = 0; // of the stress, before it falls
        for (int i = 0; i < 1500; i++) {
            const double e = i / 1000.;
            peak = fmax(peak, 1 + e - 1 / (1 + e) + 16 * e - 15 * e * e + 3.6 * e * e * e);
        }
        assert_true(solution.converged && solution.stability == SB_STABLE);
        assert_int_equal(solution.n_instabilities, 1);
        assert_int_equal(solution.instabilities[0].kind, SB_SNAP);
        assert_near(9 * solution.instabilities[0].load / peak, 1, 1e-3);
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

static bool count_attempt(void *context, int step, double load, const char *last_failure) {
    (void)step;
    (void)load;
    (void)last_failure;
    ++*(int *)context;
    return true;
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
        cmocka_unit_test(a_perfect_strut_is_called_unstable_past_its_buckling_load_alone),
        cmocka_unit_test(a_soft_part_has_six_digits_at_any_contrast),
        cmocka_unit_test(a_load_that_the_body_cannot_bear_is_named_as_the_cause),
        cmocka_unit_test(a_tolerance_below_round_off_is_named_as_the_cause_and_halves_no_step),
        cmocka_unit_test(newton_that_makes_no_headway_is_said_to_stall),
        cmocka_unit_test(a_body_that_snaps_says_at_which_load),
        cmocka_unit_test(a_body_is_not_pressed_through_itself),
        cmocka_unit_test(only_a_solve_that_may_escalate_changes_its_solver),
        cmocka_unit_test(the_direct_solver_solves_an_indefinite_tangent_and_says_that_it_is),
        cmocka_unit_test(a_rotation_follows_its_arc_however_few_the_steps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

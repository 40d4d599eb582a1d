// Each row of the linear solver's policy, and the limits that it keeps.
#include "solver/operator/forces.h"
#include "solver/space/vector.h"
#include "tests/support.h"

// A tangent, and the problem's load as its right-hand side.
typedef struct {
    sb_problem *problem;
    sb_space *space;
    sb_policy *policy;
    double *u, *r, *x;
    double norm;
} linear_system;

// The tangent is that of a uniform strain along x.
static linear_system system_of(sb_problem *problem, sb_settings settings, double strain) {
    linear_system s = {.problem = problem};
    s.space = sb_space_create(sb_world(), problem, sb_problem_grid(problem), NULL, NULL);
    s.policy = sb_policy_create(s.space, &settings);
    s.u = sb_space_positions(s.space);
    for (sb_index i = 0; i < s.space->dim * s.space->n_nodes; i++)
        s.u[i] *= i % s.space->dim ? 0 : strain;
    s.x = sb_vector_create(s.space, SB_DOUBLE);
    s.r = sb_external_force(s.space);
    sb_vector_zero_fixed(s.space, SB_DOUBLE, s.r);
    s.norm = sb_vector_norm(s.space, s.r);
    sb_linear_linearize(s.policy->linear, s.u, 1);
    assert_true(sb_policy_prepare(s.policy));
    return s;
}

static void system_clear(linear_system *s) {
    sb_free_aligned(s->u);
    sb_free_aligned(s->r);
    sb_free_aligned(s->x);
    sb_policy_destroy(s->policy);
    sb_space_destroy(s->space);
    sb_problem_destroy(s->problem);
}

static sb_failure solve_to(linear_system *s, double tolerance, bool must_converge, sb_krylov_result *result) {
    const sb_request request = {.norm = s->norm, .tolerance = tolerance * s->norm, .must_converge = must_converge};
    return sb_policy_solve(s->policy, s->r, s->x, request, result);
}

static double true_residual(linear_system *s) {
    double *r = sb_vector_create(s->space, SB_DOUBLE);
    sb_vector_copy(s->space, SB_DOUBLE, s->r, r);
    sb_linear_subtract_product(s->policy->linear, s->x, r);
    const double norm = sb_vector_norm(s->space, r);
    sb_free_aligned(r);
    return norm / s->norm;
}

static sb_settings in_double(bool escalate) {
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.exact_newton = true;
    settings.escalate = escalate;
    return settings;
}

// It buckles at a strain of -1e-4.
static sb_problem *strut(const char *formulation) {
    char *text = sb_format("[mesh]\nbuiltin = box\nsize = 50, 1\ncells = 25, 1\nrefine = 1\n"
                           "[discretization]\ndegree = 2\nformulation = %s\n"
                           "[material]\nyoungs_modulus = 1000\npoisson_ratio = 0.3\n"
                           "[boundary foot]\nx = 0\ndisplacement = 0, 0\n[boundary head]\nx = 50\ntraction = 0, 1\n",
                           formulation);
    sb_problem *problem = problem_from_text(text);
    free(text);
    return problem;
}

TEST(an_old_preconditioner_that_is_slow_is_renewed_within_the_solve) {
    linear_system s = system_of(shipped_problem("cook-2d", 2, 3), in_double(false), 0);
    assert_true(sb_policy_prepare(s.policy));
    assert_int_equal(s.policy->age, SB_OLD);
    s.policy->best_rate = 0.001; // as if it had once been far better
    sb_krylov_result result;
    assert_null(solve_to(&s, 1e-11, true, &result).cause);
    assert_int_equal(s.policy->work.updates, 2);
    assert_int_equal(s.policy->age, SB_NEW);
    assert_below(true_residual(&s), 1e-9);
    system_clear(&s);
}

TEST(a_solve_that_reaches_its_limit_gets_a_higher_one) {
    linear_system s = system_of(shipped_problem("cook-2d", 2, 3), in_double(true), 0);
    s.policy->iteration_limit = 2;
    sb_krylov_result result;
    assert_null(solve_to(&s, 1e-8, false, &result).cause);
    assert_true(result.outcome == SB_KRYLOV_TOO_SLOW && result.iterations == 2 && result.curvature > 0);
    assert_int_equal(s.policy->iteration_limit, 4);
    assert_null(solve_to(&s, 1e-8, true, &result).cause);
    assert_below(true_residual(&s), 2e-8);
    assert_null(s.policy->work.escalation);
    system_clear(&s);
}

TEST(an_indefinite_tangent_is_preconditioned_by_the_undeformed_one) {
    linear_system s = system_of(strut("displacement"), sb_settings_default(SB_SOLVER_GMG), 30);
    assert_int_equal(s.policy->age, SB_UNDEFORMED);
    sb_krylov_result result;
    assert_null(solve_to(&s, 1e-6, false, &result).cause);
    assert_int_equal(result.outcome, SB_KRYLOV_NEGATIVE_CURVATURE);
    assert_true(sb_vector_dot(s.space, SB_DOUBLE, s.x, s.r) > 0);
    system_clear(&s);
}

TEST(exact_newton_solves_an_indefinite_tangent_directly_or_says_that_it_may_not) {
    for (int escalate = 0; escalate < 2; escalate++) {
        linear_system s = system_of(strut("displacement"), in_double(escalate), -0.01);
        sb_krylov_result result;
        const sb_failure failure = solve_to(&s, 1e-6, true, &result);
        if (escalate) {
            assert_null(failure.cause);
            assert_contains(s.policy->work.escalation, "not positive definite");
            assert_below(true_residual(&s), 2e-6);
        } else {
            assert_contains(failure.cause, "not positive definite");
            assert_contains(failure.remedy, "--escalate on");
        }
        system_clear(&s);
    }
}

TEST(a_factorization_that_passes_ulimit_is_not_made) {
    linear_system s = system_of(shipped_problem("holes-3d", 2, 1), in_double(true), 0);
    const struct rlimit before = leave_address_space(100e6);
    const bool remedied = sb_policy_remedy(s.policy, SB_INDEFINITE_TANGENT, INFINITY);
    setrlimit(RLIMIT_AS, &before);
    assert_false(remedied);
    assert_null(s.policy->linear->direct);
    assert_contains(s.policy->no_direct.message, "ulimit -v");
    system_clear(&s);
}

TEST(gmres_reaches_the_same_residual_through_its_restarts) {
    int iterations[2];
    for (int restarts = 0; restarts < 2; restarts++) {
        sb_problem *problem = shipped_problem("cook-2d", 2, 3);
        problem->formulation = SB_FORMULATION_MIXED;
        linear_system s = system_of(problem, in_double(false), 0);
        s.policy->linear->restart = restarts ? 6 : SB_LONGEST_RESTART;
        sb_krylov_result result;
        assert_null(solve_to(&s, 1e-7, true, &result).cause);
        assert_below(true_residual(&s), 2e-7);
        iterations[restarts] = result.iterations;
        system_clear(&s);
    }
    assert_true(iterations[0] > 12 && iterations[1] > iterations[0]);
}

TEST(a_step_is_not_halved_for_a_failure_that_the_load_did_not_cause) {
    sb_problem *problem = shipped_problem("cook-2d", 2, 3);
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.max_cg_iterations = 1;
    sb_solution solution = solve(problem, settings, (sb_observer){0});
    assert_contains(solution.remedy, "--max-cg-iterations");
    assert_int_equal(solution.halvings, 0);
    sb_solution_clear(&solution);
    sb_problem_destroy(problem);
}

static bool allow_two_steps(void *context, int step, double load, const char *last_failure) {
    (void)context;
    (void)load;
    (void)last_failure;
    return step <= 2;
}

TEST(an_observer_can_call_a_solve_off) {
    sb_problem *problem = shipped_problem("holes-2d", 1, 0);
    sb_solution solution =
        solve(problem, sb_settings_default(SB_SOLVER_GMG), (sb_observer){.attempt = allow_two_steps});
    assert_true(!solution.converged && solution.steps == 2);
    assert_near(solution.load, 0.4, 1e-15);
    sb_solution_clear(&solution);
    sb_problem_destroy(problem);
}

// A preconditioner that is negative definite, however often it is renewed.
static const void *negate(sb_preconditioner *m, sb_precision precision, const void *r, double norm) {
    (void)norm;
    static double z[4096];
    const sb_space *space = m->shared->space;
    assert_true(space->n_nodes * space->dim < SB_LENGTH(z));
    for (sb_index i = 0; i < space->n_owned * space->dim; i++)
        sb_real_set(precision, z, i, -sb_real_get(precision, r, i));
    return z;
}

static sb_settings with_exact_levels(bool escalate) {
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.level_operator = SB_LEVELS_EXACT;
    settings.escalate = escalate;
    return settings;
}

TEST(a_breakdown_goes_through_every_remedy) {
    for (int escalate = 0; escalate < 2; escalate++) {
        linear_system s = system_of(shipped_problem("cook-2d", 2, 3), with_exact_levels(escalate), 0);
        assert_true(sb_policy_prepare(s.policy));
        s.policy->linear->iterative->apply = negate;
        sb_krylov_result result;
        const sb_failure failure = solve_to(&s, 1e-6, true, &result);
        assert_int_equal(s.policy->work.updates, 3); // the first, the renewal, and the undeformed body's
        assert_int_equal(s.policy->linear->k->precision, SB_DOUBLE);
        if (escalate)
            assert_true(!failure.cause && s.policy->linear->direct && true_residual(&s) < 2e-6);
        else
            assert_contains(failure.cause, "not positive definite");
        system_clear(&s);
    }
}

TEST(stagnation_takes_one_remedy_after_the_other) {
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.variant = SB_VARIANT_tensor2;
    settings.level_variant = SB_VARIANT_cellwise;
    settings.escalate = true;
    linear_system s = system_of(shipped_problem("cook-2d", 2, 3), settings, 0);
    const sb_linear *linear = s.policy->linear;
    assert_true(sb_policy_prepare(s.policy));
    assert_true(sb_policy_remedy(s.policy, SB_STAGNATION, INFINITY));
    assert_true(s.policy->age == SB_NEW && !s.policy->work.exact_levels);
    assert_true(sb_policy_remedy(s.policy, SB_STAGNATION, INFINITY));
    assert_true(s.policy->work.exact_levels && linear->k->precision == SB_FLOAT);
    assert_true(sb_policy_remedy(s.policy, SB_STAGNATION, INFINITY));
    assert_true(linear->k->precision == SB_DOUBLE && !linear->direct);
    assert_true(sb_policy_remedy(s.policy, SB_STAGNATION, INFINITY));
    assert_contains(s.policy->work.escalation, "too slowly");
    assert_false(sb_policy_remedy(s.policy, SB_STAGNATION, INFINITY));
    system_clear(&s);
}

TEST(a_stalled_newton_gets_the_direct_solver_until_its_step_ends) {
    linear_system s = system_of(shipped_problem("cook-2d", 2, 3), in_double(true), 0);
    sb_krylov_result result;
    assert_null(solve_to(&s, 1e-1, true, &result).cause);
    assert_false(sb_policy_remedy(s.policy, SB_STALLED_NEWTON, 10)); // a factorization would cost more
    assert_true(sb_policy_remedy(s.policy, SB_STALLED_NEWTON, 1e4));
    assert_non_null(s.policy->linear->direct);
    s.policy->attempted = 10000; // as if iterating had been dear
    assert_false(sb_policy_remedy(s.policy, SB_FINISHED_STEP, 0));
    s.policy->attempted = 1;
    assert_true(sb_policy_remedy(s.policy, SB_FINISHED_STEP, 0));
    assert_null(s.policy->linear->direct);
    assert_true(sb_policy_prepare(s.policy));
    assert_null(solve_to(&s, 1e-6, true, &result).cause);
    assert_below(true_residual(&s), 2e-6);
    system_clear(&s);
}

TEST(negative_curvature_in_float_is_confirmed_in_double) {
    linear_system s = system_of(strut("displacement"), sb_settings_default(SB_SOLVER_GMG), 0);
    assert_int_equal(s.policy->linear->k->precision, SB_FLOAT);
    double *compressed = sb_space_positions(s.space);
    for (sb_index i = 0; i < 2 * s.space->n_nodes; i++)
        compressed[i] *= i % 2 ? 0 : -0.01;
    s.policy->linear->k->linearize(s.policy->linear->k, compressed,
                                   1); // so that only the tangent in float is indefinite
    sb_krylov_result result;
    assert_null(solve_to(&s, 1e-2, true, &result).cause);
    assert_int_equal(s.policy->linear->k->precision, SB_DOUBLE);
    assert_true(result.outcome == SB_KRYLOV_CONVERGED && !result.indefinite);
    sb_free_aligned(compressed);
    system_clear(&s);
}

TEST(forces_that_are_no_number_never_converge) {
    const char *const formulations[] = {"displacement", "mixed"};
    for (int f = 0; f < SB_LENGTH(formulations); f++) {
        linear_system s = system_of(strut(formulations[f]), in_double(true), 0);
        s.r[s.space->n_owned] = NAN;
        sb_krylov_result result;
        assert_contains(solve_to(&s, 1e-6, true, &result).cause, "singular to working precision");
        system_clear(&s);
    }
}

int test_policy(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_old_preconditioner_that_is_slow_is_renewed_within_the_solve),
        cmocka_unit_test(a_solve_that_reaches_its_limit_gets_a_higher_one),
        cmocka_unit_test(an_indefinite_tangent_is_preconditioned_by_the_undeformed_one),
        cmocka_unit_test(exact_newton_solves_an_indefinite_tangent_directly_or_says_that_it_may_not),
        cmocka_unit_test(a_factorization_that_passes_ulimit_is_not_made),
        cmocka_unit_test(gmres_reaches_the_same_residual_through_its_restarts),
        cmocka_unit_test(a_breakdown_goes_through_every_remedy),
        cmocka_unit_test(stagnation_takes_one_remedy_after_the_other),
        cmocka_unit_test(a_stalled_newton_gets_the_direct_solver_until_its_step_ends),
        cmocka_unit_test(negative_curvature_in_float_is_confirmed_in_double),
        cmocka_unit_test(forces_that_are_no_number_never_converge),
        cmocka_unit_test(an_observer_can_call_a_solve_off),
        cmocka_unit_test(a_step_is_not_halved_for_a_failure_that_the_load_did_not_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

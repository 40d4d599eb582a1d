// Each row of the linear solver's policy, and the limits that it keeps.
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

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

static double address_space(void) {
    FILE *file = fopen("/proc/self/statm", "r");
    assert_non_null(file);
    char line[100];
    assert_non_null(fgets(line, sizeof line, file));
    fclose(file);
    return strtod(line, NULL) * (double)sysconf(_SC_PAGESIZE);
}

TEST(a_factorization_that_passes_ulimit_is_not_made) {
    linear_system s = system_of(shipped_problem("holes-3d", 2, 1), in_double(true), 0);
    struct rlimit before;
    getrlimit(RLIMIT_AS, &before);
    setrlimit(RLIMIT_AS, &(struct rlimit){.rlim_cur = (rlim_t)(address_space() + 100e6), .rlim_max = before.rlim_max});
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

int test_policy(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_old_preconditioner_that_is_slow_is_renewed_within_the_solve),
        cmocka_unit_test(a_solve_that_reaches_its_limit_gets_a_higher_one),
        cmocka_unit_test(an_indefinite_tangent_is_preconditioned_by_the_undeformed_one),
        cmocka_unit_test(exact_newton_solves_an_indefinite_tangent_directly_or_says_that_it_may_not),
        cmocka_unit_test(a_factorization_that_passes_ulimit_is_not_made),
        cmocka_unit_test(gmres_reaches_the_same_residual_through_its_restarts),
        cmocka_unit_test(a_step_is_not_halved_for_a_failure_that_the_load_did_not_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

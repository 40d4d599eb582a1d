// The functions of strainbench.h. tests/cli/library.sh has the installed library, and what it leaves alone.
#include "solver/library/strainbench.h"
#include "tests/support.h"

#define assert_ok(call)                                                                                                \
    do {                                                                                                               \
        if ((call) != STRAINBENCH_OK)                                                                                  \
            fail_msg("%s: %s", #call, strainbench_error_message());                                                    \
    } while (0)

#define assert_refused(call, text)                                                                                     \
    do {                                                                                                               \
        assert_int_equal(call, STRAINBENCH_BAD_INPUT);                                                                 \
        assert_contains(strainbench_error_message(), text);                                                            \
    } while (0)

// With a Poisson's ratio of 0 it stretches evenly and keeps its width.
#define BAR                                                                                                            \
    "[mesh]\nbuiltin = box\nsize = 2, 1\ncells = 4, 3\n[material]\nshear_modulus = 3\npoisson_ratio = 0\n"             \
    "[boundary left]\nx = 0\ndisplacement = 0, 0\n[probe end]\npoint = 2, 0.4\n[load]\nsteps = 2\n"
#define PULLED BAR "[boundary right]\nx = 2\ndisplacement = 1, free\n"
#define TURNED BAR "[boundary right]\nx = 2\nrotation = 10\n"

// The problem is gone at once, which a solver must survive.
static strainbench_solver *make_solver(const char *text, const char *option, const char *value) {
    strainbench_problem *problem;
    strainbench_solver *solver;
    assert_ok(strainbench_problem_from_string(MPI_COMM_WORLD, text, &problem));
    assert_ok(strainbench_problem_set(problem, option, value));
    assert_ok(strainbench_solver_create(problem, &solver));
    strainbench_problem_destroy(problem);
    return solver;
}

static int64_t entries(const strainbench_solver *solver) {
    int64_t local;
    strainbench_vector_size(solver, &local, NULL);
    return local;
}

static double *new_vector(const strainbench_solver *solver) {
    return sb_alloc(entries(solver), sizeof(double));
}

static double dot_of(int64_t n, const double *x, const double *y) {
    double sum = 0;
    for (int64_t i = 0; i < n; i++)
        sum += x[i] * y[i];
    return sb_sum(sum);
}

static double dot(const strainbench_solver *solver, const double *x, const double *y) {
    return dot_of(entries(solver), x, y);
}

static void assert_stretched(strainbench_solver *solver, double stretch) {
    double *x = new_vector(solver);
    double *u = new_vector(solver);
    double probe[3], force[3], energy;
    assert_ok(strainbench_positions(solver, x));
    assert_ok(strainbench_displacement(solver, u));
    assert_ok(strainbench_probe(solver, "end", probe));
    assert_ok(strainbench_reaction(solver, "right", force));
    assert_ok(strainbench_strain_energy(solver, &energy));
    for (int64_t i = 0; i < entries(solver); i++)
        assert_near(u[i], i % 2 ? 0 : (stretch - 1) * x[i], 1e-7);
    assert_near(probe[0], 2 * (stretch - 1), 1e-7);
    assert_near(force[0], 3 * (stretch - 1 / stretch), 1e-7);
    assert_near(energy, 3 * (stretch * stretch - 1 - 2 * log(stretch)), 1e-7);
    free(x);
    free(u);
}

TEST(a_solver_goes_to_any_load_and_on_from_there) {
    strainbench_solver *solver = make_solver(PULLED, "refine", "1");
    int64_t global;
    strainbench_vector_size(solver, NULL, &global);
    assert_int_equal(global, 2 * 17 * 13);
    assert_near(sb_sum((double)entries(solver)), global, 0);
    assert_stretched(solver, 1);
    const double loads[] = {0.3, 0.3, 1.4, 0.6, 0.3, 0, -0.5};
    for (int l = 0; l < SB_LENGTH(loads); l++) {
        assert_ok(strainbench_step(solver, loads[l]));
        assert_near(strainbench_load(solver), loads[l], 0);
        assert_stretched(solver, 1 + loads[l] / 2);
    }
    assert_ok(strainbench_solve(solver));
    assert_stretched(solver, 1.5);
    strainbench_solver_destroy(solver);
}

TEST(a_solver_can_go_on_after_an_impossible_load) {
    strainbench_solver *solver = make_solver(PULLED "[boundary floor]\ny = 0\ndisplacement = free, 0\n"
                                                    "[boundary roof]\ny = 1\ndisplacement = free, 0\n",
                                             "degree", "1");
    assert_int_equal(strainbench_step(solver, -3), STRAINBENCH_FAILED); // which would turn it inside out
    assert_contains(strainbench_error_message(), "no equilibrium");
    assert_true(strainbench_load(solver) > -2 && strainbench_load(solver) <= 0);
    assert_ok(strainbench_solve(solver));
    assert_stretched(solver, 1.5);
    int snaps, stable;
    assert_ok(strainbench_stability(solver, &snaps, &stable));
    assert_true(snaps == 0 && stable == 1);
    strainbench_solver_destroy(solver);
}

TEST(bad_input_is_refused_on_all_ranks_and_changes_nothing) {
    strainbench_problem *problem;
    strainbench_solver *solver;
    double value[3];
    assert_refused(strainbench_problem_from_file(MPI_COMM_WORLD, "no such.ini", &problem), "no such.ini");
    assert_null(problem);
    assert_refused(strainbench_problem_from_string(MPI_COMM_WORLD, "[mesh]\nbuilt = 1\n", &problem), "string:2");
    assert_refused(strainbench_problem_from_string(MPI_COMM_WORLD, "[mesh]\nfile = no.msh\n", &problem), "no.msh");
    assert_refused(strainbench_problem_from_string(MPI_COMM_WORLD, NULL, &problem), "NULL");
    assert_refused(strainbench_problem_from_string(MPI_COMM_NULL, PULLED, &problem), "MPI_COMM_NULL");

    assert_ok(strainbench_problem_from_string(MPI_COMM_WORLD, sb_rank() == 0 ? "\xef\xbb\xbf" PULLED : NULL, &problem));
    assert_int_equal(strainbench_problem_dimension(problem), 2);
    assert_refused(strainbench_problem_set(problem, "degree", "1.5"), "whole number from 1 to 8");
    assert_refused(strainbench_problem_set(problem, "solver", "lu"), "gmg-paper");
    assert_refused(strainbench_problem_set(problem, sb_rank() == sb_ranks() - 1 ? "colour" : "steps", "1"), "colour");
    assert_ok(strainbench_problem_set(problem, "refine", "22"));
    assert_refused(strainbench_solver_create(problem, &solver), "index range");
    assert_null(solver);
    assert_ok(strainbench_problem_set(problem, "refine", "0"));
    assert_ok(strainbench_solver_create(problem, &solver));

    double *u = new_vector(solver);
    assert_refused(strainbench_step(solver, sb_rank() == 0 ? NAN : 1), "finite");
    assert_refused(strainbench_probe(solver, "tip", value), "it has: end");
    assert_refused(strainbench_reaction(solver, "top", value), "it has: left, right");
    assert_refused(strainbench_displacement(solver, sb_rank() == 0 ? NULL : u), "NULL");
    assert_refused(strainbench_apply_tangent(solver, u, u), "strainbench_linearize");
    assert_refused(strainbench_solve(NULL), "NULL");
    assert_ok(strainbench_solve(solver));
    assert_stretched(solver, 1.5);
    free(u);
    strainbench_solver_destroy(solver);
    strainbench_problem_destroy(problem);

    solver = make_solver(PULLED "[discretization]\nformulation = mixed\n", "refine", "0");
    u = new_vector(solver);
    assert_refused(strainbench_residual(solver, 1, u, u), "formulation = mixed");
    free(u);
    strainbench_solver_destroy(solver);

    solver = make_solver(TURNED, "refine", "0");
    assert_refused(strainbench_step(solver, -1e12), "more than 36000 degrees");
    strainbench_solver_destroy(solver);
}

static void add_scaled(int64_t n, double factor, const double *x, double *y) {
    for (int64_t i = 0; i < n; i++)
        y[i] += factor * x[i];
}

// One iteration of Newton's method from the library's parts, by generalised conjugate residuals.
static void improve(strainbench_solver *solver, int64_t n, double *u) {
    enum { DIRECTIONS = 12 };
    double *r = sb_alloc((2 * DIRECTIONS + 1) * n + 1, sizeof *r);
    assert_ok(strainbench_residual(solver, 1, u, r));
    assert_ok(strainbench_linearize(solver, 1, u));
    for (double *z = r + n; z < r + 2 * n * DIRECTIONS; z += 2 * n) {
        double *kz = z + n;
        assert_ok(strainbench_apply_vcycle(solver, r, z));
        assert_ok(strainbench_apply_tangent(solver, z, kz));
        for (const double *old = r + n; old < z; old += 2 * n) // z and K z lie side by side
            add_scaled(2 * n, -dot_of(n, kz, old + n) / dot_of(n, old + n, old + n), old, z);
        const double step = dot_of(n, r, kz) / dot_of(n, kz, kz);
        add_scaled(n, -step, z, u);
        add_scaled(n, -step, kz, r);
    }
    free(r);
}

TEST(the_parts_solve_a_mixed_problem_once_the_vectors_carry_the_pressure) {
    strainbench_solver *solver = make_solver(BAR "[boundary right]\nx = 2\ntraction = 0.1, 0.01\n"
                                                 "[discretization]\ndegree = 2\nformulation = mixed\n",
                                             "refine", "0");
    int64_t n, global;
    strainbench_append_pressure(solver, &n, &global);
    assert_int_equal(global, 2 * 9 * 7 + 3 * 12);
    assert_near(sb_sum((double)n), global, 0);
    double *u = sb_alloc(n, sizeof *u);
    double *z = new_vector(solver);
    for (int iteration = 0; iteration < 5; iteration++)
        improve(solver, n, u);
    assert_ok(strainbench_solve(solver));
    assert_ok(strainbench_displacement(solver, z));
    for (int64_t i = 0; i < entries(solver); i++)
        assert_near(u[i], z[i], 1e-7);
    free(u);
    free(z);
    strainbench_solver_destroy(solver);
}

TEST(the_change_to_the_direct_solver_can_be_seen_and_forbidden) {
    static const char rubber[] =
        "[mesh]\nbuiltin = box\nsize = 1, 1\ncells = 2, 2\nrefine = 3\n"
        "[discretization]\ndegree = 2\n[material]\nshear_modulus = 1\npoisson_ratio = 0.499999\n"
        "[boundary left]\nx = 0\ndisplacement = 0, 0\n"
        "[boundary right]\nx = 1\ntraction = 0, 1e-7\n[load]\nsteps = 1\n";
    for (int allowed = 0; allowed < 2; allowed++) {
        strainbench_solver *solver = make_solver(rubber, "escalate", allowed ? "on" : "off");
        assert_null(strainbench_escalation(solver));
        assert_ok(strainbench_solve(solver));
        assert_int_equal(strainbench_escalation(solver) != NULL, allowed);
        strainbench_solver_destroy(solver);
    }
}

TEST(the_tangent_is_the_derivative_of_the_residual) {
    strainbench_solver *solver = make_solver(PULLED "[boundary top]\ny = 1\npressure = 0.2\n", "refine", "1");
    double *u = new_vector(solver);
    double *x = new_vector(solver);
    double *product = new_vector(solver);
    double *r[2] = {new_vector(solver), new_vector(solver)};
    assert_ok(strainbench_step(solver, 0.7));
    assert_ok(strainbench_displacement(solver, u));
    assert_ok(strainbench_residual(solver, 0.7, u, r[0]));
    assert_below(sqrt(dot(solver, r[0], r[0])), 1e-7);

    const double step = 1e-6;
    for (int64_t i = 0; i < entries(solver); i++) {
        x[i] = sb_noise(i);
        r[0][i] = u[i] - step * x[i];
        r[1][i] = u[i] + step * x[i];
    }
    assert_ok(strainbench_linearize(solver, 0.7, u));
    assert_ok(strainbench_residual(solver, 0.7, r[0], r[0]));
    assert_ok(strainbench_residual(solver, 0.7, r[1], r[1]));
    assert_int_equal(strainbench_linearize(solver, 0.7, x), STRAINBENCH_FAILED); // and the state stays
    assert_ok(strainbench_apply_tangent(solver, x, product));
    for (int64_t i = 0; i < entries(solver); i++)
        assert_near(product[i], (r[1][i] - r[0][i]) / (2 * step), 1e-6);
    free(u);
    free(x);
    free(product);
    free(r[0]);
    free(r[1]);
    strainbench_solver_destroy(solver);
}

// x <- x - V K x, the error of a stationary iteration, must fall fast.
TEST(the_vcycle_contracts_the_error) {
    static const struct {
        const char *name;
        double reduction; // in ten cycles
    } solvers[] = {{"gmg", 1e-2}, {"amg-gamg", 0.2}};
    for (int s = 0; s < SB_LENGTH(solvers); s++) {
        strainbench_solver *solver = make_solver(PULLED, "solver", solvers[s].name);
        double *x = new_vector(solver);
        double *correction = new_vector(solver);
        assert_ok(strainbench_step(solver, 0.2));
        assert_ok(strainbench_displacement(solver, x));
        assert_ok(strainbench_linearize(solver, 0.2, x));
        for (int64_t i = 0; i < entries(solver); i++)
            x[i] = sb_noise(i);
        const double before = dot(solver, x, x);
        for (int cycle = 0; cycle < 10; cycle++) {
            assert_ok(strainbench_apply_tangent(solver, x, correction));
            assert_ok(strainbench_apply_vcycle(solver, correction, correction));
            for (int64_t i = 0; i < entries(solver); i++)
                x[i] -= correction[i];
        }
        assert_below(sqrt(dot(solver, x, x) / before), solvers[s].reduction);
        free(x);
        free(correction);
        strainbench_solver_destroy(solver);
    }
}

TEST(a_tangent_or_a_vcycle_that_does_not_fit_is_refused) {
    needs_degree(2);
    strainbench_solver *solver = make_solver(PULLED "[discretization]\ndegree = 2\n", "refine", "6");
    double *x = new_vector(solver);
    double *y = new_vector(solver);
    assert_ok(strainbench_linearize(solver, 0, x));
    const struct rlimit before = leave_address_space(2e6);
    const strainbench_status tangent = strainbench_apply_tangent(solver, x, y);
    const strainbench_status vcycle = strainbench_apply_vcycle(solver, x, y);
    setrlimit(RLIMIT_AS, &before);
    assert_refused(tangent, "ulimit -v");
    assert_refused(vcycle, "ulimit -v");
    assert_ok(strainbench_apply_tangent(solver, x, y));
    free(x);
    free(y);
    strainbench_solver_destroy(solver);
}

int test_library(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_solver_goes_to_any_load_and_on_from_there),
        cmocka_unit_test(a_solver_can_go_on_after_an_impossible_load),
        cmocka_unit_test(bad_input_is_refused_on_all_ranks_and_changes_nothing),
        cmocka_unit_test(the_parts_solve_a_mixed_problem_once_the_vectors_carry_the_pressure),
        cmocka_unit_test(the_change_to_the_direct_solver_can_be_seen_and_forbidden),
        cmocka_unit_test(the_tangent_is_the_derivative_of_the_residual),
        cmocka_unit_test(the_vcycle_contracts_the_error),
        cmocka_unit_test(a_tangent_or_a_vcycle_that_does_not_fit_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

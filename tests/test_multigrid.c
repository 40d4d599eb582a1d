// What multigrid and the iteration around it promise, in counts.
#include "solver/linear/hierarchy.h"
#include "solver/linear/policy.h"
#include "solver/linear/redistribution.h"
#include "solver/operator/forces.h"
#include "solver/plan.h"
#include "solver/space/vector.h"
#include "tests/support.h"

typedef struct {
    sb_krylov_result result; // with its residual relative to the load
    double residual;         // by the plain reference, likewise
    sb_precision precision;  // of the next solve
} first_solve;

// Solves the undeformed tangent for the load, and destroys the problem.
static first_solve solve_once(sb_problem *problem, sb_settings settings, double tolerance) {
    sb_space *space = sb_space_create(sb_world(), problem, sb_problem_grid(problem), NULL, NULL);
    sb_policy *policy = sb_policy_create(space, &settings);
    double *load = sb_external_force(space);
    double *u = sb_vector_create(space, SB_DOUBLE);
    double *r = sb_vector_create(space, SB_DOUBLE);
    double *x = sb_vector_create(space, SB_DOUBLE);
    sb_vector_zero_fixed(space, SB_DOUBLE, load);
    const double norm = sb_vector_norm(space, load);
    sb_linear_linearize(policy->linear, u, 1);
    assert_true(sb_policy_prepare(policy));
    first_solve first = {0};
    assert_null(
        sb_policy_solve(policy, load, x, (sb_request){.norm = norm, .tolerance = tolerance * norm}, &first.result)
            .cause);
    first.result.residual /= norm;
    first.precision = policy->linear->k->precision;
    sb_tangent_apply_reference(space, u, x, r);
    sb_vector_combine(space, SB_DOUBLE, -1, load, 1, r);
    first.residual = sb_vector_norm(space, r) / norm;
    sb_free_aligned(load);
    sb_free_aligned(u);
    sb_free_aligned(r);
    sb_free_aligned(x);
    sb_policy_destroy(policy);
    sb_space_destroy(space);
    sb_problem_destroy(problem);
    return first;
}

static sb_settings exact(sb_solver solver) {
    sb_settings settings = sb_settings_default(solver);
    settings.exact_newton = true;
    return settings;
}

TEST(thin_cells_need_few_iterations_without_refinement) {
    for (int degree = 2; degree <= 4 && has_degree(degree); degree += 2) {
        const first_solve first = solve_once(shipped_problem("holes-3d", degree, 0), exact(SB_SOLVER_GMG), 1e-6);
        assert_below(first.residual, 1.01e-6);
        assert_below(first.result.iterations, 20);
    }
}

// The load is smooth, so that float's round-off in K x is large beside it.
TEST(cg_in_float_stops_where_round_off_takes_over) {
    const sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    const first_solve in_float = solve_once(shipped_problem("cook-2d", 2, 4), settings, 1e-12);
    assert_int_equal(in_float.result.outcome, SB_KRYLOV_CONVERGED);
    assert_int_equal(in_float.precision, SB_FLOAT);
    assert_below(in_float.residual, 1e-2);
    assert_below(in_float.residual, 50 * in_float.result.residual);
    const first_solve in_double = solve_once(shipped_problem("cook-2d", 2, 4), exact(SB_SOLVER_GMG), 1e-10);
    assert_below(in_double.residual, 2e-10);
    assert_below(in_float.result.iterations, 0.7 * in_double.result.iterations);
}

TEST(an_ill_conditioned_solve_changes_to_double) {
    sb_problem *problem =
        problem_from_text("[mesh]\nbuiltin = box\nsize = 4, 1\ncells = 4, 1\nrefine = 4\n[discretization]\ndegree = 2\n"
                          "[material]\nshear_modulus = 1\npoisson_ratio = 0.4999\n"
                          "[boundary foot]\nx = 0\ndisplacement = 0, 0\n[boundary head]\nx = 4\ntraction = 0, 1\n");
    assert_int_equal(solve_once(problem, sb_settings_default(SB_SOLVER_GMG), 1e-6).precision, SB_DOUBLE);
}

TEST(the_papers_cycle_loses_nothing_by_a_direct_coarse_solve) {
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG_PAPER);
    const int direct = solve_once(shipped_problem("holes-2d", 2, 1), settings, 1e-6).result.iterations;
    settings.coarse_solver = SB_COARSE_CHEBYSHEV;
    assert_near(solve_once(shipped_problem("holes-2d", 2, 1), settings, 1e-6).result.iterations, direct, 1);
}

TEST(pmg_amg_halves_the_degree_and_keeps_the_mesh) {
    sb_problem *problem = shipped_problem("holes-3d", 6, 2);
    const sb_settings settings = sb_settings_default(SB_SOLVER_PMG_AMG);
    sb_hierarchy hierarchy;
    sb_hierarchy_init(&hierarchy, problem, sb_problem_grid(problem), &settings);
    const int degrees[] = {6, 3, 2, 1};
    assert_int_equal(hierarchy.n_levels, SB_LENGTH(degrees));
    for (int l = 0; l < SB_LENGTH(degrees); l++) {
        assert_int_equal(hierarchy.grids[l].degree, degrees[l]);
        assert_near(sb_grid_cells(&hierarchy.grids[l]), 352 * 64, 0);
    }
    assert_int_equal(hierarchy.coarse_solver, SB_COARSE_AMG);
    sb_hierarchy_clear(&hierarchy);
    sb_problem_destroy(problem);
}

TEST(small_levels_run_on_fewer_ranks) {
    sb_problem *problem = shipped_problem("holes-2d", 2, 7);
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG_PAPER);
    settings.coarse_solver = SB_COARSE_CHEBYSHEV;
    sb_hierarchy hierarchy;
    sb_hierarchy_init(&hierarchy, problem, sb_problem_grid(problem), &settings);
    for (int ranks = 2; ranks <= 192; ranks++) {
        sb_level_team team = {.ranks = ranks, .threads = 1};
        for (int l = 0; l < hierarchy.n_levels; l++) {
            const double dofs = 2 * sb_grid_nodes(&hierarchy.grids[l]);
            team = sb_hierarchy_team(&hierarchy, l, team);
            assert_true(team.ranks == 1 || dofs / team.ranks > 600);
            assert_true(team.ranks == ranks || dofs / team.ranks < 8000);
        }
        assert_int_equal(team.ranks, 1);
    }
    sb_hierarchy_clear(&hierarchy);
    sb_problem_destroy(problem);
}

// Noise belongs to the nodes, whoever owns them.
TEST(a_redistribution_keeps_each_value_at_its_node) {
    sb_problem *problem = shipped_problem("holes-3d", 2, 0);
    sb_space *wide = sb_space_create(sb_world(), problem, sb_problem_grid(problem), NULL, NULL);
    for (int stride = 1; stride <= sb_ranks(); stride++)
        for (sb_precision p = SB_DOUBLE; p <= SB_FLOAT; p++) {
            sb_redistribution *redistribution =
                sb_redistribution_create(wide, stride, p == SB_FLOAT ? 1 : sb_threads());
            const sb_space *narrow = sb_redistribution_space(redistribution);
            assert_int_equal(narrow != NULL, sb_rank() % stride == 0);
            void *x = sb_vector_create(wide, p);
            sb_vector_noise(wide, p, 5, x);
            const void *gathered = sb_redistribution_gather(redistribution, p, x);
            if (narrow) {
                void *expected = sb_vector_create(narrow, p);
                sb_vector_noise(narrow, p, 5, expected);
                assert_int_equal(memcmp(gathered, expected, narrow->n_owned * 3 * sb_real_bytes(p)), 0);
                sb_free_aligned(expected);
            }
            const void *back = sb_redistribution_scatter(redistribution, p, gathered);
            assert_int_equal(memcmp(back, x, wide->n_owned * 3 * sb_real_bytes(p)), 0);
            sb_free_aligned(x);
            sb_redistribution_destroy(redistribution);
        }
    sb_space_destroy(wide);
    sb_problem_destroy(problem);
}

// tests/cli/multigrid.sh holds the model against measured memory.
TEST(the_benchmark_is_planned_within_320_bytes_a_dof) {
    sb_problem *problem = shipped_problem("holes-3d", 2, 3);
    const sb_grid grid = sb_problem_grid(problem);
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.variant = SB_VARIANT_tensor2; // the largest that auto may take for this law
    const sb_footprint footprint = sb_solve_footprint(problem, OWN_GRID(problem), &settings);
    assert_below(sb_footprint_total(footprint, 1) / (3 * sb_grid_nodes(&grid)), 320);
    sb_problem_destroy(problem);
}

TEST(the_coarsest_factor_is_planned_on_the_first_rank) {
    sb_problem *problem = shipped_problem("holes-3d", 2, 1);
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.adaptive_coarsening = false;
    settings.coarse_solver = SB_COARSE_DIRECT;
    const sb_grid last = sb_problem_grid_at(problem, 2, 0);
    const sb_plan plan = sb_plan_partition(problem, OWN_GRID(problem), &settings, 64);
    assert_true(plan.bytes.high - plan.bytes.low > sb_matrix_bytes(&last) + sb_matrix_entries(&last) * sizeof(double));
    sb_problem_destroy(problem);
}

int test_multigrid(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(thin_cells_need_few_iterations_without_refinement),
        cmocka_unit_test(cg_in_float_stops_where_round_off_takes_over),
        cmocka_unit_test(an_ill_conditioned_solve_changes_to_double),
        cmocka_unit_test(the_papers_cycle_loses_nothing_by_a_direct_coarse_solve),
        cmocka_unit_test(pmg_amg_halves_the_degree_and_keeps_the_mesh),
        cmocka_unit_test(small_levels_run_on_fewer_ranks),
        cmocka_unit_test(a_redistribution_keeps_each_value_at_its_node),
        cmocka_unit_test(the_benchmark_is_planned_within_320_bytes_a_dof),
        cmocka_unit_test(the_coarsest_factor_is_planned_on_the_first_rank),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

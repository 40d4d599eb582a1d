// The benchmarks of the solver's phases, and the work that a solve counts.
#include "bench/benchmarks/cycle_check.h"
#include "bench/suite/suite.h"
#include "solver/linear/multigrid.h"
#include "solver/operator/tangent.h"
#include "tests/support.h"

static const char PHASES[] = "^(halo|residual|linearize|smoother|transfer|vcycle|setup|mixed)/";

static sb_suite gate_suite(const char *filter) {
    sb_suite suite;
    sb_error error;
    if (!sb_suite_init(&suite, &(sb_selection){.size = SB_SIZE_GATE, .degree = 2, .refine = -1, .filter = filter},
                       &error))
        fail_msg("%s", error.message);
    return suite;
}

static bool passes(const sb_benchmark *b, void *running) {
    double tolerance;
    const double error = b->family->check(running, &tolerance);
    return error <= tolerance;
}

static json_t *describe(const sb_benchmark *b, void *running) {
    json_t *counters = json_object();
    b->family->describe(running, counters);
    return counters;
}

TEST(each_phase_passes_its_check_but_not_with_a_stale_output) {
    sb_suite suite = gate_suite(PHASES);
    assert_int_equal(suite.list.count, 7 + 8);
    SB_EACH (const sb_benchmark, b, suite.list.items, suite.list.count) {
        sb_fixture *fixture = sb_fixture_create(b->problem, sb_benchmark_grid(b));
        void *running = b->family->setup(b, fixture);
        for (int calls = 1; calls <= 2; calls++) {
            sb_timed_calls(b->family, running, calls, true);
            if (!passes(b, running))
                fail_msg("%s failed", b->name);
        }
        if (passes(b, running))
            fail_msg("%s passed without a call", b->name);
        json_t *counters = describe(b, running);
        const bool is_idle = b->family == &sb_family_halo && sb_sum(sb_threads()) == 1;
        assert_true(is_idle || (sb_json_number(counters, "flops") > 0 && sb_json_number(counters, "bytes") > 0));
        json_decref(counters);
        b->family->teardown(running);
        sb_fixture_destroy(fixture);
    }
    sb_suite_clear(&suite);
}

// The last thread's cells drop out of the kernels' loops after the set-up. The references do not use those ranges.
TEST(a_phases_check_sees_cells_left_out) {
    sb_suite suite = gate_suite("^((residual|linearize|smoother|vcycle)/2d|mixed/)");
    SB_EACH (const sb_benchmark, b, suite.list.items, suite.list.count) {
        sb_fixture *fixture = sb_fixture_create(b->problem, sb_benchmark_grid(b));
        void *running = b->family->setup(b, fixture);
        assert_true(passes(b, running));
        sb_part *part = &fixture->space->parts[fixture->space->n_parts - 1];
        part->padded.end = part->padded.begin;
        for (int block = 0; block < part->n_blocks; block++)
            part->blocks[block].cells.end = part->blocks[block].cells.begin;
        b->family->call(running, true);
        if (passes(b, running))
            fail_msg("%s passed", b->name);
        b->family->teardown(running);
        sb_fixture_destroy(fixture);
    }
    sb_suite_clear(&suite);
}

TEST(smoothing_alone_does_not_pass_for_a_cycle) {
    sb_suite suite = gate_suite("^vcycle/");
    SB_EACH (const sb_benchmark, b, suite.list.items, suite.list.count) {
        sb_fixture *fixture = sb_fixture_create(b->problem, sb_benchmark_grid(b));
        sb_cycle_check check = sb_cycle_check_create(fixture);
        sb_multigrid *multigrid = sb_multigrid_create(fixture->space, sb_fixture_settings(fixture, 1e10));
        assert_true(sb_multigrid_update(multigrid, check.u, SB_UPDATE_EIGENVALUES));
        assert_below(sb_cycle_error(&check, sb_multigrid_cycle(multigrid, check.b)), 0.8 * SB_CYCLE_TOLERANCE);
        sb_smoother *smoother = (sb_smoother *)sb_multigrid_finest(multigrid);
        void *x = sb_vector_create(fixture->space, SB_FLOAT);
        sb_smoother_apply(smoother, check.b, &x, true);
        sb_smoother_apply(smoother, check.b, &x, false);
        assert_below(SB_CYCLE_TOLERANCE, sb_cycle_error(&check, x));
        sb_free_aligned(x);
        sb_multigrid_destroy(multigrid);
        sb_cycle_check_clear(&check);
        sb_fixture_destroy(fixture);
    }
    sb_suite_clear(&suite);
}

// Whatever the ranks and threads, CG's products add up to its iterations times one product, with a dot product or none.
TEST(a_solve_counts_each_pass_in_its_phase_and_level) {
    sb_problem *problem = shipped_problem("holes-2d", 2, 1);
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.variant = SB_VARIANT_tensor2;
    sb_solution solution = solve(problem, settings, (sb_observer){0});
    const double product = solution.cells * sb_tangent_kernel_for(problem, SB_VARIANT_tensor2, 2, SB_FLOAT)->flops;
    const sb_tally *finest = solution.work[0];
    const double flops = finest[SB_PHASE_TANGENT].flops / solution.cg_iterations;
    assert_near(flops, product + solution.dofs, 1.001 * solution.dofs);
    assert_true(finest[SB_PHASE_RESIDUAL].flops > 0 && finest[SB_PHASE_RESIDUAL].float_flops == 0);
    assert_near(finest[SB_PHASE_SMOOTHING].float_flops / finest[SB_PHASE_SMOOTHING].flops, 1, 1e-12);
    for (int level = 0; level + 1 < solution.n_levels; level++)
        assert_true(solution.work[level][SB_PHASE_SMOOTHING].bytes > 0 &&
                    solution.work[level][SB_PHASE_TRANSFER].bytes > 0);
    assert_true(solution.work[1][SB_PHASE_RESIDUAL].flops == 0 &&
                solution.work[solution.n_levels][SB_PHASE_SETUP].bytes == 0);
    sb_solution_clear(&solution);
    sb_problem_destroy(problem);
}

TEST(the_unrefined_cube_has_the_cells_of_the_refined_one) {
    sb_bodies bodies = {0};
    sb_error error;
    for (int edge = 3; edge <= 17; edge += 7) {
        const sb_body flat = sb_bodies_cube(&bodies, edge, false, &error);
        const sb_body refined = sb_bodies_cube(&bodies, edge, true, &error);
        assert_int_equal(flat.refine, 0);
        assert_true(sb_body_dofs(flat, 2) == sb_body_dofs(refined, 2));
        assert_near(cbrt(flat.problem->mesh->n_cells), edge, 0.13 * edge);
        assert_below(refined.problem->mesh->n_cells, 7 * 7 * 7);
    }
    sb_bodies_clear(&bodies);
}

int test_phases(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_phase_passes_its_check_but_not_with_a_stale_output),
        cmocka_unit_test(a_phases_check_sees_cells_left_out),
        cmocka_unit_test(smoothing_alone_does_not_pass_for_a_cycle),
        cmocka_unit_test(a_solve_counts_each_pass_in_its_phase_and_level),
        cmocka_unit_test(the_unrefined_cube_has_the_cells_of_the_refined_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

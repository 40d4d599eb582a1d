// The choice of tangent variants.
#include "solver/linear/auto.h"
#include "solver/linear/level_operator.h"
#include "solver/linear/policy.h"
#include "solver/operator/variants.h"
#include "solver/space/vector.h"
#include "tests/support.h"

static sb_settings choose(const sb_problem *problem, sb_variant variant, double bandwidth) {
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.variant = variant;
    settings.bandwidth_per_core = bandwidth;
    settings.exact_newton = true; // so that the fine operator is in double, and the levels in float
    sb_settings_choose_variants(sb_world(), problem, OWN_GRID(problem), &settings);
    return settings;
}

static sb_problem *cube_of(const char *material) {
    char *sections = sb_format("[material]\n%s\n[boundary x0]\ndisplacement = 0, 0, 0\n", material);
    sb_problem *problem = box_problem(3, 2, 0, sections);
    free(sections);
    return problem;
}

TEST(little_bandwidth_means_recomputing_and_much_means_caching) {
    static const struct {
        const char *material;
        bool can_recompute;
    } laws[] = {
        {"shear_modulus = 1\npoisson_ratio = 0.3", true},
        {"model = neo-hookean-split\nshear_modulus = 1\npoisson_ratio = 0.3", true},
        {"model = mooney-rivlin\nc10 = 1\nc01 = 0.2\npoisson_ratio = 0.3", true},
        {"energy = I1 - 3 - 2*log(J) + (J - 1)^2 + (I4 - 1)^2\nfibre_1 = 1, 0, 0", false},
    };
    for (int l = 0; l < SB_LENGTH(laws); l++) {
        sb_problem *problem = cube_of(laws[l].material);
        for (int rich = 0; rich < 2; rich++) {
            const double poor = 0.5e9 * sb_lanes(SB_DOUBLE); // little beside what the core can compute
            const sb_settings settings = choose(problem, SB_VARIANT_AUTO, rich ? 400e9 : poor);
            const sb_tangent_kernel *fine = sb_tangent_kernel_for(problem, settings.variant, 2, SB_DOUBLE);
            const sb_tangent_kernel *level = sb_tangent_kernel_for(problem, settings.level_variant, 2, SB_FLOAT);
            assert_int_equal(settings.variant_reason, SB_REASON_ASSUMED);
            assert_int_equal(fine->reads_state, !rich && laws[l].can_recompute);
            assert_int_equal(level->reads_state, fine->reads_state);
        }
        sb_problem_destroy(problem);
    }
}

TEST(a_variant_that_was_asked_for_stays) {
    sb_problem *problem = shipped_problem("holes-3d", 2, 6);
    const sb_settings settings = choose(problem, SB_VARIANT_tensor4, 4e9);
    assert_int_equal(settings.variant, SB_VARIANT_tensor4);
    assert_int_equal(settings.level_variant, SB_VARIANT_tensor4);
    assert_int_equal(settings.variant_reason, SB_REASON_GIVEN);
    sb_problem_destroy(problem);
}

TEST(only_a_large_problem_measures_and_all_ranks_agree) {
    sb_problem *problem = shipped_problem("holes-3d", 2, 0);
    sb_settings settings = choose(problem, SB_VARIANT_AUTO, 0);
    assert_int_equal(settings.variant_reason, SB_REASON_CACHES);
    assert_near(settings.bandwidth_per_core, 0, 0);

    problem->refine = 6;
    settings = choose(problem, SB_VARIANT_AUTO, 0);
    assert_int_equal(settings.variant_reason, SB_REASON_MEASURED);
    assert_true(settings.bandwidth_per_core > 0 && isfinite(settings.bandwidth_per_core));
    assert_near(sb_max(settings.bandwidth_per_core), sb_min(settings.bandwidth_per_core), 0);
    assert_near(sb_max(settings.variant), sb_min(settings.variant), 0);
    assert_near(sb_max(settings.level_variant), sb_min(settings.level_variant), 0);
    assert_non_null(sb_tangent_kernel_for(problem, settings.level_variant, 2, SB_FLOAT));
    sb_problem_destroy(problem);
}

static bool takes_cellwise(const sb_problem *problem, int refine, sb_settings settings) {
    const sb_grid grid = sb_problem_grid_at(problem, 2, refine);
    const bool foretold = sb_levels_are_cellwise(problem, &grid, &settings);
    settings.bandwidth_per_core = 4e9;
    for (int again = 0; again < 2; again++) { // a solve chooses once for its plan, and once more for itself
        sb_settings_choose_variants(sb_world(), problem, &grid, &settings);
        assert_int_equal(settings.level_variant == SB_VARIANT_cellwise, foretold);
        assert_int_not_equal(settings.variant, SB_VARIANT_cellwise);
    }
    return foretold;
}

TEST(the_levels_are_cellwise_on_large_meshes_of_little_warp) {
    const sb_settings gmg = sb_settings_default(SB_SOLVER_GMG);
    sb_problem *straight = box_problem(3, 12, 0, two_materials(3));
    sb_problem *distorted = box_problem(3, 12, 0.25, two_materials(3));
    sb_problem *small = box_problem(3, 2, 0, two_materials(3));
    assert_below(sb_grid_warp(OWN_GRID(straight)), 1e-12);
    assert_true(takes_cellwise(straight, 0, gmg));
    assert_false(takes_cellwise(distorted, 0, gmg));
    assert_true(takes_cellwise(distorted, 4, gmg));
    assert_false(takes_cellwise(small, 0, gmg));

    sb_settings settings = gmg;
    settings.level_operator = SB_LEVELS_EXACT;
    assert_false(takes_cellwise(straight, 0, settings));
    settings = gmg;
    settings.variant = SB_VARIANT_tensor4;
    assert_false(takes_cellwise(straight, 0, settings));
    settings.level_operator = SB_LEVELS_CELLWISE;
    assert_true(takes_cellwise(distorted, 0, settings));
    assert_false(takes_cellwise(straight, 0, sb_settings_default(SB_SOLVER_GMG_PAPER)));
    assert_false(takes_cellwise(straight, 0, sb_settings_default(SB_SOLVER_PMG_AMG)));
    sb_problem_destroy(straight);
    sb_problem_destroy(distorted);
    sb_problem_destroy(small);
}

static int iterations_of(sb_policy *policy, const double *u, const double *r, double *x) {
    const double norm = sb_vector_norm(policy->linear->space, r);
    sb_krylov_result result;
    sb_linear_linearize(policy->linear, u, 1);
    assert_true(sb_policy_prepare(policy));
    assert_null(sb_policy_solve(policy, r, x, (sb_request){.norm = norm, .tolerance = 1e-4 * norm}, &result).cause);
    return result.iterations;
}

TEST(slow_cellwise_levels_give_way_to_exact_ones_unless_they_were_asked_for) {
    sb_problem *problem = box_problem(2, 24, 0.25, two_materials(2));
    sb_space *space = sb_space_create(sb_world(), problem, sb_problem_grid_at(problem, 2, 0), NULL, NULL);
    double *u = sb_vector_create(space, SB_DOUBLE);
    double *r = sb_vector_create(space, SB_DOUBLE);
    double *x = sb_vector_create(space, SB_DOUBLE);
    sb_vector_noise(space, SB_DOUBLE, 1, r);
    int iterations[3];
    for (sb_level_operator asked = SB_LEVELS_AUTO; asked <= SB_LEVELS_CELLWISE; asked++) {
        sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
        settings.level_operator = asked;
        settings.variant = SB_VARIANT_tensor2;
        settings.level_variant = asked == SB_LEVELS_AUTO ? SB_VARIANT_cellwise : SB_VARIANT_AUTO; // as if chosen
        sb_policy *policy = sb_policy_create(space, &settings);
        iterations_of(policy, u, r, x);
        assert_int_equal(sb_policy_remedy(policy, SB_SLOW_LEVELS, 0), asked == SB_LEVELS_AUTO);
        assert_int_equal(policy->work.exact_levels, asked == SB_LEVELS_AUTO);
        iterations[asked] = iterations_of(policy, u, r, x);
        sb_policy_destroy(policy);
    }
    assert_int_equal(iterations[SB_LEVELS_AUTO], iterations[SB_LEVELS_EXACT]);
    assert_below(iterations[SB_LEVELS_CELLWISE], 1.5 * iterations[SB_LEVELS_EXACT]);
    sb_free_aligned(u);
    sb_free_aligned(r);
    sb_free_aligned(x);
    sb_space_destroy(space);
    sb_problem_destroy(problem);
}

int test_auto(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(little_bandwidth_means_recomputing_and_much_means_caching),
        cmocka_unit_test(a_variant_that_was_asked_for_stays),
        cmocka_unit_test(only_a_large_problem_measures_and_all_ranks_agree),
        cmocka_unit_test(the_levels_are_cellwise_on_large_meshes_of_little_warp),
        cmocka_unit_test(slow_cellwise_levels_give_way_to_exact_ones_unless_they_were_asked_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

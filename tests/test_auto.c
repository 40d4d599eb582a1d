// The choice of tangent variants.
#include "solver/linear/auto.h"
#include "solver/operator/variants.h"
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
            const sb_settings settings = choose(problem, SB_VARIANT_AUTO, rich ? 400e9 : 4e9);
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

int test_auto(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(little_bandwidth_means_recomputing_and_much_means_caching),
        cmocka_unit_test(a_variant_that_was_asked_for_stays),
        cmocka_unit_test(only_a_large_problem_measures_and_all_ranks_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

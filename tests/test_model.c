// The model of a kernel's time, on made-up records, and the checks of the roofs.
#include "roofline/machine/doubts.h"
#include "roofline/model/explanation.h"
#include "tests/support.h"

// `changes` are further members, with ' for ".
static json_t *object_with(const char *members, const char *changes) {
    char *text = sb_format("{%s%s%s}", members, *changes ? "," : "", changes);
    for (char *c = text; (c = strchr(c, '\''));)
        *c = '"';
    json_t *object = json_loads(text, 0, NULL);
    assert_non_null(object);
    free(text);
    return object;
}

// One core of 1 GHz.
static const char *const MACHINE =
    "'peak_flops': 32e9, 'peak_flops_float': 64e9, 'peak_flops_no_fma': 16e9, 'peak_flops_no_simd': 2e9, 'clock': 1e9,"
    "'memory_bandwidth': 1e10, 'instruction_rates': {'fused': 2e9, 'multiplies': 2e9, 'adds': 2e9, 'arithmetic': 4e9,"
    "'divides': 1e8, 'shuffles': 1e9, 'loads': 2e9, 'stores': 1e9, 'instructions': 6e9},"
    "'levels': [{'name': 'L1', 'bytes_per_thread': 3e4, 'load': 2e11}, {'name': 'L2', 'bytes_per_thread': 1e6, 'load': "
    "1e11},"
    "{'name': 'L3', 'bytes_per_thread': 1e7, 'load': 4e10}, {'name': 'memory', 'load': 1e10, 'copy': 1e10}]";

// 8 ms in the core, of which the multipliers work for 6, and 4 ms for its data.
static const char *const KERNEL =
    "'name': 'tangent/a/3d/p2', 'time_unit': 'ms', 'real_time': 9, 'ranks': 1, 'threads': 1, 'dofs': 1e6, 'flops': "
    "16e7,"
    "'bytes': 4e7, 'seconds_in_core': 8e-3, 'counted_instructions': 2e7, 'counted_fused': 8e6, 'counted_multiplies': "
    "4e6,"
    "'counted_adds': 2e6, 'counted_divides': 0, 'counted_shuffles': 1e6, 'counted_loads': 4e6, 'counted_stores': 2e6,"
    "'counted_spill_loads': 0, 'counted_spill_stores': 0";

static sb_explanation explain(const char *changes) {
    json_t *machine = object_with(MACHINE, "");
    sb_results *run =
        sb_results_from_json(json_pack("{s:[o]}", "benchmarks", object_with(KERNEL, changes)), "run", &(sb_error){{0}});
    const sb_explanation e = sb_explain((sb_roofs){.machine = machine, .cache_bytes = 2e7}, run->records, NAN);
    sb_results_destroy(run);
    json_decref(machine);
    return e;
}

TEST(each_cause_is_named_and_the_shares_add_up) {
    static const char *const cases[][2] = {
        {"multiplies", ""},
        {"adds", "'counted_adds': 14e6"},
        {"divides", "'counted_divides': 7e5"},
        {"arithmetic", "'counted_instructions': null, 'counted_fused': null, 'counted_multiplies': null, "
                       "'counted_adds': null, 'counted_divides': null"},
        {"spills", "'real_time': 17, 'seconds_in_core': 16e-3, 'counted_stores': 14e6, 'counted_spill_stores': 12e6"},
        {"stores", "'real_time': 17, 'seconds_in_core': 16e-3, 'counted_stores': 14e6"},
        {"shuffles", "'real_time': 17, 'seconds_in_core': 16e-3, 'counted_shuffles': 14e6"},
        {"instruction issue", "'real_time': 17, 'seconds_in_core': 16e-3, 'counted_instructions': 9e7"},
        {"stalls in the core", "'real_time': 17, 'seconds_in_core': 16e-3"},
        {"memory bandwidth", "'real_time': 22, 'bytes': 2e8"},
        {"memory latency", "'real_time': 22"},
        {"halo", "'real_time': 22, 'seconds_halo': 13e-3"},
    };
    for (int c = 0; c < SB_LENGTH(cases); c++) {
        const sb_explanation e = explain(cases[c][1]);
        assert_string_equal(e.limiter.name, cases[c][0]);
        double sum = 0;
        for (sb_share share = 0; share < SB_SHARE_COUNT; share++) {
            assert_true(e.shares[share] >= 0);
            sum += e.shares[share];
        }
        assert_near(sum, 1, 1e-12);
    }
}

TEST(a_prediction_takes_nothing_from_the_measurement) {
    const double expected = sb_ecm_seconds((sb_ecm){.core = 8e-3, .data = 4e-3, .halo = 1e-3});
    assert_near(1e4 * expected, 110, 19.5); // between full overlap and none
    assert_near(explain("'seconds_halo_alone': 1e-3").predicted, expected, 1e-15);
    assert_near(explain("'seconds_halo_alone': 1e-3, 'real_time': 90, 'seconds_halo': 0.05").predicted, expected,
                1e-15);
    assert_true(explain("'seconds_in_slowest_core': 12e-3").predicted > 12e-3);
    assert_true(isnan(explain("'seconds_in_core': null").predicted));
    assert_null(explain("'seconds_in_core': null").limiter.name);
}

TEST(data_comes_from_the_level_that_holds_it) {
    assert_near(explain("'bytes': 1e6").times.data, 0, 0);
    assert_near(explain("'bytes': 8e6").times.data, 8e6 / 4e10, 1e-15);
    assert_near(explain("'bytes': 17.5e6").times.data, 17.5e6 * (0.5 / 4e10 + 0.5 / 1e10), 1e-15); // half-way
    assert_near(explain("'memory_bandwidth': 2e10").times.data, 4e7 / 2e10, 1e-15);
    assert_near(explain("'memory_bandwidth': 2e10, 'memory_bandwidth_median': 5e9").times.data, 4e7 / 5e9, 1e-15);
    assert_near(explain("").full_node, sb_ecm_seconds((sb_ecm){.core = 8e-3, .data = 4e7 / SB_FULL_NODE_BANDWIDTH}),
                1e-15);
}

TEST(a_kernel_that_beats_its_core_or_its_roof_is_marked) {
    assert_false(explain("").beats_bound);
    assert_true(explain("'seconds_in_core': 16e-3").beats_bound);
    assert_true(explain("'bytes': 2e8").beats_bound);
}

TEST(roofs_that_cannot_be_true_are_doubted) {
    static const char *const cases[][2] = {
        {"", ""},
        {"0.9 GFlop/s in float, beside 32 in double", "'peak_flops_float': 0.9e9"},
        {"64 GFlop/s in float, beside 3 in double", "'peak_flops': 3e9"},
        {"without SIMD", "'peak_flops_no_simd': 1e8"},
        {"a clock of 0.1 GHz", "'clock': 1e8"},
        {"0.01 loads in a cycle", "'instruction_rates': {'loads': 1e7}"},
        {"1 GB/s from L1, beside 10 from memory",
         "'levels': [{'name': 'L1', 'load': 1e9}, {'name': 'memory', 'load': 1e10}]"},
        {"for the triad in memory", "'levels': [{'name': 'memory', 'load': 1e10, 'triad': 1e8}]"},
    };
    for (int c = 0; c < SB_LENGTH(cases); c++) {
        json_t *machine = object_with(MACHINE, cases[c][1]);
        sb_error doubt = {{0}};
        assert_int_equal(sb_machine_check(machine, &doubt), c == 0);
        assert_contains(doubt.message, cases[c][0]);
        json_decref(machine);
    }
}

int test_model(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_cause_is_named_and_the_shares_add_up),
        cmocka_unit_test(a_prediction_takes_nothing_from_the_measurement),
        cmocka_unit_test(data_comes_from_the_level_that_holds_it),
        cmocka_unit_test(a_kernel_that_beats_its_core_or_its_roof_is_marked),
        cmocka_unit_test(roofs_that_cannot_be_true_are_doubted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include <omp.h>

#include "bench/suite/measure.h"
#include "bench/suite/suite.h"
#include "tests/support.h"

#if defined SB_HAVE_PAPI && __has_include(<sde_lib.h>)
#include <sde_lib.h>

// A software counter that, like a hardware one, each thread sees its own value of.
static _Thread_local long long ticks;

static long long read_ticks(void *factor) {
    return *(const int *)factor * ticks;
}

static void tick(void *passes) {
    ++*(int *)passes;
#pragma omp parallel
    ticks = 10 * (sb_rank() + 1) + omp_get_thread_num();
}

TEST(real_event_sets_are_summed_over_threads_and_ranks) {
    static const int factors[] = {1, 3};
    papi_handle_t library = papi_sde_init("spy");
    papi_sde_register_counter_cb(library, "once", PAPI_SDE_RO | PAPI_SDE_INSTANT, PAPI_SDE_long_long, read_ticks,
                                 (void *)&factors[0]);
    papi_sde_register_counter_cb(library, "thrice", PAPI_SDE_RO | PAPI_SDE_INSTANT, PAPI_SDE_long_long, read_ticks,
                                 (void *)&factors[1]);
    sb_papi_events events;
    sb_error error = {{0}};
    assert_false(sb_papi_choose("sde:::spy::once,NO_SUCH_EVENT", &events, &error));
    assert_contains(error.message, "NO_SUCH_EVENT");
    assert_true(sb_papi_choose("sde:::spy::once, sde:::spy::thrice", &events, &error));
    const double expected = sb_sum(sb_threads() * (10 * (sb_rank() + 1) + (sb_threads() - 1) / 2.));
    for (int second_pass = 0; second_pass <= 1; second_pass++) { // together, and as if they did not fit
        events.pass[1] = second_pass;
        events.n_passes = second_pass + 1;
        double counts[2];
        int passes = 0;
        assert_true(sb_papi_count(&events, tick, &passes, counts, &error));
        assert_int_equal(passes, events.n_passes);
        assert_near(counts[0], expected, 0);
        assert_near(counts[1], 3 * expected, 0);
    }
}
#else
TEST(real_event_sets_are_summed_over_threads_and_ranks) {
    skip_because("built without PAPI 7");
}
#endif

TEST(hardware_counts_the_flops_of_the_model) {
    sb_papi_events events;
    sb_error error;
    if (!sb_all(sb_papi_choose("PAPI_DP_OPS", &events, &error) || sb_papi_choose("PAPI_FP_OPS", &events, &error)))
        skip_because("no hardware counters");
    sb_suite suite;
    assert_true(sb_suite_init(
        &suite, &(sb_selection){.size = SB_SIZE_GATE, .degree = -1, .refine = 1, .filter = "^tangent/tensor2/3d/p2$"},
        &error));
    sb_fixture *fixture = sb_fixture_create(suite.list.items->problem, sb_benchmark_grid(suite.list.items));
    json_t *entries = json_array();
    assert_true(sb_measure(suite.list.items, fixture,
                           &(sb_timing){.repetitions = 1, .min_seconds = 0.01, .papi = &events}, entries));
    assert_near(sb_json_number(json_array_get(entries, 0), "measured_flops") /
                    sb_json_number(json_array_get(entries, 0), "flops"),
                1, 0.1);
    json_decref(entries);
    sb_fixture_destroy(fixture);
    sb_suite_clear(&suite);
}

int test_papi(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(real_event_sets_are_summed_over_threads_and_ranks),
                                       cmocka_unit_test(hardware_counts_the_flops_of_the_model)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

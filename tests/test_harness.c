#include "roofline/machine/hierarchy.h"
#include "tests/support.h"

TEST(cache_sizes_are_read_off_the_latency_curve) {
    const double sizes[] = {8, 16, 32, 48, 64, 128, 256, 512, 768, 1024, 2048, 4096, 8192, 16384, 32768, 65536, 131072};
    const double latencies[] = {1.2, 2.4, 1.3, 4.4, 3.9, 3.8, 3.9, 5.0, 8.0, 12, 13, 14, 16, 90, 150, 160, 210};
    double caches[3];
    assert_int_equal(sb_machine_find_caches(sizes, latencies, SB_LENGTH(sizes), caches, 3), 3);
    assert_true(caches[0] == 32 && caches[1] == 512 && caches[2] == 8192);
    assert_int_equal(sb_machine_find_caches(sizes + 4, latencies + 4, 3, caches, 3), 0);
}

int test_harness(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(cache_sizes_are_read_off_the_latency_curve)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// The vector functions against the C library's, in the precision that SB_BITS names.
#pragma once

#include <float.h>

#define SB_DIM 2
#include "kernels/simd/elementary.h"
#include "tests/support.h"

static void check_ulps(vec actual, double expected) {
    const double epsilon = SB_BITS == 64 ? DBL_EPSILON : FLT_EPSILON;
    assert_near((double)LANE(actual, LANES - 1), expected, 3 * epsilon * fabs(expected));
}

TEST(the_functions_are_good_to_a_few_ulps) {
    for (int seed = 0; seed < 20000; seed++) {
        const real x = (real)ldexp(EXP_RANGE * sb_noise(seed), -(seed % 40));
        const real positive = (real)exp(x);
        check_ulps(vec_exp(broadcast(x)), exp(x));
        check_ulps(vec_expm1(broadcast(x)), expm1(x));
        check_ulps(vec_log(broadcast(positive)), log(positive));
        if (x > -1)
            check_ulps(vec_log1p(broadcast(x)), log1p(x));
    }
}

static void check_same(vec actual, double expected) {
    assert_true(isnan(expected) ? isnan(LANE(actual, 0)) : LANE(actual, 0) == expected);
}

TEST(so_are_they_at_the_ends_of_their_domains) {
    const real extremes[] = {-INFINITY, -1e30F, -1e3F, 0, 1e3F, 1e30F, INFINITY, NAN};
    for (int e = 0; e < SB_LENGTH(extremes); e++) {
        const real x = extremes[e];
        check_same(vec_exp(broadcast(x)), exp(x));
        check_same(vec_expm1(broadcast(x)), expm1(x));
        if (!isfinite(log(x)))
            check_same(vec_log(broadcast(x)), log(x));
    }
}

static int check_elementary_functions(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_functions_are_good_to_a_few_ulps),
                                       cmocka_unit_test(so_are_they_at_the_ends_of_their_domains)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// Elementary functions of a batch, good to an ulp or two. Infinities and NaN come out as from the C library, so that a
// formula without a value has none here either. Subnormal results are zero.
#pragma once

#include "kernels/simd/simd.h"

INLINE vec vec_abs(vec x) {
    return from_bits(to_bits(x) & (~(real_bits)0 >> 1));
}

INLINE vec_bits where_finite(vec x) {
    return WHERE(vec_abs(x) < (real)INFINITY);
}

// With x = k ln 2 + r and |r| <= ln 2 / 2, sets *power to 2^k and returns e^r - 1, from its Taylor series.
enum { EXP_TERMS = SB_BITS == 64 ? 13 : 7, EXP_RANGE = SB_BITS == 64 ? 708 : 87 };
INLINE vec reduce_exponential(vec x, vec *power) {
    const real ln2_high = 355. / 512; // its product with k is exact
    const real ln2_low = -2.1219444005469058277e-4;
    const real rounder =
        (real)((real_bits)3 << (MANTISSA_BITS - 1)); // a sum with it has a whole number in its last bits
    const vec shifted = x * (real)M_LOG2E + rounder;
    const vec k = shifted - rounder;
    const vec r = x - k * ln2_high - k * ln2_low;
    *power = from_bits((to_bits(shifted) + EXPONENT_BIAS) << MANTISSA_BITS);

    double factorial = 1;
    UNROLLED (n, EXP_TERMS)
        factorial *= n + 1;
    vec series = broadcast((real)(1 / factorial));
    UNROLLED (n, EXP_TERMS - 2) {
        factorial /= EXP_TERMS - n;
        series = series * r + (real)(1 / factorial);
    }
    return r + r * r * series;
}

INLINE vec outside_exp_range(vec x, real below, vec inside) {
    return blend(WHERE(x > (real)EXP_RANGE), broadcast(INFINITY),
                 blend(WHERE(x < -(real)EXP_RANGE), broadcast(below), inside));
}

INLINE vec vec_exp(vec x) {
    vec power;
    const vec fraction = reduce_exponential(x, &power);
    return outside_exp_range(x, 0, power * (1 + fraction));
}

// e^x - 1, to full relative accuracy near 0.
INLINE vec vec_expm1(vec x) {
    vec power;
    const vec fraction = reduce_exponential(x, &power);
    return outside_exp_range(x, -1, power * fraction + (power - 1));
}

// Below 1/2, x - 1 would lose the digits of x, and 1/x - 1 does not.
INLINE vec vec_log(vec x) {
    const vec_bits small = WHERE(x < (real)0.5);
    const vec large = blend(small, 1 / vec_abs(x), x);
    const vec magnitude = blend(where_finite(large), vec_log1p(large - 1), large);
    return blend(WHERE(x < 0), broadcast(NAN), blend(small, -magnitude, magnitude));
}

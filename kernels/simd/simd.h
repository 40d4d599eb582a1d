// The SIMD layer: `vec` holds one `real` for each cell of a batch. Intrinsics appear only here and in transpose.h.
//
// A kernel's source is compiled once per specialisation, with SB_BITS (32 or 64), SB_DIM and, if it uses sum
// factorization, SB_DEGREE defined. The short names in these headers never leave kernels/.
#pragma once

#include <math.h>
#include <string.h>

#include "kernels/simd/lanes.h"

#if defined(SB_SVE)
#include <arm_neon.h>
#include <arm_sve.h>
#elif defined(SB_NEON)
#include <arm_neon.h>
#elif SB_VECTOR_BYTES >= 32
#include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))
// NOLINTNEXTLINE(bugprone-macro-parentheses): i is declared here
#define UNROLLED(i, n) _Pragma("GCC unroll 81") for (int i = 0, i##_end = (n); i < i##_end; i++)

// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define ROLLED(i, n) _Pragma("GCC unroll 1") for (int i = 0; i < (n); i++)

#ifdef __clang__
#define INDEPENDENT_ITERATIONS _Pragma("omp simd")
#else
#define INDEPENDENT_ITERATIONS _Pragma("GCC ivdep")
#endif

// sb_f becomes sb_f_3d_f64 or sb_f_3d_p2_f64, which is how dispatch.c finds it.
#define PASTE_(a, b, c, d, e, f) a##b##c##d##e##f
#define PASTE(a, b, c, d, e, f) PASTE_(a, b, c, d, e, f)
#define PER_DIM(name) PASTE(name, _, SB_DIM, d, _f, SB_BITS)
#define PER_DEGREE(name) PASTE(PASTE(name, _, SB_DIM, d, _p, SB_DEGREE), _f, SB_BITS, , , )

#if SB_BITS == 64
typedef double real;
typedef uint64_t real_bits;
enum { MANTISSA_BITS = 52, EXPONENT_BIAS = 1023, LOG_TERMS = 11 };
#else
typedef float real;
typedef uint32_t real_bits;
enum { MANTISSA_BITS = 23, EXPONENT_BIAS = 127, LOG_TERMS = 5 };
#endif

#if SB_VECTOR_BYTES
typedef real vec __attribute__((vector_size(SB_VECTOR_BYTES)));
typedef real_bits vec_bits __attribute__((vector_size(SB_VECTOR_BYTES)));
#define LANE(v, lane) ((v)[lane])
#define WHERE(comparison) ((vec_bits)(comparison))
#else
typedef real vec;
typedef real_bits vec_bits;
#define LANE(v, lane) (*((void)(lane), &(v)))
#define WHERE(comparison) (-(vec_bits)(comparison))
#endif

enum { DIM = SB_DIM, LANES = SB_VECTOR_BYTES ? SB_VECTOR_BYTES / (SB_BITS / 8) : 1 };

INLINE vec broadcast(real x) {
    return x - (vec){0};
}

// The start of a sum. Adding -0 changes no number, so the compiler leaves that addition out, as it may not for +0.
#define NOTHING (-(vec){0})

INLINE vec_bits to_bits(vec x) {
    vec_bits bits;
    memcpy(&bits, &x, sizeof x);
    return bits;
}

INLINE vec from_bits(vec_bits bits) {
    vec x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

// Lane by lane, `mask ? a : b`, for a mask from WHERE.
INLINE vec blend(vec_bits mask, vec a, vec b) {
    return from_bits((mask & to_bits(a)) | (~mask & to_bits(b)));
}

#if defined(SB_SVE)
#if SB_BITS == 64
typedef svfloat64_t sve_vec;
#else
typedef svfloat32_t sve_vec;
#endif

// The same register, as the type by which SVE's overloaded intrinsics are chosen.
INLINE sve_vec to_sve(vec x) {
    return x;
}
#endif

INLINE vec vec_sqrt(vec x) {
#if defined(SB_SVE)
    return svsqrt_x(svptrue_b8(), to_sve(x));
#elif defined(SB_NEON) && SB_BITS == 64
    return vsqrtq_f64(x);
#elif defined(SB_NEON)
    return vsqrtq_f32(x);
#elif SB_VECTOR_BYTES == 64 && SB_BITS == 64
    return _mm512_sqrt_pd(x);
#elif SB_VECTOR_BYTES == 64
    return _mm512_sqrt_ps(x);
#elif SB_VECTOR_BYTES == 32 && SB_BITS == 64
    return _mm256_sqrt_pd(x);
#elif SB_VECTOR_BYTES == 32
    return _mm256_sqrt_ps(x);
#else
    UNROLLED (lane, LANES)
        LANE(x, lane) = (real)sqrt(LANE(x, lane));
    return x;
#endif
}

// ln(1 + x) for x > -1, to full relative accuracy near 0. With 1 + x = 2^k m, m in [sqrt(1/2), sqrt(2)),
// ln m = 2 atanh s = 2 (s + s^3/3 + ...), where s = (m - 1) / (m + 1) is below 0.172.
enum { LOG1P_FLOPS = 8 + 2 * LOG_TERMS };
INLINE vec vec_log1p(vec x) {
    const vec one = broadcast(1), root_half = broadcast((real)M_SQRT1_2);
    const vec integer_ulp = broadcast((real)((real_bits)1 << MANTISSA_BITS));
    const vec_bits shifted = to_bits(1 + x) + (to_bits(one) - to_bits(root_half));
    const vec m = from_bits((shifted & (((real_bits)1 << MANTISSA_BITS) - 1)) + to_bits(root_half));
    const vec k = from_bits((shifted >> MANTISSA_BITS) | to_bits(integer_ulp)) - (integer_ulp + (real)EXPONENT_BIAS);
    const vec f = blend(WHERE(k == 0), x, m - 1), s = f / (2 + f), s2 = s * s;
    vec series = broadcast((real)2 / (2 * LOG_TERMS - 1));
    UNROLLED (i, LOG_TERMS - 1)
        series = series * s2 + (real)2 / (real)(2 * (LOG_TERMS - 2 - i) + 1);
    return k * (real)M_LN2 + s * series;
}

// x, in a way that hides its value from the optimiser.
INLINE vec opaque(vec x) {
#if defined(__x86_64__)
    __asm__("" : "+v"(x));
#elif defined(SB_SVE)
    sve_vec held = x;
    __asm__("" : "+w"(held));
    x = held;
#elif defined(__aarch64__)
    __asm__("" : "+w"(x));
#else
    __asm__("" : "+m"(x));
#endif
    return x;
}

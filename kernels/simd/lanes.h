// The CPU that this build is for, and its SIMD width: what -march gives, or one lane with SB_SCALAR.
#pragma once

#include "base/index.h"

#if defined(SB_SCALAR)
#define SB_VECTOR_BYTES 0
#define SB_SIMD_NAME "scalar"
#elif defined(__AVX512F__) && defined(__AVX512VL__) && defined(__AVX512DQ__)
#define SB_VECTOR_BYTES 64
#define SB_SIMD_NAME "avx512"
#elif defined(__AVX2__)
#define SB_VECTOR_BYTES 32
#define SB_SIMD_NAME "avx2"
#elif defined(__ARM_FEATURE_SVE_BITS) && __ARM_FEATURE_SVE_BITS > 0 // fixed by -msve-vector-bits
#define SB_SVE
#define SB_VECTOR_BYTES (__ARM_FEATURE_SVE_BITS / 8)
#define SB_SVE_NAME_(bits) "sve" #bits
#define SB_SVE_NAME(bits) SB_SVE_NAME_(bits)
#define SB_SIMD_NAME SB_SVE_NAME(__ARM_FEATURE_SVE_BITS)
#elif defined(__aarch64__)
#define SB_NEON
#define SB_VECTOR_BYTES 16
#define SB_SIMD_NAME "neon"
#else
#define SB_VECTOR_BYTES 16
#define SB_SIMD_NAME "128-bit"
#endif

// The number of vector registers.
#if defined(__x86_64__) && !defined(__AVX512VL__)
#define SB_REGISTERS 16
#else
#define SB_REGISTERS 32
#endif

// Xeons since Sapphire Rapids, known here by their matrix unit. One of their cores draws far less from memory for each
// flop than one of AMD's, which decides how to prefetch and what to cache.
#if defined(__AMX_TILE__) || defined(__AMXTILE__)
#define SB_RECENT_XEON true
#else
#define SB_RECENT_XEON false
#endif

// AMD's cores, known here by an extension that only they have.
#ifdef __SSE4A__
#define SB_AMD true
#else
#define SB_AMD false
#endif

// Cells are stored in groups of SB_GROUP: one batch in float, two in double.
enum { SB_GROUP = SB_VECTOR_BYTES ? SB_VECTOR_BYTES / 4 : 1 };

typedef enum { SB_DOUBLE, SB_FLOAT } sb_precision;

static inline size_t sb_real_bytes(sb_precision precision) {
    return precision == SB_DOUBLE ? sizeof(double) : sizeof(float);
}

static inline int sb_lanes(sb_precision precision) {
    return SB_VECTOR_BYTES ? SB_VECTOR_BYTES / (int)sb_real_bytes(precision) : 1;
}

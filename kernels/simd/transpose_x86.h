// The functions of transpose.h for AVX2 and AVX-512.
#pragma once

#include "kernels/simd/simd.h"

// A register is a row of 128-bit pieces, and shuffles within pieces are the cheap ones.
enum { PIECES = SB_VECTOR_BYTES / 16, PER_PIECE = LANES / PIECES };

#if SB_VECTOR_BYTES == 64
#define WIDE(operation) _mm512_##operation
typedef __m512 wide_floats;
typedef __m512d wide_doubles;
#else
#define WIDE(operation) _mm256_##operation
typedef __m256 wide_floats;
typedef __m256d wide_doubles;
#endif

INLINE __m128 load_piece(const real *from) {
    return _mm_loadu_ps((const float *)from);
}

// Piece p comes from the node of lane p * PER_PIECE.
INLINE vec load_pieces(const real *vector, const sb_index *at) {
    const __m256 low = _mm256_set_m128(load_piece(vector + at[PER_PIECE]), load_piece(vector + at[0]));
#if SB_VECTOR_BYTES == 64
    const __m512 three = _mm512_insertf32x4(_mm512_castps256_ps512(low), load_piece(vector + at[2 * PER_PIECE]), 2);
    return (vec)_mm512_insertf32x4(three, load_piece(vector + at[3 * PER_PIECE]), 3);
#else
    return (vec)low;
#endif
}

INLINE __m128 piece(vec v, const int p) {
#if SB_VECTOR_BYTES == 64
    return p == 0   ? _mm512_castps512_ps128((__m512)v)
           : p == 1 ? _mm512_extractf32x4_ps((__m512)v, 1)
           : p == 2 ? _mm512_extractf32x4_ps((__m512)v, 2)
                    : _mm512_extractf32x4_ps((__m512)v, 3);
#else
    return p == 0 ? _mm256_castps256_ps128((__m256)v) : _mm256_extractf128_ps((__m256)v, 1);
#endif
}

// In each piece, the low or the high halves of a and b: side by side, or interleaved float by float.
INLINE vec lows(vec a, vec b) {
    return (vec)WIDE(unpacklo_pd)((wide_doubles)a, (wide_doubles)b);
}
INLINE vec highs(vec a, vec b) {
    return (vec)WIDE(unpackhi_pd)((wide_doubles)a, (wide_doubles)b);
}
INLINE vec zip_lows(vec a, vec b) {
    return (vec)WIDE(unpacklo_ps)((wide_floats)a, (wide_floats)b);
}
INLINE vec zip_highs(vec a, vec b) {
    return (vec)WIDE(unpackhi_ps)((wide_floats)a, (wide_floats)b);
}

// The mask of a node in 3D.
enum { XYZ = 7 };

#if SB_BITS == 64

INLINE void load_nodes(const real *vector, const sb_index *at, vec out[3]) {
#if SB_VECTOR_BYTES == 64 && SB_DIM == 3
    vec rows[4]; // the nodes of lanes r and r + 4
    UNROLLED (r, 4)
        rows[r] = _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(vector + at[r])),
                                     _mm256_loadu_pd(vector + at[r + 4]), 1);
    const __m512i first = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
    const __m512i second = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
    const vec xz01 = lows(rows[0], rows[1]), xz23 = lows(rows[2], rows[3]);
    out[0] = _mm512_permutex2var_pd(xz01, first, xz23);
    out[1] = _mm512_permutex2var_pd(highs(rows[0], rows[1]), first, highs(rows[2], rows[3]));
    out[2] = _mm512_permutex2var_pd(xz01, second, xz23);
#else
    const vec even = load_pieces(vector, at), odd = load_pieces(vector, at + 1);
    out[0] = lows(even, odd);
    out[1] = highs(even, odd);
    if (DIM == 3)
        out[2] = lows(load_pieces(vector + 2, at), load_pieces(vector + 2, at + 1));
#endif
}

INLINE void add_to_nodes(real *vector, const sb_index *at, const vec in[3]) {
    const vec xy[2] = {lows(in[0], in[1]), highs(in[0], in[1])};
#if WHOLE_NODES
    vec rows[4]; // the nodes of lanes r and r + 4
    UNROLLED (r, 4) {
        const int x = r / 2 * 2;
        const int z = LANES + r;
        const __m512i order = _mm512_setr_epi64(x, x + 1, z, z, x + 4, x + 5, z + 4, z + 4);
        rows[r] = _mm512_permutex2var_pd(xy[r % 2], order, in[2]);
    }
    UNROLLED (lane, LANES) {
        real *node = vector + at[lane];
        const __m256d xyz = lane < 4 ? _mm512_castpd512_pd256(rows[lane]) : _mm512_extractf64x4_pd(rows[lane % 4], 1);
        _mm256_mask_storeu_pd(node, XYZ, _mm256_loadu_pd(node) + xyz);
    }
#else
    UNROLLED (lane, LANES) {
        real *node = vector + at[lane];
        _mm_storeu_pd(node, _mm_loadu_pd(node) + (__m128d)piece(xy[lane % 2], lane / 2));
        if (DIM == 3)
            node[2] += in[2][lane]; // NOLINT(clang-analyzer-core.uninitialized.Assign): it cannot index vectors
    }
#endif
}

#else

INLINE void load_nodes(const real *vector, const sb_index *at, vec out[3]) {
    vec rows[4];
    UNROLLED (r, 4)
        rows[r] = load_pieces(vector, at + r);
    const vec xy01 = zip_lows(rows[0], rows[1]), xy23 = zip_lows(rows[2], rows[3]);
    out[0] = lows(xy01, xy23);
    out[1] = highs(xy01, xy23);
    if (DIM == 3)
        out[2] = lows(zip_highs(rows[0], rows[1]), zip_highs(rows[2], rows[3]));
}

INLINE void add_to_nodes(real *vector, const sb_index *at, const vec in[3]) {
    const vec xy[2] = {zip_lows(in[0], in[1]), zip_highs(in[0], in[1])};
#if WHOLE_NODES
    const vec z[2] = {zip_lows(in[2], in[2]), zip_highs(in[2], in[2])};
    const vec rows[4] = {lows(xy[0], z[0]), highs(xy[0], z[0]), lows(xy[1], z[1]), highs(xy[1], z[1])};
    UNROLLED (lane, LANES) {
        real *node = vector + at[lane];
        _mm_mask_storeu_ps(node, XYZ, _mm_loadu_ps(node) + piece(rows[lane % 4], lane / 4));
    }
#else
    UNROLLED (lane, LANES) {
        real *node = vector + at[lane];
        const __m128 two = piece(xy[lane / 2 % 2], lane / 4);
        const __m128 sum = (__m128)_mm_loadu_si64(node) + (lane % 2 ? _mm_movehl_ps(two, two) : two);
        _mm_storeu_si64(node, (__m128i)sum);
        if (DIM == 3)
            node[2] += in[2][lane]; // NOLINT(clang-analyzer-core.uninitialized.Assign): it cannot index vectors
    }
#endif
}

#endif

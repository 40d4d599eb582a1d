// Index types, and the few macros that go with them.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef int32_t sb_index; // a position in one rank's arrays
typedef int64_t sb_count; // a count or a position across all ranks

#define SB_INDEX_MAX INT32_MAX
#define SB_MIN(a, b) ((a) < (b) ? (a) : (b))
#define SB_MAX(a, b) ((a) > (b) ? (a) : (b))
#define SB_LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))
#define SB_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

// A loop over pointers to an array's n items. An empty array may be NULL, to which C lets nothing be added, not even 0.
// NOLINTNEXTLINE(bugprone-macro-parentheses): item is declared here
#define SB_EACH(type, item, array, n) for (type *item = (array); item && item < (array) + (n); item++)

// The half-open interval [begin, end).
typedef struct {
    sb_index begin, end;
} sb_range;

static inline int sb_power(int base, int exponent) {
    int result = 1;
    while (exponent-- > 0)
        result *= base;
    return result;
}

static inline sb_count sb_round_up(sb_count n, sb_count multiple) {
    return (n + multiple - 1) / multiple * multiple;
}

// The finaliser of SplitMix64: a bijection whose output bits each depend on all input bits.
static inline uint64_t sb_hash(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

// A number in [-1, 1) that looks random and depends on the seed alone.
static inline double sb_noise(uint64_t seed) {
    return (double)(sb_hash(seed + 0x9e3779b97f4a7c15U) >> 11) * 0x1p-52 - 1;
}

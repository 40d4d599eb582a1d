// The loops that measure the roofs, at the full SIMD width of the target even in a scalar build. Each runs on one
// thread, `repeats` times over, and returns a value that shows whether it did its work.
#pragma once

#include "base/index.h"

enum { SB_STREAM_GRAIN = 64 }; // lengths are multiples of this

double sb_stream_load(const double *a, size_t n, long repeats);                              // returns a[n - 1]
double sb_stream_copy(double *a, const double *b, size_t n, long repeats);                   // a = b; returns a[n - 1]
double sb_stream_triad(double *a, const double *b, const double *c, size_t n, long repeats); // a = b + 2 c; the same

// Follows a chain of pointers, each load waiting for the last.
void *sb_chase(void *start, long steps);

typedef enum { SB_PEAK_DOUBLE, SB_PEAK_FLOAT, SB_PEAK_NO_FMA, SB_PEAK_NO_SIMD, SB_PEAK_COUNT } sb_peak;

// Returns the flops that it did.
double sb_peak_run(sb_peak kind, long repeats);

// What executes one kind of instruction, with its name in machine.json. Where additions have pipelines of their own,
// `arithmetic`, which alternates them with multiplications, is as fast as the two together.
// clang-format off
#define SB_UNITS(X) \
    X(FUSED, "fused") X(MULTIPLIES, "multiplies") X(ADDS, "adds") X(ARITHMETIC, "arithmetic") X(DIVIDES, "divides") \
    X(SHUFFLES, "shuffles") X(LOADS, "loads") X(STORES, "stores") X(INSTRUCTIONS, "instructions")
// clang-format on

#define SB_UNIT_ENUMERATOR(id, name) SB_UNIT_##id,
typedef enum { SB_UNITS(SB_UNIT_ENUMERATOR) SB_UNIT_COUNT } sb_unit;

const char *sb_unit_name(sb_unit unit);

// Runs independent instructions of that kind, on doubles and in the level-1 cache. Returns how many.
double sb_unit_run(sb_unit unit, long repeats);

// Runs a chain of integer additions, each of which takes a cycle. Returns the cycles.
double sb_clock_run(long repeats);

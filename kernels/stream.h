// Software prefetch of an array that a kernel reads from front to back.
//
// A cell's cached data is used only in its quadrature loop, so left to itself the memory bus idles during the sweeps
// and the arithmetic waits during the loop. Here every step of the kernel requests a share of the array in proportion
// to its duration, and the data flows at a steady rate. The shares are constants once the kernel is inlined.
#pragma once

#include "kernels/simd.h"

typedef struct {
    uintptr_t next;                    // the first address not yet requested
    int per_node, per_line, per_point; // bytes for each node read or written, 1D contraction and quadrature point
} stream;

#define NO_STREAM (&(stream){0})

INLINE void stream_advance(stream *s, const int bytes) {
#pragma GCC unroll 64
    for (int b = 0; b < bytes; b += 64)
        __builtin_prefetch((const void *)(s->next + b), 0, 2);
    s->next += bytes;
}

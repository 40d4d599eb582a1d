// Software prefetch.
//
// A cell's cached data is used only in its quadrature loop, so left to itself the memory bus idles during the sweeps
// and the arithmetic waits during the loop. Here every step of the kernel requests a share of the cache in proportion
// to its duration, and the data flows at a steady rate. The shares are constants once the kernel is inlined.
//
// Beside that, each node read or written requests some lines of the caller's sb_lookahead.
#pragma once

#include "kernels/kernels.h"
#include "kernels/simd/simd.h"

// Into the level-2 cache.
INLINE void prefetch(uintptr_t address) {
    __builtin_prefetch((const void *)address, 0, 2);
}

// A cell's cached data goes straight to level 1 on AMD's cores, which have miss buffers enough. It must not come too
// early, or it displaces the cell's own values there. Elsewhere requests for level 1 would tie up the few buffers, and
// run at two thirds of the speed. The margin is how far a stream runs ahead of its use, for the memory's latency.
enum { STREAM_TO_LEVEL_1 = SB_AMD, STREAM_MARGIN = STREAM_TO_LEVEL_1 ? 3072 : 12288 };

// A Xeon's level-2 prefetcher follows each page separately and stops at its end. Requests that visit several pages in
// turn keep it running ahead in all of them. This maps the lines of each window onto themselves, in that order.
enum { PAGE = 4096, WINDOW_PAGES = 8, WINDOW = WINDOW_PAGES * PAGE };
INLINE uintptr_t across_pages(uintptr_t address) {
    const uintptr_t offset = address % WINDOW;
    return address - offset + offset / 64 % WINDOW_PAGES * PAGE + offset / WINDOW_PAGES;
}

typedef struct {
    uintptr_t next;    // the first address of the cache not yet requested
    bool across_pages; // in that order
    // Its bytes for each node read or written, and for each quadrature point; and in a large cell for each 1D
    // contraction, in a small one for each sweep.
    int per_node, per_point, per_line, per_sweep;

    const sb_lookahead *ahead;
    int range;
    uintptr_t at, end; // within that range
    size_t per_step;   // bytes
} stream;

#define NO_STREAM (&(stream){0})

INLINE void stream_advance(stream *s, const int bytes) {
#pragma GCC unroll 64
    for (int b = 0; b < bytes; b += 64)
        __builtin_prefetch((const void *)(s->across_pages ? across_pages(s->next + b) : s->next + b), 0,
                           STREAM_TO_LEVEL_1 ? 3 : 2);
    s->next += bytes;
}

// Spreads the list over that many calls of stream_look_ahead. Each call requests the same number of lines, since a
// number that varies costs a mispredicted branch in the innermost loop.
enum { BURST = 2 * 64 };
INLINE void stream_plan(stream *s, const sb_lookahead *ahead, size_t steps) {
    const size_t turns = steps > 2 * (size_t)ahead->count ? steps - ahead->count : steps / 2 + 1;
    *s = (stream){.ahead = ahead, .per_step = sb_round_up(64 * ahead->lines / turns + 1, BURST)};
}

INLINE void stream_look_ahead(stream *s) {
    if (__builtin_expect(s->at >= s->end, 0)) {
        if (!s->ahead || s->range == s->ahead->count)
            return;
        s->at = s->ahead->ranges[s->range].begin;
        s->end = s->ahead->ranges[s->range].end;
        s->range++;
    }
    const uintptr_t stop = s->at + s->per_step;
    do {
        UNROLLED (line, BURST / 64)
            prefetch(s->at + (uintptr_t)64 * line);
        s->at += BURST;
    } while (s->at < stop);
}

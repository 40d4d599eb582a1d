// The memory's load bandwidth at this moment. On a shared host it can double within seconds, so a kernel is held
// against readings taken between its own repetitions.
#pragma once

#include "base/index.h"

typedef struct {
    double cache_bytes; // of all cores in use; the rest begins as zero
    size_t length;      // of each array
    double **arrays;    // [thread], from the first reading on
} sb_gauge;

// Collective. Bytes per second over all threads and ranks, or NaN if there is no room for the arrays. Empties the
// caches.
double sb_gauge_read(sb_gauge *gauge);

// Gives the arrays back until the next reading.
void sb_gauge_release(sb_gauge *gauge);

// The caches and the memory: their sizes, latencies and bandwidths.
#pragma once

#include "harness/json.h"

// Collective. Sets `latency`, `levels` and `memory_bandwidth`. False if a loop gave a wrong result.
bool sb_machine_measure_hierarchy(json_t *machine);

// The sizes at which the latency leaves a plateau, from a curve over ascending sizes. Returns how many, at most `most`.
int sb_machine_find_caches(const double *sizes, const double *latencies, int n, double *caches, int most);

// A benchmark under the hardware counters, of LIKWID's markers or of PAPI.
#pragma once

#include "bench/benchmarks/benchmark.h"
#include "harness/papi_events.h"

// Collective. Makes passes of that many calls, if the markers are on or there are `events`, and adds to the counters.
// The passes are apart from the timing, so that they see neither warm-up nor calibration and cost the times nothing.
void sb_count_events(const sb_benchmark *b, void *state, long calls, const sb_papi_events *events, json_t *counters);

// Tell the markers of the regions to come: those of these benchmarks, or those of one solve and its phases.
void sb_expect_regions(const sb_benchmark_list *list);
void sb_expect_solve_regions(const char *name);

// The gate's two measures. Each adds to the samples, which are a file of Google Benchmark's JSON for each side.
#pragma once

#include "bench/gate/settings.h"

// Times the two builds interleaved, benchmark by benchmark. Each round starts both anew, so that a lucky memory layout
// lasts for one round only, and gives each benchmark one pair of samples: its fastest repetition on either side. After
// some rounds only the doubtful benchmarks go on, until they are decided or the time is up.
bool sb_gate_time(const sb_gate *gate, json_t *samples[SB_SIDES], sb_error *error);

// Counts one call of each benchmark that both builds have, in the form that roofline/regression/counts.h describes.
bool sb_gate_count(const sb_gate *gate, json_t *samples[SB_SIDES], sb_error *error);

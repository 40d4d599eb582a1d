// What the benchmarks of the solver's phases share. Each times a function that a solve calls, with gmg's default
// settings, and takes its flops and bytes from what that function counts in the profile (solver/space/work.h).
#pragma once

#include "bench/benchmarks/cost.h"

// Lists PREFIX/<dim>d/p<degree> on that body, if there is one and this build has the solver's kernels.
void sb_phase_add(sb_benchmark_list *list, const sb_family *family, const sb_case *c, sb_body body, const char *prefix,
                  sb_precision precision);

// Of a phase that needs no more than a tangent in float and a few vectors.
sb_footprint sb_phase_footprint(const sb_benchmark *b);
sb_cost sb_phase_cost(const sb_benchmark *b);

// A copy in double. Release with sb_free_aligned.
double *sb_widened(const sb_space *space, sb_precision precision, const void *x);

// Collective: makes one call of the benchmark, and returns the work that all ranks counted in it.
sb_tally sb_phase_tally(const sb_benchmark *b, sb_fixture *fixture, void *state);

void sb_tally_describe(json_t *counters, sb_tally tally);

// The size `merit` times the two figures of merit alone, in rounds that are spread over the whole run.
#pragma once

#include "bench/benchmarks/benchmark.h"
#include "bench/suite/sizes.h"
#include "harness/results.h"

// Collective. Keeps the whole solve by gmg, the product with the variant that `auto` picks, and any plug-in's product.
// `continued_run` is the folder of a run that is being added to, or NULL. Such a run keeps its variant.
void sb_merit_size_select(sb_benchmark_list *list, const char *continued_run);

// Whether a run with these results needs another round of the list. `rounds` is the number that the user asked for, or
// 0 to go on until the size's time is spent.
bool sb_merit_size_needs_round(const sb_benchmark_list *list, const sb_size_table *size, const sb_results *results,
                               int rounds);

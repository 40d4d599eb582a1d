// The old side of a comparison: one run, or what a history leads us to expect of the next run.
#pragma once

#include "roofline/regression/statistics.h"

// `path` is a run or a history. A history gives each benchmark the level that it has held since its last shift, from
// the other runs of `run`'s trend. `machine` may be NULL, for that of `run`.
sb_results *sb_baseline_read(const char *path, const sb_results *run, const char *machine, sb_error *error);

// The same from the lines of one trend, oldest first.
sb_results *sb_baseline_from_runs(const json_t *lines, const sb_results *run);

// The number of a history's runs behind the baseline, or 0 if it is one run.
int sb_baseline_runs(const sb_results *baseline);

// The logarithm of a run's time over a history's level. Its error is how far one run strays from that level.
sb_estimate sb_baseline_change(const sb_record *level, const sb_record *record);

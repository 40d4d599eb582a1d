// How much two separate runs differ by chance. The repetitions of one run share its memory layout and its neighbours,
// so they understate that. It shows in how the changes of many benchmarks scatter, but so do real changes, which must
// not be taken for chance.
#pragma once

#include "roofline/regression/statistics.h"

enum { SB_FEWEST_FOR_SCATTER = 8 };

// The error to add to that of each of the n changes, which are logarithms. Its value is 0, as its error may be.
sb_estimate sb_scatter_between_runs(const sb_estimate *changes, int n);

// Whether the benchmarks' times have changed.
#pragma once

#include "roofline/regression/changes.h"

// Gives each change its interval, its p-value and its time_verdict, and its phases if it has changed.
// comparable[i] says whether the two times of the change i can be held against each other.
void sb_times_judge(sb_comparison *comparison, const bool *comparable);

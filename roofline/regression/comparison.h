// Whether one run is slower than another, by its times, its counts, or both. docs/ci.md gives the method.
#pragma once

#include "roofline/regression/changes.h"

// The comparison points into the thresholds and both results, of which `before` may be a history's baseline. False if
// they have no benchmark in common. Clear it in either case.
bool sb_compare(const sb_results *before, const sb_results *after, const sb_thresholds *thresholds,
                sb_comparison *comparison, sb_error *error);
void sb_comparison_clear(sb_comparison *comparison);

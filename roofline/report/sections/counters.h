// LIKWID's counts, as far as they can be drawn.
#pragma once

#include "roofline/report/data.h"

// Each is NaN unless it was counted and is beyond doubt. The section "Hardware counters" gives the reasons.
typedef struct {
    double flops_per_second, bytes_per_second;
} sb_counted_rates;

sb_counted_rates sb_report_counted(const sb_report *report, const char *benchmark);

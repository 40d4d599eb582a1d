// The time and the work of a whole solve, by phase and multigrid level, from a record's list `phases`.
#pragma once

#include "roofline/report/data.h"

enum { SB_ALL_LEVELS = -1, SB_SOLVE_PHASES = 8 };

// As the results name them, in the order of the plots.
extern const char *const sb_solve_phases[SB_SOLVE_PHASES];

typedef struct {
    double seconds; // measured; the rest is modelled, and NaN without the roofs that it needs
    double flops, bytes;
    double bound_seconds;     // the least that the roofs allow
    double bandwidth_seconds; // the part of that bound which the data's traffic sets, and not the peak
    double full_node_seconds; // for the same share of the mesh on each core of a full node
} sb_solve_work;

// The repetition with the median time, so that the phases add up to the time that the report quotes. NULL if the
// record is NULL, or does not list its phases.
const json_t *sb_median_solve(const sb_record *record);

// The sum over one phase or, with NULL, over all; on one level or on SB_ALL_LEVELS.
sb_solve_work sb_solve_work_of(const sb_report *report, const sb_record *record, const char *phase, int level);

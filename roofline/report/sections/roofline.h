// The frame of a roofline plot: its axes and its roofs.
#pragma once

#include "roofline/report/data.h"

// As sb_report_plot, with the roofline's axes.
sb_plot sb_roofline_begin(int dim, sb_plot plot);

// The modelled points of PREFIX/<dim>d/p*, joined in the order of the degree, and beside them those that hardware
// counters measured.
void sb_roofline_add_kernel(const sb_report *report, sb_plot *plot, const char *label, const char *prefix, int dim);

typedef enum { SB_ROOFS_IN_DOUBLE, SB_ROOFS_IN_BOTH_PRECISIONS } sb_roof_set;

// Adds the roofs, and shows the plot. Returns whether it had any point.
bool sb_roofline_finish(sb_report *report, sb_plot *plot, sb_roof_set roofs);

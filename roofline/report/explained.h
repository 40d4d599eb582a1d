// The model's view of a kernel, for the sections of the report.
#pragma once

#include "roofline/model/explanation.h"
#include "roofline/report/data.h"

// The record may be NULL. A product of an older run takes its time in the core from the run's small meshes.
sb_explanation sb_report_explain(const sb_report *report, const sb_record *record);

// A measured rate of the kernel, with a mark if the kernel beats the model's bound.
void sb_report_rate_beside_bound_cell(sb_report *report, sb_figure rate, const sb_explanation *why);

// For an older run without a time in the core, the roofline's limit.
void sb_report_limiter_cell(sb_report *report, const sb_record *record);

// For an axis over the degrees, along which the variant changes.
sb_label sb_report_case_label(int degree, const char *variant);

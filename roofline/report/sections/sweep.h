// Layouts of ranks and threads, and builds, on the two figures of merit: the runs in sweep/.
#pragma once

#include "roofline/report/data.h"

// The section of the report, which also writes sweep.csv.
void sb_report_sweep(sb_report *report);

// Prints the table and the recommendation, if the folder has a sweep.
void sb_sweep_print(const char *folder, FILE *stream);

// The runs that make scaling and make sweep leave in a subfolder of the report's.
#pragma once

#include "roofline/report/data.h"

typedef struct {
    char *name; // of its folder
    sb_results *run;
} sb_side_run;

typedef struct {
    int n;
    sb_side_run *items;
} sb_side_runs;

// The runs in FOLDER/GROUP whose names begin with `prefix`, with the numbers in their names in ascending order.
sb_side_runs sb_side_runs_read(const char *folder, const char *group, const char *prefix);

// The same from the report's folder. The report names the runs that failed or cannot be read.
sb_side_runs sb_side_runs_load(sb_report *report, const char *group, const char *prefix);
void sb_side_runs_clear(sb_side_runs *runs);

// Gives the runs' label in one sentence, if they have one.
void sb_side_runs_name(sb_report *report, const sb_side_runs *runs);

// As "8 × 4".
sb_label sb_layout_of(const sb_results *run);

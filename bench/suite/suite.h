// Which benchmarks a run consists of.
#pragma once

#include "bench/suite/bodies.h"
#include "bench/suite/sizes.h"

typedef struct {
    sb_size size;
    int degree, refine;        // -1 for the size's own
    double dofs_per_core;      // of the kernels and the large solves; 0 for the size's own
    double gigabytes_per_core; // the bandwidth that `auto` is to assume; 0 for the size's own
    int cores;                 // with a rank each; 0 for this launch's ranks and threads
    const char *problem;       // NULL for holes-2d and holes-3d
    const char *filter;        // a POSIX extended regular expression, negated by a leading '-'; or NULL
    const char *continued_run; // the folder of a run that this launch adds to, or NULL
    sb_plugins plugins;
} sb_selection;

typedef struct {
    sb_selection selection;
    const sb_size_table *size;
    int cores, ranks;
    sb_bodies bodies;
    sb_benchmark_list list; // in the order of the run
} sb_suite;

// Collective. Clear the suite in either case.
bool sb_suite_init(sb_suite *suite, const sb_selection *selection, sb_error *error);
void sb_suite_clear(sb_suite *suite);

// The end of the group that begins at the benchmark `first`: those on one mesh, which are compared with each other.
int sb_suite_group_end(const sb_suite *suite, int first);

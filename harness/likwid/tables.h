// The tables that likwid-perfctr and likwid-mpirun print, drawn or as CSV. What their rows mean is not known here.
#pragma once

#include "base/index.h"

// One hardware thread.
typedef struct {
    const char *host; // "" unless the text names it
    int cpu;
} sb_likwid_column;

typedef struct {
    const char *name, *counter;
    bool has_value; // LIKWID lists an event even if it could not get its counter
} sb_likwid_event;

typedef struct {
    const char *label;
    double *values; // [column]; NaN where LIKWID has none
} sb_likwid_metric;

// One region under one group, from one launch of one tool. The STAT tables are left out: they sum what should not be
// summed, such as times and intensities.
typedef struct {
    const char *region;              // NULL in a run without markers
    const char *group;               // this and the next two are "" unless the text has them
    const char *cpu_name, *cpu_type; // "AMD EPYC 9354 32-Core Processor" and "AMD K19 (Zen4) architecture"
    bool by_mpirun;
    double seconds; // of the slowest thread
    int n_columns, n_events, n_metrics;
    sb_likwid_column *columns;
    sb_likwid_event *events;
    sb_likwid_metric *metrics;
} sb_likwid_table;

typedef void sb_likwid_table_sink(void *context, const sb_likwid_table *table);

// Hands each table in `text`, which it cuts up, to the sink. Other lines are passed over, except that "Host: NAME"
// names the host of the tables after it. Returns whether any of the text is LIKWID's.
bool sb_likwid_read_tables(char *text, sb_likwid_table_sink *sink, void *context);

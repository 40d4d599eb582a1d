// The marker regions in any number of LIKWID's files, each with all that was counted of it.
#pragma once

#include "harness/likwid/count.h"

typedef struct {
    char *name;
    int n_counts;
    sb_likwid_count *counts; // in the order of the files
} sb_likwid_region;

// A file of LIKWID's that has no region.
typedef struct {
    char *name;
    bool without_markers; // it counts a whole run; otherwise it has no counts at all
} sb_likwid_unused_file;

typedef struct {
    int n_regions, n_unused;
    sb_likwid_region *regions;
    sb_likwid_unused_file *unused;
} sb_likwid_output;

// Adds what `text`, which it cuts up, has of LIKWID's.
void sb_likwid_parse(const char *file_name, char *text, sb_likwid_output *output);

// Adds LIKWID's files in a run's folder and in its likwid/, whatever they are called, and passes over all others.
void sb_likwid_read_run(const char *folder, sb_likwid_output *output);

// Whether no file was LIKWID's.
bool sb_likwid_is_empty(const sb_likwid_output *output);

// NULL if there is none.
const sb_likwid_region *sb_likwid_find(const sb_likwid_output *output, const char *name);

void sb_likwid_clear(sb_likwid_output *output);

// A history is JSON Lines: one whole run in each line, in any order, so that git can merge it with `merge=union`.
#pragma once

#include "harness/results.h"

// A run's line: its median times, and where and when it ran. `machine` and `commit` may be NULL, for those of its
// context.
json_t *sb_history_line(const sb_results *run, const char *machine, const char *commit);

// Whether two lines are of one run. A resumed run has a new date, but no two runs have the same times.
bool sb_history_same_run(const json_t *a, const json_t *b);

// Appends the line under a lock, unless the history has that run already. *added says which.
bool sb_history_append(const char *path, const json_t *line, bool *added, sb_error *error);

// The lines, oldest first and without duplicates. Those that are no runs, such as a merge's markers, are counted.
json_t *sb_history_read(const char *path, int *damaged_lines, sb_error *error);

// What the runs of one trend have in common: the machine, the size and the problem. The caller frees it.
char *sb_history_trend_name(const json_t *line);

// An object from those names to the arrays of their runs.
json_t *sb_history_by_trend(const json_t *runs);

// A benchmark's entry in a line, or NULL if it has no time there.
const json_t *sb_history_entry(const json_t *line, const char *benchmark);

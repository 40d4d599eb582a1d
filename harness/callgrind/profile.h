// Callgrind's profiles, taken with the probe, as call trees. A node is a function under one chain of callers:
//
//     {"calls": 12, "file": "cg.c", "callees": {NAME: NODE, ...},
//      "own": {FILE: {"instructions": 900, "cache_misses": 4, "messages": 0, ...}, ...}}
//
// `own` is what the function does itself, by the source file of its inlined code. What it hands to MPI is its own, and
// the instructions within MPI, which include all waiting, are left out. So are the check of a solve, and what
// a process does only once.
#pragma once

#include "harness/json.h"

// The options that valgrind needs for these profiles, up to a NULL.
extern const char *const sb_callgrind_options[];

// Adds the profile in the file `path` to `trees`, which maps each benchmark's name to its root node.
bool sb_callgrind_read(const char *path, json_t *trees, sb_error *error);

// Once all profiles are read: makes each call into a library one node, unless the library calls the program back.
void sb_call_tree_fold_libraries(json_t *root);

// The sum of each event over a node and all below it. The caller releases the object.
json_t *sb_call_tree_totals(const json_t *node);

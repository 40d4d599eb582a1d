// How the circumstances of runs differ.
#pragma once

#include "harness/json.h"

// The settings of the build, the nodes and the launch that are not the same in all n contexts. Each item of the array
// has the setting's `name`, its `values` as text, with null for a run that does not record it, and `placement`. That is
// true of a setting that only says where the run was started, and that may change when a job is requeued.
json_t *sb_context_differences(const json_t *const *contexts, int n);

// Appends a sentence to `warnings` for each difference that may move the times.
void sb_compare_contexts(const json_t *before, const json_t *after, json_t *warnings);

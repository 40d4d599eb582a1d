// The folder of a run, and its benchmarks.json, which is rewritten after every group of benchmarks. Only rank 0 touches
// files.
#pragma once

#include "harness/pinning.h"

#define SB_LATEST_RUN "results/latest"

// The folder to write into, ready for use: the named one, or with `prefer_latest` the latest run's if there is one, or
// else a new one under results/, at which results/latest then points. The caller frees the name.
char *sb_run_folder(const char *named, bool prefer_latest, sb_error *error);

// Renames an earlier run's file or folder to PATH.bak, if it exists, so that it is not reported as this run's.
bool sb_run_set_aside(const char *path, sb_error *error);

typedef struct {
    char *folder;
    json_t *root, *context, *entries;
} sb_run;

// Collective. `folder` may be NULL, as for sb_run_folder. `settings` go into the context, and their reference is taken
// over. With `resume`, keeps the passed benchmarks of an earlier run that was made in the same way; otherwise that
// run's file is set aside. With a "round" in the settings, keeps all benchmarks of an earlier run of that round.
bool sb_run_open(sb_run *run, const char *folder, bool resume, const sb_binding *binding, json_t *settings,
                 sb_error *error);

// Collective.
bool sb_run_save(const sb_run *run, sb_error *error);

void sb_run_clear(sb_run *run);

// For a run that adds to a file of results: appends that file's entries, if it is there and was made as `context` says.
// A file that was made in another way becomes PATH.bak.
bool sb_run_inherit(const char *path, const json_t *context, json_t *entries, sb_error *error);

// Other programs, started without a shell.
#pragma once

#include "base/error.h"

// Runs argv, which ends with NULL, in `folder` unless that is NULL. Its standard output and error are collected in
// *output, which the caller frees. Returns its exit status, 127 if it cannot start, or 128 plus the signal that ended
// it.
int sb_process_run(const char *const *argv, const char *folder, char **output);

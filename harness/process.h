// Other programs, whose arguments no shell interprets.
#pragma once

#include <sys/types.h>

#include "base/error.h"

typedef struct {
    pid_t id; // -1 if it could not start
    int log;  // a nameless file that takes its standard output and error
} sb_process;

// Starts argv, which ends with NULL, in `folder` unless that is NULL.
sb_process sb_process_start(const char *const *argv, const char *folder);

// Waits for its end, and gives all that it printed in *output, which the caller frees. Returns its exit status, 127 if
// it could not start, or 128 plus the signal that ended it.
int sb_process_finish(sb_process process, char **output);

static inline int sb_process_run(const char *const *argv, const char *folder, char **output) {
    return sb_process_finish(sb_process_start(argv, folder), output);
}

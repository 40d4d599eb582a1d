// Between entry.c, which runs on any CPU, and the rest of the library.
#pragma once

#include <stdbool.h>

#include "solver/library/strainbench.h"

// Keeps the message for strainbench_error_message, and returns the status.
strainbench_status sb_library_fail(strainbench_status status, const char *message);

// For a CPU that suits the build, and a `result` that is not NULL. The argument is a path or a problem's text.
strainbench_status sb_library_create_problem(MPI_Comm comm, const char *argument, bool is_path,
                                             strainbench_problem **result);

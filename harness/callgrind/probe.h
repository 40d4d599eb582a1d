// The probe is a library that the gate on counts preloads into both builds, under callgrind. The old build may predate
// the probe, so nothing of it is compiled into the program: probe.c finds the timed calls by their functions' names,
// probe_mpi.c stands between the program and MPI, and probe_heap.c replaces malloc.
#pragma once

#include <stddef.h>

// These count only within a benchmark's timed calls.
void sb_probe_message(size_t bytes);
void sb_probe_collective(size_t bytes);

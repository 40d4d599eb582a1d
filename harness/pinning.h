// Which CPUs the threads run on, through hwloc.
#pragma once

#include "harness/json.h"

typedef struct {
    char cpu_model[128];
    int packages, numa_nodes, cores, cpus; // that this node's ranks may use
    double cache_bytes;                    // levels 2 and 3 of the cores in use, summed over all nodes
    char policy[64];                       // who bound the threads
    json_t *cpu_sets;                      // [rank][thread]: as the kernel reports them, like "0-3,8"
    char *warning; // of threads that OpenMP withheld, that share cores or that outnumber the CPUs; or NULL
} sb_binding;

// Before MPI starts. If there are more threads than CPUs, starts the program again with threads that sleep while they
// wait: OpenMP reads that setting only when it is loaded, and spinning threads would starve each other.
void sb_pinning_avoid_spinning(char **argv);

// Collective. Without OMP_NUM_THREADS, takes one thread for each core that falls to this rank. Binds each thread that
// OpenMP grants to a core within the launcher's set, unless the user has asked OpenMP to do the binding. `settle` runs
// before the sets are recorded, since a tool may move the threads once more.
sb_binding sb_pinning_apply(void (*settle)(void));

void sb_binding_clear(sb_binding *binding);

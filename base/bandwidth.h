// The memory's load bandwidth at this moment, while all of a team's threads load. `machine`, the benchmarks and `auto`
// all read this one probe. On a shared host the bandwidth can double within seconds, so read it close to its use.
#pragma once

#include "base/team.h"

typedef struct sb_bandwidth_probe sb_bandwidth_probe;

// All of this is collective. A sustained reading passes over `thread_bytes` on each thread, which must be several times
// the thread's share of the caches, and so empties them.
sb_bandwidth_probe *sb_bandwidth_probe_create(const sb_team *team, size_t thread_bytes);

// A reading of a millisecond, for those who cannot wait for large arrays: one huge page is flushed and loaded again.
// NULL on a CPU whose caches a program cannot flush.
sb_bandwidth_probe *sb_bandwidth_probe_create_quick(const sb_team *team);

void sb_bandwidth_probe_destroy(sb_bandwidth_probe *probe);

// Bytes per second, summed over all threads and ranks.
double sb_bandwidth_probe_read(const sb_bandwidth_probe *probe);

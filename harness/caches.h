// The size of the caches, as Linux lists them.
#pragma once

#include <hwloc.h>

// The bytes in the L2 and L3 caches of the given CPUs. Where Linux lists none, 32 MiB for each core are assumed.
double sb_cache_bytes(hwloc_const_bitmap_t cpus, int cores);

// The size of the caches, as Linux lists them.
#pragma once

#include <hwloc.h>

// Bytes in levels 2 and 3 of those CPUs of this node. Where Linux lists none, 32 MiB for each core are assumed.
double sb_cache_bytes(hwloc_const_bitmap_t cpus, int cores);

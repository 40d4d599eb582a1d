// A hash map from 64-bit keys to local indices, by open addressing. A zeroed sb_map is empty.
#pragma once

#include "base/index.h"

typedef struct {
    struct sb_map_slot *slots;
    size_t capacity, size;
} sb_map;

// The value of `key`, or -1.
sb_index sb_map_find(const sb_map *map, sb_count key);

// The value of `key`, which becomes `value` (at least 0) if the key is new.
sb_index sb_map_insert(sb_map *map, sb_count key, sb_index value);

void sb_map_clear(sb_map *map);

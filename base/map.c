#include "base/map.h"

#include "base/memory.h"

struct __attribute__((packed, aligned(4))) sb_map_slot {
    sb_count key;
    sb_index successor; // of the value, so that zero marks a free slot
};

static struct sb_map_slot *probe(const sb_map *map, sb_count key) {
    // Keys tend to come in runs: keeping their last bits keeps a run within a cache line or two.
    size_t at = (sb_hash((uint64_t)key >> 3) + ((uint64_t)key & 7)) & (map->capacity - 1);
    while (map->slots[at].successor && map->slots[at].key != key)
        at = (at + 1) & (map->capacity - 1);
    return &map->slots[at];
}

sb_index sb_map_find(const sb_map *map, sb_count key) {
    return map->capacity ? probe(map, key)->successor - 1 : -1;
}

sb_index sb_map_insert(sb_map *map, sb_count key, sb_index value) {
    if (2 * map->size >= map->capacity) {
        const sb_map old = *map;
        map->capacity = SB_MAX(2 * old.capacity, 64);
        map->slots = sb_alloc(map->capacity, sizeof *map->slots);
        for (size_t i = 0; i < old.capacity; i++)
            if (old.slots[i].successor)
                *probe(map, old.slots[i].key) = old.slots[i];
        free(old.slots);
    }
    struct sb_map_slot *slot = probe(map, key);
    if (!slot->successor) {
        *slot = (struct sb_map_slot){key, value + 1};
        map->size++;
    }
    return slot->successor - 1;
}

void sb_map_clear(sb_map *map) {
    free(map->slots);
    *map = (sb_map){0};
}

#include "solver/problem/name_index.h"

#include <ctype.h>

#include "base/memory.h"

static sb_count hash_of(const char *name) {
    uint64_t hash = 0;
    for (; *name; name++)
        hash = sb_hash(hash + (uint64_t)tolower((unsigned char)*name));
    return (sb_count)(hash >> 1);
}

void sb_name_index_add(sb_name_index *names, const char *name, int item) {
    const int added = names->n_entries;
    const int first = sb_map_insert(&names->first, hash_of(name), added);
    SB_APPEND(names->entries, names->n_entries, (sb_name_entry){.item = item, .next = -1});
    if (first != added) {
        names->entries[added].next = names->entries[first].next;
        names->entries[first].next = added;
    }
}

void sb_name_index_clear(sb_name_index *names) {
    sb_map_clear(&names->first);
    free(names->entries);
    *names = (sb_name_index){0};
}

int sb_name_index_find(const sb_name_index *names, const char *name) {
    return sb_map_find(&names->first, hash_of(name));
}

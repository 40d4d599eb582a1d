// Finds items by their names in constant time, whatever the letter case. A zeroed sb_name_index is empty.
#pragma once

#include "base/map.h"

typedef struct {
    int item;
    int next; // the entry of another item with that name, or -1
} sb_name_entry;

typedef struct {
    sb_map first; // from the hash of a name to an entry
    int n_entries;
    sb_name_entry *entries;
} sb_name_index;

void sb_name_index_add(sb_name_index *names, const char *name, int item);
void sb_name_index_clear(sb_name_index *names);

// The first entry for the name, or -1. Only the names' hashes are kept, so the caller compares the names themselves.
int sb_name_index_find(const sb_name_index *names, const char *name);

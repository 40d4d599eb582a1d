// Arrays for a plug-in, fenced so that a stray write is noticed and cannot reach strainbench's own data:
//
//     | no access | margin | the array | margin | no access |
//
// A write into a margin shows in sb_fenced_is_intact, and one beyond it raises SIGSEGV.
#pragma once

#include "base/index.h"

typedef struct {
    void *data;
    size_t bytes;
    char *begin, *end; // of the array with its margins
    char *mapping;
    size_t mapped_bytes;
} sb_fenced;

// Zeroed, and otherwise as from sb_alloc_aligned. `data` is NULL if there is no memory.
sb_fenced sb_fenced_try(size_t bytes);

// The same, but exhausted memory ends the program.
sb_fenced sb_fenced_create(size_t bytes);

void sb_fenced_destroy(sb_fenced *array);

void sb_fenced_set_writable(const sb_fenced *array, bool writable);

// Whether both margins still hold only zeros.
bool sb_fenced_is_intact(const sb_fenced *array);

// The words and numbers of a Gmsh file, in text or binary. After the first error every read gives 0, so callers need
// only test `failed` in their loops.
#pragma once

#include "base/error.h"

typedef struct {
    const char *name, *begin, *at, *end;
    bool binary;     // numbers are raw bytes just now
    bool swapped;    // and in the other byte order
    bool has_binary; // lines mean nothing in this file, so errors give the byte
    int size_bytes;  // of a size_t in the file
    bool failed;
    sb_error *error;
} sb_scanner;

// Records the first error, with the file and the line.
void sb_scan_fail(sb_scanner *s, const char *format, ...) SB_PRINTF(2);

// The next word, or the rest of the line, cut to the buffer. Empty at the end of the file.
void sb_scan_word(sb_scanner *s, char *word, size_t size);
void sb_scan_line(sb_scanner *s, char *line, size_t size);

long sb_scan_int(sb_scanner *s);
long sb_scan_size(sb_scanner *s);
double sb_scan_double(sb_scanner *s);

// Checks that the rest of the file can hold `count` things of at least `bytes` each. Returns count, or 0.
long sb_scan_check_count(sb_scanner *s, long count, int bytes, const char *things);

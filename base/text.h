// Small helpers for text that people typed.
#pragma once

#include "base/index.h"

// Cuts white space off both ends, in place.
char *sb_trim(char *text);

// The next line of *rest, without its LF, CRLF or CR, cut off in place. NULL at the end.
char *sb_next_line(char **rest);

// Whether all of `text` is one finite decimal number, or one integer.
bool sb_parse_double(const char *text, double *value);
bool sb_parse_integer(const char *text, long *value);

bool sb_starts_with(const char *text, const char *prefix);
bool sb_ends_with(const char *text, const char *suffix);

// Appends `item` to a comma-separated list in a buffer of `size` bytes, as far as it fits.
void sb_list_append(char *list, size_t size, const char *item);

// The bytes of the well-formed UTF-8 character with which `text` begins, or 0.
int sb_utf8_length(const char *text);

// Replaces each byte that is not part of a UTF-8 character with '?', in place.
char *sb_repair_utf8(char *text);

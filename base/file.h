// Reading whole files, and writing them so that a reader sees the old file or the new one, never a part.
#pragma once

#include <stdio.h>

#include "base/error.h"

typedef struct {
    char *data; // [size + 1], ends with a NUL; the holder frees it
    size_t size;
} sb_bytes;

bool sb_file_read(const char *path, sb_bytes *bytes, sb_error *error);

// Converts UTF-16 and UTF-32 to UTF-8 and drops a byte-order mark. Other bytes stay, so binary data passes unharmed.
bool sb_bytes_decode(sb_bytes *bytes, sb_error *error);

// Both of the above. The error names the file.
bool sb_file_read_decoded(const char *path, sb_bytes *bytes, sb_error *error);

bool sb_file_exists(const char *path);
bool sb_is_folder(const char *path);
bool sb_is_same_file(const char *a, const char *b);

// Creates the folder with its parents, and checks that files can be made in it.
bool sb_folder_prepare(const char *path, sb_error *error);

// Checks that sb_output_open would succeed, and leaves an existing file as it is.
bool sb_file_check_writable(const char *path, sb_error *error);

// `path` as seen from the folder that holds the file `base`. The caller frees it.
char *sb_path_beside(const char *base, const char *path);

typedef struct {
    FILE *stream;
    char *path, *temporary;
} sb_output;

// Writes go to a temporary file, which sb_output_close renames, or removes after an error.
bool sb_output_open(sb_output *output, const char *path, sb_error *error);
bool sb_output_close(sb_output *output, sb_error *error);

bool sb_file_write(const char *path, const char *text, sb_error *error);

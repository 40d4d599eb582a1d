// JSON files through jansson: lenient when read, strict when written.
#pragma once

#include <jansson.h>

#include "base/error.h"

enum { SB_FORMAT_VERSION = 1 };

// Bare NaN and Infinity, which Google Benchmark writes, become null.
json_t *sb_json_parse(const char *name, const char *text, sb_error *error);

// Also decodes the file, and refuses a format_version, at the top or in the context, that is newer than ours.
json_t *sb_json_read(const char *path, sb_error *error);
bool sb_json_check_version(const json_t *object, const char *name, sb_error *error);

bool sb_json_write(const char *path, const json_t *value, sb_error *error);

// A member's value; NaN or "" if it is missing or of another type.
double sb_json_number(const json_t *object, const char *key);
const char *sb_json_text(const json_t *object, const char *key);

// A whole number is written without a point, one that is not finite as null, and text is made valid UTF-8.
json_t *sb_json_from_number(double value);
json_t *sb_json_from_numbers(const double *values, int n);
json_t *sb_json_from_text(const char *text);
void sb_json_set_number(json_t *object, const char *key, double value);
void sb_json_set_text(json_t *object, const char *key, const char *text);

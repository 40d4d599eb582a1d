#include "solver/mesh/readers/gmsh_scanner.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "solver/mesh/readers/number.h"

void sb_scan_fail(sb_scanner *s, const char *format, ...) {
    if (s->failed)
        return;
    s->failed = true;
    char cause[sizeof s->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    long line = 1;
    for (const char *c = s->begin; c < s->at; c++)
        line += *c == '\n' || (*c == '\r' && c[1] != '\n' && c[1] != '\r');
    if (s->has_binary)
        sb_error_set(s->error, "%s: byte %ld: %s", s->name, (long)(s->at - s->begin), cause);
    else
        sb_error_set(s->error, "%s:%ld: %s", s->name, line, cause);
}

static void skip_line(sb_scanner *s) {
    while (s->at < s->end && *s->at != '\n' && *s->at != '\r')
        s->at++;
}

// The format has no comments, but people add them.
static void skip_space(sb_scanner *s) {
    while (s->at < s->end)
        if (*s->at == '#' || (s->at[0] == '/' && s->at[1] == '/'))
            skip_line(s);
        else if (isspace((unsigned char)*s->at))
            s->at++;
        else
            return;
}

static void copy_from(const sb_scanner *s, const char *start, char *text, size_t size) {
    const size_t length = s->failed ? 0 : SB_MIN((size_t)(s->at - start), size - 1);
    memcpy(text, start, length);
    text[length] = '\0';
}

void sb_scan_word(sb_scanner *s, char *word, size_t size) {
    skip_space(s);
    const char *start = s->at;
    while (s->at < s->end && !isspace((unsigned char)*s->at))
        s->at++;
    copy_from(s, start, word, size);
}

void sb_scan_line(sb_scanner *s, char *line, size_t size) {
    const char *start = s->at;
    skip_line(s);
    copy_from(s, start, line, size);
    s->at += s->at[0] == '\r' && s->at[1] == '\n' ? 2 : s->at < s->end;
}

static void read_bytes(sb_scanner *s, void *value, int bytes) {
    if (s->end - s->at < bytes)
        sb_scan_fail(s, "the file ends too early: it is truncated");
    for (int i = 0; i < bytes && !s->failed; i++)
        ((char *)value)[s->swapped ? bytes - 1 - i : i] = *s->at++;
}

static void complain(sb_scanner *s, const char *word, const char *expected) {
    if (s->at == s->end && *word != '$')
        sb_scan_fail(s, "the file ends too early: it is truncated");
    else if (*word == '$')
        sb_scan_fail(s, "%s comes too early: the section is truncated, or its header counts too many entries", word);
    else
        sb_scan_fail(s, "expected %s, found '%s'%s", expected, word,
                     strchr(word, ',') ? ": a decimal comma must be a point" : "");
}

static long read_integer(sb_scanner *s, int bytes) {
    if (s->binary) {
        int32_t narrow = 0;
        int64_t wide = 0;
        read_bytes(s, bytes == 4 ? (void *)&narrow : (void *)&wide, bytes);
        return bytes == 4 ? narrow : wide;
    }
    char word[64];
    long value;
    sb_scan_word(s, word, sizeof word);
    if (!sb_parse_integer(word, &value))
        complain(s, word, "a whole number");
    return s->failed ? 0 : value;
}

long sb_scan_int(sb_scanner *s) {
    return read_integer(s, 4);
}

long sb_scan_size(sb_scanner *s) {
    return read_integer(s, s->size_bytes);
}

double sb_scan_double(sb_scanner *s) {
    char word[400];
    double value = 0;
    if (s->binary) {
        read_bytes(s, &value, sizeof value);
        if (!isfinite(value))
            sb_scan_fail(s, "a coordinate is not finite");
    } else {
        sb_scan_word(s, word, sizeof word);
        if (!sb_parse_printed_real(word, &value))
            complain(s, word, "a number");
    }
    return s->failed ? 0 : value;
}

long sb_scan_check_count(sb_scanner *s, long count, int bytes, const char *things) {
    if (count < 0 || count > (s->end - s->at) / bytes)
        sb_scan_fail(s,
                     "the header claims %ld %s, but only %ld bytes follow: the file is truncated or the count is wrong",
                     count, things, (long)(s->end - s->at));
    else if (count > SB_INDEX_MAX / 2)
        sb_scan_fail(s, "%ld %s are more than the limit of %d", count, things, SB_INDEX_MAX / 2);
    return s->failed ? 0 : count;
}

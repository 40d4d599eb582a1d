#include "solver/mesh/readers/abaqus_lines.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "solver/mesh/readers/number.h"

// Files that include each other many times over could make a few bytes take for ever.
static const double MAX_REREADING = 64;

const char *sb_inp_path(const sb_inp_lines *lines, sb_inp_place place) {
    return place.file == 0 ? lines->source->path : lines->mesh->included[place.file - 1];
}

void sb_inp_fail(sb_inp_lines *lines, sb_inp_place place, const char *format, ...) {
    if (lines->failed)
        return;
    char cause[sizeof lines->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    sb_error_set(lines->error, "%s:%d: %s", sb_inp_path(lines, place), place.line, cause);
    lines->failed = true;
    lines->kind = SB_INP_END;
}

const char *sb_inp_parameter(const sb_inp_lines *lines, const char *name) {
    for (int f = 1; f < lines->n_fields; f++) {
        const char *given = sb_inp_match_parameter(lines->keyword, lines->fields[f]).name;
        const char *equals = strchr(lines->fields[f], '=');
        if (given && strcmp(given, name) == 0)
            return equals ? equals + 1 + strspn(equals + 1, " \t") : "";
    }
    return NULL;
}

double sb_inp_real(sb_inp_lines *lines, int field) {
    double value = 0;
    if (field < lines->n_fields && *lines->fields[field] && !sb_parse_printed_real(lines->fields[field], &value))
        sb_inp_fail(lines, lines->place, "expected a number, found '%.60s'", lines->fields[field]);
    return lines->failed ? 0 : value;
}

bool sb_inp_parse_number(const char *text, sb_count *number) {
    const size_t sign = *text == '+';
    const char *end = text + sign + strspn(text + sign, "0123456789");
    if (end == text + sign || (*end && (*end != '.' || end[1 + strspn(end + 1, "0")])))
        return false;
    *number = strtoll(text, NULL, 10);
    return *number >> SB_INSTANCE_SHIFT == 0;
}

sb_count sb_inp_number(sb_inp_lines *lines, int field) {
    const char *text = field < lines->n_fields ? lines->fields[field] : "";
    sb_count value = 0;
    if (!sb_inp_parse_number(text, &value))
        sb_inp_fail(lines, lines->place, "expected a whole number from 0 to 10^12%s, found '%.60s'",
                    strpbrk(text, " \t;") ? " before the next comma" : "", text);
    return lines->failed ? 0 : value;
}

// Past white space, and past the byte-order marks of files that were joined.
static const char *skip_blanks(const char *at) {
    for (;;) {
        at += strspn(at, " \t\f\v\x1a");
        if (!sb_starts_with(at, "\xef\xbb\xbf"))
            return at;
        at += 3;
    }
}

// Adds the file's next line to the buffer, up to a comment.
static void take_line(sb_inp_lines *lines, sb_inp_file *file) {
    const char *at = skip_blanks(file->at);
    bool comment = false;
    bool quoted = false;
    file->place.line += file->place.line < INT32_MAX;
    for (; *at && *at != '\n' && *at != '\r'; at++) {
        quoted ^= *at == '"';
        comment |= !quoted && at[0] == '*' && at[1] == '*';
        if (!comment)
            SB_APPEND(lines->buffer, lines->length, *at);
    }
    while (lines->length > 0 && isspace((unsigned char)lines->buffer[lines->length - 1]))
        lines->length--;
    if (!*at && at < file->end)
        sb_inp_fail(lines, file->place, "the file is not text, or is damaged: it has a NUL byte");
    if (lines->length > SB_INDEX_MAX / 2)
        sb_inp_fail(lines, file->place, "the line is longer than the limit of %d bytes", SB_INDEX_MAX / 2);
    file->at = at + (at[0] == '\r' && at[1] == '\n' ? 2 : at < file->end);
}

// A keyword line that ends with a comma goes on in the next line, unless that holds data, as CalculiX allows. A word as
// short as INT is taken for the name of a set there.
static bool continues_keyword(const sb_inp_lines *lines, const sb_inp_file *file) {
    if (lines->failed || lines->buffer[lines->length - 1] != ',')
        return false;
    const char *next = skip_blanks(file->at);
    const size_t length = strcspn(next, ",=\r\n");
    char word[16];
    snprintf(word, sizeof word, "%.*s", (int)SB_MIN(length, sizeof word), next);
    const bool is_flag = (sb_inp_abbreviates("GEN", word) && sb_inp_abbreviates(word, "GENERATE")) ||
                         sb_inp_same(word, "INTERNAL") || sb_inp_same(word, "UNSORTED");
    return *next != '*' && (next[length] == '=' || is_flag);
}

// Cuts the buffer at commas outside quotes, and drops the quotes.
static void split_fields(sb_inp_lines *lines) {
    lines->ends_with_comma = lines->buffer[lines->length - 1] == ',';
    SB_APPEND(lines->buffer, lines->length, '\0');
    char *start = lines->buffer + (lines->kind == SB_INP_KEYWORD);
    char *out = start;
    bool quoted = false;
    lines->n_fields = 0;
    for (const char *in = start; in < lines->buffer + lines->length; in++)
        if (*in == '"') {
            quoted = !quoted;
        } else if (*in && (quoted || *in != ',')) {
            *out++ = *in;
        } else {
            *out++ = '\0';
            SB_APPEND(lines->fields, lines->n_fields, sb_trim(start));
            start = out;
        }
    while (lines->n_fields > (lines->kind == SB_INP_KEYWORD) && !*lines->fields[lines->n_fields - 1])
        lines->n_fields--;
    for (char *c = lines->fields[0]; lines->kind == SB_INP_KEYWORD && *c; c++)
        *c = (char)toupper((unsigned char)*c);
}

static void note_unknown_parameter(sb_inp_lines *lines, const char *keyword, const char *field) {
    enum { MAX_NOTICES = 10 };
    if (lines->n_unknown_parameters++ < MAX_NOTICES)
        SB_APPEND(lines->mesh->notices, lines->mesh->n_notices,
                  sb_format("ignored the unknown parameter '%.60s' of *%s, in %s:%d", field, keyword,
                            sb_inp_path(lines, lines->place), lines->place.line));
}

// Finds what a keyword line's words stand for, and refuses those that are cut too short.
static void identify_keyword(sb_inp_lines *lines) {
    const sb_inp_match keyword = sb_inp_match_keyword(lines->fields[0]);
    lines->keyword = keyword.index;
    if (keyword.rival)
        sb_inp_fail(lines, lines->place, "*%s may mean *%s or *%s: write more of it", lines->fields[0], keyword.name,
                    keyword.rival);
    for (int f = 1; keyword.name && f < lines->n_fields; f++) {
        const sb_inp_match parameter = sb_inp_match_parameter(lines->keyword, lines->fields[f]);
        if (parameter.rival)
            sb_inp_fail(lines, lines->place, "'%.60s' may mean %s or %s: write more of it", lines->fields[f],
                        parameter.name, parameter.rival);
        else if (!parameter.name && *lines->fields[f])
            note_unknown_parameter(lines, keyword.name, lines->fields[f]);
    }
}

bool sb_inp_next(sb_inp_lines *lines) {
    while (lines->depth > 0 && !lines->failed) {
        sb_inp_file *file = &lines->open[lines->depth - 1];
        if (file->at >= file->end) {
            free(file->owned);
            lines->depth--;
            continue;
        }
        lines->length = 0;
        take_line(lines, file);
        if (lines->length == 0 || lines->failed)
            continue;
        lines->place = file->place;
        lines->kind = *lines->buffer == '*' ? SB_INP_KEYWORD : SB_INP_DATA;
        while (lines->kind == SB_INP_KEYWORD && continues_keyword(lines, file))
            take_line(lines, file);
        split_fields(lines);
        if (lines->kind == SB_INP_KEYWORD)
            identify_keyword(lines);
        if (lines->kind == SB_INP_KEYWORD && lines->keyword == SB_INP_KEY_INCLUDE)
            sb_inp_include(lines);
        else if (lines->n_fields > 0)
            return lines->kind == SB_INP_DATA;
    }
    lines->kind = SB_INP_END;
    return false;
}

static sb_count identity_of(const struct stat *status) {
    return (sb_count)(sb_hash(status->st_dev) + status->st_ino);
}

// An included file lies beside the file that names it, or else beside the first file, where Abaqus would be started.
static char *find_included(const sb_inp_lines *lines, const char *name) {
    char *portable = sb_format("%s", name);
    for (char *c = strchr(portable, '\\'); c; c = strchr(c, '\\'))
        *c = '/';
    char *path = sb_path_beside(sb_inp_path(lines, lines->place), portable);
    if (!sb_file_exists(path)) {
        free(path);
        path = sb_path_beside(lines->source->path, portable);
    }
    free(portable);
    return path;
}

static void check_included(sb_inp_lines *lines, const char *path, const struct stat *status) {
    const sb_index known = (sb_index)lines->seen.size;
    if (sb_map_insert(&lines->seen, identity_of(status), known) == known)
        lines->distinct_bytes += (double)status->st_size;
    lines->bytes_read += (double)status->st_size;
    if (!S_ISREG(status->st_mode))
        sb_inp_fail(lines, lines->place, "cannot include %s: it is not a regular file", path);
    for (int d = 0; d < lines->depth; d++)
        if (lines->open[d].identity == identity_of(status))
            sb_inp_fail(lines, lines->place, "%s includes itself", path);
    if (lines->depth == SB_INP_MAX_DEPTH || lines->mesh->n_included > SB_INP_MAX_FILES)
        sb_inp_fail(lines, lines->place, "the limits are %d included files, nested %d deep", SB_INP_MAX_FILES,
                    SB_INP_MAX_DEPTH - 1);
    if (lines->bytes_read > MAX_REREADING * lines->distinct_bytes)
        sb_inp_fail(lines, lines->place,
                    "files are included so often that they grow past the limit of %g times their size", MAX_REREADING);
}

void sb_inp_include(sb_inp_lines *lines) {
    const char *name = sb_inp_parameter(lines, "INPUT");
    if (!name || !*name || lines->source->self_contained) {
        sb_inp_fail(lines, lines->place,
                    name && *name ? "*%s may open no file here" : "*%s needs INPUT=, a file's name", lines->fields[0]);
        return;
    }
    char *path = find_included(lines, name);
    SB_APPEND(lines->mesh->included, lines->mesh->n_included, path);
    struct stat status = {0};
    if (stat(path, &status) == 0)
        check_included(lines, path, &status);
    sb_bytes bytes;
    sb_error error;
    if (lines->failed)
        return;
    if (sb_file_read_decoded(path, &bytes, &error))
        lines->open[lines->depth++] = (sb_inp_file){.owned = bytes.data,
                                                    .at = bytes.data,
                                                    .end = bytes.data + bytes.size,
                                                    .place.file = lines->mesh->n_included,
                                                    .identity = identity_of(&status)};
    else
        sb_inp_fail(lines, lines->place, "%s", error.message);
}

void sb_inp_open(sb_inp_lines *lines, const sb_mesh_source *source, sb_mesh *mesh, sb_error *error) {
    struct stat status;
    *lines = (sb_inp_lines){.source = source,
                            .mesh = mesh,
                            .error = error,
                            .depth = 1,
                            .open = {{.at = source->data, .end = source->data + source->size}},
                            .distinct_bytes = (double)source->size,
                            .bytes_read = (double)source->size,
                            .place.line = 1};
    if (stat(source->path, &status) == 0)
        lines->open[0].identity = identity_of(&status);
    sb_inp_next(lines);
}

void sb_inp_close(sb_inp_lines *lines) {
    while (lines->depth > 0)
        free(lines->open[--lines->depth].owned);
    sb_map_clear(&lines->seen);
    free(lines->fields);
    free(lines->buffer);
}

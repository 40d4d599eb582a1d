// The lines of an Abaqus or CalculiX input file, cut into fields, without comments, and with included files in their
// place. After the first error there are no more lines and every number is 0, so callers need not test for it.
#pragma once

#include "solver/mesh/readers/abaqus_keywords.h"
#include "solver/mesh/readers/source.h"

enum { SB_INP_MAX_DEPTH = 16, SB_INP_MAX_FILES = 10000, SB_INP_MAX_NAME = 255 };

typedef struct {
    int file; // 0 for the source, or 1 + an index into sb_mesh.included
    int line;
} sb_inp_place;

typedef struct {
    char *owned; // the text, unless it is the source's
    const char *at, *end;
    sb_inp_place place;
    sb_count identity;
} sb_inp_file;

typedef struct {
    const sb_mesh_source *source;
    sb_mesh *mesh; // keeps the paths of included files
    sb_error *error;
    bool failed;

    int depth;
    sb_inp_file open[SB_INP_MAX_DEPTH];
    sb_map seen;                       // the identities of included files
    double distinct_bytes, bytes_read; // the latter counts a file each time that it is included
    int n_unknown_parameters;

    // The current line. The first field of a keyword line is the keyword, in capitals and without its star.
    enum { SB_INP_DATA, SB_INP_KEYWORD, SB_INP_END } kind;
    sb_inp_keyword keyword; // of a keyword line
    sb_inp_place place;
    bool ends_with_comma;
    int n_fields; // up to the last that is not empty
    char **fields;
    char *buffer;
    size_t length;
} sb_inp_lines;

// Goes to the first line.
void sb_inp_open(sb_inp_lines *lines, const sb_mesh_source *source, sb_mesh *mesh, sb_error *error);
void sb_inp_close(sb_inp_lines *lines);

// Goes to the next line, and says whether it is a line of data.
bool sb_inp_next(sb_inp_lines *lines);

// Makes the next line the first of the file that the current keyword names as its INPUT.
void sb_inp_include(sb_inp_lines *lines);

// The value of the current keyword's parameter with that full name: NULL if it is absent, and empty if it has no value.
const char *sb_inp_parameter(const sb_inp_lines *lines, const char *name);

// A field as a number, where an empty or missing one is 0, and as the number of a node or an element.
double sb_inp_real(sb_inp_lines *lines, int field);
sb_count sb_inp_number(sb_inp_lines *lines, int field);

// Whether the text is the number of a node or an element, which meshio may write as 12.0.
bool sb_inp_parse_number(const char *text, sb_count *number);

const char *sb_inp_path(const sb_inp_lines *lines, sb_inp_place place);

// Records the first error, with its file and line.
void sb_inp_fail(sb_inp_lines *lines, sb_inp_place place, const char *format, ...) SB_PRINTF(3);

// One document, written as report.html and report.md at once. All text is escaped here.
#pragma once

#include "base/escape.h"
#include "base/file.h"
#include "roofline/report/page.h"
#include "roofline/report/plot.h"

// The elements that gather several pieces of content.
typedef enum { SB_IN_NOTHING, SB_IN_LIST, SB_IN_FIGURES, SB_IN_TILES, SB_IN_TABLE } sb_document_element;

typedef struct {
    sb_page page;
    char *heading; // waits for the first content of its section, so that an empty section leaves no trace
    sb_document_element open;
    int columns, column;
    bool in_headings, is_prose; // of the open table
    bool failed;
    sb_error error;
} sb_document;

bool sb_document_open(sb_document *doc, const char *folder, const char *title, sb_error *error);

// Writes the files, and reports the first error since opening. The text is kept even if a plot failed.
bool sb_document_close(sb_document *doc, sb_error *error);

// The table of contents goes here.
void sb_document_contents(sb_document *doc);

void sb_document_section(sb_document *doc, const char *heading);
void sb_document_text(sb_document *doc, const char *format, ...) SB_PRINTF(2);
void sb_document_item(sb_document *doc, const char *format, ...) SB_PRINTF(2);
void sb_document_verdict(sb_document *doc, bool good, const char *format, ...) SB_PRINTF(3);

// A figure in large type. Tiles that follow each other stand side by side.
void sb_document_tile(sb_document *doc, const char *label, const char *value, const char *detail);

// Renders the plot unless it is empty, and clears it. Returns whether there was anything to show.
bool sb_document_plot(sb_document *doc, sb_plot *plot);

// Writes the picture as NAME.svg, and shows it like a plot.
void sb_document_picture(sb_document *doc, const char *name, const char *svg, const char *title, const char *reading);

// A table has these headings, between bars, and takes its cells row by row until other content follows. Its cells are
// numbers, or in a table of prose, sentences.
void sb_document_table(sb_document *doc, const char *caption, const char *headings);
void sb_document_prose_table(sb_document *doc, const char *caption, const char *headings);

// One more heading, before the first cell.
void sb_document_column(sb_document *doc, const char *format, ...) SB_PRINTF(2);

void sb_document_cell(sb_document *doc, const char *format, ...) SB_PRINTF(2);
void sb_document_flagged_cell(sb_document *doc, const char *text);

static inline void sb_document_number(sb_document *doc, double value) {
    sb_document_cell(doc, "%s", sb_rounded(value).text);
}

static inline void sb_document_count(sb_document *doc, double count) {
    sb_document_cell(doc, "%s", sb_grouped(count).text);
}

// What surrounds a document's body: the head with its style sheet, and the table of contents.
#pragma once

#include <stdio.h>

#include "base/error.h"

// One of the two forms. It is gathered in memory, since the table of contents comes before the sections.
typedef struct {
    FILE *stream;
    char *text;
    size_t size;
    long contents_at;
} sb_page_body;

typedef struct {
    const char *folder, *title;
    sb_page_body html, markdown;
    int n_sections;
    char **sections; // their headings
} sb_page;

// The anchor that GitHub gives a Markdown heading, which the HTML has too. The caller frees it.
char *sb_page_anchor(const char *heading);

// report.html and report.md, from bodies whose streams are closed.
bool sb_page_write(const sb_page *page, sb_error *error);

#include "roofline/report/document.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>

#include "base/memory.h"

static const struct {
    const char *start, *end;
} tags[] = {
    [SB_IN_NOTHING] = {.start = "", .end = ""},
    [SB_IN_LIST] = {.start = "<ul>\n", .end = "</ul>\n"},
    [SB_IN_FIGURES] = {.start = "<div class=\"figures\">\n", .end = "</div>\n"},
    [SB_IN_TILES] = {.start = "<div class=\"tiles\">\n", .end = "</div>\n"},
    [SB_IN_TABLE] = {.start = "<div class=\"table\">\n", .end = "</table></div></div>\n"},
};

static void open_body(sb_page_body *body) {
    body->stream = open_memstream(&body->text, &body->size);
    if (!body->stream)
        sb_abort("out of memory");
}

bool sb_document_open(sb_document *doc, const char *folder, const char *title, sb_error *error) {
    *doc = (sb_document){.page = {.folder = folder, .title = title}};
    char *html = sb_format("%s/report.html", folder);
    char *markdown = sb_format("%s/report.md", folder);
    const bool ok = sb_file_check_writable(html, error) && sb_file_check_writable(markdown, error);
    free(html);
    free(markdown);
    if (ok) {
        open_body(&doc->page.html);
        open_body(&doc->page.markdown);
    }
    return ok;
}

static void both(sb_document *doc, const char *html, const char *markdown, const char *text) {
    sb_write_with(doc->page.html.stream, SB_XML, html, text);
    sb_write_with(doc->page.markdown.stream, SB_MARKDOWN, markdown, text);
}

static void end_headings(sb_document *doc) {
    if (!doc->in_headings)
        return;
    doc->in_headings = false;
    both(doc, "</tr>\n", "\n|", "");
    for (int c = 0; c < doc->columns; c++)
        fputs(c == 0 || doc->is_prose ? "---|" : "--:|", doc->page.markdown.stream);
    fputc('\n', doc->page.markdown.stream);
}

static void end_element(sb_document *doc) {
    end_headings(doc);
    fputs(tags[doc->open].end, doc->page.html.stream);
    doc->open = SB_IN_NOTHING;
}

// Makes `element` the one that is open, below the heading that was waiting.
static void begin(sb_document *doc, sb_document_element element) {
    if (!doc->heading && element == doc->open)
        return;
    end_element(doc);
    if (doc->heading) {
        char *anchor = sb_page_anchor(doc->heading);
        fprintf(doc->page.html.stream, "<h2 id=\"%s\">", anchor);
        both(doc, "%s</h2>\n", "\n## %s\n", doc->heading);
        SB_APPEND(doc->page.sections, doc->page.n_sections, doc->heading);
        doc->heading = NULL;
        free(anchor);
    }
    doc->open = element;
    if (element != SB_IN_NOTHING)
        both(doc, tags[element].start, "\n", "");
}

bool sb_document_close(sb_document *doc, sb_error *error) {
    end_element(doc);
    fclose(doc->page.html.stream);
    fclose(doc->page.markdown.stream);
    const bool written = sb_page_write(&doc->page, error);
    if (doc->failed)
        *error = doc->error;
    for (int s = 0; s < doc->page.n_sections; s++)
        free(doc->page.sections[s]);
    free(doc->page.sections);
    free(doc->heading);
    free(doc->page.html.text);
    free(doc->page.markdown.text);
    return written && !doc->failed;
}

void sb_document_contents(sb_document *doc) {
    end_element(doc);
    doc->page.html.contents_at = ftell(doc->page.html.stream);
    doc->page.markdown.contents_at = ftell(doc->page.markdown.stream);
}

void sb_document_section(sb_document *doc, const char *heading) {
    free(doc->heading);
    doc->heading = sb_format("%s", heading);
}

// The caller frees it.
static char *format_text(const char *format, va_list arguments) {
    char *text;
    if (vasprintf(&text, format, arguments) < 0)
        sb_abort("out of memory");
    return text;
}

static void print(sb_document *doc, const char *html, const char *markdown, const char *format, va_list arguments) {
    char *text = format_text(format, arguments);
    both(doc, html, markdown, text);
    free(text);
}

#define PRINT(html, markdown)                                                                                          \
    va_list arguments;                                                                                                 \
    va_start(arguments, format);                                                                                       \
    print(doc, html, markdown, format, arguments);                                                                     \
    va_end(arguments)

void sb_document_text(sb_document *doc, const char *format, ...) {
    begin(doc, SB_IN_NOTHING);
    PRINT("<p>%s</p>\n", "\n%s\n");
}

void sb_document_item(sb_document *doc, const char *format, ...) {
    begin(doc, SB_IN_LIST);
    PRINT("<li>%s</li>\n", "- %s\n");
}

void sb_document_verdict(sb_document *doc, bool good, const char *format, ...) {
    begin(doc, SB_IN_NOTHING);
    PRINT(good ? "<p class=\"good\">%s</p>\n" : "<p class=\"bad\">%s</p>\n", "\n**%s**\n");
}

void sb_document_tile(sb_document *doc, const char *label, const char *value, const char *detail) {
    begin(doc, SB_IN_TILES);
    sb_write_with(doc->page.html.stream, SB_XML, "<div>%s<b>%s</b>%s</div>\n", label, value, detail);
    sb_write_with(doc->page.markdown.stream, SB_MARKDOWN, "- %s: **%s**. %s\n", label, value, detail);
}

static void begin_table(sb_document *doc, const char *caption, const char *headings, bool is_prose) {
    end_element(doc);
    begin(doc, SB_IN_TABLE);
    both(doc, "<p>%s</p>\n<div class=\"scroll\">", "%s\n\n", caption);
    both(doc, is_prose ? "<table class=\"prose\">\n<tr>" : "<table>\n<tr>", "|", "");
    doc->in_headings = true;
    doc->is_prose = is_prose;
    doc->columns = 0;
    doc->column = 0;
    char *copy = sb_format("%s", headings);
    for (char *rest = copy; rest;)
        sb_document_column(doc, "%s", strsep(&rest, "|"));
    free(copy);
}

void sb_document_table(sb_document *doc, const char *caption, const char *headings) {
    begin_table(doc, caption, headings, false);
}

void sb_document_prose_table(sb_document *doc, const char *caption, const char *headings) {
    begin_table(doc, caption, headings, true);
}

void sb_document_column(sb_document *doc, const char *format, ...) {
    PRINT("<th>%s</th>", " %s |");
    doc->columns++;
}

static void begin_cell(sb_document *doc) {
    end_headings(doc);
    if (doc->column == 0)
        both(doc, "<tr>", "|", "");
}

static void end_cell(sb_document *doc) {
    doc->column = (doc->column + 1) % doc->columns;
    if (doc->column == 0)
        both(doc, "</tr>\n", "\n", "");
}

// Where the unit ends in a text such as "215 ms noisy", or NULL if the text does not begin with a number and a unit.
static const char *end_of_unit(const char *text) {
    enum { LONGEST_UNIT = 3 };
    const char *space = isdigit((unsigned char)*text) ? strchr(text, ' ') : NULL;
    const size_t length = space ? strcspn(space + 1, " ") : 0;
    return length > 0 && length <= LONGEST_UNIT ? space + 1 + length : NULL;
}

// A table that is too wide for the window wraps its cells, but not within an interval or between a number and its unit.
static void write_html_cell(FILE *html, const char *text) {
    const char *open = isdigit((unsigned char)*text) ? strstr(text, " (") : NULL;
    const char *close = open ? strchr(open, ')') : NULL;
    const char *begin = close ? open + 1 : text;
    const char *end = close ? close + 1 : end_of_unit(text);
    if (!end) {
        sb_write_with(html, SB_XML, "%s", text);
        return;
    }
    char *before = sb_format("%.*s", (int)(begin - text), text);
    char *unbroken = sb_format("%.*s", (int)(end - begin), begin);
    sb_write_with(html, SB_XML, close ? "%s<small>%s</small>%s" : "%s<span>%s</span>%s", before, unbroken, end);
    free(before);
    free(unbroken);
}

static void write_cell(sb_document *doc, const char *tag, const char *text) {
    begin_cell(doc);
    fputs(tag, doc->page.html.stream);
    if (doc->is_prose)
        sb_write_with(doc->page.html.stream, SB_XML, "%s", text);
    else
        write_html_cell(doc->page.html.stream, text);
    both(doc, "</td>", " %s |", text);
    end_cell(doc);
}

void sb_document_cell(sb_document *doc, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text(format, arguments);
    va_end(arguments);
    write_cell(doc, "<td>", text);
    free(text);
}

void sb_document_flagged_cell(sb_document *doc, const char *text) {
    write_cell(doc, "<td class=\"flagged\">", text);
}

// As an image, an SVG keeps its identifiers to itself and can run no script.
static void embed(FILE *html, const char *svg) {
    fputs(" src=\"data:image/svg+xml,", html);
    for (const unsigned char *c = (const unsigned char *)svg; *c; c++)
        if (isalnum(*c) || strchr(" .,:;/=()'-_", *c))
            fputc(*c, html);
        else if (*c != '\t')
            fprintf(html, "%%%02X", *c);
    fputs("\">", html);
}

static void show(sb_document *doc, const char *name, const char *svg, const char *title, const char *reading) {
    begin(doc, SB_IN_FIGURES);
    both(doc, "<figure><div class=\"scroll\"><img alt=\"%s\"", "![%s]", title);
    embed(doc->page.html.stream, svg);
    fputs("</div>\n", doc->page.html.stream);
    fprintf(doc->page.markdown.stream, "(%s.svg)\n\n", name);
    if (reading)
        both(doc, "<figcaption>%s</figcaption>", "%s\n\n", reading);
    fputs("</figure>\n", doc->page.html.stream);
}

static void note_failure(sb_document *doc, const char *name, const sb_error *error) {
    sb_document_text(doc, "The plot %s could not be drawn: %s", name, error->message);
    if (!doc->failed)
        doc->error = *error;
    doc->failed = true;
}

bool sb_document_plot(sb_document *doc, sb_plot *plot) {
    if (plot->opens_row && doc->open == SB_IN_FIGURES)
        end_element(doc);
    const bool shown = !sb_plot_is_empty(plot);
    char *path = sb_format("%s/%s.svg", doc->page.folder, plot->name);
    sb_bytes svg = {0};
    sb_error error;
    if (shown && sb_plot_render(plot, doc->page.folder, &error) && sb_file_read(path, &svg, &error))
        show(doc, plot->name, svg.data, plot->title, plot->reading);
    else if (shown)
        note_failure(doc, plot->name, &error);
    free(svg.data);
    free(path);
    sb_plot_clear(plot);
    return shown;
}

void sb_document_picture(sb_document *doc, const char *name, const char *svg, const char *title, const char *reading) {
    char *path = sb_format("%s/%s.svg", doc->page.folder, name);
    sb_error error;
    if (sb_file_write(path, svg, &error))
        show(doc, name, svg, title, reading);
    else
        note_failure(doc, name, &error);
    free(path);
}

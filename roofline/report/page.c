#include "roofline/report/page.h"

#include <ctype.h>

#include "base/escape.h"
#include "base/file.h"
#include "base/memory.h"

static const char STYLE[] =
    "body{font:15px/1.45 system-ui,sans-serif;color:#1a1a1a;background:#fff;max-width:1400px;margin:1em auto;"
    "padding:0 min(1.5em,3vw);overflow-wrap:break-word}\n"
    "h1{margin:0 0 .3em;font-size:1.6em}\n"
    "h2{margin-top:1.6em;border-bottom:1px solid #ccc}\n"
    "p,li{max-width:62em}\n"
    "a{color:#0072b2}\n"
    "nav ul{columns:22em;padding-left:1.2em}\n"
    ".good,.bad{max-width:none;margin:.5em 0;padding:.4em .8em;font-weight:600;border-left:6px solid}\n"
    ".good{background:#e5f2f9;border-color:#0072b2}\n"
    ".bad{background:#fbeade;border-color:#d55e00}\n"
    ".tiles,.figures{display:grid;grid-template-columns:minmax(0,1fr);gap:.6em 1.5em;margin:.8em 0}\n"
    "@media (min-width:640px){.tiles{grid-template-columns:repeat(2,minmax(0,1fr))}}\n"
    "@media (min-width:1050px){.figures{grid-template-columns:repeat(2,minmax(0,1fr))}}\n"
    ".tiles div{padding:.4em .8em;background:#f5f5f5;color:#444}\n"
    ".tiles b{display:block;font-size:2em;line-height:1.2;color:#1a1a1a}\n"
    "figure{margin:0}\n"
    ".scroll{overflow-x:auto}\n"
    "figure img{display:block;width:100%;min-width:500px;max-width:780px;max-height:560px}\n"
    "figcaption,.table p{margin:.3em 0;color:#444}\n"
    "figcaption{font-size:.9em}\n"
    ".table{margin:1em 0}\n"
    "table{border-collapse:collapse;font-variant-numeric:tabular-nums}\n"
    "th,td{padding:.15em .5em;text-align:right}\n"
    "td{vertical-align:top}\n"
    "td span,td:first-child{white-space:nowrap}\n"
    "td small{white-space:nowrap;color:#555}\n"
    "th{border-bottom:1px solid #888;vertical-align:bottom;max-width:8em}\n"
    "th:first-child,td:first-child,.prose th{text-align:left}\n"
    ".prose th{max-width:none}\n"
    ".prose td{text-align:left;vertical-align:top;white-space:normal;min-width:10em;padding:.35em .7em}\n"
    "tr:nth-child(even){background:#f5f5f5}\n"
    ".flagged{background:#fbeade}\n";

char *sb_page_anchor(const char *heading) {
    char *anchor = sb_format("%s", heading);
    char *out = anchor;
    for (const unsigned char *c = (const unsigned char *)heading; *c; c++)
        if (*c == ' ' || *c == '-')
            *out++ = '-';
        else if (isalnum(*c))
            *out++ = (char)tolower(*c);
    *out = '\0';
    return anchor;
}

static void write_contents(FILE *stream, const sb_page *page, sb_syntax syntax) {
    fputs(syntax == SB_XML ? "<nav aria-label=\"Contents\"><ul>\n" : "\nContents:\n\n", stream);
    for (int s = 0; s < page->n_sections; s++) {
        char *anchor = sb_page_anchor(page->sections[s]);
        if (syntax == SB_XML)
            sb_write_with(stream, syntax, "<li><a href=\"#%s\">%s</a></li>\n", anchor, page->sections[s]);
        else
            sb_write_with(stream, syntax, "- [%s](#%s)\n", page->sections[s], anchor);
        free(anchor);
    }
    if (syntax == SB_XML)
        fputs("</ul></nav>\n", stream);
}

static void write_body(FILE *stream, const sb_page *page, const sb_page_body *body, sb_syntax syntax) {
    fwrite(body->text, 1, body->contents_at, stream);
    write_contents(stream, page, syntax);
    fputs(body->text + body->contents_at, stream);
}

static void write_html(FILE *stream, const sb_page *page) {
    fprintf(stream,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<style>\n%s</style>\n",
            STYLE);
    sb_write_with(stream, SB_XML, "<title>%s</title>\n</head>\n<body>\n<h1>%s</h1>\n", page->title, page->title);
    write_body(stream, page, &page->html, SB_XML);
    fputs("</body>\n</html>\n", stream);
}

static void write_markdown(FILE *stream, const sb_page *page) {
    sb_write_with(stream, SB_MARKDOWN, "# %s\n", page->title);
    write_body(stream, page, &page->markdown, SB_MARKDOWN);
}

static bool write_file(const sb_page *page, const char *name, void (*write)(FILE *, const sb_page *), sb_error *error) {
    char *path = sb_format("%s/%s", page->folder, name);
    sb_output output;
    bool ok = sb_output_open(&output, path, error);
    if (ok) {
        write(output.stream, page);
        ok = sb_output_close(&output, error);
    }
    free(path);
    return ok;
}

bool sb_page_write(const sb_page *page, sb_error *error) {
    return write_file(page, "report.html", write_html, error) && write_file(page, "report.md", write_markdown, error);
}

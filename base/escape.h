// Text from a result file must stay text, whatever it is written into. Control characters become spaces, and
// whatever is no character becomes U+FFFD.
#pragma once

#include <stdio.h>

typedef enum {
    SB_PLAIN,
    SB_XML,      // and HTML, within an element or a quoted attribute
    SB_MARKDOWN, // within a paragraph or a table cell
    SB_CSV,      // a whole quoted field, which no spreadsheet takes for a formula
    SB_GNUPLOT,  // a whole string in single quotes, where gnuplot substitutes nothing
} sb_syntax;

// gnuplot copies "]]>" and "&#x" into an SVG unescaped. SB_GNUPLOT parts them with this invisible character.
#define SB_GNUPLOT_JOINER "\u2060"

void sb_write_text(FILE *stream, sb_syntax syntax, const char *text);

// `format` as it is, but with each %s replaced by the next argument as text. There are no other conversions.
void sb_write_with(FILE *stream, sb_syntax syntax, const char *format, ...);

// With three significant digits and no exponent, or a dash if it is not finite.
typedef struct {
    char text[32];
} sb_digits;

sb_digits sb_rounded(double value);
sb_digits sb_duration(double seconds); // with its unit
sb_digits sb_grouped(double count);    // 4,442,880

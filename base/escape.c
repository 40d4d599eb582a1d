#include "base/escape.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "base/text.h"

static const char *entity_of(char c) {
    switch (c) {
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '&':
        return "&amp;";
    case '"':
        return "&quot;";
    default:
        return "&#39;";
    }
}

static void write_character(FILE *stream, sb_syntax syntax, const char *text, const char *at) {
    const char c = (char)((unsigned char)*at < ' ' || *at == 0x7f ? ' ' : *at);
    const bool within_word = at > text && isalnum((unsigned char)at[-1]) && isalnum((unsigned char)at[1]);
    if ((syntax == SB_XML && strchr("<>&\"'", c)) || (syntax == SB_MARKDOWN && strchr("<>&", c)))
        fputs(entity_of(c), stream);
    else if (syntax == SB_MARKDOWN && (strchr("\\`*[]|#~$", c) || (c == '_' && !within_word)))
        fprintf(stream, "\\%c", c);
    else if ((syntax == SB_CSV && c == '"') || (syntax == SB_GNUPLOT && c == '\''))
        fprintf(stream, "%c%c", c, c);
    else
        fputc(c, stream);
}

// A character beyond ASCII. Returns the bytes that it took.
static int write_multibyte(FILE *stream, const char *at) {
    const int length = sb_utf8_length(at);
    const bool is_control = length == 2 && at[0] == '\xc2' && (unsigned char)at[1] < 0xa0;
    if (is_control)
        fputc(' ', stream);
    else if (length == 0 || sb_starts_with(at, "\uFFFE") || sb_starts_with(at, "\uFFFF")) // XML forbids these
        fputs("\uFFFD", stream);
    else
        fwrite(at, 1, length, stream);
    return SB_MAX(length, 1);
}

// What must follow the character at `at`, so that gnuplot takes it and the next one as text.
static const char *gnuplot_separator(const char *at) {
    if (sb_starts_with(at, "''")) // it loses count in longer runs of quotes
        return " ";
    return sb_starts_with(at, "]>") || sb_starts_with(at, "&#") ? SB_GNUPLOT_JOINER : "";
}

void sb_write_text(FILE *stream, sb_syntax syntax, const char *text) {
    const char *quote = syntax == SB_CSV ? "\"" : syntax == SB_GNUPLOT ? "'" : "";
    fputs(quote, stream);
    if (syntax == SB_CSV && *text && strchr("=+-@", *text))
        fputc('\'', stream);
    if (syntax == SB_GNUPLOT && *text == '\'') // gnuplot would read the two quotes as an empty string
        fputc(' ', stream);
    for (const char *at = text; *at;) {
        if ((unsigned char)*at >= 0x80) {
            at += write_multibyte(stream, at);
            continue;
        }
        write_character(stream, syntax, text, at);
        if (syntax == SB_GNUPLOT)
            fputs(gnuplot_separator(at), stream);
        at++;
    }
    fputs(quote, stream);
}

void sb_write_with(FILE *stream, sb_syntax syntax, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    for (; *format; format++) {
        if (format[0] == '%' && format[1] == 's') {
            sb_write_text(stream, syntax, va_arg(arguments, const char *));
            format++;
        } else {
            fputc(*format, stream);
        }
    }
    va_end(arguments);
}

sb_digits sb_rounded(double value) {
    sb_digits digits = {"–"};
    const double size = fabs(value);
    if (isfinite(value) && (size >= 1e9 || (size > 0 && size < 1e-5)))
        snprintf(digits.text, sizeof digits.text, "%.2e", value);
    else if (isfinite(value))
        snprintf(digits.text, sizeof digits.text, "%.*f",
                 size > 0 ? SB_MAX(2 - (int)floor(log10(size * 1.0005)), 0) : 0, value);
    return digits;
}

sb_digits sb_duration(double seconds) {
    static const char *const units[] = {"s", "ms", "us", "ns"};
    int unit = 0;
    while (unit + 1 < SB_LENGTH(units) && seconds < pow(1000, -unit))
        unit++;
    sb_digits digits = sb_rounded(seconds * pow(1000, unit));
    if (isfinite(seconds))
        snprintf(digits.text + strlen(digits.text), 4, " %s", units[unit]);
    return digits;
}

sb_digits sb_grouped(double count) {
    if (!(count >= 0 && count < 1e18))
        return sb_rounded(count);
    char plain[24];
    const int n = snprintf(plain, sizeof plain, "%.0f", count);
    sb_digits digits = {""};
    char *out = digits.text;
    for (int i = 0; i < n; i++) {
        if (i > 0 && (n - i) % 3 == 0)
            *out++ = ',';
        *out++ = plain[i];
    }
    return digits;
}

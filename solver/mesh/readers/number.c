#include "solver/mesh/readers/number.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"

static size_t mantissa_length(const char *text) {
    const size_t sign = *text == '+' || *text == '-';
    return sign + strspn(text + sign, "0123456789.");
}

static bool parse_with_exponent(const char *text, const char *exponent, double *value) {
    char plain[128];
    if (strlen(text) + 2 > sizeof plain)
        return false;
    const int length = snprintf(plain, sizeof plain, "%.*se%s", (int)mantissa_length(text), text, exponent);
    return length < (int)sizeof plain && sb_parse_double(plain, value);
}

bool sb_parse_real(const char *text, double *value) {
    const char *rest = text + mantissa_length(text);
    return *rest == 'd' || *rest == 'D' ? parse_with_exponent(text, rest + 1, value) : sb_parse_double(text, value);
}

bool sb_parse_printed_real(const char *text, double *value) {
    const size_t mantissa = mantissa_length(text);
    const char *rest = text + mantissa;
    const bool letterless = (*rest == '+' || *rest == '-') && strlen(rest) == 4 && memchr(text, '.', mantissa);
    return letterless ? parse_with_exponent(text, rest, value) : sb_parse_real(text, value);
}

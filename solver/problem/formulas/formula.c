#include "solver/problem/formulas/formula.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "solver/mesh/readers/number.h"

typedef struct {
    const sb_formula *formula;
    sb_graph *graph;
    const char *at; // the next token
    int depth;
    const char *fault; // where the error is
    sb_error *error;
} parser;

#define FAIL_AT(p, place, ...) ((p)->fault = (place), SB_FAIL((p)->error, __VA_ARGS__))

typedef struct {
    const char *name;
    sb_term (*of_one)(sb_graph *, sb_term);
    sb_term (*of_two)(sb_graph *, sb_term, sb_term);
} function;

static const function functions[] = {
    {.name = "log", .of_one = sb_term_log},
    {.name = "exp", .of_one = sb_term_exp},
    {.name = "sqrt", .of_one = sb_term_sqrt},
    {.name = "max", .of_two = sb_term_max},
};

static bool is_continuation(char byte) { // of a character in UTF-8
    return (byte & 0xc0) == 0x80;
}

static int column_of(const sb_formula *formula, const char *place) {
    int column = formula->column;
    for (const char *c = formula->text; c < place; c++)
        column += !is_continuation(*c);
    return column;
}

// The bytes of the letter that the text begins with, or 0. Greek letters count, and other signs beyond ASCII do not.
static int letter_length(const char *text) {
    const unsigned char lead = (unsigned char)text[0];
    if (lead < 0x80)
        return isalpha(lead) || lead == '_';
    const bool greek = (lead == 0xce || lead == 0xcf) && is_continuation(text[1]);
    return greek || sb_starts_with(text, "\u00b5") ? 2 : 0;
}

static int name_length(const char *text) {
    int length = letter_length(text);
    while (length > 0 && (letter_length(text + length) || isdigit((unsigned char)text[length])))
        length += SB_MAX(letter_length(text + length), 1);
    return length;
}

static int number_length(const char *text) {
    const int mantissa = (int)strspn(text, "0123456789.");
    if (mantissa == 0 || !text[mantissa] || !strchr("eEdD", text[mantissa]))
        return mantissa;
    const int digits_at = mantissa + 1 + (text[mantissa + 1] == '+' || text[mantissa + 1] == '-');
    const int digits = (int)strspn(text + digits_at, "0123456789");
    return digits ? digits_at + digits : mantissa;
}

static bool is_named(const char *name, const char *text, int length) {
    return strncasecmp(name, text, length) == 0 && name[length] == '\0';
}

static const function *find_function(const char *text, int length) {
    for (int f = 0; f < SB_LENGTH(functions); f++)
        if (is_named(functions[f].name, text, length))
            return &functions[f];
    return NULL;
}

bool sb_formula_takes_name(const char *text) {
    const int length = name_length(text);
    return length > 0 && text[length] == '\0' && !find_function(text, length);
}

static void advance(parser *p, int length) {
    p->at += length;
    p->at += strspn(p->at, " \t");
}

static bool accept(parser *p, char sign) {
    if (*p->at != sign)
        return false;
    advance(p, 1);
    return true;
}

static bool fail_to_find(parser *p, const char *wanted) {
    const char *at = p->at;
    if (!*at)
        return FAIL_AT(p, at, "the formula ends where it needs %s", wanted);
    int length = SB_MAX(SB_MAX(name_length(at), number_length(at)), 1);
    while (is_continuation(at[length]))
        length++;
    const bool follows = at > p->formula->text;
    const char *hint = "";
    if (follows && *at == '*' && at[-1] == '*')
        hint = ": write ^ for a power";
    else if (follows && *at == ',' && isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1]))
        hint = ": write a decimal point, not a decimal comma";
    else if (name_length(at) || number_length(at) || *at == '(')
        hint = ": write * for a product";
    return FAIL_AT(p, at, "the formula has '%.*s' where it needs %s%s", SB_MIN(length, 60), at, wanted, hint);
}

// After the operator or function at `place`.
static bool check_value(parser *p, const char *place, sb_term value) {
    if (isfinite(sb_term_rest(p->graph, value)))
        return true;
    return FAIL_AT(p, place, "this '%.*s' has no finite value%s", SB_MAX(name_length(place), 1), place,
                   sb_term_is_constant(value) ? "" : " in the undeformed state");
}

static bool parse_sum(parser *p, sb_term *value);

static bool parse_closing(parser *p, const char *opening) {
    if (!*p->at)
        return FAIL_AT(p, opening, "this '(' is never closed");
    return accept(p, ')') || fail_to_find(p, "an operator or ')'");
}

static bool parse_call(parser *p, const function *f, const char *name, sb_term *value) {
    const char *opening = p->at;
    sb_term first = {0};
    sb_term second = {0};
    if (!accept(p, '('))
        return FAIL_AT(p, p->at, "%s needs parentheses, as in %s", f->name, f->of_two ? "max(I4 - 1, 0)" : "log(J)");
    if (!parse_sum(p, &first))
        return false;
    if (f->of_two && *p->at == ')')
        return FAIL_AT(p, p->at, "%s needs two arguments", f->name);
    if (f->of_two && !((accept(p, ',') || fail_to_find(p, "an operator or ','")) && parse_sum(p, &second)))
        return false;
    if (*p->at == ',')
        return FAIL_AT(p, p->at, "%s takes %s (is this a decimal comma?)", f->name,
                       f->of_two ? "two arguments" : "one argument");
    if (!parse_closing(p, opening))
        return false;
    *value = f->of_two ? f->of_two(p->graph, first, second) : f->of_one(p->graph, first);
    return check_value(p, name, *value);
}

static bool parse_name(parser *p, sb_term *value) {
    const char *name = p->at;
    const int length = name_length(name);
    const function *f = find_function(name, length);
    advance(p, length);
    if (f)
        return parse_call(p, f, name, value);
    SB_EACH (sb_symbol, symbol, p->formula->symbols, p->formula->n_symbols)
        if (is_named(symbol->name, name, length)) {
            if (!symbol->column)
                symbol->column = column_of(p->formula, name);
            *value = symbol->value;
            return true;
        }
    const int shown = SB_MIN(length, 60);
    if (*p->at == '(')
        return FAIL_AT(p, name, "unknown function '%.*s'; there are: log, exp, sqrt, max", shown, name);
    if (length == 1 && strchr("xyzXYZ", *name))
        return FAIL_AT(p, name, "unknown name '%c': x, y and z select cells, and cannot be constants", *name);
    return FAIL_AT(p, name, "unknown name '%.*s': it is not I1, I2, J, I4 or I6, and no key gives it a value", shown,
                   name);
}

static bool parse_number(parser *p, sb_term *value) {
    const int length = number_length(p->at);
    char *text = sb_format("%.*s", length, p->at);
    double number = 0;
    const bool ok = sb_parse_real(text, &number) || FAIL_AT(p, p->at, "'%.60s' is not a finite number", text);
    free(text);
    *value = sb_term_constant(number);
    advance(p, length);
    return ok;
}

static bool parse_atom(parser *p, sb_term *value) {
    const char *start = p->at;
    if (accept(p, '('))
        return parse_sum(p, value) && parse_closing(p, start);
    if (name_length(start))
        return parse_name(p, value);
    return number_length(start) ? parse_number(p, value) : fail_to_find(p, "a number, a name or '('");
}

static bool parse_signed(parser *p, sb_term *value);

static bool parse_power(parser *p, sb_term *value) {
    if (!parse_atom(p, value))
        return false;
    const char *place = p->at;
    sb_term exponent = {0};
    if (!accept(p, '^'))
        return true;
    if (!parse_signed(p, &exponent))
        return false;
    *value = sb_term_power(p->graph, *value, exponent);
    return check_value(p, place, *value);
}

// All nesting passes through here: parentheses, calls, signs and exponents.
static bool parse_signed(parser *p, sb_term *value) {
    if (p->depth > SB_MAX_FORMULA_NESTING)
        return FAIL_AT(p, p->at, "the formula is nested more than %d deep", SB_MAX_FORMULA_NESTING);
    const bool minus = *p->at == '-';
    *value = sb_term_constant(0);
    p->depth++;
    const bool ok = accept(p, '-') || accept(p, '+') ? parse_signed(p, value) : parse_power(p, value);
    p->depth--;
    if (ok && minus)
        *value = sb_term_scale(-1, *value);
    return ok;
}

static bool parse_product(parser *p, sb_term *value) {
    if (!parse_signed(p, value))
        return false;
    for (const char *place = p->at; accept(p, '*') || accept(p, '/'); place = p->at) {
        sb_term factor;
        if (!parse_signed(p, &factor))
            return false;
        if (*place == '/')
            factor = sb_term_reciprocal(p->graph, factor);
        *value = sb_term_product(p->graph, *value, factor);
        if (!check_value(p, place, factor) || !check_value(p, place, *value))
            return false;
    }
    return true;
}

static bool parse_sum(parser *p, sb_term *value) {
    if (!parse_product(p, value))
        return false;
    for (const char *place = p->at; accept(p, '+') || accept(p, '-'); place = p->at) {
        sb_term summand;
        if (!parse_product(p, &summand))
            return false;
        *value = sb_term_sum(p->graph, *value, sb_term_scale(*place == '-' ? -1 : 1, summand));
        if (!check_value(p, place, *value))
            return false;
    }
    return true;
}

static bool parse_formula(parser *p, sb_term *value) {
    int characters = 0;
    for (const char *c = p->at; *c; c++) {
        characters += !is_continuation(*c);
        if (characters > SB_MAX_FORMULA_LENGTH)
            return FAIL_AT(p, c, "the formula is longer than %d characters", SB_MAX_FORMULA_LENGTH);
    }
    advance(p, 0);
    if (!parse_sum(p, value))
        return false;
    if (*p->at == ')')
        return FAIL_AT(p, p->at, "this ')' closes nothing");
    return !*p->at || fail_to_find(p, "an operator");
}

bool sb_formula_parse(const sb_formula *formula, sb_graph *graph, sb_term *value, int *column, sb_error *error) {
    parser p = {.formula = formula, .graph = graph, .at = formula->text, .error = error};
    if (parse_formula(&p, value))
        return true;
    *column = column_of(formula, p.fault);
    return false;
}

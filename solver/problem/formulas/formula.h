// The parser of formulas:
//
//   sum     = product {("+" | "-") product}
//   product = signed {("*" | "/") signed}
//   signed  = ("+" | "-") signed | atom ["^" signed]
//   atom    = number | name | "(" sum ")" | ("log" | "exp" | "sqrt") "(" sum ")" | "max" "(" sum "," sum ")"
#pragma once

#include "base/error.h"
#include "solver/problem/formulas/expression.h"

enum { SB_MAX_FORMULA_LENGTH = 4000, SB_MAX_FORMULA_NESTING = 50 };

// A name that a formula may use, in any letter case.
typedef struct {
    const char *name;
    sb_term value;
    int column; // the parser sets it to where the formula first uses the name; 0 if it does not
} sb_symbol;

typedef struct {
    const char *text;
    int column; // of its first character in its line
    int n_symbols;
    sb_symbol *symbols;
} sb_formula;

// Adds the formula to the graph. It must have a value at rest. On an error, *column is where it lies.
bool sb_formula_parse(const sb_formula *formula, sb_graph *graph, sb_term *value, int *column, sb_error *error);

// Whether the text has the form of a name, and is not that of a function.
bool sb_formula_takes_name(const char *text);

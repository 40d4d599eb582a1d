// Named options, as a table of rows that each say how a text becomes a value and where that goes.
#pragma once

#include "base/error.h"

// The values of an option that may be given several times.
typedef struct {
    int count;
    const char *items[32];
} sb_text_list;

// Exactly one of the targets is set. A target keeps its value if the option is absent.
typedef struct sb_option {
    const char *name;     // without the dashes
    const char *argument; // its name in the help, or NULL for a flag
    const char *help;
    bool *flag; // with two choices, false for the first and true for the second
    const char **text;
    sb_text_list *texts;
    int *integer; // with choices, `first_choice` plus the index of the one that was named
    double *number;
    double unit;                // by which a number is multiplied, or 0 for none
    double low, high;           // of an integer or a number
    const char *const *choices; // see SB_CHOICES
    int first_choice;
    const struct sb_option *group; // a row with this alone stands for the rows of another table
} sb_option;

#define SB_CHOICES(...) ((const char *const[]){__VA_ARGS__, NULL})

static inline bool sb_option_ends_table(const sb_option *option) {
    return !option->name && !option->group;
}

// The option whose name is the first `length` characters of `name`, or NULL.
const sb_option *sb_option_find(const sb_option *table, const char *name, size_t length);

// Its choices, between commas.
void sb_option_list_choices(const sb_option *option, char *list, size_t size);

// Not for a flag without choices. An error puts `dashes` before the option's name.
bool sb_option_store(const sb_option *option, const char *dashes, const char *value, sb_error *error);

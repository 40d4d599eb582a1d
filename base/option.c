#include "base/option.h"

#include <string.h>

#include "base/index.h"
#include "base/text.h"

void sb_option_list_choices(const sb_option *option, char *list, size_t size) {
    *list = '\0';
    for (const char *const *choice = option->choices; choice && *choice; choice++)
        sb_list_append(list, size, *choice);
}

const sb_option *sb_option_find(const sb_option *table, const char *name, size_t length) {
    for (const sb_option *option = table; !sb_option_ends_table(option); option++) {
        const sb_option *found = option->group ? sb_option_find(option->group, name, length) : NULL;
        if (found)
            return found;
        if (option->name && strlen(option->name) == length && !strncmp(option->name, name, length))
            return option;
    }
    return NULL;
}

static bool store_choice(const sb_option *option, const char *dashes, const char *value, sb_error *error) {
    int index = 0;
    while (option->choices[index] && strcasecmp(value, option->choices[index]) != 0)
        index++;
    if (!option->choices[index]) {
        char choices[256];
        sb_option_list_choices(option, choices, sizeof choices);
        return SB_FAIL(error, "unknown %s%s '%s'; there are: %s", dashes, option->name, value, choices);
    }
    if (option->flag)
        *option->flag = index > 0;
    else
        *option->integer = option->first_choice + index;
    return true;
}

static bool store_integer(const sb_option *option, const char *dashes, const char *value, sb_error *error) {
    long integer;
    if (!sb_parse_integer(value, &integer) || (double)integer < option->low || (double)integer > option->high)
        return SB_FAIL(error, "%s%s must be a whole number from %.0f to %.0f, not '%s'", dashes, option->name,
                       option->low, option->high, value);
    *option->integer = (int)integer;
    return true;
}

static bool store_number(const sb_option *option, const char *dashes, const char *value, sb_error *error) {
    double number;
    if (!sb_parse_double(value, &number) || number < option->low || number > option->high)
        return SB_FAIL(error, "%s%s must be a number from %g to %g, not '%s'", dashes, option->name, option->low,
                       option->high, value);
    *option->number = option->unit > 0 ? number * option->unit : number;
    return true;
}

static bool store_in_list(const sb_option *option, const char *dashes, const char *value, sb_error *error) {
    sb_text_list *list = option->texts;
    if (list->count == SB_LENGTH(list->items))
        return SB_FAIL(error, "%s%s can be given %d times at most", dashes, option->name, list->count);
    list->items[list->count++] = value;
    return true;
}

bool sb_option_store(const sb_option *option, const char *dashes, const char *value, sb_error *error) {
    if (option->choices)
        return store_choice(option, dashes, value, error);
    if (option->integer)
        return store_integer(option, dashes, value, error);
    if (option->number)
        return store_number(option, dashes, value, error);
    if (option->texts)
        return store_in_list(option, dashes, value, error);
    *option->text = value;
    return true;
}

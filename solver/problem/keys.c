#include "solver/problem/keys.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "solver/mesh/readers/number.h"

const sb_ini_entry *sb_keys_find(const sb_keys *keys, const char *key) {
    SB_EACH (const sb_ini_entry, entry, keys->section->entries, keys->section->n_entries)
        if (strcasecmp(entry->key, key) == 0)
            return entry;
    return NULL;
}

static bool check_known(const sb_keys *keys, const sb_ini_entry *entry, const char *const *known) {
    char list[300] = "";
    for (const char *const *key = known; *key; key++) {
        if (strcasecmp(*key, entry->key) == 0)
            return true;
        sb_list_append(list, sizeof list, *key);
    }
    if (keys->other_keys)
        sb_list_append(list, sizeof list, keys->other_keys);
    return SB_KEYS_FAIL(keys, entry->line, "unknown key '%s' in [%s]; there are: %s", entry->key, keys->section->kind,
                        list);
}

bool sb_keys_check(const sb_keys *keys, const char *const *known) {
    SB_EACH (const sb_ini_entry, entry, keys->section->entries, keys->section->n_entries) {
        if (known && !check_known(keys, entry, known))
            return false;
        const sb_ini_entry *first = sb_keys_find(keys, entry->key);
        if (first != entry)
            return SB_KEYS_FAIL(keys, entry->line, "%s is given twice; first in line %d", entry->key, first->line);
        if (!*entry->value)
            return SB_KEYS_FAIL(keys, entry->line, "%s has no value", entry->key);
    }
    return true;
}

bool sb_keys_number(const sb_keys *keys, const char *key, double *value) {
    const sb_ini_entry *entry = sb_keys_find(keys, key);
    if (!entry || sb_parse_real(entry->value, value))
        return true;
    const bool comma = strchr(entry->value, ',');
    return SB_KEYS_FAIL(keys, entry->line, "%s = %s is not a number%s", key, entry->value,
                        comma ? ": write a decimal point, not a decimal comma, and no thousands separator" : "");
}

bool sb_keys_integer(const sb_keys *keys, const char *key, int low, int high, int *value) {
    const sb_ini_entry *entry = sb_keys_find(keys, key);
    double number = *value;
    if (!sb_keys_number(keys, key, &number))
        return false;
    if (entry && (number < low || number > high || number != floor(number)))
        return SB_KEYS_FAIL(keys, entry->line, "%s = %s must be a whole number from %d to %d", key, entry->value, low,
                            high);
    *value = (int)number;
    return true;
}

bool sb_keys_choice(const sb_keys *keys, const char *key, const char *const *words, int *choice) {
    const sb_ini_entry *entry = sb_keys_find(keys, key);
    if (!entry)
        return true;
    char list[300] = "";
    for (int w = 0; words[w]; w++) {
        if (strcasecmp(words[w], entry->value) == 0) {
            *choice = w;
            return true;
        }
        sb_list_append(list, sizeof list, words[w]);
    }
    return SB_KEYS_FAIL(keys, entry->line, "unknown %s '%s'; there are: %s", key, entry->value, list);
}

// A comma between digits may be a decimal comma if there are other separators, as in "1,5, 0" or "1,5; 0", or if it is
// the only comma, as in "1,5". It is taken for a separator in "1,0", and wherever a number has a decimal point.
static bool may_have_decimal_comma(const char *text) {
    if (strchr(text, '.'))
        return false;
    const bool spaced = strpbrk(text, " \t;");
    const bool alone = strchr(text, ',') == strrchr(text, ',');
    for (const char *comma = strchr(text, ','); comma; comma = strchr(comma + 1, ',')) {
        const bool between_digits =
            comma > text && isdigit((unsigned char)comma[-1]) && isdigit((unsigned char)comma[1]);
        if (between_digits && (spaced || (alone && strcmp(comma, ",0") != 0)))
            return true;
    }
    return false;
}

bool sb_keys_vector(const sb_keys *keys, const char *key, double value[3], bool given[3], int *components) {
    const sb_ini_entry *entry = sb_keys_find(keys, key);
    if (!entry)
        return true;
    if (may_have_decimal_comma(entry->value))
        return SB_KEYS_FAIL(keys, entry->line,
                            "%s = %s may hold a decimal comma: write decimal points, and ', ' between components", key,
                            entry->value);
    char *copy = sb_format("%s", entry->value);
    const bool commas = strchr(copy, ',');
    bool ok = true;
    *components = 0;
    for (char *rest = copy; ok && rest;) {
        const char *word = sb_trim(strsep(&rest, commas ? "," : " \t"));
        if (!commas && !*word)
            continue;
        const int c = (*components)++;
        const bool is_free = given && strcasecmp(word, "free") == 0;
        if (c == 3)
            ok = SB_KEYS_FAIL(keys, entry->line,
                              "%s has more than 3 components (is one of the commas a decimal comma?)", key);
        else if (!is_free && !sb_parse_real(word, &value[c]))
            ok = SB_KEYS_FAIL(keys, entry->line, "component %d of %s, '%s', is not a number%s", c + 1, key, word,
                              given ? " or 'free'" : "");
        else if (given)
            given[c] = !is_free;
    }
    free(copy);
    return ok;
}

// How large a change must be to fail, for each benchmark. A file of thresholds has a rule on each line:
//
//     # pattern    time   counts
//     ^solve/      10%    2%
//     ^halo/       20%
//     /float$      -      3%
//
// A pattern is a POSIX extended regular expression. A later rule overrides an earlier one, except where it has a dash.
#pragma once

#include <regex.h>

#include "base/error.h"

// Fractions.
typedef struct {
    double time, counts;
} sb_threshold;

typedef struct {
    char *text;
    regex_t *pattern;
    sb_threshold threshold; // NaN where the rule sets none
} sb_threshold_rule;

typedef struct {
    sb_threshold usual; // of a benchmark that no rule matches
    const char *path;   // of the rules' file, or NULL
    int n_rules;
    sb_threshold_rule *rules;
} sb_thresholds;

// Reads "5" or "7.5%" as a fraction. The error calls the value by `name`.
bool sb_percentage_parse(const char *name, const char *text, double *fraction, sb_error *error);

// Adds the file's rules. Clear the thresholds in either case.
bool sb_thresholds_read(sb_thresholds *thresholds, const char *path, sb_error *error);
void sb_thresholds_clear(sb_thresholds *thresholds);

bool sb_threshold_rule_matches(const sb_threshold_rule *rule, const char *benchmark);
sb_threshold sb_threshold_of(const sb_thresholds *thresholds, const char *benchmark);

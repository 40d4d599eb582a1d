#include "roofline/regression/thresholds.h"

#include <math.h>
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"

bool sb_percentage_parse(const char *name, const char *text, double *fraction, sb_error *error) {
    char *end;
    const double percent = strtod(text, &end);
    if (end == text || (*end && strcmp(end, "%") != 0) || !(percent >= 0 && percent <= 1e6))
        return SB_FAIL(error, "%s must be a percentage, such as 5 or 7.5%%, not '%s'", name, text);
    if (!*end && percent > 0 && percent < 1)
        return SB_FAIL(error, "%s %s could be a fraction or a percentage: write %g%% or %g%%", name, text,
                       100 * percent, percent);
    *fraction = percent / 100;
    return true;
}

// The next word of the line, cut off in place. NULL at the line's end, or at a comment.
static char *next_word(char **rest) {
    char *word = *rest + strspn(*rest, " \t");
    if (!*word || *word == '#')
        return NULL;
    char *end = word + strcspn(word, " \t");
    *rest = *end ? end + 1 : end;
    *end = '\0';
    return word;
}

static bool read_column(const char *name, const char *word, double *fraction, sb_error *error) {
    *fraction = NAN;
    return !word || !strcmp(word, "-") || sb_percentage_parse(name, word, fraction, error);
}

static bool read_rule(sb_thresholds *thresholds, char *line, sb_error *error) {
    const char *pattern = next_word(&line);
    if (!pattern)
        return true;
    const char *time = next_word(&line);
    const char *counts = next_word(&line);
    if (!time || next_word(&line))
        return SB_FAIL(error, "a rule is a pattern and one or two percentages, as in: ^solve/ 10%% 2%%");
    sb_threshold_rule rule = {0};
    if (!read_column("the threshold for times", time, &rule.threshold.time, error) ||
        !read_column("the threshold for counts", counts, &rule.threshold.counts, error))
        return false;
    rule.pattern = sb_alloc(1, sizeof *rule.pattern);
    const int code = regcomp(rule.pattern, pattern, REG_EXTENDED | REG_NOSUB);
    if (code != 0) {
        char why[128];
        regerror(code, rule.pattern, why, sizeof why);
        free(rule.pattern);
        return SB_FAIL(error, "'%s' is not a regular expression: %s", pattern, why);
    }
    rule.text = sb_format("%s", pattern);
    SB_APPEND(thresholds->rules, thresholds->n_rules, rule);
    return true;
}

bool sb_thresholds_read(sb_thresholds *thresholds, const char *path, sb_error *error) {
    sb_bytes bytes;
    if (!sb_file_read_decoded(path, &bytes, error))
        return false;
    thresholds->path = path;
    bool ok = strlen(bytes.data) == bytes.size || SB_FAIL(error, "%s is not a text file", path);
    char *rest = sb_repair_utf8(bytes.data);
    char *line;
    for (int number = 1; ok && (line = sb_next_line(&rest)); number++) {
        ok = read_rule(thresholds, line, error);
        if (!ok)
            sb_error_prefix(error, "%s:%d", path, number);
    }
    free(bytes.data);
    return ok;
}

void sb_thresholds_clear(sb_thresholds *thresholds) {
    SB_EACH (sb_threshold_rule, rule, thresholds->rules, thresholds->n_rules) {
        regfree(rule->pattern);
        free(rule->pattern);
        free(rule->text);
    }
    free(thresholds->rules);
}

bool sb_threshold_rule_matches(const sb_threshold_rule *rule, const char *benchmark) {
    return regexec(rule->pattern, benchmark, 0, NULL, 0) == 0;
}

sb_threshold sb_threshold_of(const sb_thresholds *thresholds, const char *benchmark) {
    sb_threshold threshold = thresholds->usual;
    SB_EACH (const sb_threshold_rule, rule, thresholds->rules, thresholds->n_rules) {
        if (!sb_threshold_rule_matches(rule, benchmark))
            continue;
        if (!isnan(rule->threshold.time))
            threshold.time = rule->threshold.time;
        if (!isnan(rule->threshold.counts))
            threshold.counts = rule->threshold.counts;
    }
    return threshold;
}

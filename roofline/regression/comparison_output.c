#include "roofline/regression/comparison_output.h"

#include <math.h>
#include <string.h>

#include "base/escape.h"
#include "base/memory.h"
#include "roofline/regression/comparison_json.h"
#include "roofline/regression/explanation.h"
#include "roofline/regression/junit.h"

static void write_list(FILE *stream, sb_syntax syntax, const char *format, const json_t *texts) {
    for (size_t i = 0; i < json_array_size(texts); i++)
        sb_write_with(stream, syntax, format, json_string_value(json_array_get(texts, i)));
}

static const char *note_of(const sb_change *c) {
    return c->note ? c->note : "";
}

static void write_not_judged(FILE *stream, sb_verdict_tally t) {
    const struct {
        int count;
        const char *what;
    } parts[] = {
        {.count = t.too_noisy, .what = "too noisy to tell"},
        {.count = t.no_verdict, .what = "with no verdict"},
        {.count = t.added, .what = "added"},
        {.count = t.removed, .what = "removed"},
    };
    const char *separator = " Not judged: ";
    for (int p = 0; p < SB_LENGTH(parts); p++)
        if (parts[p].count > 0) {
            fprintf(stream, "%s%d %s", separator, parts[p].count, parts[p].what);
            separator = ", ";
        }
    if (t.not_judged > 0)
        fputc('.', stream);
}

static void write_thresholds(const sb_comparison *comparison, FILE *stream, sb_syntax syntax) {
    const sb_threshold usual = comparison->thresholds->usual;
    if (!comparison->counted)
        fprintf(stream, ", at a threshold of %g%%", 100 * usual.time);
    else if (!comparison->timed)
        fprintf(stream, ", at a threshold of %g%% for counts", 100 * usual.counts);
    else
        fprintf(stream, ", at a threshold of %g%% for times and %g%% for counts", 100 * usual.time, 100 * usual.counts);
    if (comparison->thresholds->n_rules > 0)
        sb_write_with(stream, syntax, " or as %s says", comparison->thresholds->path);
}

// One line, which may be all that a reader of a CI log sees.
static void write_summary(const sb_comparison *comparison, FILE *stream, sb_syntax syntax) {
    const sb_verdict_tally t = sb_comparison_tally(comparison);
    const char *noun = t.judged == 1 ? "benchmark" : "benchmarks";
    if (comparison->n_regressions > 0)
        fprintf(stream, "Regression in %d of %d %s", comparison->n_regressions, t.judged, noun);
    else if (t.judged > 0)
        fprintf(stream, "No regression in %d %s", t.judged, noun);
    else
        fputs("Nothing could be judged", stream);
    write_thresholds(comparison, stream, syntax);
    if (comparison->history_runs > 0)
        fprintf(stream, ", against a history of %d run%s", comparison->history_runs,
                comparison->history_runs == 1 ? "" : "s");
    if (comparison->n_regressions > 0)
        fputc(':', stream);
    SB_EACH (const sb_change, c, comparison->changes, comparison->n_changes)
        if (c->regression)
            sb_write_with(stream, syntax, " %s", c->after->name);
    write_list(stream, syntax, " %s", comparison->failed);
    if (comparison->n_regressions == 0 || t.not_judged > 0)
        fputc('.', stream);
    write_not_judged(stream, t);
    fputc('\n', stream);
}

// A table gives the times, or without them the instructions and the cache misses.
typedef struct {
    const char *heading;     // of the Markdown
    const char *figure;      // of the columns old, new and change
    const char *last_column; // before the verdict
} table_titles;

static table_titles titles_of(const sb_comparison *comparison) {
    if (!comparison->timed)
        return (table_titles){.heading = "counts", .figure = "instructions per DoF", .last_column = "cache misses"};
    return (table_titles){
        .heading = comparison->counted ? "measured times and counts" : "measured times",
        .figure = "measured times",
        .last_column = "95% interval",
    };
}

typedef struct {
    sb_digits before, after, change;
    char last[72];
} cells;

static sb_digits time_of(const sb_record *record) {
    return isnan(record->median) ? (sb_digits){"-"} : sb_duration(record->median);
}

static cells cells_of(const sb_comparison *comparison, const sb_change *c) {
    cells row = {
        .before = time_of(c->before), .after = time_of(c->after), .change = sb_percent(c->change), .last = "-"};
    if (!isnan(c->low))
        snprintf(row.last, sizeof row.last, "%s to %s", sb_percent(c->low).text, sb_percent(c->high).text);
    if (comparison->timed || c->counts.count == 0)
        return row;
    row.before = sb_rounded(c->counts.items[0].before);
    row.after = sb_rounded(c->counts.items[0].after);
    row.change = sb_percent(c->counts.items[0].change);
    SB_EACH (const sb_count_change, count, c->counts.items, c->counts.count)
        if (!strcmp(count->kind->key, "cache_misses"))
            snprintf(row.last, sizeof row.last, "%s", sb_percent(count->change).text);
    return row;
}

static void write_labels(const sb_comparison *comparison, FILE *stream, sb_syntax syntax) {
    if (*comparison->old_label || *comparison->new_label)
        sb_write_with(stream, syntax, "Old: %s. New: %s.\n\n",
                      *comparison->old_label ? comparison->old_label : "no label",
                      *comparison->new_label ? comparison->new_label : "no label");
}

static void write_text(const sb_comparison *comparison, FILE *stream) {
    write_labels(comparison, stream, SB_PLAIN);
    const table_titles titles = titles_of(comparison);
    char *first_column = sb_format("benchmark (%s)", titles.figure);
    fprintf(stream, "%-36s %9s %9s %8s  %-19s %s\n", first_column, "old", "new", "change", titles.last_column,
            "verdict");
    free(first_column);
    SB_EACH (const sb_change, c, comparison->changes, comparison->n_changes) {
        const cells row = cells_of(comparison, c);
        sb_write_text(stream, SB_PLAIN, c->after->name);
        fprintf(stream, "%*s %9s %9s %8s  %-19s ", SB_MAX(36 - (int)strlen(c->after->name), 0), "", row.before.text,
                row.after.text, row.change.text, row.last);
        sb_write_with(stream, SB_PLAIN, c->note ? "%s; %s\n" : "%s\n", sb_verdict_name(c->verdict), note_of(c));
        sb_explanation_write(c, stream, SB_PLAIN, (sb_line_formats){.figure = "    %s\n", .cause = "        %s\n"});
    }
    write_list(stream, SB_PLAIN, "added: %s\n", comparison->added);
    write_list(stream, SB_PLAIN, "removed: %s\n", comparison->removed);
    write_list(stream, SB_PLAIN, "warning: %s\n", comparison->warnings);
    write_summary(comparison, stream, SB_PLAIN);
}

static bool is_notable(const sb_change *c) {
    return c->regression || c->verdict > SB_UNCHANGED;
}

static void write_table(const sb_comparison *comparison, FILE *stream, bool notable) {
    const table_titles titles = titles_of(comparison);
    bool begun = false;
    SB_EACH (const sb_change, c, comparison->changes, comparison->n_changes) {
        if (is_notable(c) != notable)
            continue;
        if (!begun)
            fprintf(stream,
                    "\n%s| benchmark%s | old | new | change | %s | verdict | note |\n|---|--:|--:|--:|---|---|---|\n",
                    notable ? "" : "<details><summary>The other benchmarks</summary>\n\n",
                    comparison->timed ? "" : " (instructions per DoF)", titles.last_column);
        begun = true;
        const cells row = cells_of(comparison, c);
        sb_write_with(stream, SB_MARKDOWN, "| %s | %s | %s | %s | %s | %s | %s |\n", c->after->name, row.before.text,
                      row.after.text, row.change.text, row.last, sb_verdict_name(c->verdict), note_of(c));
    }
    fputs(begun && !notable ? "\n</details>\n\n" : "\n", stream);
}

static void write_explanations(const sb_comparison *comparison, FILE *stream, bool regressions) {
    SB_EACH (const sb_change, c, comparison->changes, comparison->n_changes) {
        if (c->regression != regressions || !sb_has_explanation(c))
            continue;
        sb_write_with(stream, SB_MARKDOWN, "What moved in %s:\n\n", c->after->name);
        sb_explanation_write(c, stream, SB_MARKDOWN, (sb_line_formats){.figure = "- %s\n", .cause = "  - %s\n"});
        fputc('\n', stream);
    }
}

static void write_markdown(const sb_comparison *comparison, FILE *stream) {
    fprintf(stream, "### strainbench: %s\n\n", titles_of(comparison).heading);
    write_labels(comparison, stream, SB_MARKDOWN);
    write_summary(comparison, stream, SB_MARKDOWN);
    write_table(comparison, stream, true);
    write_explanations(comparison, stream, true);
    write_explanations(comparison, stream, false);
    write_table(comparison, stream, false);
    write_list(stream, SB_MARKDOWN, "- **Warning:** %s\n", comparison->warnings);
    write_list(stream, SB_MARKDOWN, "- Added: %s\n", comparison->added);
    write_list(stream, SB_MARKDOWN, "- Removed: %s\n", comparison->removed);
}

// The caller frees it.
static char *junit_message(const sb_comparison *comparison, const sb_change *c) {
    char *message;
    size_t size;
    FILE *stream = open_memstream(&message, &size);
    if (!stream)
        sb_abort("out of memory");
    fprintf(stream, "%s, %s %s", sb_verdict_name(c->verdict), cells_of(comparison, c).change.text, note_of(c));
    sb_explanation_write(c, stream, SB_PLAIN, (sb_line_formats){.figure = "; %s", .cause = ", %s"});
    fclose(stream);
    return message;
}

static void write_junit(const sb_comparison *comparison, FILE *stream) {
    const sb_verdict_tally t = sb_comparison_tally(comparison);
    const int skipped = t.too_noisy + t.no_verdict;
    sb_junit_begin(stream, t.judged + skipped, comparison->n_regressions, skipped);
    SB_EACH (const sb_change, c, comparison->changes, comparison->n_changes) {
        const char *outcome = sb_change_is_judged(c) ? NULL : "skipped";
        char *message = junit_message(comparison, c);
        sb_junit_case(stream, c->after->name, c->after->median, c->regression ? "failure" : outcome, message);
        free(message);
    }
    for (size_t i = 0; i < json_array_size(comparison->failed); i++)
        sb_junit_case(stream, json_string_value(json_array_get(comparison->failed, i)), 0, "failure",
                      "its check failed");
    sb_junit_end(stream);
}

void sb_comparison_write(const sb_comparison *comparison, sb_comparison_format format, FILE *stream) {
    static void (*const writers[])(const sb_comparison *, FILE *) = {
        [SB_AS_TEXT] = write_text,
        [SB_AS_MARKDOWN] = write_markdown,
        [SB_AS_JSON] = sb_comparison_write_json,
        [SB_AS_JUNIT] = write_junit,
    };
    writers[format](comparison, stream);
}

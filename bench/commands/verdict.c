#include "bench/commands/verdict.h"

#include <string.h>

#include "base/file.h"
#include "roofline/regression/comparison.h"

static const char USUAL_THRESHOLDS_FILE[] = ".strainbench-thresholds";

static const char *const formats[] = {"text", "markdown", "json", "junit", NULL};

sb_option sb_verdict_option_group(sb_verdict_options *options) {
    const char **files = options->files;
    const sb_option rows[SB_LENGTH(options->rows)] = {
        {.name = "threshold",
         .argument = "PERCENT",
         .help = "the least slowdown that fails, as 5 or 5% (default: 5)",
         .text = &options->threshold},
        {.name = "count-threshold",
         .argument = "PERCENT",
         .help = "the same for the gate's counts (default: 1)",
         .text = &options->count_threshold},
        {.name = "thresholds",
         .argument = "FILE",
         .help = "thresholds by pattern (default: .strainbench-thresholds, if it is there)",
         .text = &options->thresholds_file},
        {.name = "format",
         .argument = "F",
         .help = "of the standard output (default: text)",
         .integer = &options->format,
         .choices = formats},
        {.name = "markdown",
         .argument = "FILE",
         .help = "also write Markdown, for a pull request",
         .text = &files[SB_AS_MARKDOWN]},
        {.name = "json", .argument = "FILE", .help = "also write JSON", .text = &files[SB_AS_JSON]},
        {.name = "junit", .argument = "FILE", .help = "also write JUnit XML", .text = &files[SB_AS_JUNIT]},
        {0},
    };
    memcpy(options->rows, rows, sizeof rows);
    return (sb_option){.group = options->rows};
}

static bool read_thresholds(const sb_verdict_options *options, sb_thresholds *thresholds, sb_error *error) {
    *thresholds = (sb_thresholds){.usual = {.time = 0.05, .counts = 0.01}};
    if (options->threshold && !sb_percentage_parse("--threshold", options->threshold, &thresholds->usual.time, error))
        return false;
    if (options->count_threshold &&
        !sb_percentage_parse("--count-threshold", options->count_threshold, &thresholds->usual.counts, error))
        return false;
    if (options->thresholds_file)
        return sb_thresholds_read(thresholds, options->thresholds_file, error);
    return !sb_file_exists(USUAL_THRESHOLDS_FILE) || sb_thresholds_read(thresholds, USUAL_THRESHOLDS_FILE, error);
}

bool sb_verdict_prepare(const sb_verdict_options *options, sb_thresholds *thresholds, sb_error *error) {
    if (!read_thresholds(options, thresholds, error))
        return false;
    for (int f = 0; f < SB_COMPARISON_FORMATS; f++)
        if (options->files[f] && !sb_file_check_writable(options->files[f], error))
            return false;
    return true;
}

int sb_verdict_deliver(const sb_results *before, const sb_results *after, const sb_thresholds *thresholds,
                       const sb_verdict_options *options, sb_error *error) {
    sb_comparison comparison;
    bool ok = sb_compare(before, after, thresholds, &comparison, error);
    if (ok)
        sb_comparison_write(&comparison, options->format, stdout);
    for (sb_comparison_format f = 0; ok && f < SB_COMPARISON_FORMATS; f++) {
        sb_output output;
        if (options->files[f] && (ok = sb_output_open(&output, options->files[f], error))) {
            sb_comparison_write(&comparison, f, output.stream);
            ok = sb_output_close(&output, error);
        }
    }
    const int status = !ok ? SB_EXIT_INPUT : comparison.n_regressions > 0 ? SB_EXIT_VERDICT : SB_EXIT_SUCCESS;
    sb_comparison_clear(&comparison);
    return status;
}

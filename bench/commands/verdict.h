// What `compare` and `regress` share: their options, and how a comparison becomes output and an exit status.
#pragma once

#include "bench/commands/options.h"
#include "roofline/regression/comparison_output.h"

typedef struct {
    const char *threshold, *count_threshold; // as typed
    const char *thresholds_file;
    int format; // of the standard output
    const char *files[SB_COMPARISON_FORMATS];
    sb_option rows[8]; // of their table
} sb_verdict_options;

// The row that stands for all of them in a subcommand's table.
sb_option sb_verdict_option_group(sb_verdict_options *options);

// Reads the thresholds, and checks that the files can be written. Clear the thresholds in either case.
bool sb_verdict_prepare(const sb_verdict_options *options, sb_thresholds *thresholds, sb_error *error);

// Compares, writes, and returns the exit status.
int sb_verdict_deliver(const sb_results *before, const sb_results *after, const sb_thresholds *thresholds,
                       const sb_verdict_options *options, sb_error *error);

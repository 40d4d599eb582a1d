#include "bench/commands/commands.h"
#include "bench/commands/verdict.h"
#include "roofline/regression/history/baseline.h"

int sb_command_compare(int argc, char **argv, const sb_binding *binding, sb_error *error) {
    (void)binding;
    const char *paths[2];
    const char *machine = NULL;
    sb_verdict_options verdict = {0};
    const sb_option options[] = {
        sb_verdict_option_group(&verdict),
        {.name = "machine",
         .argument = "NAME",
         .help = "whose runs to take from a history (default: the new run's)",
         .text = &machine},
        {0},
    };
    sb_command_line line = {
        .usage = "compare OLD NEW [OPTIONS]",
        .about = "Compares two runs, each a folder or a file of Google Benchmark JSON. OLD may be a history.\n"
                 "Exits with 1 if a slowdown is both significant and above the threshold, a check fails, or an\n"
                 "exact figure is worse.",
        .example = "strainbench compare results/reference results/latest --markdown comment.md",
        .options = options,
        .n_operands = 2,
        .operands = paths,
    };
    if (!sb_command_line_read(&line, argc, argv, error))
        return line.status;
    sb_thresholds thresholds;
    sb_results *after = sb_verdict_prepare(&verdict, &thresholds, error) ? sb_results_read(paths[1], error) : NULL;
    sb_results *before = after ? sb_baseline_read(paths[0], after, machine, error) : NULL;
    const int status = before ? sb_verdict_deliver(before, after, &thresholds, &verdict, error) : SB_EXIT_INPUT;
    sb_results_destroy(before);
    sb_results_destroy(after);
    sb_thresholds_clear(&thresholds);
    return status;
}

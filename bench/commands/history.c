#include "roofline/regression/history/history.h"
#include "base/world.h"
#include "bench/commands/commands.h"
#include "bench/commands/options.h"

int sb_command_history(int argc, char **argv, const sb_binding *binding, sb_error *error) {
    (void)binding;
    const char *paths[2];
    const char *machine = NULL;
    const char *commit = NULL;
    const sb_option options[] = {
        {.name = "machine",
         .argument = "NAME",
         .help = "whose trend the run belongs to (default: its CPU, SIMD, ranks and threads)",
         .text = &machine},
        {.name = "commit", .argument = "ID", .help = "(default: the one that the run was built from)", .text = &commit},
        {0},
    };
    sb_command_line line = {
        .usage = "history RUN FILE [OPTIONS]",
        .about = "Appends a run, a folder or a JSON file, to a history. `report --history FILE` plots the trends.",
        .example = "strainbench history results/latest history.jsonl",
        .options = options,
        .n_operands = 2,
        .operands = paths,
    };
    if (!sb_command_line_read(&line, argc, argv, error))
        return line.status;
    sb_results *run = sb_results_read(paths[0], error);
    if (!run)
        return SB_EXIT_INPUT;
    json_t *summary = sb_history_line(run, machine, commit);
    bool added;
    const bool ok = sb_history_append(paths[1], summary, &added, error);
    if (ok && !added)
        sb_say("%s has this run already.\n", paths[1]);
    json_decref(summary);
    sb_results_destroy(run);
    return ok ? SB_EXIT_SUCCESS : SB_EXIT_INPUT;
}

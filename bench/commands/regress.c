#include <string.h>

#include "base/memory.h"
#include "bench/commands/commands.h"
#include "bench/commands/verdict.h"
#include "bench/gate/gate.h"

// Fills in what the options have left open.
static void complete_sides(sb_gate *gate, const char *const *binaries, const char *out) {
    for (int s = 0; s < SB_SIDES; s++) {
        sb_gate_side *side = &gate->sides[s];
        side->binary = binaries[s];
        side->folder = sb_format("%s/%s", out, s == SB_OLD ? "old" : "new");
        if (!side->counted_binary)
            side->counted_binary = side->binary;
    }
    sb_gate_side *old = &gate->sides[SB_OLD];
    if (!old->plugin)
        old->plugin = gate->sides[SB_NEW].plugin;
    else if (!strcmp(old->plugin, "none"))
        old->plugin = NULL;
}

static int run_and_judge(const sb_gate *gate, const sb_verdict_options *verdict, sb_error *error) {
    sb_results *before = sb_gate_run(gate, error) ? sb_results_read(gate->sides[SB_OLD].folder, error) : NULL;
    sb_results *after = before ? sb_results_read(gate->sides[SB_NEW].folder, error) : NULL;
    const int status = after ? sb_verdict_deliver(before, after, gate->thresholds, verdict, error) : SB_EXIT_INPUT;
    sb_results_destroy(before);
    sb_results_destroy(after);
    return status;
}

int sb_command_regress(int argc, char **argv, const sb_binding *binding, sb_error *error) {
    (void)binding;
    const char *binaries[SB_SIDES];
    const char *out = "results/regress";
    int measure = SB_MEASURE_TIME;
    sb_thresholds thresholds;
    sb_gate gate = {.size = "gate", .thresholds = &thresholds, .time_limit = 240};
    sb_verdict_options verdict = {0};
    const sb_option options[] = {
        {.name = "measure",
         .argument = "M",
         .help = "what to judge by (default: time)",
         .integer = &measure,
         .choices = SB_CHOICES(SB_MEASURE_NAMES)},
        {.name = "size", .argument = "S", .help = "as for bench (default: gate)", .text = &gate.size},
        {.name = "filter", .argument = "REGEX", .help = "as for bench", .text = &gate.filter},
        {.name = "plugin", .argument = "FILE", .help = "as for bench", .text = &gate.sides[SB_NEW].plugin},
        {.name = "old-plugin",
         .argument = "FILE",
         .help = "the old side's, or none (default: the same)",
         .text = &gate.sides[SB_OLD].plugin},
        {.name = "ranks",
         .argument = "N",
         .help = "(default: 1 for times, and 2 for MPI's traffic)",
         .integer = &gate.ranks,
         .low = 1,
         .high = 1e6},
        {.name = "threads",
         .argument = "N",
         .help = "of each timed rank (default: OMP_NUM_THREADS, or 1)",
         .integer = &gate.threads,
         .low = 1,
         .high = 1e4},
        {.name = "launcher",
         .argument = "WORDS",
         .help = "that come before -n RANKS (default: mpiexec, or none for one rank)",
         .text = &gate.launcher},
        {.name = "probe",
         .argument = "FILE",
         .help = "for counts: the library that `make probe` builds",
         .text = &gate.probe},
        {.name = "old-counted",
         .argument = "BINARY",
         .help = "for counts: a build that valgrind can run (default: OLD_BINARY)",
         .text = &gate.sides[SB_OLD].counted_binary},
        {.name = "new-counted",
         .argument = "BINARY",
         .help = "the same for NEW_BINARY",
         .text = &gate.sides[SB_NEW].counted_binary},
        {.name = "time-limit",
         .argument = "SECONDS",
         .help = "after which doubtful cases stay undecided (default: 240)",
         .number = &gate.time_limit,
         .high = 1e6},
        {.name = "out",
         .argument = "DIR",
         .help = "for the samples, in old/ and new/ (default: results/regress)",
         .text = &out},
        sb_verdict_option_group(&verdict),
        {0},
    };
    sb_command_line line = {
        .usage = "regress OLD_BINARY NEW_BINARY [OPTIONS]",
        .about = "Times two builds of strainbench interleaved, or counts their work under valgrind, and compares as\n"
                 "`compare` does. `make regress BASE=REV` builds the old one and calls this.",
        .example = "strainbench regress /opt/old/bin/strainbench build/strainbench --filter tangent",
        .options = options,
        .n_operands = 2,
        .operands = binaries,
    };
    if (!sb_command_line_read(&line, argc, argv, error))
        return line.status;
    gate.measure = measure;
    if (gate.measure == SB_MEASURE_COUNTS && !verdict.count_threshold)
        verdict.count_threshold = verdict.threshold;
    complete_sides(&gate, binaries, out);
    const int status =
        sb_verdict_prepare(&verdict, &thresholds, error) ? run_and_judge(&gate, &verdict, error) : SB_EXIT_INPUT;
    sb_thresholds_clear(&thresholds);
    for (int s = 0; s < SB_SIDES; s++)
        free(gate.sides[s].folder);
    return status;
}

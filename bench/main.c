#include <string.h>

#include "base/world.h"
#include "bench/commands/commands.h"
#include "bench/suite/build_info.h"

static const struct {
    const char *name;
    const char *about;
    sb_command *run;
    bool parallel; // on all ranks and pinned threads, and not on rank 0 alone
    bool never_mpi;
} commands[] = {
    {.name = "bench", .about = "time the kernels and the solver", .run = sb_command_bench, .parallel = true},
    {.name = "explain",
     .about = "say why one kernel runs as fast as it does",
     .run = sb_command_explain,
     .parallel = true},
    {.name = "solve", .about = "solve one problem", .run = sb_command_solve, .parallel = true},
    {.name = "machine",
     .about = "measure the roofs: bandwidths, peak flops and the clock",
     .run = sb_command_machine,
     .parallel = true},
    {.name = "report", .about = "make plots and tables from a run's folder", .run = sb_command_report},
    {.name = "compare", .about = "tell whether one run is slower than another", .run = sb_command_compare},
    {.name = "regress", .about = "run two builds interleaved, and compare them", .run = sb_command_regress},
    {.name = "history", .about = "append a run to a history file", .run = sb_command_history},
    {.name = "export", .about = "convert a run for CI trackers", .run = sb_command_export},
    {.name = "doctor",
     .about = "say what this node can measure, and how to mend the rest",
     .run = sb_command_doctor,
     .parallel = true},
    {.name = "folder", .about = "make the folder for a run", .run = sb_command_folder, .never_mpi = true},
    {.name = "markers",
     .about = "run one marked region, to try LIKWID on",
     .run = sb_command_markers,
     .never_mpi = true},
};

static int no_command(int argc, char **argv, const sb_binding *binding, sb_error *error) {
    (void)binding;
    const char *word = argc > 1 ? argv[1] : "";
    if (!strcmp(word, "--version")) {
        sb_say("strainbench %s (commit %s, %s, %s)\n", SB_VERSION, sb_build.commit, sb_build.compiler, sb_build.simd);
    } else if (!strcmp(word, "--help") || !strcmp(word, "-h") || !strcmp(word, "help")) {
        sb_say("Usage: strainbench COMMAND [OPTIONS]\n\nBenchmarks of matrix-free finite-strain "
               "hyperelasticity.\n\nCommands:\n");
        for (int c = 0; c < SB_LENGTH(commands); c++)
            sb_say("  %-9s %s\n", commands[c].name, commands[c].about);
        sb_say("\nEach takes --help. strainbench --version gives the version.\n\nExample:\n  strainbench solve "
               "holes-2d --refine 4\n");
    } else if (*word) {
        sb_error_set(error, "unknown %s '%s'; see strainbench --help", *word == '-' ? "option" : "command", word);
    } else {
        sb_error_set(error, "a command is missing; see strainbench --help");
    }
    return *error->message ? SB_EXIT_INPUT : SB_EXIT_SUCCESS;
}

int main(int argc, char **argv) {
    for (int c = 0; argc > 1 && c < SB_LENGTH(commands); c++) {
        if (strcmp(argv[1], commands[c].name) != 0)
            continue;
        if (commands[c].never_mpi)
            return sb_command_run_alone(commands[c].run, argc - 1, argv + 1);
        return sb_command_run(commands[c].run, commands[c].parallel, argc, argv, 1);
    }
    return sb_command_run(no_command, false, argc, argv, 0);
}

#include "roofline/regression/export.h"
#include "base/file.h"
#include "bench/commands/commands.h"
#include "bench/commands/options.h"

int sb_command_export(int argc, char **argv, const sb_binding *binding, sb_error *error) {
    (void)binding;
    const char *source = NULL;
    const char *path = "/dev/stdout";
    int format = SB_FOR_GITHUB;
    const sb_option options[] = {
        {.name = "format",
         .argument = "F",
         .help = "github-action-benchmark (the default), Bencher, JUnit XML or CSV",
         .integer = &format,
         .choices = SB_CHOICES("github", "bencher", "junit", "csv")},
        {.name = "out", .argument = "FILE", .help = "(default: the standard output)", .text = &path},
        {0},
    };
    sb_command_line line = {
        .usage = "export RUN [OPTIONS]",
        .about = "Converts a run, a folder or a JSON file, to one median for each benchmark.",
        .example = "strainbench export results/latest --format bencher --out bencher.json",
        .options = options,
        .n_operands = 1,
        .operands = &source,
    };
    if (!sb_command_line_read(&line, argc, argv, error))
        return line.status;
    sb_results *run = sb_results_read(source, error);
    sb_output output;
    bool ok = run && sb_output_open(&output, path, error);
    if (ok) {
        sb_export(run, format, output.stream);
        ok = sb_output_close(&output, error);
    }
    sb_results_destroy(run);
    return ok ? SB_EXIT_SUCCESS : SB_EXIT_INPUT;
}

#include "roofline/report/report.h"
#include "base/world.h"
#include "bench/commands/commands.h"
#include "bench/commands/options.h"
#include "roofline/report/merit.h"

int sb_command_report(int argc, char **argv, const sb_binding *binding, sb_error *error) {
    (void)binding;
    sb_report_request request = {0};
    sb_text_list others = {0};
    bool strict = false;
    const sb_option options[] = {
        {.name = "history",
         .argument = "FILE",
         .help = "plot its trends (default: DIR/history.jsonl, if it exists)",
         .text = &request.history},
        {.name = "against",
         .argument = "OTHER",
         .help = "set another run beside this one, per node and per core; may be repeated",
         .texts = &others},
        {.name = "strict", .help = "exit with 1 unless the run is VALID", .flag = &strict},
        {0},
    };
    sb_command_line line = {
        .usage = "report DIR [--history FILE] [--against OTHER]... [--strict]",
        .about = "Writes report.html, report.md, summary.json and the plots into a run's folder, from the results\n"
                 "and the LIKWID output that are there, and prints the figures of merit. Measures nothing.",
        .example = "strainbench report results/latest --against results/reference",
        .options = options,
        .n_operands = 1,
        .operands = &request.folder,
    };
    if (!sb_command_line_read(&line, argc, argv, error))
        return line.status;
    request.n_others = others.count;
    request.others = others.items;
    if (!sb_report_write(&request, error))
        return SB_EXIT_INPUT;
    sb_say("The report is %s/report.html\n", request.folder);
    sb_report_print_merit(request.folder, stdout);
    return !strict || sb_merit_check(request.folder, error) ? SB_EXIT_SUCCESS : SB_EXIT_VERDICT;
}

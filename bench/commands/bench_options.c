#include "bench/commands/bench_options.h"

#include <string.h>

#include "bench/commands/options.h"
#include "harness/gbench.h"

static const char *const tool_names[] = {"none", "likwid", "papi", "trace", NULL};

const char *sb_counter_tool_name(sb_counter_tool tool) {
    return tool_names[tool];
}

static bool read_min_time(const char *text, sb_timing *timing, sb_error *error) {
    char *end;
    const double value = strtod(text, &end);
    if (!strcmp(end, "x") && value >= 1 && value <= 1e9)
        timing->iterations = (long)value;
    else if ((!*end || !strcmp(end, "s")) && value >= 0 && value <= 1e4 && end > text)
        timing->min_seconds = SB_MAX(value, 1e-9);
    else
        return SB_FAIL(error, "--benchmark_min_time must be seconds, as in 0.1s, or calls, as in 10x, not '%s'", text);
    return true;
}

// Fills in the defaults that depend on other options.
static bool complete(sb_bench_options *o, const char *min_time, sb_error *error) {
    sb_timing *timing = &o->runner.timing;
    timing->min_seconds = sb_size_table_of(o->selection.size)->min_seconds;
    if (o->runner.round && timing->repetitions == 0)
        timing->repetitions = 1;
    if (o->runner.round && (!o->out || o->resume || o->runner.aggregates_only))
        return SB_FAIL(
            error, "--round adds repetitions to the run in --out, and goes with neither --resume nor aggregates alone");
    if (o->resume || o->runner.round)
        o->selection.continued_run = o->out ? o->out : SB_LATEST_RUN;
    return !min_time || read_min_time(min_time, timing, error);
}

bool sb_bench_options_read(sb_bench_options *o, int argc, char **argv, int *status, sb_error *error) {
    *o = (sb_bench_options){.selection = {.degree = -1, .refine = -1}, .counters = SB_COUNTERS_UNSAID};
    const char *min_time = NULL;
    int size = SB_SIZE_NODE;
    int only_json = 0;
    sb_text_list plugins = {0};
    sb_selection *s = &o->selection;
    const sb_option options[] = {
        {.name = "size",
         .argument = "S",
         .help = "which meshes and degrees (default: node)",
         .integer = &size,
         .choices = SB_CHOICES(SB_SIZE_NAMES)},
        sb_option_dofs_per_core(&s->dofs_per_core),
        sb_option_refine(&s->refine, "this refinement for every benchmark"),
        sb_option_degree(&s->degree, "this degree alone"),
        sb_option_bandwidth_per_core(&s->gigabytes_per_core),
        {.name = "problem",
         .argument = "FILE",
         .help = "your own problem, in place of holes-2d and holes-3d",
         .text = &s->problem},
        {.name = "plugin",
         .argument = "FILE",
         .help = "also check and time the tangent product in this shared library; may be repeated",
         .texts = &plugins},
        {.name = "filter",
         .argument = "REGEX",
         .help = "only the names that match, or with a leading '-', that do not",
         .text = &s->filter},
        {.name = "list", .help = "print the names, and run nothing", .flag = &o->list},
        sb_option_plan(&s->cores, "CORES", "run nothing: give the sizes and the memory on that many cores"),
        {.name = "json",
         .argument = "FILE",
         .help = "write the plan, or a second copy of benchmarks.json",
         .text = &o->copy},
        {.name = "out",
         .argument = "DIR",
         .help = "the run's folder (default: a new one under results/)",
         .text = &o->out},
        {.name = "label", .argument = "TEXT", .help = "the run's name in tables and comparisons", .text = &o->label},
        {.name = "resume",
         .help = "finish an interrupted run, or else begin it (default folder: results/latest)",
         .flag = &o->resume},
        {.name = "round",
         .argument = "ID",
         .help = "add one repetition to the run in --out, to interleave whole launches",
         .text = &o->runner.round},
        {.name = "counters",
         .argument = "C",
         .help = "likwid means running under likwid-perfctr -m, and trace counts the instructions of every kernel",
         .integer = &o->counters,
         .choices = tool_names},
        {.name = "papi-events",
         .argument = "LIST",
         .help = "count these, between commas (default: from what the CPU offers)",
         .text = &o->papi_list},
        {.name = "benchmark_repetitions",
         .argument = "N",
         .help = "of each benchmark (default: 5 to 25 by the size, and fewer for solves)",
         .integer = &o->runner.timing.repetitions,
         .low = 1,
         .high = 1e5},
        {.name = "benchmark_min_time",
         .argument = "T",
         .help = "of a repetition: seconds as 0.1 or 0.1s, or calls as 10x",
         .text = &min_time},
        {.name = "benchmark_out", .argument = "FILE", .help = "the same as --json", .text = &o->copy},
        {.name = "benchmark_out_format",
         .argument = "F",
         .help = "of that copy",
         .integer = &only_json,
         .choices = SB_CHOICES("json")},
        {.name = "benchmark_format",
         .argument = "F",
         .help = "of the standard output",
         .flag = &o->runner.quiet,
         .choices = SB_CHOICES("console", "json")},
        {.name = "benchmark_report_aggregates_only",
         .help = "leave out the single repetitions",
         .flag = &o->runner.aggregates_only},
        {.name = "benchmark_display_aggregates_only", .help = "the same", .flag = &o->runner.aggregates_only},
        {.name = "benchmark_filter", .argument = "REGEX", .help = "the same as --filter", .text = &s->filter},
        {.name = "benchmark_list_tests", .help = "the same as --list", .flag = &o->list},
        {0},
    };
    sb_command_line line = {
        .usage = "bench [OPTIONS]",
        .about = "Times the kernels and the solver, and checks every result. Other --benchmark_* flags go to Google "
                 "Benchmark.",
        .example = "strainbench bench --size quick --filter 'tangent/.*/3d/p2' --out run",
        .options = options,
        .passed_prefix = "--benchmark_",
    };
    const bool runs = sb_command_line_read(&line, argc, argv, error);
    *status = line.status;
    if (!runs)
        return false;
    s->size = size;
    const char *unknown = sb_gbench_configure(line.n_passed, line.passed);
    if (unknown)
        return SB_FAIL(error, "unknown option '%s'; see strainbench bench --help", unknown);
    return complete(o, min_time, error) && sb_plugins_load(&s->plugins, plugins.items, plugins.count, error);
}

#include <math.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/world.h"
#include "bench/commands/commands.h"
#include "bench/commands/options.h"
#include "bench/suite/build_info.h"
#include "roofline/machine/machine.h"
#include "roofline/machine/microkernels.h"

static void print_roofs(const json_t *machine) {
    sb_say("Measured on %d ranks of %d threads, the best of several trials:\n%-8s %16s %10s %10s %10s\n", sb_ranks(),
           sb_threads(), "level", "KiB per thread", "load GB/s", "copy GB/s", "triad GB/s");
    size_t i;
    const json_t *level;
    json_array_foreach (json_object_get(machine, "levels"), i, level) {
        const double size = sb_json_number(level, "bytes_per_thread");
        if (isnan(size))
            sb_say("%-25s", sb_json_text(level, "name"));
        else
            sb_say("%-8s %16.0f", sb_json_text(level, "name"), size / 1024);
        sb_say(" %10.1f %10.1f %10.1f\n", sb_json_number(level, "load") / 1e9, sb_json_number(level, "copy") / 1e9,
               sb_json_number(level, "triad") / 1e9);
    }
    sb_say("peak GFlop/s: %.1f in double, %.1f in float, %.1f without FMA, %.1f without FMA and SIMD\n",
           sb_json_number(machine, "peak_flops") / 1e9, sb_json_number(machine, "peak_flops_float") / 1e9,
           sb_json_number(machine, "peak_flops_no_fma") / 1e9, sb_json_number(machine, "peak_flops_no_simd") / 1e9);
}

static void print_core(const json_t *machine) {
    const double clock = sb_json_number(machine, "clock");
    sb_say("clock: %.2f GHz. In each cycle a core can do one of:\n", clock / 1e9);
    for (sb_unit unit = 0; unit < SB_UNIT_COUNT; unit++) {
        const double rate = sb_json_number(json_object_get(machine, "instruction_rates"), sb_unit_name(unit));
        sb_say("%s%.2g %s", unit > 0 ? ", " : "  ", rate / clock, sb_unit_name(unit));
    }
    sb_say("\n");
}

int sb_command_machine(int argc, char **argv, const sb_binding *binding, sb_error *error) {
    const char *folder = NULL;
    const sb_option options[] = {
        {.name = "out", .argument = "DIR", .help = "write machine.json there", .text = &folder},
        {0},
    };
    sb_command_line line = {
        .usage = "machine [--out DIR]",
        .about =
            "Measures cache sizes, bandwidths, peak flops, the clock and the instructions' rates on the cores in use.",
        .example = "OMP_NUM_THREADS=2 strainbench machine --out results/latest",
        .options = options};
    if (!sb_command_line_read(&line, argc, argv, error))
        return line.status;
    const bool writes = folder && sb_rank() == 0;
    if (!sb_agree(!writes || sb_folder_prepare(folder, error), error))
        return SB_EXIT_INPUT;
    if (binding->warning)
        sb_warn("warning: %s", binding->warning);
    json_t *roofs = sb_machine_measure();
    if (!roofs) {
        sb_error_set(error, "a bandwidth loop gave a wrong result");
        return SB_EXIT_VERDICT;
    }
    print_roofs(roofs);
    print_core(roofs);
    json_t *machine = json_pack("{s:{s:s}}", "provenance", "all", "measured");
    sb_describe_run(machine, binding);
    json_object_update_new(machine, roofs);
    char *path = sb_format("%s/machine.json", writes ? folder : "");
    const bool ok = sb_agree(!writes || sb_json_write(path, machine, error), error);
    free(path);
    json_decref(machine);
    return ok ? SB_EXIT_SUCCESS : SB_EXIT_INPUT;
}

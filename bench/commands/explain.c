#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/world.h"
#include "bench/commands/commands.h"
#include "bench/commands/explain_output.h"
#include "bench/commands/options.h"
#include "bench/suite/group.h"
#include "bench/suite/runner.h"
#include "harness/gbench.h"
#include "roofline/machine/machine.h"

// The p of NAME/3d/p2, so that a degree which the size lacks can be explained too. -1 if there is none.
static int degree_in(const char *name) {
    for (const char *part = strstr(name, "d/p"); part; part = strstr(part + 1, "d/p")) {
        const long degree = strtol(part + strlen("d/p"), NULL, 10);
        if (degree >= 1 && degree <= SB_MAX_DEGREE)
            return (int)degree;
    }
    return -1;
}

// Leaves the suite with that benchmark alone.
static bool select_kernel(sb_suite *suite, const char *name, sb_error *error) {
    const sb_benchmark *found = NULL;
    SB_EACH (const sb_benchmark, b, suite->list.items, suite->list.count)
        if (!strcmp(b->name, name))
            found = b;
    if (!found)
        return SB_FAIL(error, "there is no benchmark '%s'; strainbench bench --list names them", name);
    if (!found->family->sample)
        return SB_FAIL(error, "%s is not one of our kernels; explain takes names such as tangent/tensor2/3d/p2", name);
    suite->list.items[0] = *found;
    suite->list.count = 1;
    json_t *skipped = json_array();
    const bool ok = sb_runner_plan(suite, skipped, error);
    json_decref(skipped);
    return ok;
}

// Times, checks and counts the suite's one benchmark, as a run would.
static sb_results *measure(const sb_suite *suite, double cache_bytes, sb_error *error) {
    sb_sampling sampling = {.scope = SB_TRACE_ALL};
    const sb_timing timing = {.min_seconds = 0.03, .cache_bytes = cache_bytes, .sampling = &sampling};
    json_t *entries = json_array();
    sb_group_run group = {0};
    sb_group_add(&group, suite->list.items, 15);
    sb_group_prepare(&group, 0);
    sb_measure_interleaved(group.contestants, 1, &timing, entries);
    sb_group_clear(&group);
    sb_sampling_clear(&sampling);
    return sb_results_from_json(json_pack("{s:o}", "benchmarks", entries), "the run", error);
}

static int explain_record(const sb_record *record, double cache_bytes, const char *path, sb_error *error) {
    if (record->failure) {
        sb_error_set(error, "%s: %s", record->name, record->failure);
        return SB_EXIT_VERDICT;
    }
    // A kernel that streams from memory has had the bandwidth measured beside it, and needs no other.
    json_t *machine = sb_work_of(record).bandwidth > 0 ? sb_machine_measure_core() : sb_machine_measure();
    if (!machine) {
        sb_error_set(error, "a bandwidth loop gave a wrong result");
        return SB_EXIT_VERDICT;
    }
    const sb_explanation explanation =
        sb_explain((sb_roofs){.machine = machine, .cache_bytes = cache_bytes}, record, NAN);
    if (!path || strcmp(path, "/dev/stdout") != 0)
        sb_explanation_print(record, &explanation);
    json_t *object = sb_explanation_to_json(record, &explanation);
    const bool ok = sb_agree(!path || sb_rank() > 0 || sb_json_write(path, object, error), error);
    json_decref(object);
    json_decref(machine);
    return ok ? SB_EXIT_SUCCESS : SB_EXIT_INPUT;
}

int sb_command_explain(int argc, char **argv, const sb_binding *binding, sb_error *error) {
    sb_selection selection = {.refine = -1};
    const char *name = NULL;
    const char *path = NULL;
    int size = SB_SIZE_NODE;
    const sb_option options[] = {
        {.name = "json", .argument = "FILE", .help = "write the figures there too", .text = &path},
        {.name = "size",
         .argument = "S",
         .help = "which mesh, as in strainbench bench (default: node)",
         .integer = &size,
         .choices = SB_CHOICES(SB_SIZE_NAMES)},
        sb_option_dofs_per_core(&selection.dofs_per_core),
        sb_option_refine(&selection.refine, "this refinement of the mesh"),
        {.name = "problem", .argument = "FILE", .help = "your own problem", .text = &selection.problem},
        {0},
    };
    sb_command_line line = {
        .usage = "explain NAME [OPTIONS]",
        .about = "Times one kernel, counts its instructions, and says where its time goes and what limits it.",
        .example = "strainbench explain tangent/tensor2/3d/p2",
        .options = options,
        .n_operands = 1,
        .operands = &name,
    };
    if (!sb_command_line_read(&line, argc, argv, error))
        return line.status;
    if (!sb_agree(!path || sb_rank() > 0 || sb_file_check_writable(path, error), error))
        return SB_EXIT_INPUT;
    if (binding->warning)
        sb_warn("warning: %s", binding->warning);
    selection.size = size;
    selection.degree = degree_in(name);
    sb_gbench_configure(0, NULL);
    sb_suite suite;
    const bool is_ready = sb_suite_init(&suite, &selection, error) && select_kernel(&suite, name, error);
    sb_results *results = is_ready ? measure(&suite, binding->cache_bytes, error) : NULL;
    const int status = results ? explain_record(results->records, binding->cache_bytes, path, error) : SB_EXIT_INPUT;
    sb_results_destroy(results);
    sb_suite_clear(&suite);
    return status;
}

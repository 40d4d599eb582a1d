#include <string.h>

#include "base/file.h"
#include "base/world.h"
#include "bench/commands/bench_options.h"
#include "bench/commands/commands.h"
#include "bench/suite/checksums.h"
#include "bench/suite/counting.h"
#include "bench/suite/forecast.h"
#include "bench/suite/shape.h"
#include "harness/markers.h"
#include "roofline/report/report.h"

static bool choose_counters(sb_bench_options *o, sb_papi_events *events, sb_error *error) {
    if (o->counters == SB_COUNTERS_UNSAID)
        o->counters = o->papi_list ? SB_COUNTERS_PAPI : sb_markers_active() ? SB_COUNTERS_LIKWID : SB_COUNTERS_NONE;
    if (o->papi_list && o->counters != SB_COUNTERS_PAPI)
        return SB_FAIL(error, "--papi-events contradicts --counters %s", sb_counter_tool_name(o->counters));
    if (o->counters == SB_COUNTERS_PAPI && sb_markers_active())
        return SB_FAIL(error, "LIKWID and PAPI contend for the same registers: use them in separate runs");
    if (o->counters == SB_COUNTERS_LIKWID && !sb_markers_active())
        return SB_FAIL(error, sb_markers_built() ? "LIKWID is not measuring this run: start it under likwid-perfctr "
                                                   "-m, or use make bench COUNTERS=likwid"
                                                 : "this build has no LIKWID: install likwid and run make again");
    if (o->counters != SB_COUNTERS_PAPI)
        return true;
    const bool ok = sb_agree(sb_papi_choose(o->papi_list, events, error), error);
    sb_broadcast(events, sizeof *events); // every rank must make the same passes
    return ok;
}

static json_t *describe_options(const sb_bench_options *o, const sb_suite *suite, json_t *skipped) {
    const sb_selection *selection = &o->selection;
    const sb_papi_events *events = o->runner.timing.papi;
    json_t *names = json_array();
    for (int e = 0; events && e < events->n_events; e++)
        json_array_append_new(names, sb_json_from_text(events->names[e]));
    json_t *settings = json_pack("{s:s, s:s, s:O, s:o}", "size", sb_size_name(selection->size), "counters",
                                 sb_counter_tool_name(o->counters), "skipped", skipped, "papi_events", names);
    if (o->label && *o->label)
        sb_json_set_text(settings, "label", o->label);
    if (selection->problem) {
        sb_json_set_text(settings, "problem", selection->problem);
        sb_checksum_problem(settings, suite->bodies.items[0].problem); // the user's problem is opened first
    }
    if (selection->filter)
        sb_json_set_text(settings, "filter", selection->filter);
    if (selection->degree > 0)
        sb_json_set_number(settings, "degree", selection->degree);
    if (selection->refine >= 0)
        sb_json_set_number(settings, "refine", selection->refine);
    if (selection->dofs_per_core > 0)
        sb_json_set_number(settings, "dofs_per_core", selection->dofs_per_core);
    if (selection->gigabytes_per_core > 0)
        sb_json_set_number(settings, "bandwidth_per_core", 1e9 * selection->gigabytes_per_core);
    if (o->runner.round)
        sb_json_set_text(settings, "round", o->runner.round);
    sb_plugins_describe(&selection->plugins, settings);
    return settings;
}

static void announce(const sb_bench_options *o, const sb_binding *binding, const json_t *skipped) {
    if (binding->warning)
        sb_warn("warning: %s", binding->warning);
    if (o->runner.quiet)
        return;
    sb_say("Size %s on %d ranks of %d threads, %s, binding: %s\n", sb_size_name(o->selection.size), sb_ranks(),
           sb_threads(), SB_SIMD_NAME, binding->policy);
    if (o->counters == SB_COUNTERS_NONE)
        sb_say("No hardware counters are in use: times are measured, flops and bytes are modelled.\n");
    for (size_t i = 0; i < json_array_size(skipped); i++)
        sb_say("skipping %s: %s\n", sb_json_text(json_array_get(skipped, i), "name"),
               sb_json_text(json_array_get(skipped, i), "reason"));
}

// Whether the run is one that people read a report of, and not a part of the gate, of a table or of a count.
static bool is_for_reading(const sb_bench_options *o) {
    return !o->selection.filter && o->selection.size != SB_SIZE_GATE && o->selection.size != SB_SIZE_SPEEDUP;
}

// On rank 0.
static bool deliver(const sb_bench_options *o, const sb_run *run, sb_error *error) {
    if (o->copy && !sb_json_write(o->copy, run->root, error))
        return false;
    if (o->runner.quiet)
        return sb_json_write("/dev/stdout", run->root, error);
    sb_say("Results are in %s\n", run->folder);
    if (is_for_reading(o) && !getenv("STRAINBENCH_STATUS")) // the scripts behind make end with the report
        sb_report_print_merit(run->folder, stdout);
    return true;
}

// The other sizes are there for their times alone.
static bool explains_kernels(const sb_bench_options *o) {
    const sb_size size = o->selection.size;
    return size == SB_SIZE_NODE || size == SB_SIZE_QUICK || size == SB_SIZE_PAPER;
}

// A whole run counts its main kernels, unless the user asks for no counters.
static sb_trace_scope trace_scope(const sb_bench_options *o) {
    if (o->counters == SB_COUNTERS_TRACE)
        return SB_TRACE_ALL;
    const bool is_wanted = o->counters != SB_COUNTERS_NONE && explains_kernels(o);
    return is_wanted && !o->selection.filter ? SB_TRACE_MAIN : SB_TRACE_NONE;
}

static int run_suite(sb_bench_options *o, sb_suite *suite, const sb_binding *binding, sb_error *error) {
    sb_sampling sampling = {.scope = trace_scope(o)};
    sb_papi_events events;
    if (!choose_counters(o, &events, error))
        return SB_EXIT_INPUT;
    sb_bench_options chosen = *o;
    chosen.runner.timing.papi = o->counters == SB_COUNTERS_PAPI ? &events : NULL;
    if (sampling.scope == SB_TRACE_ALL || explains_kernels(o))
        chosen.runner.timing.sampling = &sampling;
    json_t *skipped = json_array();
    sb_run run = {0};
    int status = SB_EXIT_INPUT;
    if (sb_runner_plan(suite, skipped, error) &&
        sb_agree(!o->copy || sb_rank() > 0 || sb_file_check_writable(o->copy, error), error) &&
        sb_run_open(&run, o->out, o->resume, binding, describe_options(&chosen, suite, skipped), error)) {
        announce(o, binding, skipped);
        sb_expect_regions(&suite->list);
        if (!is_for_reading(o) || o->selection.size == SB_SIZE_MERIT || sb_shape_write(suite, run.folder, error))
            status = sb_runner_run(suite, &chosen.runner, &run, error);
    }
    if (status != SB_EXIT_INPUT && sb_rank() == 0 && !deliver(o, &run, error))
        status = SB_EXIT_INPUT;
    sb_run_clear(&run);
    sb_sampling_clear(&sampling);
    json_decref(skipped);
    return status;
}

static int plan_suite(const sb_bench_options *o, const sb_suite *suite, sb_error *error) {
    if (sb_rank() > 0)
        return SB_EXIT_SUCCESS;
    SB_EACH (const sb_benchmark, b, suite->list.items, suite->list.count) {
        const sb_grid grid = sb_benchmark_grid(b);
        if (!sb_check_index_range(&grid, suite->ranks, error)) {
            sb_error_prefix(error, "cannot plan %s", b->name);
            return SB_EXIT_INPUT;
        }
    }
    const bool json_on_screen = o->runner.quiet || (o->copy && !strcmp(o->copy, "/dev/stdout"));
    json_t *plan = sb_forecast_to_json(suite);
    const bool ok = (!o->copy && !json_on_screen) || sb_json_write(o->copy ? o->copy : "/dev/stdout", plan, error);
    json_decref(plan);
    if (ok && !json_on_screen)
        sb_forecast_print(suite);
    return ok ? SB_EXIT_SUCCESS : SB_EXIT_INPUT;
}

static int list_suite(const sb_suite *suite) {
    SB_EACH (const sb_benchmark, b, suite->list.items, suite->list.count)
        sb_say("%s\n", b->name);
    return SB_EXIT_SUCCESS;
}

int sb_command_bench(int argc, char **argv, const sb_binding *binding, sb_error *error) {
    sb_bench_options options;
    int status;
    if (!sb_bench_options_read(&options, argc, argv, &status, error))
        return status;
    sb_suite suite;
    if (!sb_suite_init(&suite, &options.selection, error))
        status = SB_EXIT_INPUT;
    else if (options.list)
        status = list_suite(&suite);
    else if (options.selection.cores > 0)
        status = plan_suite(&options, &suite, error);
    else
        status = run_suite(&options, &suite, binding, error);
    sb_suite_clear(&suite);
    return status;
}

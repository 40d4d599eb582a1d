// The first screen: the verdict, the figures of merit, and two pictures. After the main results, the run's
// circumstances.
#include <string.h>

#include "base/memory.h"
#include "roofline/report/data.h"
#include "roofline/report/digest.h"
#include "roofline/report/merit.h"

static void write_tile(sb_report *report, const char *label, sb_figure rate, sb_label basis) {
    rate = sb_figure_scaled(rate, 1e-6);
    if (isnan(rate.value))
        return;
    char *value = sb_format("%s MDoF/s%s", sb_rounded(rate.value).text, sb_figure_is_noisy(rate) ? ", noisy" : "");
    char *interval = isnan(rate.low)
                         ? sb_format("Timed once")
                         : sb_format("95%% interval %s to %s", sb_rounded(rate.low).text, sb_rounded(rate.high).text);
    char *detail = sb_format("%s; %s per core. %s.", interval, sb_rounded(rate.value / sb_run_cores(report->run)).text,
                             basis.text);
    sb_document_tile(&report->doc, label, value, detail);
    free(value);
    free(interval);
    free(detail);
}

static void write_verdict(sb_report *report) {
    sb_document *doc = &report->doc;
    sb_merit merit = sb_merit_of(report->run);
    json_t *digest = sb_digest(report);
    char *verdict = sb_merit_verdict(&merit);
    char *noise = sb_digest_noise(digest);
    sb_document_verdict(doc, sb_merit_is_valid(&merit), "The run is %s.", verdict);
    if (noise)
        sb_document_verdict(doc, false, "%s", noise);
    const char *label = sb_context_text(report->run, "label");
    if (sb_run_cores(report->run) > 0)
        sb_document_text(doc, "%s%s%s; cores in use: %s.", label, *label ? ": " : "",
                         sb_context_text(report->run, "cpu_model"), sb_grouped(sb_run_cores(report->run)).text);
    write_tile(report, "Operator (measured)", merit.operator_rate, sb_merit_operator_basis(&merit));
    write_tile(report, "Solve (measured)", merit.solve_rate, sb_merit_solve_basis(&merit));
    free(verdict);
    free(noise);
    json_decref(digest);
    sb_merit_clear(&merit);
}

static void write_checks(sb_report *report) {
    const sb_results *run = report->run;
    const int total = run ? run->n_records : 0;
    int failed = 0;
    int unchecked = 0;
    int missing = 0;
    for (int r = 0; r < total; r++) {
        failed += run->records[r].failure != NULL;
        unchecked += !run->records[r].failure && sb_record_counter(&run->records[r], "verified") != 1;
    }
    for (size_t i = 0; i < json_array_size(sb_context_item(run, "planned")); i++)
        missing += sb_unfinished(run, i) != NULL;
    if (total == 0)
        sb_document_verdict(&report->doc, false, "No benchmark results: benchmarks.json is missing or has none.");
    else if (failed + unchecked > 0)
        sb_document_verdict(&report->doc, false,
                            "Of %d benchmarks, %d FAILED their correctness check, and %d record none.", total, failed,
                            unchecked);
    else
        sb_document_verdict(&report->doc, true, "All %d benchmarks passed their correctness checks.", total);
    if (missing > 0)
        sb_document_verdict(&report->doc, false,
                            "This is a partial run: %d benchmarks are missing, and are listed at the end. "
                            "make bench RESUME=1 finishes it.",
                            missing);
}

static void list_roofs(sb_report *report, const json_t *context) {
    sb_document *doc = &report->doc;
    const json_t *roofs = report->machine;
    if (roofs)
        sb_document_item(doc, "Measured roofs: %s GB/s from memory, and %s GFlop/s in double.",
                         sb_rounded(sb_json_number(roofs, "memory_bandwidth") / 1e9).text,
                         sb_rounded(sb_json_number(roofs, "peak_flops") / 1e9).text);
    else
        sb_document_item(
            doc, "machine.json is missing, so there are no roofs. strainbench machine --out DIR measures them.");
    const sb_bandwidths beside = sb_bandwidths_beside(report->run);
    if (beside.high > 0)
        sb_document_item(doc, "Measured again beside each large kernel: %s to %s GB/s from memory.",
                         sb_rounded(beside.low / 1e9).text, sb_rounded(beside.high / 1e9).text);
    if (islessgreater(sb_json_number(roofs, "ranks") * sb_json_number(roofs, "threads"),
                      sb_json_number(context, "ranks") * sb_json_number(context, "threads")))
        sb_document_item(doc, "Warning: the roofs were measured on another number of cores than the benchmarks.");
}

// Those of the node's settings that the run could read. Older runs have none.
static void list_environment(sb_document *doc, const json_t *environment) {
    static const struct {
        const char *key, *name;
    } settings[] = {
        {.key = "mpi", .name = "MPI"},
        {.key = "launcher", .name = "launcher"},
        {.key = "petsc", .name = "PETSc"},
        {.key = "kernel", .name = "kernel"},
        {.key = "governor", .name = "governor"},
        {.key = "smt", .name = "SMT"},
        {.key = "huge_pages", .name = "huge pages"},
    };
    char *list = NULL;
    for (int s = 0; s < SB_LENGTH(settings); s++) {
        const json_t *value = json_object_get(environment, settings[s].key);
        const char *text = json_is_boolean(value) ? (json_is_true(value) ? "on" : "off") : json_string_value(value);
        if (!text)
            continue;
        char *longer = sb_format("%s%s%s: %s", list ? list : "", list ? "; " : "", settings[s].name, text);
        free(list);
        list = longer;
    }
    if (list)
        sb_document_item(doc, "%s.", list);
    free(list);
}

static void list_circumstances(sb_report *report) {
    sb_document *doc = &report->doc;
    const json_t *context = report->run ? report->run->context : report->machine;
    if (context) {
        const char *problem = sb_json_text(context, "problem");
        sb_document_item(doc, "Machine: %s, on the host %s, %s. Ranks: %s, threads in each: %s, binding: %s.",
                         sb_json_text(context, "cpu_model"), sb_json_text(context, "host_name"),
                         sb_json_text(context, "date"), sb_grouped(sb_json_number(context, "ranks")).text,
                         sb_grouped(sb_json_number(context, "threads")).text, sb_json_text(context, "binding"));
        sb_document_item(doc, "Build: commit %s, %s, %s (%s). Size: %s. Problem: %s.", sb_json_text(context, "commit"),
                         sb_json_text(context, "compiler"), sb_json_text(context, "simd"),
                         sb_json_text(context, "flags"), sb_json_text(context, "size"),
                         *problem ? problem : "holes-2d and holes-3d");
    }
    list_environment(doc, json_object_get(context, "environment"));
    if (sb_json_number(context, "dofs_per_core") > 0)
        sb_document_item(doc, "The meshes were chosen for %s DoFs a core.",
                         sb_grouped(sb_json_number(context, "dofs_per_core")).text);
    list_roofs(report, context);
    if (*sb_json_text(context, "binding_warning"))
        sb_document_item(doc, "Warning: %s.", sb_json_text(context, "binding_warning"));
    const size_t skipped = json_array_size(sb_context_item(report->run, "skipped"));
    if (skipped > 0)
        sb_document_item(doc, "%zu benchmarks were skipped beforehand; the reasons are at the end.", skipped);
    sb_document_item(doc, "Times are measured: the median of the repetitions. Unless a plot says otherwise, its error "
                          "bars run from the fastest to the slowest. Flops and bytes are modelled unless they are "
                          "marked LIKWID or PAPI.");
}

void sb_report_summary(sb_report *report) {
    sb_document *doc = &report->doc;
    write_verdict(report);
    const bool has_3d = sb_report_main_roofline(report, 3);
    if (!has_3d || !report->shapes)
        sb_report_main_roofline(report, 2);
    sb_report_shape(report);
    sb_document_contents(doc);
    sb_report_answers(report);
    sb_report_main_results(report);

    sb_document_section(doc, "The run and its rules");
    write_checks(report);
    list_circumstances(report);
    sb_document_text(
        doc, "A run is VALID, and its two figures of merit may be set beside those of others, if all of these hold:");
    for (const char *const *rule = sb_merit_rules; *rule; rule++)
        sb_document_item(doc, "%s", *rule);
}

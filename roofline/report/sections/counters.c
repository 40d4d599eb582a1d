// What LIKWID and PAPI counted, beside the model.
#include "roofline/report/sections/counters.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "harness/likwid/totals.h"

// The benchmark that a region is, or is a phase of, or NULL.
static const sb_record *benchmark_of(const sb_report *report, const char *region) {
    char *name = sb_format("%.*s", (int)strcspn(region, ":"), region);
    const sb_record *record = sb_results_find(report->run, name);
    free(name);
    return record;
}

// 0 for what is missing or makes no sense.
static int whole_number(const json_t *object, const char *key) {
    const double number = sb_json_number(object, key);
    return number >= 1 && number <= 1 << 15 ? (int)number : 0;
}

// A region that is no benchmark of the run may come from another machine. Without a run, the roofs tell the cores.
static sb_likwid_run run_of(const sb_report *report, const char *region) {
    if (report->run && !benchmark_of(report, region))
        return (sb_likwid_run){0};
    const json_t *facts = report->run ? report->run->context : report->machine;
    return (sb_likwid_run){.cpu_model = sb_json_text(facts, "cpu_model"),
                           .threads = whole_number(facts, "ranks") * whole_number(facts, "threads"),
                           .nodes = whole_number(facts, "nodes"),
                           .sockets = whole_number(facts, "sockets"),
                           .numa_nodes_per_socket = whole_number(facts, "numa_nodes_per_socket")};
}

// A solve and its phases work in both precisions.
static sb_likwid_quantity precision_of(const sb_report *report, const char *region) {
    const sb_record *record = sb_results_find(report->run, region);
    const double in_float = sb_record_counter(record, "float_flops");
    if (sb_ends_with(region, "/float") || (in_float > 0 && in_float == sb_record_counter(record, "flops")))
        return SB_LIKWID_FLOAT_FLOPS;
    const bool is_solve = strcspn(region, "/:") == strlen("solve") && sb_starts_with(region, "solve");
    return is_solve || sb_starts_with(region, "linear_solve/") || in_float > 0 ? SB_LIKWID_ALL_FLOPS
                                                                               : SB_LIKWID_DOUBLE_FLOPS;
}

// Counts are judged against what no CPU can do, and against the roofs if they belong to this machine.
static void doubt_the_absurd(const sb_report *report, const char *region, sb_likwid_totals *totals) {
    const double flops = totals->flops.per_second;
    const double bytes = totals->bytes.per_second;
    if (flops < 0 || flops > 1e12 * totals->threads)
        sb_likwid_doubt(&totals->flops, "absurd count of flops: beyond any CPU");
    if (bytes < 0 || bytes > 1e12 + 1e11 * totals->threads)
        sb_likwid_doubt(&totals->bytes, "absurd count of bytes: beyond any CPU");
    const sb_record *record = sb_results_timed(report->run, "%s", region);
    if (!record)
        return;
    if (flops > 1.5 * sb_json_number(report->machine, "peak_flops_float"))
        sb_likwid_doubt(&totals->flops, "absurd count of flops: far above the roof");
    if (bytes > 3 * sb_json_number(report->machine, "memory_bandwidth"))
        sb_likwid_doubt(&totals->bytes, "absurd count of bytes: far above the roof");
    const double modelled = sb_record_counter(record, "flops") / record->median;
    if (flops > 10 * modelled || flops < modelled / 10)
        sb_likwid_doubt(&totals->flops, "absurd count of flops: over ten times off the model");
}

static bool is_within(double ratio, double factor) {
    return ratio < factor && ratio > 1 / factor;
}

// A kernel's modelled flops hold to 5%, and LIKWID has been seen to count half of them. The counted pass may run slower
// or faster than the timed one, though, so rates need a wide margin. A run that was itself counted has marker_calls,
// and so allows a narrow one.
static void doubt_flops_off_the_model(const sb_record *record, sb_likwid_totals *totals) {
    const double modelled = sb_record_counter(record, "flops");
    const double by_rate = totals->flops.per_second * record->median / modelled;
    const double by_call =
        totals->flops.per_second * totals->seconds / sb_record_counter(record, "marker_calls") / modelled;
    const bool agrees = isnan(by_call) ? is_within(by_rate, 1.5) : is_within(by_call, 1.15) || is_within(by_rate, 1.15);
    if (isfinite(by_rate) && !agrees)
        sb_likwid_doubt(&totals->flops, "flops far off the model: %.2f times its count",
                        isnan(by_call) ? by_rate : by_call);
}

// Traffic may be far below the model's only if the caches can hold much of the data.
static void doubt_bytes_below_the_model(const sb_report *report, const sb_record *record, sb_likwid_totals *totals) {
    const double modelled = sb_record_counter(record, "bytes");
    const double share = totals->bytes.per_second * record->median / modelled;
    const double data = fmin(modelled, sb_record_counter(record, "working_set_bytes"));
    if (share < 1. / 3 && data > 4 * sb_json_number(report->run->context, "cache_bytes"))
        sb_likwid_doubt(&totals->bytes,
                        "bandwidth far below the model's: %.2g of it; on a CPU with HBM, count that too", share);
}

static sb_likwid_totals totals_of(const sb_report *report, const sb_likwid_region *region) {
    const sb_likwid_quantity flops = precision_of(report, region->name);
    const sb_likwid_run run = run_of(report, region->name);
    sb_likwid_totals totals = sb_likwid_total(region->counts, region->n_counts, flops, &run);
    doubt_the_absurd(report, region->name, &totals);
    const sb_record *record = sb_results_timed(report->run, "%s", region->name);
    if (record && flops != SB_LIKWID_ALL_FLOPS) // the model of a solve leaves out some of PETSc's part
        doubt_flops_off_the_model(record, &totals);
    if (record)
        doubt_bytes_below_the_model(report, record, &totals);
    return totals;
}

static sb_counted_rates believed(const sb_likwid_totals *totals) {
    return (sb_counted_rates){.flops_per_second = sb_likwid_believed(&totals->flops),
                              .bytes_per_second = sb_likwid_believed(&totals->bytes)};
}

sb_counted_rates sb_report_counted(const sb_report *report, const char *benchmark) {
    const sb_likwid_region *region = sb_likwid_find(&report->likwid, benchmark);
    if (!region)
        return (sb_counted_rates){.flops_per_second = NAN, .bytes_per_second = NAN};
    const sb_likwid_totals totals = totals_of(report, region);
    return believed(&totals);
}

static void plot_regions(sb_report *report) {
    enum { MOST = 7 };
    sb_plot plot = {.name = "likwid-regions",
                    .title = "LIKWID regions that are no benchmark of this run",
                    .x_label = "arithmetic intensity in flop/byte (measured)",
                    .y_label = "GFlop/s (measured)",
                    .log_x = true,
                    .log_y = true};
    SB_EACH (const sb_likwid_region, region, report->likwid.regions, report->likwid.n_regions) {
        if (plot.n_series == MOST || sb_results_find(report->run, region->name) || strchr(region->name, ':'))
            continue;
        const sb_likwid_totals totals = totals_of(report, region);
        const sb_counted_rates rates = believed(&totals);
        const sb_point point = {.x = rates.flops_per_second / rates.bytes_per_second,
                                .y = rates.flops_per_second / 1e9};
        if (isnan(point.x))
            continue;
        sb_style style = sb_style_number(plot.n_series);
        style.dash = 0;
        sb_series_add(sb_plot_series(&plot, region->name, style, "measured"), point);
    }
    sb_document_plot(&report->doc, &plot);
}

static void flag_cell(sb_document *doc, const sb_likwid_totals *totals) {
    const char *flops = totals->flops.doubt;
    const char *bytes = totals->bytes.doubt;
    if (!*flops && !*bytes && isnan(totals->flops.per_second) && isnan(totals->bytes.per_second))
        sb_document_cell(doc, "its groups have neither its flop rate nor the memory's bandwidth");
    else
        sb_document_cell(doc, "%s%s%s", flops, *flops && *bytes ? "; " : "", bytes);
}

static void tabulate_likwid(sb_report *report) {
    sb_document *doc = &report->doc;
    sb_document_table(doc,
                      "Measured by LIKWID: rates summed over the threads, and the longest time. A flagged rate is not "
                      "drawn. Where the bandwidth alone is flagged or missing, the counted flops are drawn over the "
                      "model's bytes.",
                      "region|threads|time|MFlop/s|MB/s|flop/byte|flop/byte (modelled)|flag");
    SB_EACH (const sb_likwid_region, region, report->likwid.regions, report->likwid.n_regions) {
        const sb_likwid_totals totals = totals_of(report, region);
        const sb_counted_rates rates = believed(&totals);
        const sb_record *model = sb_results_find(report->run, region->name);
        sb_document_cell(doc, "%s", region->name);
        sb_document_cell(doc, "%d", totals.threads);
        sb_document_cell(doc, "%s", sb_duration(totals.seconds).text);
        sb_document_number(doc, totals.flops.per_second / 1e6);
        sb_document_number(doc, totals.bytes.per_second / 1e6);
        sb_document_number(doc, rates.flops_per_second / rates.bytes_per_second);
        sb_document_number(doc, sb_record_counter(model, "flops") / sb_record_counter(model, "bytes"));
        flag_cell(doc, &totals);
    }
}

static void name_unused_files(sb_report *report) {
    SB_EACH (const sb_likwid_unused_file, file, report->likwid.unused, report->likwid.n_unused)
        if (file->without_markers)
            sb_document_item(&report->doc,
                             "%s counts a whole run without markers, set-up included, and is left out. Run LIKWID "
                             "again with -m.",
                             file->name);
        else
            sb_document_item(&report->doc,
                             "%s is from LIKWID, but has no counts. Run it again with -m, on a build that has LIKWID; "
                             "strainbench doctor says what is missing.",
                             file->name);
}

static const char *papi_flag(const sb_report *report, const sb_record *record, const char *event, double count) {
    const double flops = sb_record_counter(record, "measured_flops");
    const bool is_most_flops = sb_ends_with(event, "_OPS") && count >= flops / 2 && count <= flops;
    const double over_model = flops / sb_record_counter(record, "flops");
    if (count == 0)
        return "zero";
    if (count < 0 || (is_most_flops && (over_model > 10 || over_model < 0.1)))
        return "absurd count";
    const bool is_kernel = precision_of(report, record->name) != SB_LIKWID_ALL_FLOPS;
    return is_most_flops && is_kernel && isfinite(over_model) && !is_within(over_model, 1.15)
               ? "flops far off the model"
               : "";
}

static void tabulate_papi(sb_report *report) {
    sb_document *doc = &report->doc;
    const json_t *events = report->run ? json_object_get(report->run->context, "papi_events") : NULL;
    if (json_array_size(events) == 0)
        return;
    sb_document_table(doc, "Measured by PAPI, per call and summed over threads and ranks.",
                      "benchmark|event|count|flag");
    SB_EACH (const sb_record, record, report->run->records, report->run->n_records)
        for (size_t e = 0; e < json_array_size(events); e++) {
            const char *event = json_string_value(json_array_get(events, e));
            const double count = event ? sb_record_counter(record, event) : NAN;
            if (isnan(count))
                continue;
            sb_document_cell(doc, "%s", record->name);
            sb_document_cell(doc, "%s", event);
            sb_document_cell(doc, "%s", sb_grouped(count).text);
            sb_document_cell(doc, "%s", papi_flag(report, record, event, count));
        }
}

void sb_report_counters(sb_report *report) {
    sb_document_section(&report->doc, "Hardware counters");
    name_unused_files(report);
    plot_regions(report);
    if (report->likwid.n_regions > 0)
        tabulate_likwid(report);
    tabulate_papi(report);
}

// The end of the report: all that was and was not run.
#include "roofline/report/data.h"

static void list_left_out(sb_report *report, const char *key, const char *label) {
    size_t i;
    const json_t *entry;
    json_array_foreach (sb_context_item(report->run, key), i, entry)
        sb_document_item(&report->doc, "%s: %s: %s.", label, sb_json_text(entry, "name"),
                         sb_json_text(entry, "reason"));
}

static void list_gaps(sb_report *report) {
    sb_document *doc = &report->doc;
    const sb_results *run = report->run;
    for (int r = 0; run && r < run->n_records; r++) {
        const sb_record *record = &run->records[r];
        if (record->failure)
            sb_document_item(doc, "FAILED: %s: %s", record->name, record->failure);
        else if (record->skip)
            sb_document_item(doc, "Skipped: %s: %s.", record->name, record->skip);
    }
    list_left_out(report, "skipped", "Skipped");
    list_left_out(report, "over_budget", "Left out to save time");
    for (size_t i = 0; i < json_array_size(sb_context_item(run, "planned")); i++)
        if (sb_unfinished(run, i))
            sb_document_item(doc, "Not run before the interruption: %s", sb_unfinished(run, i));
    if (*sb_context_text(run, "filter"))
        sb_document_item(doc, "All that the filter %s leaves out.", sb_context_text(run, "filter"));
    if (!report->peers)
        sb_document_item(doc, "The comparison with deal.II and PETSc: make peers adds it.");
}

static void write_row(sb_report *report, const sb_record *record) {
    sb_document *doc = &report->doc;
    sb_document_cell(doc, "%s", record->name);
    sb_document_count(doc, sb_record_counter(record, "cells"));
    sb_document_count(doc, sb_record_counter(record, "dofs"));
    sb_document_cell(doc, "%s", record->failure ? "FAILED" : sb_duration(record->median).text);
    if (record->n > 1 && !record->failure)
        sb_document_cell(doc, "±%.0f%%%s", 50 * (record->high - record->low) / record->median,
                         sb_figure_is_noisy(sb_rate(record)) ? " noisy" : "");
    else
        sb_document_cell(doc, "–");
    sb_document_number(doc, sb_dofs_per_second(record) / 1e6);
    sb_document_number(doc, sb_record_counter(record, "flops") / record->median / 1e9);
    sb_document_number(doc, sb_record_counter(record, "bytes") / record->median / 1e9);
    sb_report_bound_cell(report, record);
    sb_document_cell(doc, "%s", sb_report_bound(report, record).limit);
}

void sb_report_inventory(sb_report *report) {
    sb_document *doc = &report->doc;
    sb_document_section(doc, "What is missing");
    list_gaps(report);
    sb_document_section(doc, "All benchmarks");
    if (report->run && report->run->n_records > 0) {
        sb_document_table(doc,
                          "A kernel's bound is set by the peak, or by the time to load what the caches cannot hold. "
                          "The memory's bandwidth is the one measured beside the kernel, where there is one. A kernel "
                          "is limited by its bound only if it reaches 70% of it.",
                          "benchmark|cells|DoFs|time (measured)|spread (measured)|MDoF/s (measured)|GFlop/s "
                          "(modelled)|GB/s (modelled)|share of its bound (modelled)|limited by (modelled)");
        SB_EACH (const sb_record, record, report->run->records, report->run->n_records)
            write_row(report, record);
    }
    sb_document_section(doc, "Source");
    sb_document_text(
        doc,
        "The problems, the algorithms and the form of the figures follow Davydov, Pelteret, Arndt and Steinmann, "
        "A matrix-free approach for finite-strain hyperelastic problems using geometric multigrid, arXiv:1904.13131.");
}

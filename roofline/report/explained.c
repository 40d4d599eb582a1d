#include "roofline/report/explained.h"

#include <string.h>

#include "base/memory.h"

static double seconds_per_cell(const sb_record *record) {
    return record ? record->median / sb_record_counter(record, "cells") : NAN;
}

// From the benchmark in_cache, or in still older runs from the part of a sweep that fits into the caches. A small mesh
// has more DoFs for each cell than a large one, so the time is carried over per cell.
static double core_seconds_from_small_meshes(const sb_results *run, const sb_record *product) {
    sb_name name, other;
    if (!product || !sb_parse_name(product->name, "tangent", &name) || *name.rest)
        return NAN;
    double least = seconds_per_cell(sb_results_timed(run, "in_cache/%s/%dd/p%d", name.subject, name.dim, name.degree));
    if (isnan(least))
        SB_EACH (const sb_record, r, run->records, run->n_records)
            if (sb_parse_name(r->name, "sweep", &other) && !strcmp(other.subject, name.subject) &&
                other.dim == name.dim && other.degree == name.degree &&
                sb_record_counter(r, "bytes") < sb_context_number(run, "cache_bytes"))
                least = fmin(least, seconds_per_cell(r));
    return least * sb_record_counter(product, "cells");
}

sb_explanation sb_report_explain(const sb_report *report, const sb_record *record) {
    return sb_explain(sb_report_roofs(report), record, core_seconds_from_small_meshes(report->run, record));
}

void sb_report_rate_beside_bound_cell(sb_report *report, sb_figure rate, const sb_explanation *why) {
    if (!why->beats_bound) {
        sb_report_figure_cell(report, rate);
        return;
    }
    char *text = sb_format("%s, above its bound", sb_report_figure(report, rate).text);
    sb_document_flagged_cell(&report->doc, text);
    free(text);
}

void sb_report_limiter_cell(sb_report *report, const sb_record *record) {
    const char *limiter = sb_report_explain(report, record).limiter.name;
    if (limiter)
        sb_report_marked_cell(report, limiter, sb_figure_is_noisy(sb_rate(record)));
    else
        sb_document_cell(&report->doc, "%s", sb_report_bound(report, record).limit);
}

sb_label sb_report_case_label(int degree, const char *variant) {
    sb_label label;
    snprintf(label.text, sizeof label.text, "p%d %s", degree, variant);
    return label;
}

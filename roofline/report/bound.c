// The roofs of a report's run, and how near its kernels come to them.
#include "roofline/report/data.h"

sb_roofs sb_report_roofs(const sb_report *report) {
    return (sb_roofs){.machine = report->machine, .cache_bytes = sb_context_number(report->run, "cache_bytes")};
}

sb_bound sb_report_bound(const sb_report *report, const sb_record *record) {
    return sb_work_bound(sb_report_roofs(report), sb_work_of(record), record ? record->median : NAN);
}

void sb_report_bound_cell(sb_report *report, const sb_record *record) {
    const double share = sb_report_bound(report, record).share;
    if (isnan(share)) {
        sb_document_cell(&report->doc, "–");
        return;
    }
    char text[64];
    snprintf(text, sizeof text, "%.0f%%%s", 100 * share, share > SB_ABOVE_BOUND ? ", above the roof" : "");
    sb_report_marked_cell(report, text, sb_figure_is_noisy(sb_rate(record)));
}

sb_bandwidths sb_bandwidths_beside(const sb_results *run) {
    sb_bandwidths range = {.low = NAN, .high = NAN};
    for (int r = 0; run && r < run->n_records; r++) {
        const double beside = sb_record_counter(&run->records[r], "memory_bandwidth");
        range.low = fmin(range.low, beside);
        range.high = fmax(range.high, beside);
    }
    return range;
}

double sb_best_bandwidth(const sb_results *run, const json_t *machine) {
    return fmax(sb_json_number(machine, "memory_bandwidth"), sb_bandwidths_beside(run).high);
}

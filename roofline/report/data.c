#include "roofline/report/data.h"

#include <string.h>

#include "base/memory.h"

sb_label sb_report_figure(const sb_report *report, sb_figure figure) {
    sb_label label = sb_figure_text(figure);
    const size_t used = strlen(label.text);
    if (figure.apart && report->is_interleaved)
        snprintf(label.text + used, sizeof label.text - used, " †");
    return label;
}

void sb_report_figure_cell(sb_report *report, sb_figure figure) {
    if (sb_figure_is_noisy(figure))
        sb_document_flagged_cell(&report->doc, sb_report_figure(report, figure).text);
    else
        sb_document_cell(&report->doc, "%s", sb_report_figure(report, figure).text);
}

void sb_report_marked_cell(sb_report *report, const char *text, bool noisy) {
    char *marked = sb_format("%s" SB_NOISY_MARK, text);
    if (noisy)
        sb_document_flagged_cell(&report->doc, marked);
    else
        sb_document_cell(&report->doc, "%s", text);
    free(marked);
}

void sb_report_time_cell(sb_report *report, const sb_record *record) {
    sb_report_marked_cell(report, sb_duration(record ? record->median : NAN).text, sb_figure_is_noisy(sb_rate(record)));
}

sb_figure sb_mega_rate(const sb_record *record) {
    return sb_figure_scaled(sb_rate(record), 1e-6);
}

sb_figure sb_mega_rate_per_core(const sb_record *record) {
    return sb_figure_scaled(sb_rate(record), 1e-6 / sb_record_cores(record));
}

sb_point sb_point_of_time(double x, const sb_record *record, double factor) {
    if (!record)
        return (sb_point){.y = NAN};
    return (sb_point){.x = x, .y = factor * record->median, .low = factor * record->low, .high = factor * record->high};
}

sb_point sb_point_of_rate(double x, const sb_record *record, double factor) {
    if (!record)
        return (sb_point){.y = NAN};
    return (sb_point){.x = x, .y = factor / record->median, .low = factor / record->high, .high = factor / record->low};
}

sb_point sb_point_of_figure(double x, sb_figure figure) {
    sb_point point = {.x = x, .y = figure.value, .low = figure.low, .high = figure.high};
    if (sb_figure_is_noisy(figure))
        strcpy(point.note, "noisy");
    return point;
}

sb_plot sb_report_plot(int dim, sb_plot plot) {
    sb_plot named = plot;
    snprintf(named.name, sizeof named.name, "%.48s-%dd", plot.name, dim);
    snprintf(named.title, sizeof named.title, "%dD: %.200s", dim, plot.title);
    named.opens_row = dim == 2;
    return named;
}

sb_plot sb_report_degree_plot(int dim, sb_plot plot) {
    plot = sb_report_plot(dim, plot);
    plot.x_label = "polynomial degree";
    for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++)
        sb_plot_tick(&plot, degree, sb_grouped(degree).text);
    return plot;
}

sb_results *sb_report_side_run(sb_report *report, const char *group, const char *name, bool note_faults) {
    char *path = sb_format("%s/%s/%s/benchmarks.json", report->folder, group, name);
    sb_results *results = sb_results_read(path, &(sb_error){{0}});
    if (note_faults && !results && sb_file_exists(path))
        sb_document_verdict(&report->doc, false, "%s/%s/benchmarks.json cannot be read, and is left out.", group, name);
    for (int r = 0; note_faults && results && r < results->n_records; r++)
        if (results->records[r].failure)
            sb_document_verdict(&report->doc, false, "%s failed in %s/%s: %s", results->records[r].name, group, name,
                                results->records[r].failure);
    free(path);
    return results;
}

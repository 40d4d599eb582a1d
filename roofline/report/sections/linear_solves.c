// One linear solve by each solver, against the size of the mesh.
#include <string.h>

#include "roofline/report/data.h"

static sb_point time_point(const sb_record *record) {
    return sb_point_of_figure(sb_record_counter(record, "dofs"), sb_figure_inverse(sb_mega_rate(record)));
}

static sb_point iterations_point(const sb_record *record) {
    return (sb_point){.x = sb_record_counter(record, "dofs"), .y = sb_record_counter(record, "cg_iterations")};
}

static void plot_solvers(sb_report *report, int dim, int degree, sb_plot kind,
                         sb_point (*point_of)(const sb_record *)) {
    sb_plot plot = kind;
    snprintf(plot.name, sizeof plot.name, "%.32s-p%d", kind.name, degree);
    snprintf(plot.title, sizeof plot.title, "%.128s, at degree %d", kind.title, degree);
    plot = sb_report_plot(dim, plot);
    const sb_names solvers = sb_subjects(report->run, "linear_solve");
    for (int s = 0; s < solvers.n; s++) {
        sb_series *series = sb_plot_series(&plot, solvers.items[s], sb_style_of(solvers.items[s]), "measured");
        sb_name name;
        SB_EACH (const sb_record, record, report->run->records, report->run->n_records)
            if (sb_parse_name(record->name, "linear_solve", &name) && !strcmp(name.subject, solvers.items[s]) &&
                name.dim == dim && name.degree == degree && record->median > 0)
                sb_series_add(series, point_of(record));
        sb_series_sort(series);
    }
    sb_document_plot(&report->doc, &plot);
}

static void write_row(sb_report *report, const sb_record *record, const sb_name *name) {
    sb_document *doc = &report->doc;
    const double dofs = sb_record_counter(record, "dofs");
    const sb_record *gmg = sb_find_linear_solve(report->run, "gmg", name->dim, name->degree, dofs);
    sb_document_cell(doc, "%s", record->name);
    sb_document_count(doc, dofs);
    sb_document_cell(doc, "%s", sb_duration(sb_record_median(record, "seconds_setup")).text);
    sb_report_time_cell(report, record);
    sb_document_count(doc, sb_record_counter(record, "cg_iterations"));
    sb_report_figure_cell(report, sb_figure_inverse(sb_mega_rate(record)));
    sb_report_figure_cell(report, sb_speedup(gmg == record ? NULL : gmg, record));
}

static void tabulate(sb_report *report) {
    bool begun = false;
    sb_name name;
    SB_EACH (const sb_record, record, report->run->records, report->run->n_records) {
        if (!sb_parse_name(record->name, "linear_solve", &name) || !(record->median > 0))
            continue;
        if (!begun)
            sb_document_table(
                &report->doc,
                "All measured. The last two columns include the set-up, and the ratio is to gmg on the same mesh.",
                "benchmark|DoFs|set-up|solve|CG iterations|µs per DoF|times as long as gmg");
        begun = true;
        write_row(report, record, &name);
    }
}

void sb_report_linear_solves(sb_report *report) {
    static const sb_plot time = {
        .name = "linear-time",
        .title = "one linear solve with its set-up",
        .x_label = "DoFs",
        .y_label = "µs per DoF (measured)",
        .log_x = true,
        .log_y = true,
        .reading = "Lower is faster, and a solver that scales levels off to the right. A curve ends where the solver's "
                   "share of the run's time did. The bars are 95% intervals.",
    };
    static const sb_plot iterations = {
        .name = "linear-iterations",
        .title = "CG to 1e-6",
        .x_label = "DoFs",
        .y_label = "iterations (measured)",
        .log_x = true,
        .log_y = true,
        .reading = "A flat curve means that refining the mesh costs no more iterations. Those of different solvers "
                   "differ in cost.",
    };
    if (!report->run)
        return;
    sb_document_section(&report->doc, "Linear solvers against the size");
    for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
        for (int dim = 2; dim <= 3; dim++)
            plot_solvers(report, dim, degree, time, time_point);
        for (int dim = 2; dim <= 3; dim++)
            plot_solvers(report, dim, degree, iterations, iterations_point);
    }
    tabulate(report);
}

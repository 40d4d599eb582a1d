// The matrix-vector product: time and memory against the degree, throughput against the size, and speedups.
#include <string.h>

#include "roofline/report/data.h"

static sb_point time_point(int degree, const sb_record *record) {
    return sb_point_of_time(degree, record, 1e9 / sb_record_counter(record, "dofs"));
}

static sb_point memory_point(int degree, const sb_record *record) {
    return (sb_point){.x = degree, .y = sb_record_counter(record, "memory_bytes") / sb_record_counter(record, "dofs")};
}

static void plot_by_degree(sb_report *report, int dim, sb_plot plot, const char *provenance,
                           sb_point (*point_of)(int, const sb_record *)) {
    plot = sb_report_degree_plot(dim, plot);
    for (int v = 0; v < report->variants.n; v++) {
        const char *variant = report->variants.items[v];
        sb_series *series = sb_plot_series(&plot, variant, sb_style_of(variant), provenance);
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++)
            sb_series_add(series, point_of(degree, sb_find_product(report->run, variant, dim, degree)));
    }
    sb_document_plot(&report->doc, &plot);
}

static void add_rate(sb_series *series, const sb_record *record) {
    const double dofs = sb_record_counter(record, "dofs");
    sb_series_add(series, sb_point_of_rate(dofs, record, dofs / 1e6));
}

// The lowest degree with a sweep, or 0.
static int swept_degree(const sb_results *run, int dim) {
    int degree = 0;
    sb_name name;
    SB_EACH (const sb_record, record, run->records, run->n_records)
        if (sb_parse_name(record->name, "sweep", &name) && name.dim == dim && (degree == 0 || name.degree < degree))
            degree = name.degree;
    return degree;
}

static void plot_by_size(sb_report *report, int dim) {
    const sb_results *run = report->run;
    const int degree = swept_degree(run, dim);
    sb_plot plot = {
        .name = "throughput",
        .x_label = "DoFs",
        .y_label = "MDoF/s (measured)",
        .log_x = true,
        .log_y = true,
        .reading = "Higher is faster. A curve falls where its data outgrows the caches, so only its right end says "
                   "what a large problem gets.",
    };
    snprintf(plot.title, sizeof plot.title, "from cache to memory, at degree %d", degree);
    plot = sb_report_plot(dim, plot);
    for (int v = 0; v < report->variants.n; v++) {
        const char *variant = report->variants.items[v];
        sb_series *series = sb_plot_series(&plot, variant, sb_style_of(variant), "measured");
        sb_name name;
        SB_EACH (const sb_record, record, run->records, run->n_records)
            if (sb_parse_name(record->name, "sweep", &name) && !strcmp(name.subject, variant) && name.dim == dim &&
                name.degree == degree)
                add_rate(series, record);
        if (series->n_points > 0)
            add_rate(series, sb_find_product(run, variant, dim, degree));
        sb_series_sort(series);
    }
    sb_document_plot(&report->doc, &plot);
}

static sb_figure over_tensor4(const sb_results *run, const char *variant, int dim, int degree) {
    return sb_speedup(sb_find_product(run, variant, dim, degree), sb_find_product(run, "tensor4", dim, degree));
}

static sb_figure float_over_double(const sb_results *run, const char *variant, int dim, int degree) {
    return sb_speedup(sb_results_timed(run, "tangent/%s/%dd/p%d/float", variant, dim, degree),
                      sb_find_product(run, variant, dim, degree));
}

// A row for each case with any figure, and a column for each matrix-free variant but `left_out`.
static void tabulate(sb_report *report, const char *caption, const char *left_out,
                     sb_figure (*figure_of)(const sb_results *, const char *, int, int)) {
    sb_names columns = {0};
    for (int v = 1; v < report->variants.n; v++)
        if (strcmp(report->variants.items[v], left_out) != 0)
            sb_names_add(&columns, report->variants.items[v]);
    bool begun = false;
    for (int dim = 2; dim <= 3; dim++)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            sb_figure figures[SB_MOST_NAMES];
            bool any = false;
            for (int c = 0; c < columns.n; c++) {
                figures[c] = figure_of(report->run, columns.items[c], dim, degree);
                any |= !isnan(figures[c].value);
            }
            if (!any)
                continue;
            if (!begun) {
                sb_document_table(&report->doc, caption, "case");
                for (int c = 0; c < columns.n; c++)
                    sb_document_column(&report->doc, "%s", columns.items[c]);
            }
            begun = true;
            sb_document_cell(&report->doc, "%dD p%d", dim, degree);
            for (int c = 0; c < columns.n; c++)
                sb_report_figure_cell(report, figures[c]);
        }
}

static void tabulate_sizes(sb_report *report) {
    sb_document *doc = &report->doc;
    bool begun = false;
    for (int dim = 2; dim <= 3; dim++)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            const sb_record *product = sb_find_choice(report->run, dim, degree).record;
            const sb_record *csr = sb_find_product(report->run, "csr", dim, degree);
            if (!product)
                continue;
            if (!begun)
                sb_document_table(doc, "Problem sizes. A matrix that would be too large gets a smaller mesh.",
                                  "case|cells|DoFs|DoFs of CSR");
            begun = true;
            sb_document_cell(doc, "%dD p%d", dim, degree);
            sb_document_count(doc, sb_record_counter(product, "cells"));
            sb_document_count(doc, sb_record_counter(product, "dofs"));
            sb_document_count(doc, sb_record_counter(csr, "dofs"));
        }
}

void sb_report_products(sb_report *report) {
    static const sb_plot time = {
        .name = "time",
        .title = "one product",
        .y_label = "ns per DoF (measured)",
        .log_y = true,
        .reading =
            "Lower is faster. Matrix-free pays off wherever a variant lies below csr, whose rows grow with the degree. "
            "At high degrees csr has a smaller mesh: see the table of sizes.",
    };
    static const sb_plot memory = {
        .name = "memory",
        .title = "memory of the operator",
        .y_label = "bytes per DoF (modelled)",
        .log_y = true,
        .reading =
            "Lower is smaller. Each product reads all of this, so it also sets the speed where bandwidth is short.",
    };
    if (!report->run)
        return;
    sb_document_section(&report->doc, "The matrix-vector product");
    for (int dim = 2; dim <= 3; dim++)
        plot_by_degree(report, dim, time, "measured", time_point);
    for (int dim = 2; dim <= 3; dim++)
        plot_by_degree(report, dim, memory, "modelled", memory_point);
    for (int dim = 2; dim <= 3; dim++)
        plot_by_size(report, dim);
    tabulate_sizes(report);
    tabulate(report,
             "Speedup over CSR (measured): on CSR's mesh where a variant was timed there too, and else per DoF.", "",
             sb_over_csr);
    tabulate(report, "Speedup over tensor4, which takes any law (measured).", "tensor4", over_tensor4);
    tabulate(report, "Speedup of float over double (measured).", "", float_over_double);
}

// Our products beside deal.II's and PETSc's, from peers.json.
#include <string.h>

#include "base/text.h"
#include "roofline/report/data.h"

// The matrix-free products, and then the assembled ones.
static sb_names contestants_of(const sb_results *peers) {
    sb_names names = sb_subjects(peers, "tangent");
    const sb_names matrices = sb_subjects(peers, "spmv");
    for (int m = 0; m < matrices.n; m++)
        sb_names_add(&names, matrices.items[m]);
    return names;
}

static const sb_record *find(const sb_report *report, const char *who, int dim, int degree) {
    const sb_record *record = sb_results_timed(report->peers, "tangent/%s/%dd/p%d", who, dim, degree);
    return record ? record : sb_results_timed(report->peers, "spmv/%s/%dd/p%d", who, dim, degree);
}

static const sb_record *find_best(const sb_report *report, bool of_dealii, int dim, int degree) {
    const sb_names names = sb_subjects(report->peers, "tangent");
    const sb_record *records[SB_MOST_NAMES] = {0};
    for (int v = 0; v < names.n; v++)
        if (sb_starts_with(names.items[v], "dealii-") == of_dealii)
            records[v] = find(report, names.items[v], dim, degree);
    const int fastest = sb_fastest(records, names.n);
    return fastest < 0 ? NULL : records[fastest];
}

static bool has_case(const sb_report *report, const sb_names *names, int dim, int degree) {
    for (int who = 0; who < names->n; who++)
        if (find(report, names->items[who], dim, degree))
            return true;
    return false;
}

static void plot_rates(sb_report *report, const sb_names *names, int dim) {
    sb_plot plot = sb_report_degree_plot(
        dim, (sb_plot){
                 .name = "peers",
                 .title = "beside deal.II and PETSc",
                 .y_label = "MDoF/s (measured)",
                 .log_y = true,
                 .reading =
                     "Higher is faster. Dashed lines are the peers, and a colour is the same algorithm in both codes.",
             });
    for (int who = 0; who < names->n; who++) {
        sb_series *series = sb_plot_series(&plot, names->items[who], sb_style_of(names->items[who]), "measured");
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            const sb_record *record = find(report, names->items[who], dim, degree);
            sb_series_add(series, sb_point_of_rate(degree, record, sb_record_counter(record, "dofs") / 1e6));
        }
    }
    sb_document_plot(&report->doc, &plot);
}

static void tabulate_ratios(sb_report *report, const sb_names *names) {
    static const char *const pairs[][2] = {{"tensor4", "dealii-tensor4"}, {"csr", "petsc-aij"}};
    sb_document_table(&report->doc, "Our rate over the peer's (measured).",
                      "case|best / deal.II's best|tensor4 / deal.II's|CSR / AIJ");
    for (int dim = 2; dim <= 3; dim++)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            if (!has_case(report, names, dim, degree))
                continue;
            sb_document_cell(&report->doc, "%dD p%d", dim, degree);
            sb_report_figure_cell(
                report, sb_speedup(find_best(report, false, dim, degree), find_best(report, true, dim, degree)));
            for (int p = 0; p < SB_LENGTH(pairs); p++)
                sb_report_figure_cell(
                    report, sb_speedup(find(report, pairs[p][0], dim, degree), find(report, pairs[p][1], dim, degree)));
        }
}

static void tabulate_rates(sb_report *report, const sb_names *names) {
    sb_document *doc = &report->doc;
    sb_document_table(doc, "In MDoF/s (measured).", "case");
    for (int who = 0; who < names->n; who++)
        sb_document_column(doc, "%s", names->items[who]);
    for (int dim = 2; dim <= 3; dim++)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            if (!has_case(report, names, dim, degree))
                continue;
            sb_document_cell(doc, "%dD p%d", dim, degree);
            for (int who = 0; who < names->n; who++) {
                const sb_figure rate = sb_mega_rate(find(report, names->items[who], dim, degree));
                sb_report_marked_cell(report, sb_rounded(rate.value).text, sb_figure_is_noisy(rate));
            }
        }
}

void sb_report_peers(sb_report *report) {
    sb_document *doc = &report->doc;
    if (!report->peers)
        return;
    sb_document_section(doc, "Peers");
    SB_EACH (const sb_record, r, report->peers->records, report->peers->n_records)
        if (r->failure)
            sb_document_verdict(doc, false, "%s: %s", r->name, r->failure);
    sb_document_text(doc, "deal.II %s at the full SIMD width and PETSc %s, on %s ranks, interleaved with ours.",
                     sb_context_text(report->peers, "dealii_version"), sb_context_text(report->peers, "petsc_version"),
                     sb_grouped(sb_context_number(report->peers, "ranks")).text);
    const sb_names names = contestants_of(report->peers);
    for (int dim = 2; dim <= 3; dim++)
        plot_rates(report, &names, dim);
    tabulate_ratios(report, &names);
    tabulate_rates(report, &names);
}

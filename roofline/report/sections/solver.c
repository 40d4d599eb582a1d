// The whole solve: iterations, time per DoF, and time by phase.
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "roofline/regression/workload.h"
#include "roofline/report/solve_work.h"

// On an unrefined mesh gmg-paper is its coarse solver alone, which a plot of multigrid should not show.
static const sb_record *find_solve(const sb_report *report, const char *solver, int dim, int degree, bool exact) {
    const sb_record *record = sb_find_whole_solve(report->run, solver, dim, degree, exact);
    return strcmp(solver, "gmg-paper") == 0 && sb_record_counter(record, "refine") == 0 ? NULL : record;
}

static void plot_iterations(sb_report *report, int dim) {
    sb_plot plot =
        sb_report_degree_plot(dim, (sb_plot){
                                       .name = "cg-iterations",
                                       .title = "CG to 1e-6, under exact Newton",
                                       .y_label = "iterations per linear solve (measured)",
                                       .log_y = true,
                                       .reading = "The mean over a whole solve, as the paper counts it. A flat curve "
                                                  "is a preconditioner that does not mind the degree.",
                                   });
    const sb_names solvers = sb_subjects(report->run, "solve");
    for (int s = 0; s < solvers.n; s++) {
        sb_series *series = sb_plot_series(&plot, solvers.items[s], sb_style_of(solvers.items[s]), "measured");
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            const sb_record *record = find_solve(report, solvers.items[s], dim, degree, true);
            sb_series_add(series, (sb_point){.x = degree, .y = sb_iterations_per_solve(record)});
        }
    }
    sb_document_plot(&report->doc, &plot);
}

static void add_times(const sb_report *report, sb_plot *plot, const char *solver, int dim, bool exact) {
    char label[64];
    snprintf(label, sizeof label, "%s%s", solver, exact ? ", exact Newton" : "");
    sb_style style = sb_style_of(solver);
    style.dash += exact;
    sb_series *series = sb_plot_series(plot, label, exact ? sb_style_hollow(style) : style, "measured");
    for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
        const sb_record *record = find_solve(report, solver, dim, degree, exact);
        sb_series_add(series, sb_point_of_time(degree, record, 1e6 / sb_record_counter(record, "dofs")));
    }
}

static void plot_times(sb_report *report, int dim) {
    sb_plot plot = sb_report_degree_plot(dim, (sb_plot){
                                                  .name = "solve-time",
                                                  .title = "the whole solve, with set-up",
                                                  .y_label = "µs per DoF (measured)",
                                                  .log_y = true,
                                                  .reading = "Lower is faster. These meshes are small, so set-up and "
                                                             "coarse solvers weigh far more than on a real problem.",
                                              });
    const sb_names solvers = sb_subjects(report->run, "solve");
    for (int s = 0; s < solvers.n; s++) {
        add_times(report, &plot, solvers.items[s], dim, false);
        add_times(report, &plot, solvers.items[s], dim, true);
    }
    sb_document_plot(&report->doc, &plot);
}

// The solve at that degree, unless its mesh is much smaller than the largest: there the set-up and the coarsest level
// would swamp the other phases, and the bar could not be compared with its neighbours.
static const sb_record *find_large_solve(const sb_results *run, int dim, int degree) {
    double most = 0;
    for (int other = 1; other <= SB_REPORT_DEGREES; other++)
        most = fmax(most, sb_record_counter(sb_find_solve(run, dim, other), "dofs"));
    const sb_record *record = sb_find_solve(run, dim, degree);
    return sb_record_counter(record, "dofs") >= most / 2 ? record : NULL;
}

static void plot_phases(sb_report *report, int dim) {
    sb_plot plot = sb_report_plot(dim, (sb_plot){
                                           .name = "solve-phases",
                                           .title = "gmg by phase, on the largest meshes",
                                           .x_label = "polynomial degree, and DoFs",
                                           .y_label = "µs per DoF (measured)",
                                           .bars = true,
                                           .reading = "Each bar is one whole solve, cut up by where its time went. "
                                                      "Degrees whose mesh is under half of the largest are left out.",
                                       });
    double below[SB_REPORT_DEGREES + 1] = {0};
    for (int p = 0; p < SB_SOLVE_PHASES; p++) {
        char key[40];
        snprintf(key, sizeof key, "seconds_%s", sb_solve_phases[p]);
        sb_series *series = sb_plot_series(&plot, sb_solve_phases[p], sb_style_of(sb_solve_phases[p]), "measured");
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            const sb_record *record = find_large_solve(report->run, dim, degree);
            const double dofs = sb_record_counter(record, "dofs");
            const double height = 1e6 * sb_record_median(record, key) / dofs;
            sb_point point = {.x = degree, .y = height, .low = below[degree], .high = below[degree] + height};
            snprintf(point.note, sizeof point.note, "%.0f DoFs", dofs);
            sb_series_add(series, point);
            below[degree] += fmax(height, 0);
        }
    }
    for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
        const sb_record *record = find_large_solve(report->run, dim, degree);
        char *label = sb_format("%d: %s", degree, sb_grouped(sb_record_counter(record, "dofs")).text);
        if (record)
            sb_plot_tick(&plot, degree, label);
        free(label);
    }
    sb_document_plot(&report->doc, &plot);
}

// Against gmg on the same mesh and under the same Newton scheme. A single time is too little for a ratio.
static sb_figure times_gmg(const sb_report *report, const sb_record *record, const sb_name *name) {
    const bool exact = sb_is_exact_newton(record->name, record->entry);
    const sb_record *gmg = sb_find_whole_solve(report->run, "gmg", name->dim, name->degree, exact);
    const bool comparable = strcmp(name->subject, "gmg") != 0 && record->n > 1 && gmg && gmg->n > 1 &&
                            sb_record_counter(gmg, "dofs") == sb_record_counter(record, "dofs");
    return sb_speedup(comparable ? gmg : NULL, record);
}

static void tabulate(sb_report *report) {
    sb_document *doc = &report->doc;
    bool begun = false;
    sb_name name;
    SB_EACH (const sb_record, record, report->run->records, report->run->n_records) {
        if (!sb_parse_name(record->name, "solve", &name) || !(record->median > 0))
            continue;
        if (!begun)
            sb_document_table(
                doc,
                "All measured. The last column compares with gmg on the same mesh and under the same "
                "Newton scheme, where both were repeated. It holds for that small mesh alone: the linear "
                "solves compare the solvers at real sizes.",
                "benchmark|DoFs|time|µs per DoF|Newton iterations|CG iterations|CG per solve|times as long as gmg");
        begun = true;
        sb_document_cell(doc, "%s", record->name);
        sb_document_count(doc, sb_record_counter(record, "dofs"));
        sb_report_time_cell(report, record);
        sb_report_marked_cell(report, sb_rounded(1e6 / sb_dofs_per_second(record)).text,
                              sb_figure_is_noisy(sb_rate(record)));
        sb_document_count(doc, sb_record_counter(record, "newton_iterations"));
        sb_document_count(doc, sb_record_counter(record, "cg_iterations"));
        sb_document_number(doc, sb_iterations_per_solve(record));
        sb_report_figure_cell(report, times_gmg(report, record, &name));
    }
}

void sb_report_solver(sb_report *report) {
    if (!report->run)
        return;
    sb_document_section(&report->doc, "The Newton-multigrid solve");
    for (int dim = 2; dim <= 3; dim++)
        plot_iterations(report, dim);
    for (int dim = 2; dim <= 3; dim++)
        plot_times(report, dim);
    for (int dim = 2; dim <= 3; dim++)
        plot_phases(report, dim);
    tabulate(report);
}

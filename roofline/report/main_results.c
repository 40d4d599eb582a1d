// The main results: a table for each question that the suite answers.
#include "roofline/report/explained.h"

static void write_operator_row(sb_report *report, int dim, int degree, const sb_choice *choice) {
    sb_document *doc = &report->doc;
    sb_document_cell(doc, "%dD p%d", dim, degree);
    sb_document_cell(doc, "%s", choice->variant);
    sb_document_count(doc, sb_record_counter(choice->record, "dofs"));
    sb_report_figure_cell(report, sb_mega_rate(choice->record));
    sb_report_bound_cell(report, choice->record);
    sb_report_limiter_cell(report, choice->record);
    sb_document_cell(doc, "%s", choice->fastest.text);
}

static void tabulate_operators(sb_report *report) {
    bool begun = false;
    for (int dim = 3; dim >= 2; dim--)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            const sb_choice choice = sb_find_choice(report->run, dim, degree);
            if (!choice.record)
                continue;
            if (!begun)
                sb_document_table(&report->doc,
                                  choice.by_auto
                                      ? "How fast is the product? The tangent is the one that auto picks."
                                      : "How fast is the product? The tangent is the one with the best time.",
                                  "case|tangent|DoFs|MDoF/s (measured)|share of its bound (modelled)|limited by "
                                  "(modelled)|fastest (measured)");
            begun = true;
            write_operator_row(report, dim, degree, &choice);
        }
}

// A matrix that would be too large has a smaller mesh than the main row, where a product may run much faster.
static void tabulate_against_csr(sb_report *report) {
    sb_document *doc = &report->doc;
    bool begun = false;
    for (int dim = 3; dim >= 2; dim--)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            const sb_choice choice = sb_find_choice(report->run, dim, degree);
            const sb_record *csr = sb_find_product(report->run, "csr", dim, degree);
            if (!choice.record || !csr)
                continue;
            if (!begun)
                sb_document_table(doc,
                                  "Does matrix-free pay off? Both products on the mesh of the assembled matrix, which "
                                  "may be smaller than the one above (measured).",
                                  "case|tangent|DoFs|MDoF/s|CSR's MDoF/s|times CSR");
            begun = true;
            const sb_record *rival = sb_find_csr_rival(report->run, choice.variant, dim, degree);
            const double dofs = sb_record_counter(csr, "dofs");
            sb_document_cell(doc, "%dD p%d", dim, degree);
            sb_document_cell(doc, "%s", choice.variant);
            sb_document_cell(doc, "%s",
                             islessgreater(dofs, sb_record_counter(rival, "dofs")) ? "two meshes"
                                                                                   : sb_grouped(dofs).text);
            sb_report_figure_cell(report, sb_mega_rate(rival));
            sb_report_figure_cell(report, sb_mega_rate(csr));
            sb_report_figure_cell(report, sb_speedup(rival, csr));
        }
}

static void tabulate_unrefined(sb_report *report) {
    sb_document *doc = &report->doc;
    bool begun = false;
    for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
        const sb_record *unrefined = sb_results_timed(report->run, "solve/gmg/3d/p%d/unrefined", degree);
        const sb_record *refined = sb_results_timed(report->run, "solve/gmg/3d/p%d/refined", degree);
        if (!unrefined)
            continue;
        if (!begun)
            sb_document_table(doc,
                              "What does an unrefined mesh cost? A sheared cube whose cells come one by one, as from a "
                              "mesh file, beside the same cells from refinement (measured).",
                              "case|DoFs|time|time if refined|times as long|CG iterations|if refined");
        begun = true;
        sb_document_cell(doc, "3D p%d", degree);
        sb_document_count(doc, sb_record_counter(unrefined, "dofs"));
        sb_report_time_cell(report, unrefined);
        sb_report_time_cell(report, refined);
        sb_report_figure_cell(report, sb_speedup(refined, unrefined));
        sb_document_count(doc, sb_record_counter(unrefined, "cg_iterations"));
        sb_document_count(doc, sb_record_counter(refined, "cg_iterations"));
    }
}

static void tabulate_solves(sb_report *report) {
    sb_document *doc = &report->doc;
    bool begun = false;
    for (int dim = 3; dim >= 2; dim--)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            const sb_record *solve = sb_find_solve(report->run, dim, degree);
            if (!solve)
                continue;
            if (!begun)
                sb_document_table(
                    doc, "How long does a whole solve take? By gmg, with all load steps and the set-up (measured).",
                    "case|DoFs|time|MDoF/s");
            begun = true;
            sb_document_cell(doc, "%dD p%d", dim, degree);
            sb_document_count(doc, sb_record_counter(solve, "dofs"));
            sb_report_time_cell(report, solve);
            sb_report_figure_cell(report, sb_mega_rate(solve));
        }
}

// DoFs for each core, below which a solver's time is that of its coarsest level and of its messages.
static const double SMALL_MESH = 20000;

static void tabulate_solvers(sb_report *report) {
    sb_document *doc = &report->doc;
    const sb_names solvers = sb_subjects(report->run, "linear_solve");
    bool begun = false;
    for (int dim = 3; dim >= 2; dim--)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++)
            for (int s = 0; s < solvers.n; s++) {
                const sb_solver_pair pair = sb_find_solver_pair(report->run, solvers.items[s], dim, degree);
                if (pair.gmg == pair.other)
                    continue;
                if (!begun)
                    sb_document_table(doc,
                                      "Does geometric multigrid pay off? One linear solve with its set-up, on the "
                                      "largest mesh that gmg and the other solver both did (measured).",
                                      "case|solver|times as long as gmg|DoFs|CG iterations|gmg's");
                begun = true;
                sb_document_cell(doc, "%dD p%d", dim, degree);
                sb_document_cell(doc, "%s", solvers.items[s]);
                sb_report_figure_cell(report, sb_speedup(pair.gmg, pair.other));
                const double dofs = sb_record_counter(pair.gmg, "dofs");
                const bool small = dofs < SMALL_MESH * sb_record_cores(pair.gmg);
                sb_document_cell(doc, "%s%s", sb_grouped(dofs).text, small ? ", too few to quote" : "");
                sb_document_count(doc, sb_record_counter(pair.other, "cg_iterations"));
                sb_document_count(doc, sb_record_counter(pair.gmg, "cg_iterations"));
            }
}

static void explain_marks(sb_report *report) {
    sb_document_text(&report->doc,
                     "Each figure is a median, with its 95%% interval in brackets. \"noisy\" marks one whose "
                     "repetitions scatter or lost their cores to other work. \"≈\" joins rivals within 10%% of the "
                     "fastest that the run cannot tell from it. %s",
                     report->is_interleaved
                         ? "The two sides of a ratio were interleaved, except where a † marks it."
                         : "This run's benchmarks were timed one after the other, not interleaved, so its ratios and "
                           "winners are less certain than their intervals say.");
}

void sb_report_main_results(sb_report *report) {
    if (!report->run || report->run->n_records == 0)
        return;
    sb_document_section(&report->doc, "Main results");
    explain_marks(report);
    tabulate_operators(report);
    tabulate_against_csr(report);
    tabulate_solvers(report);
    tabulate_solves(report);
    tabulate_unrefined(report);
}

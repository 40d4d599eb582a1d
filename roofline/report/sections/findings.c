// The paper's findings, each beside what this run says to the same question.
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "roofline/report/data.h"

// Each answer is written to a stream, and stays empty if the run lacks its benchmarks.
typedef void answer(sb_report *report, FILE *text);

static void fastest_variant(sb_report *report, FILE *text) {
    static const char *const papers[] = {"scalar", "tensor2", "tensor4"};
    for (int dim = 2; dim <= 3; dim++) {
        const sb_record *records[SB_LENGTH(papers)];
        for (int v = 0; v < SB_LENGTH(papers); v++)
            records[v] = sb_find_product(report->run, papers[v], dim, 2);
        if (!records[0] || !records[1] || !records[2])
            continue;
        fprintf(text,
                "%dD p2: %s of those three, and %s of all. Against tensor4, tensor2 runs at %s and scalar at %s. ", dim,
                sb_winners(records, papers, SB_LENGTH(papers)).text, sb_find_choice(report->run, dim, 2).fastest.text,
                sb_report_figure(report, sb_speedup(records[1], records[2])).text,
                sb_report_figure(report, sb_speedup(records[0], records[2])).text);
    }
}

// The lowest degree from which the chosen variant is clearly faster at every degree that was timed.
static void break_even(sb_report *report, FILE *text) {
    for (int dim = 2; dim <= 3; dim++) {
        int from = 0;
        int timed = 0;
        sb_figure lead = {0};
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            const sb_choice choice = sb_find_choice(report->run, dim, degree);
            const sb_figure ratio = sb_over_csr(report->run, choice.variant, dim, degree);
            if (isnan(ratio.value))
                continue;
            timed++;
            if (!(ratio.low > 1)) {
                from = 0;
            } else if (from == 0) {
                from = degree;
                lead = ratio;
            }
        }
        if (from > 0)
            fprintf(text, "In %dD from degree %d, where the speedup is %s. ", dim, from,
                    sb_report_figure(report, lead).text);
        else if (timed > 0)
            fprintf(text, "In %dD, not clearly at the degrees that were timed. ", dim);
    }
}

static double mean_share_of_peak(const sb_report *report, const char *const *variants, int n_variants) {
    double sum = 0;
    int count = 0;
    for (int v = 0; v < n_variants; v++)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            const sb_record *record = sb_find_product(report->run, variants[v], 2, degree);
            if (record) {
                sum += sb_record_counter(record, "flops") / record->median;
                count++;
            }
        }
    return count > 0 ? 100 * sum / count / sb_json_number(report->machine, "peak_flops") : NAN;
}

static void share_of_peak(sb_report *report, FILE *text) {
    const double matrix_free = mean_share_of_peak(report, (const char *[]){"scalar", "tensor2", "tensor4"}, 3);
    const double csr = mean_share_of_peak(report, (const char *[]){"csr"}, 1);
    if (!isnan(matrix_free + csr))
        fprintf(text, "%.1f%% for the same three variants, and %.1f%% for CSR (modelled flops).", matrix_free, csr);
}

static void speedups(sb_report *report, FILE *text) {
    static const char *const folders[] = {"simd", "mpi", "mpi-simd"};
    static const char *const labels[] = {"SIMD", "MPI", "Both"};
    sb_results *serial = sb_report_side_run(report, "speedup", "serial", false);
    for (int c = 0; c < SB_LENGTH(folders); c++) {
        sb_results *run = sb_report_side_run(report, "speedup", folders[c], false);
        const sb_figure speedup =
            sb_speedup(sb_find_product(run, "tensor4", 3, 2), sb_find_product(serial, "tensor4", 3, 2));
        if (!isnan(speedup.value))
            fprintf(text, "%s: %s", labels[c], sb_report_figure(report, speedup).text);
        if (!isnan(speedup.value))
            fprintf(text, sb_run_cores(run) > 1 ? " on %.0f cores. " : ". ", sb_run_cores(run));
        sb_results_destroy(run);
    }
    sb_results_destroy(serial);
}

// From the largest linear solves, or in a run without them, from the whole solves under exact Newton.
static void iteration_counts(sb_report *report, FILE *text) {
    static const char *const solvers[] = {"gmg", "gmg-paper", "amg-ml"};
    for (int dim = 2; dim <= 3; dim++) {
        int written = 0;
        for (int s = 0; s < SB_LENGTH(solvers); s++) {
            const sb_record *record = sb_find_linear_solve(report->run, solvers[s], dim, 2, NAN);
            double iterations = sb_record_counter(record, "cg_iterations");
            if (!record) {
                record = sb_find_whole_solve(report->run, solvers[s], dim, 2, true);
                iterations = sb_iterations_per_solve(record);
            }
            if (isnan(iterations) || sb_record_counter(record, "refine") == 0) // no multigrid on one level
                continue;
            fprintf(text, written++ ? ", " : "%dD p2: ", dim);
            fprintf(text, "%s %.0f on %s DoFs", solvers[s], iterations,
                    sb_grouped(sb_record_counter(record, "dofs")).text);
        }
        if (written > 0)
            fputs(". ", text);
    }
}

// The algebraic solver that gmg leads least, among those that reached the largest mesh.
static const char *best_amg(const sb_results *run, const sb_names *solvers, int dim) {
    const char *best = NULL;
    double most_dofs = 0;
    double least_lead = INFINITY;
    for (int s = 0; s < solvers->n; s++) {
        const sb_solver_pair pair = sb_find_solver_pair(run, solvers->items[s], dim, 2);
        const double dofs = sb_record_counter(pair.gmg, "dofs");
        const double lead = sb_speedup(pair.gmg, pair.other).value;
        if (sb_starts_with(solvers->items[s], "amg-") &&
            (dofs > most_dofs || (dofs == most_dofs && lead < least_lead))) {
            best = solvers->items[s];
            most_dofs = dofs;
            least_lead = lead;
        }
    }
    return best;
}

// As "167 times as long as gmg (128 to 219; noisy)".
static void print_times_as_long(FILE *text, sb_figure ratio, const char *solver) {
    const bool noisy = sb_figure_is_noisy(ratio);
    fprintf(text, "%s times as long as %s", sb_rounded(ratio.value).text, solver);
    if (isfinite(ratio.low + ratio.high))
        fprintf(text, " (%s to %s%s)", sb_rounded(ratio.low).text, sb_rounded(ratio.high).text, noisy ? "; noisy" : "");
    else if (noisy)
        fputs(" (noisy)", text);
}

static void multigrid_against_amg(sb_report *report, FILE *text) {
    const sb_names solvers = sb_subjects(report->run, "linear_solve");
    for (int dim = 2; dim <= 3; dim++) {
        const char *amg = best_amg(report->run, &solvers, dim);
        if (!amg)
            continue;
        const sb_solver_pair pair = sb_find_solver_pair(report->run, amg, dim, 2);
        const double dofs = sb_record_counter(pair.gmg, "dofs");
        const sb_record *papers = sb_find_linear_solve(report->run, "gmg-paper", dim, 2, dofs);
        fprintf(text, "%dD p2, %s DoFs: %s, the best AMG there, takes ", dim, sb_grouped(dofs).text, amg);
        print_times_as_long(text, sb_speedup(pair.gmg, pair.other), "gmg");
        if (papers) {
            fputs(", and ", text);
            print_times_as_long(text, sb_speedup(papers, pair.other), "gmg-paper");
        }
        fputs(". ", text);
    }
}

static const struct {
    const char *question, *paper;
    answer *here;
} findings[] = {
    {.question = "Which variant is fastest?",
     .paper =
         "scalar is the slowest. tensor2 and tensor4 differ little, so it recommends tensor4, which takes any law.",
     .here = fastest_variant},
    {.question = "When does matrix-free beat CSR?",
     .paper = "In 2D from degree 3. In 3D from degree 2.",
     .here = break_even},
    {.question = "What share of the peak does a 2D product reach, on average?",
     .paper = "10.6% matrix-free, and 4.6% for CSR.",
     .here = share_of_peak},
    {.question = "What do SIMD and MPI gain, for tensor4 at 3D p2?",
     .paper = "SIMD: 1.47, with AVX. MPI: 9.54. Both: 13.7.",
     .here = speedups},
    {.question = "How many CG iterations does a linear solve take?",
     .paper = "Multigrid needs many fewer than ML, and both need more at higher degrees. It gives plots alone. The "
              "authors' code, with the settings of their journal version, takes 44 at 2D p2 on 722,944 DoFs, and 88 "
              "at 3D p2 on 570,240, as means over a whole solve.",
     .here = iteration_counts},
    {.question = "Is geometric multigrid faster than AMG?",
     .paper = "Yes, than ML at every degree, and its time per DoF hardly grows with the degree.",
     .here = multigrid_against_amg},
};

// The caller frees it.
static char *answer_to(sb_report *report, answer *here) {
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    if (!stream)
        sb_abort("out of memory");
    here(report, stream);
    fclose(stream);
    return text;
}

void sb_report_findings(sb_report *report) {
    sb_document *doc = &report->doc;
    if (report->variants.n < 2 || *sb_context_text(report->run, "problem"))
        return;
    sb_document_section(doc, "Beside the paper");
    sb_document_prose_table(doc, "The paper measured on Ivy Bridge Xeons, with 4.7 GB/s for each core.",
                            "question|the paper|this run (measured)");
    for (int f = 0; f < SB_LENGTH(findings); f++) {
        char *text = answer_to(report, findings[f].here);
        sb_document_cell(doc, "%s", findings[f].question);
        sb_document_cell(doc, "%s", findings[f].paper);
        sb_document_cell(doc, "%s", *text ? sb_trim(text) : "Not measured.");
        free(text);
    }
}

// The three questions that a reader brings to the figures of merit: why this rate, what would raise it, and what a
// full node would give.
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "roofline/report/explained.h"
#include "roofline/report/merit.h"
#include "roofline/report/solve_work.h"

// Each answer is written to a stream, and stays empty if the run lacks what it needs.
typedef void answer(const sb_report *report, const sb_merit *merit, FILE *text);

static sb_explanation explain_operator(const sb_report *report, const sb_merit *merit) {
    return sb_report_explain(report, merit->tangent.record);
}

static void why_the_operator(const sb_report *report, const sb_merit *merit, FILE *text) {
    const sb_record *record = merit->tangent.record;
    const double share = sb_report_bound(report, record).share;
    if (isnan(share))
        return;
    fprintf(text, "%s takes %s flops and %s bytes for each DoF, and reaches %.0f%% of the roofline's bound. ",
            merit->tangent.variant,
            sb_rounded(sb_record_counter(record, "flops") / sb_record_counter(record, "dofs")).text,
            sb_rounded(sb_bytes_per_dof(record)).text, 100 * share);
    const sb_explanation e = explain_operator(report, merit);
    if (!e.limiter.name)
        return;
    const char *separator = "Its time: ";
    for (sb_share s = 0; s < SB_SHARE_COUNT; s++) {
        static const char *const names[SB_SHARE_COUNT] = {[SB_SHARE_ARITHMETIC] = "arithmetic",
                                                          [SB_SHARE_OTHER] = "other instructions",
                                                          [SB_SHARE_MEMORY] = "memory",
                                                          [SB_SHARE_HALO] = "halo"};
        if (isnan(e.shares[s]))
            continue;
        fprintf(text, "%s%s %.0f%%", separator, names[s], 100 * e.shares[s]);
        separator = ", ";
    }
    fprintf(text, ". The largest limiter: %s.", e.limiter.name);
}

static void raise_the_operator(const sb_report *report, const sb_merit *merit, FILE *text) {
    const sb_explanation e = explain_operator(report, merit);
    if (e.limiter.name)
        fprintf(text, "%s ", e.limiter.remedy);
    const sb_record *in_float = sb_results_timed(report->run, "tangent/%s/%dd/p%d/float", merit->tangent.variant,
                                                 SB_MERIT_DIM, SB_MERIT_DEGREE);
    const sb_figure gain = sb_speedup(in_float, merit->tangent.record);
    if (!isnan(gain.value))
        fprintf(text, "In float it is %s times as fast (measured).", sb_rounded(gain.value).text);
}

// A projection is good to two digits at best.
static double roughly(double value) {
    const double unit = pow(10, floor(log10(value)) - 1);
    return unit * round(value / unit);
}

// In MDoF/s, for work that a full node's cores would do in that time, each with the share that a core has here.
static double full_node_rate(const sb_record *record, double seconds) {
    return sb_record_counter(record, "dofs") / seconds * SB_FULL_NODE_CORES / sb_record_cores(record) / 1e6;
}

static double product_on_full_node(const sb_report *report, const sb_record *record) {
    return full_node_rate(record, sb_report_explain(report, record).full_node);
}

static void operator_on_full_node(const sb_report *report, const sb_merit *merit, FILE *text) {
    const double same = product_on_full_node(report, merit->tangent.record);
    if (isnan(same))
        return;
    const char *best = merit->tangent.variant;
    double most = same;
    for (int v = 1; v < report->variants.n; v++) {
        const char *variant = report->variants.items[v];
        const double rate =
            product_on_full_node(report, sb_find_product(report->run, variant, SB_MERIT_DIM, SB_MERIT_DEGREE));
        if (rate > most) {
            most = rate;
            best = variant;
        }
    }
    fprintf(text, "About %g MDoF/s with %s", roughly(most), best);
    if (most > same)
        fprintf(text, ", and %g with %s", roughly(same), merit->tangent.variant);
    fprintf(text, ". That is %g times the rate here.", roughly(1e6 * most / sb_dofs_per_second(merit->tangent.record)));
}

static double share_of_phase(const sb_record *solve, const char *phase) {
    char key[40];
    snprintf(key, sizeof key, "seconds_%s", phase);
    return sb_record_median(solve, key) / solve->median;
}

// NULL if the solve has no times for its phases.
static const char *longest_phase(const sb_record *solve, const char *left_out) {
    const char *longest = NULL;
    for (int p = 0; solve && p < SB_SOLVE_PHASES; p++) {
        const char *phase = sb_solve_phases[p];
        if (phase != left_out && share_of_phase(solve, phase) > (longest ? share_of_phase(solve, longest) : 0))
            longest = phase;
    }
    return longest;
}

static void why_the_solve(const sb_report *report, const sb_merit *merit, FILE *text) {
    const sb_record *solve = merit->solve;
    const char *first = longest_phase(solve, NULL);
    const char *second = longest_phase(solve, first);
    if (!second)
        return;
    fprintf(text, "Of the time for its %s CG iterations, %s takes %.0f%% and %s %.0f%% (measured). ",
            sb_grouped(sb_record_counter(solve, "cg_iterations")).text, first, 100 * share_of_phase(solve, first),
            second, 100 * share_of_phase(solve, second));
    const sb_solve_work whole = sb_solve_work_of(report, solve, NULL, SB_ALL_LEVELS);
    const double dofs = sb_record_counter(solve, "dofs");
    if (whole.bound_seconds > 0 && whole.seconds > 0)
        fprintf(text, "It takes %s kFlop and %s kB for each DoF, and reaches %.0f%% of its bound.",
                sb_rounded(whole.flops / dofs / 1e3).text, sb_rounded(whole.bytes / dofs / 1e3).text,
                100 * whole.bound_seconds / whole.seconds);
}

static const char *remedy_for(const char *phase) {
    static const struct {
        const char *phase, *remedy;
    } remedies[] = {
        {.phase = "setup", .remedy = "The set-up weighs less with more load steps, and with a smaller coarsest level."},
        {.phase = "residual", .remedy = "Fewer Newton steps, or a cheaper law, would save residuals."},
        {.phase = "tangent", .remedy = "CG's product gains from what raises the operator's rate."},
        {.phase = "smoothing",
         .remedy = "Smoothing is mostly the levels' product in float: a faster product or fewer iterations would "
                   "shorten it."},
        {.phase = "transfer", .remedy = "The transfers wait for scattered loads and stores."},
        {.phase = "coarse_solve",
         .remedy = "The coarsest level gains little from more cores; a coarser one would be cheaper."},
        {.phase = "halo",
         .remedy = "The halo's time is messages and waiting: give each rank more DoFs, and a core to itself."},
        {.phase = "dot_products",
         .remedy = "Dot products wait for the slowest rank: give each rank more DoFs, and a core to itself."},
    };
    for (int r = 0; r < SB_LENGTH(remedies); r++)
        if (strcmp(phase, remedies[r].phase) == 0)
            return remedies[r].remedy;
    return "";
}

static void raise_the_solve(const sb_report *report, const sb_merit *merit, FILE *text) {
    const char *phase = longest_phase(merit->solve, NULL);
    if (!phase)
        return;
    fprintf(text, "%s ", remedy_for(phase));
    const sb_solve_work work = sb_solve_work_of(report, merit->solve, phase, SB_ALL_LEVELS);
    const double whole = sb_solve_work_of(report, merit->solve, NULL, SB_ALL_LEVELS).seconds;
    if (work.bound_seconds > 0 && work.bound_seconds < work.seconds)
        fprintf(text, "With %s at its bound, the solve would be %s times as fast.", phase,
                sb_rounded(whole / (whole - work.seconds + work.bound_seconds)).text);
}

static void solve_on_full_node(const sb_report *report, const sb_merit *merit, FILE *text) {
    const sb_record *solve = merit->solve;
    const double seconds = sb_solve_work_of(report, solve, NULL, SB_ALL_LEVELS).full_node_seconds;
    if (!(seconds > 0))
        return;
    const double rate = full_node_rate(solve, seconds);
    fprintf(text,
            "About %g MDoF/s: %g million DoFs in %g s. That is %g times the rate here, if the iterations, the halo and "
            "the coarsest level cost what they do here.",
            roughly(rate), roughly(rate * seconds), roughly(seconds), roughly(1e6 * rate / sb_dofs_per_second(solve)));
}

static void write_answer(sb_report *report, const sb_merit *merit, answer *write) {
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    if (!stream)
        sb_abort("out of memory");
    write(report, merit, stream);
    fclose(stream);
    sb_document_cell(&report->doc, "%s", *text ? sb_trim(text) : "This run does not record enough to say.");
    free(text);
}

void sb_report_answers(sb_report *report) {
    static const struct {
        const char *question;
        answer *for_operator, *for_solve;
    } questions[] = {
        {.question = "Why this rate?", .for_operator = why_the_operator, .for_solve = why_the_solve},
        {.question = "What would raise it?", .for_operator = raise_the_operator, .for_solve = raise_the_solve},
        {.question = "What would 96 cores give?",
         .for_operator = operator_on_full_node,
         .for_solve = solve_on_full_node},
    };
    sb_document *doc = &report->doc;
    sb_merit merit = sb_merit_of(report->run);
    if (merit.tangent.record || merit.solve) {
        char *caption =
            sb_format("Modelled, unless marked as measured. The %d cores are like these, each with the same share of "
                      "the mesh as here, but with the %.0f GB/s that a core of a full server gets.",
                      SB_FULL_NODE_CORES, SB_FULL_NODE_BANDWIDTH / 1e9);
        sb_document_section(doc, "Why these rates");
        sb_document_prose_table(doc, caption, "question");
        sb_document_column(doc, "operator%s", sb_figure_is_noisy(merit.operator_rate) ? ", from a noisy timing" : "");
        sb_document_column(doc, "solve%s", sb_figure_is_noisy(merit.solve_rate) ? ", from a noisy timing" : "");
        free(caption);
        for (int q = 0; q < SB_LENGTH(questions); q++) {
            sb_document_cell(doc, "%s", questions[q].question);
            write_answer(report, &merit, questions[q].for_operator);
            write_answer(report, &merit, questions[q].for_solve);
        }
    }
    sb_merit_clear(&merit);
}

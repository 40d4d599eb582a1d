// Why each kernel runs as fast as it does: the model's prediction, the shares of the time, and the counted
// instructions.
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "roofline/machine/doubts.h"
#include "roofline/report/explained.h"

// One row of the main results.
typedef struct {
    int dim, degree;
    sb_choice choice;
    sb_explanation why;
} main_case;

typedef struct {
    int n;
    main_case items[2 * SB_REPORT_DEGREES];
} main_cases;

static void find_cases(const sb_report *report, main_cases *cases) {
    cases->n = 0;
    for (int dim = 3; dim >= 2; dim--)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            main_case *c = &cases->items[cases->n];
            *c = (main_case){.dim = dim, .degree = degree, .choice = sb_find_choice(report->run, dim, degree)};
            c->why = sb_report_explain(report, c->choice.record);
            cases->n += c->why.limiter.name != NULL;
        }
}

static bool is_noisy(const sb_record *record) {
    return sb_figure_is_noisy(sb_rate(record));
}

static void percent_cell(sb_document *doc, double share) {
    if (isnan(share))
        sb_document_cell(doc, "–");
    else
        sb_document_cell(doc, "%.0f%%", 100 * share);
}

static void plot_shares(sb_report *report, const main_cases *cases, int dim) {
    static const char *const labels[SB_SHARE_COUNT] = {"arithmetic", "other instructions", "memory", "halo"};
    sb_plot plot = sb_report_plot(
        dim, (sb_plot){
                 .name = "time-shares",
                 .title = "where the product's time goes",
                 .x_label = "polynomial degree and tangent",
                 .y_label = "ns per DoF (measured; the split is modelled)",
                 .bars = true,
                 .reading = "A bar is the measured time. Making one of its parts 1% faster saves 1% of that part.",
             });
    for (sb_share share = 0; share < SB_SHARE_COUNT; share++) {
        const sb_style style = {.colour = sb_style_of(labels[share]).colour};
        sb_series *series = sb_plot_series(&plot, labels[share], style, "modelled");
        int place = 0;
        SB_EACH (const main_case, c, cases->items, cases->n) {
            if (c->dim != dim)
                continue;
            const double nanoseconds = 1e9 * c->why.seconds / c->why.dofs;
            sb_point part = {.x = ++place, .y = nanoseconds * c->why.shares[share]};
            for (sb_share below = 0; below < share; below++)
                part.low += nanoseconds * c->why.shares[below];
            part.high = part.low + part.y;
            sb_series_add(series, part);
            if (share == 0)
                sb_plot_tick(&plot, place, sb_report_case_label(c->degree, c->choice.variant).text);
        }
    }
    sb_document_plot(&report->doc, &plot);
}

static void tabulate_shares(sb_report *report, const main_cases *cases) {
    sb_document *doc = &report->doc;
    sb_document_table(
        doc,
        "Why this rate? In MDoF/s. The prediction takes no timing of the kernel on this mesh. It combines "
        "the rate on a few cells in the level-2 cache with what the bytes allow at the measured bandwidth.",
        "case|tangent|measured|predicted|in the cache (measured)|by the bytes (modelled)|arithmetic|"
        "other instructions|memory|halo|limiter (modelled)");
    SB_EACH (const main_case, c, cases->items, cases->n) {
        sb_document_cell(doc, "%dD p%d", c->dim, c->degree);
        sb_document_cell(doc, "%s", c->choice.variant);
        sb_report_rate_beside_bound_cell(report, sb_mega_rate(c->choice.record), &c->why);
        sb_document_number(doc, sb_explanation_rate(&c->why) / 1e6);
        sb_document_number(doc, c->why.dofs / c->why.times.core / 1e6);
        sb_document_number(doc, c->why.times.data > 0 ? c->why.dofs / c->why.times.data / 1e6 : NAN);
        for (sb_share share = 0; share < SB_SHARE_COUNT; share++)
            percent_cell(doc, c->why.shares[share]);
        sb_report_limiter_cell(report, c->choice.record);
    }
}

// One item for each limiter, at the first case that it limits.
static void list_remedies(sb_report *report, const main_cases *cases) {
    sb_document_text(&report->doc, "What would raise the rate? After a change, strainbench explain NAME gives these "
                                   "figures for one kernel within seconds.");
    SB_EACH (const main_case, c, cases->items, cases->n) {
        const main_case *first = NULL;
        char names[200] = "";
        SB_EACH (const main_case, other, cases->items, cases->n)
            if (!strcmp(other->why.limiter.name, c->why.limiter.name)) {
                char name[32];
                snprintf(name, sizeof name, "%dD p%d", other->dim, other->degree);
                sb_list_append(names, sizeof names, name);
                first = first ? first : other;
            }
        if (c == first)
            sb_document_item(&report->doc, "Limited by %s: %s. %s", c->why.limiter.name, names, c->why.limiter.remedy);
    }
}

static double full_node_rate(const sb_report *report, const sb_record *record) {
    const sb_explanation why = sb_report_explain(report, record);
    return sb_explanation_full_node_rate(&why, sb_record_cores(record), SB_FULL_NODE_CORES) / 1e6;
}

static void tabulate_full_node(sb_report *report, const main_cases *cases) {
    sb_document *doc = &report->doc;
    char *caption =
        sb_format("What would %d cores give? In MDoF/s, all modelled: for cores like these, with as many DoFs "
                  "each, and %g GB/s each while all run. There auto picks anew.",
                  SB_FULL_NODE_CORES, SB_FULL_NODE_BANDWIDTH / 1e9);
    sb_document_table(doc, caption,
                      "case|tangent here|its rate there|best tangent there|its rate|memory's share of its time");
    free(caption);
    SB_EACH (const main_case, c, cases->items, cases->n) {
        const char *best = c->choice.variant;
        const sb_record *best_record = c->choice.record;
        for (int v = 0; v < report->variants.n; v++) {
            const sb_record *record = sb_find_product(report->run, report->variants.items[v], c->dim, c->degree);
            if (full_node_rate(report, record) > full_node_rate(report, best_record)) {
                best = report->variants.items[v];
                best_record = record;
            }
        }
        const sb_explanation there = sb_report_explain(report, best_record);
        const double without_halo = there.full_node - there.times.halo;
        sb_document_cell(doc, "%dD p%d", c->dim, c->degree);
        sb_document_cell(doc, "%s", c->choice.variant);
        sb_document_number(doc, full_node_rate(report, c->choice.record));
        sb_document_cell(doc, "%s", best);
        sb_document_number(doc, full_node_rate(report, best_record));
        percent_cell(doc, (without_halo - sb_ecm_core_part(without_halo, there.times.core)) / there.full_node);
    }
}

static void write_counted_row(sb_report *report, const sb_record *record, const sb_explanation *why) {
    static const sb_count_kind columns[] = {SB_COUNT_INSTRUCTIONS, SB_COUNT_FUSED,   SB_COUNT_MULTIPLIES,
                                            SB_COUNT_ADDS,         SB_COUNT_DIVIDES, SB_COUNT_SHUFFLES,
                                            SB_COUNT_LOADS,        SB_COUNT_STORES};
    sb_document *doc = &report->doc;
    const double *per_dof = why->per_dof.of;
    sb_document_cell(doc, "%s", record->name);
    for (int c = 0; c < SB_LENGTH(columns); c++)
        sb_document_number(doc, per_dof[columns[c]]);
    sb_document_number(doc, per_dof[SB_COUNT_SPILL_LOADS] + per_dof[SB_COUNT_SPILL_STORES]);
    sb_document_number(doc, per_dof[SB_COUNT_FLOPS] * why->dofs / sb_record_counter(record, "flops"));
    sb_document_number(doc, why->cycles);
    const sb_unit unit = sb_explanation_busiest(why, SB_UNIT_MULTIPLIES, SB_UNIT_INSTRUCTIONS);
    if (isnan(why->busy[unit]))
        sb_document_cell(doc, "–");
    else
        sb_document_cell(doc, "%s, %.0f%%", sb_unit_name(unit), 100 * why->busy[unit]);
}

static void tabulate_counts(sb_report *report) {
    bool begun = false;
    SB_EACH (const sb_record, record, report->run->records, report->run->n_records) {
        const sb_explanation why = sb_report_explain(report, record);
        if (!why.is_counted)
            continue;
        if (!begun)
            sb_document_table(
                &report->doc,
                "Instructions for each DoF (counted, by stepping through the kernel). Spills are among the "
                "loads and stores. The cycles are measured in the level-2 cache, and the last column says "
                "for how many of them the busiest unit works.",
                "benchmark|all|fused|multiplies|adds|divides|shuffles|loads|stores|spills|flops over the model's|"
                "cycles|busiest unit");
        begun = true;
        write_counted_row(report, record, &why);
    }
    if (!begun)
        sb_document_text(&report->doc, "This run has no counted instructions, so the arithmetic's share is that of the "
                                       "modelled flops at the peak. make bench COUNTERS=trace counts them.");
}

static void write_prediction_cell(sb_report *report, const sb_record *record) {
    const sb_explanation why = sb_report_explain(report, record);
    if (!record) {
        sb_document_cell(&report->doc, "–");
        return;
    }
    char *text =
        sb_format("%s / %s%s", sb_rounded(sb_dofs_per_second(record) / 1e6).text,
                  sb_rounded(sb_explanation_rate(&why) / 1e6).text, why.beats_bound ? ", above its bound" : "");
    sb_report_marked_cell(report, text, is_noisy(record));
    free(text);
}

// How far the predictions of all variants are off. Returns the caption of their table.
static char *judge_predictions(const sb_report *report, const main_cases *cases) {
    double errors[SB_LENGTH(cases->items) * SB_MOST_NAMES];
    double worst = 0;
    int n = 0;
    SB_EACH (const main_case, c, cases->items, cases->n)
        for (int v = 1; v < report->variants.n; v++) {
            const sb_record *record = sb_find_product(report->run, report->variants.items[v], c->dim, c->degree);
            const sb_explanation why = sb_report_explain(report, record);
            errors[n] = fabs(why.seconds / why.predicted - 1);
            worst = fmax(worst, errors[n]);
            n += !isnan(errors[n]);
        }
    return sb_format("Every variant, measured / predicted, in MDoF/s. The predictions are off by %.0f%% in the median, "
                     "and by %.0f%% at worst.",
                     100 * sb_median(errors, n), 100 * worst);
}

static void tabulate_predictions(sb_report *report, const main_cases *cases) {
    char *caption = judge_predictions(report, cases);
    sb_document_table(&report->doc, caption, "case");
    free(caption);
    for (int v = 1; v < report->variants.n; v++)
        sb_document_column(&report->doc, "%s", report->variants.items[v]);
    SB_EACH (const main_case, c, cases->items, cases->n) {
        sb_document_cell(&report->doc, "%dD p%d", c->dim, c->degree);
        for (int v = 1; v < report->variants.n; v++)
            write_prediction_cell(report, sb_find_product(report->run, report->variants.items[v], c->dim, c->degree));
    }
}

void sb_report_limiters(sb_report *report) {
    sb_document_section(&report->doc, "Why the product runs as fast as it does");
    sb_error doubt;
    if (!sb_machine_check(report->machine, &doubt))
        sb_document_verdict(&report->doc, false,
                            "The roofs in machine.json cannot be true: %s. Every bound and share that "
                            "rests on them is in doubt; run strainbench machine again on idle cores.",
                            doubt.message);
    main_cases cases;
    find_cases(report, &cases);
    if (cases.n == 0)
        return;
    for (int dim = 2; dim <= 3; dim++)
        plot_shares(report, &cases, dim);
    tabulate_shares(report, &cases);
    list_remedies(report, &cases);
    tabulate_full_node(report, &cases);
    tabulate_counts(report);
    tabulate_predictions(report, &cases);
}

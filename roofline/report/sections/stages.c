// The three stages of the product, each alone: for tensor4, as in the paper, and for the variant that `auto` picks.
#include <string.h>

#include "roofline/report/explained.h"
#include "roofline/report/sections/roofline.h"

typedef enum { READ_WRITE, SUM_FACTORIZATION, QUADRATURE, WHOLE, STAGES } stage;

static const char *const stage_names[STAGES] = {"read_write", "sum_factorization", "quadrature", "whole"};

// Whose stages are shown.
typedef struct {
    const char *variant; // NULL for the main one of each case
    const char *label;
    const char *suffix; // of the plots' names
} subject;

static const subject TENSOR4 = {.variant = "tensor4", .label = "tensor4", .suffix = ""};
static const subject AUTO = {.label = "auto's pick", .suffix = "-auto"};

typedef struct {
    char variant[SB_NAME_SIZE];
    const sb_record *records[STAGES];
    sb_point times[STAGES]; // in ns per DoF
    double rest;            // of the whole, if the variant's quadrature loop cannot run alone; or else NaN
} split;

// False if too many of the benchmarks are missing. A variant that reads the displacement has no quadrature loop of its
// own, since that loop needs a second set of sweeps. There the rest of the whole stands for both.
static bool find_split(const sb_report *report, subject whose, int dim, int degree, split *s) {
    const sb_results *run = report->run;
    const sb_choice choice = sb_find_choice(run, dim, degree);
    snprintf(s->variant, sizeof s->variant, "%s", whose.variant ? whose.variant : choice.variant);
    s->records[READ_WRITE] = sb_results_timed(run, "read_write/%dd/p%d", dim, degree);
    s->records[SUM_FACTORIZATION] = sb_results_timed(run, "sum_factorization/%dd/p%d", dim, degree);
    s->records[QUADRATURE] = sb_results_timed(run, "quadrature/%s/%dd/p%d", s->variant, dim, degree);
    s->records[WHOLE] = sb_find_product(run, s->variant, dim, degree);
    for (stage i = 0; i < STAGES; i++)
        s->times[i] = sb_point_of_time(degree, s->records[i], 1e9 / sb_record_counter(s->records[i], "dofs"));
    const double rest = s->times[WHOLE].y - s->times[READ_WRITE].y - s->times[SUM_FACTORIZATION].y;
    s->rest = s->records[QUADRATURE] ? NAN : fmax(rest, 0);
    return !isnan(rest) && (s->records[QUADRATURE] || (!whose.variant && choice.by_auto));
}

static sb_style style_of(subject whose, stage i) {
    return sb_style_of(i < WHOLE ? stage_names[i] : whose.variant ? whose.variant : "csr");
}

static sb_plot titled(subject whose, sb_plot plot, const char *name, const char *remark) {
    snprintf(plot.name, sizeof plot.name, "%s%s", name, whose.suffix);
    snprintf(plot.title, sizeof plot.title, "the stages of %s%s", whose.label, remark);
    return plot;
}

// One series of the stage over the degrees, in which the variant may change.
static void add_picked_stage(const sb_report *report, sb_plot *plot, int dim, stage i) {
    sb_series *series = sb_plot_series(plot, stage_names[i], style_of(AUTO, i), "modelled");
    for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
        split s;
        if (!find_split(report, AUTO, dim, degree, &s))
            continue;
        const sb_work work = sb_work_of(s.records[i]);
        sb_point point = sb_point_of_rate(work.flops / work.bytes, s.records[i], work.flops / 1e9);
        point.size = 0.45 + 0.11 * degree;
        snprintf(point.note, sizeof point.note, "p%d %.24s", degree, s.variant);
        sb_series_add(series, point);
    }
}

static void plot_roofline(sb_report *report, subject whose, int dim) {
    static const char *const prefixes[STAGES] = {"read_write", "sum_factorization", "quadrature/tensor4",
                                                 "tangent/tensor4"};
    const sb_plot frame = {
        .reading = "Each stage runs alone. The further it lies below its roof, the more there is to gain in it."};
    sb_plot plot = sb_roofline_begin(dim, titled(whose, frame, "stage-roofline", "; markers grow with the degree"));
    for (stage i = 0; i < STAGES; i++)
        if (!whose.variant)
            add_picked_stage(report, &plot, dim, i);
        else if (i < WHOLE || !sb_plot_is_empty(&plot))
            sb_roofline_add_kernel(report, &plot, i < WHOLE ? stage_names[i] : whose.variant, prefixes[i], dim);
    sb_roofline_finish(report, &plot, SB_ROOFS_IN_DOUBLE);
}

static double sum_before(const split *s, stage end) {
    double sum = 0;
    for (stage i = 0; i < end; i++)
        sum += s->times[i].y;
    return sum;
}

// The bar of a stage, on top of those before it.
static sb_point stacked(const split *s, stage i, double place, double nanoseconds) {
    return (sb_point){.x = place, .y = nanoseconds, .low = sum_before(s, i), .high = sum_before(s, i) + nanoseconds};
}

static void plot_times(sb_report *report, subject whose, int dim) {
    const sb_plot frame = {
        .x_label = "polynomial degree and tangent",
        .y_label = "ns per DoF (measured)",
        .bars = true,
        .reading =
            "A bar adds up the stages' times. The dot is the whole product, which lies lower where they overlap.",
    };
    sb_plot plot = sb_report_plot(dim, titled(whose, frame, "stage-times", ", each alone"));
    for (stage i = 0; i < WHOLE; i++)
        sb_plot_series(&plot, stage_names[i], (sb_style){.colour = style_of(whose, i).colour}, "measured");
    char label[64];
    snprintf(label, sizeof label, "%s, whole", whose.label);
    const sb_style whole = style_of(whose, WHOLE);
    sb_plot_series(&plot, label, (sb_style){.colour = whole.colour, .marker = whole.marker}, "measured");
    sb_series *rest =
        sb_plot_series(&plot, "the rest of the whole", (sb_style){.colour = sb_style_of("setup").colour}, "measured");
    for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
        split s;
        if (!find_split(report, whose, dim, degree, &s))
            continue;
        s.times[WHOLE].x = whose.variant ? degree : plot.n_ticks + 1;
        const double place = s.times[WHOLE].x;
        sb_plot_tick(&plot, place,
                     whose.variant ? sb_grouped(degree).text : sb_report_case_label(degree, s.variant).text);
        for (stage i = 0; i < WHOLE; i++)
            sb_series_add(&plot.series[i], stacked(&s, i, place, s.times[i].y));
        sb_series_add(&plot.series[WHOLE], s.times[WHOLE]);
        sb_series_add(rest, stacked(&s, QUADRATURE, place, s.rest));
    }
    if (whose.variant)
        plot.x_label = "polynomial degree";
    sb_document_plot(&report->doc, &plot);
}

static void write_row(sb_report *report, int dim, int degree, const split *s) {
    sb_document_cell(&report->doc, "%dD p%d", dim, degree);
    sb_document_cell(&report->doc, "%s", s->variant);
    for (stage i = 0; i < STAGES; i++) {
        if (i == WHOLE)
            sb_document_number(&report->doc, sum_before(s, WHOLE));
        sb_report_marked_cell(report, sb_rounded(s->times[i].y).text, sb_figure_is_noisy(sb_rate(s->records[i])));
    }
}

static void tabulate_times(sb_report *report) {
    bool begun = false;
    for (int dim = 2; dim <= 3; dim++)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            split picked, paper;
            const bool has_paper = find_split(report, TENSOR4, dim, degree, &paper);
            const bool has_picked =
                find_split(report, AUTO, dim, degree, &picked) && strcmp(picked.variant, paper.variant) != 0;
            if (!begun && (has_picked || has_paper)) {
                sb_document_table(
                    &report->doc,
                    "In ns per DoF (measured). The whole is less than the sum where it prefetches the "
                    "quadrature data during the other two stages, which cannot happen when they run alone. A "
                    "tangent that reads the displacement has no quadrature loop that could run alone.",
                    "case|tangent|read_write|sum_factorization|quadrature|sum|whole");
                begun = true;
            }
            if (has_picked)
                write_row(report, dim, degree, &picked);
            if (has_paper)
                write_row(report, dim, degree, &paper);
        }
}

void sb_report_stages(sb_report *report) {
    const subject subjects[] = {AUTO, TENSOR4};
    sb_document_section(&report->doc, "Read/write, sum factorization and quadrature loop");
    for (int s = 0; s < SB_LENGTH(subjects); s++) {
        for (int dim = 2; dim <= 3; dim++)
            plot_roofline(report, subjects[s], dim);
        for (int dim = 2; dim <= 3; dim++)
            plot_times(report, subjects[s], dim);
    }
    tabulate_times(report);
}

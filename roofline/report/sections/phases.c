// The large solve phase by phase and level by level, against the roofs; and the phases as benchmarks of their own.
#include <string.h>

#include "base/memory.h"
#include "roofline/report/merit.h"
#include "roofline/report/sections/roofline.h"
#include "roofline/report/solve_work.h"

// A phase of a level gets a row and a point of its own if it takes this share of the solve.
static const double LEAST_SHARE = 0.01;

// The solve at the degree of the figures of merit, or else at the lowest degree whose solve lists its phases.
typedef struct {
    const sb_record *record; // NULL if there is none
    int dim, degree;
    const json_t *levels;
    int n_levels;
    sb_solve_work whole;
} solve;

static solve find_solve(const sb_report *report, int dim) {
    solve s = {.dim = dim, .degree = SB_MERIT_DEGREE};
    for (int degree = 1; degree <= SB_REPORT_DEGREES && !sb_median_solve(sb_find_solve(report->run, dim, s.degree));
         degree++)
        s.degree = degree;
    const sb_record *record = sb_find_solve(report->run, dim, s.degree);
    s.whole = sb_solve_work_of(report, record, NULL, SB_ALL_LEVELS);
    if (!(s.whole.seconds > 0))
        return s;
    s.record = record;
    s.levels = json_object_get(sb_median_solve(record), "levels");
    s.n_levels = (int)json_array_size(s.levels);
    return s;
}

static sb_plot begin_plot(const solve *s, sb_plot plot, const char *what) {
    snprintf(plot.title, sizeof plot.title, "%s, at degree %d on %s DoFs", what, s->degree,
             sb_grouped(sb_record_counter(s->record, "dofs")).text);
    return plot;
}

static void plot_levels(sb_report *report, const solve *s) {
    static const sb_plot kind = {
        .name = "solve-levels",
        .x_label = "multigrid level, and its DoFs",
        .y_label = "% of the solve's time (measured)",
        .bars = true,
        .reading = "All bars together are one solve. Level 0 is the finest, and has Newton's and CG's own work too.",
    };
    sb_plot plot = sb_report_plot(s->dim, begin_plot(s, kind, "gmg by level"));
    plot.opens_row = true;
    double *below = sb_alloc(s->n_levels, sizeof *below);
    for (int p = 0; p < SB_SOLVE_PHASES; p++) {
        const char *phase = sb_solve_phases[p];
        sb_series *series = sb_plot_series(&plot, phase, sb_style_of(phase), "measured");
        for (int l = 0; l < s->n_levels; l++) {
            const double share = 100 * sb_solve_work_of(report, s->record, phase, l).seconds / s->whole.seconds;
            sb_series_add(series, (sb_point){.x = l, .y = share, .low = below[l], .high = below[l] + share});
            below[l] += share;
        }
    }
    for (int l = 0; l < s->n_levels; l++) {
        char *label = sb_format("%d: %s", l, sb_grouped(sb_json_number(json_array_get(s->levels, l), "dofs")).text);
        sb_plot_tick(&plot, l, label);
        free(label);
    }
    free(below);
    sb_document_plot(&report->doc, &plot);
}

static void plot_roofline(sb_report *report, const solve *s) {
    static const sb_plot kind = {
        .name = "solve-roofline",
        .reading = "Each point is one phase on the level whose number it bears, and grows with its time. Multigrid "
                   "works in float and the residual in double. A large point far below its roof is worth tuning.",
    };
    sb_plot plot = sb_roofline_begin(s->dim, begin_plot(s, kind, "gmg's phases"));
    for (int p = 0; p < SB_SOLVE_PHASES; p++) {
        const char *phase = sb_solve_phases[p];
        if (strcmp(phase, "halo") == 0) // its time is that of messages and waiting, which no roof here bounds
            continue;
        sb_series *series = sb_plot_series(&plot, phase, sb_style_of_phase(phase), "modelled");
        for (int l = 0; l < s->n_levels; l++) {
            const sb_solve_work work = sb_solve_work_of(report, s->record, phase, l);
            const double share = work.seconds / s->whole.seconds;
            sb_point point = {
                .x = work.flops / work.bytes, .y = work.flops / work.seconds / 1e9, .size = 0.5 + 2.5 * sqrt(share)};
            snprintf(point.note, sizeof point.note, "level %d", l);
            snprintf(point.label, sizeof point.label, "%d", l);
            if (share >= LEAST_SHARE && work.flops > 0)
                sb_series_add(series, point);
        }
    }
    sb_roofline_finish(report, &plot, SB_ROOFS_IN_BOTH_PRECISIONS);
}

static const char WORK_HEADINGS[] =
    "phase|level|time (measured)|share of the time|GFlop (modelled)|GB (modelled)|GFlop/s|GB/s|"
    "share of its bound (modelled)|nearer roof|time on a full node (modelled)";

static void write_percent(sb_document *doc, double share) {
    if (isfinite(share))
        sb_document_cell(doc, "%.0f%%", 100 * share);
    else
        sb_document_cell(doc, "–");
}

static void write_work(sb_report *report, const solve *s, const char *phase, const char *level, sb_solve_work work) {
    sb_document *doc = &report->doc;
    const bool has_bound = work.bound_seconds > 0 && strcmp(phase, "halo") != 0;
    sb_document_cell(doc, "%s", phase);
    sb_document_cell(doc, "%s", level);
    sb_report_marked_cell(report, sb_duration(work.seconds).text, sb_figure_is_noisy(sb_rate(s->record)));
    write_percent(doc, work.seconds / s->whole.seconds);
    sb_document_number(doc, work.flops / 1e9);
    sb_document_number(doc, work.bytes / 1e9);
    sb_document_number(doc, work.flops / work.seconds / 1e9);
    sb_document_number(doc, work.bytes / work.seconds / 1e9);
    write_percent(doc, has_bound ? work.bound_seconds / work.seconds : NAN);
    sb_document_cell(doc, "%s",
                     !has_bound                                        ? "–"
                     : 2 * work.bandwidth_seconds > work.bound_seconds ? "bandwidth"
                                                                       : "peak flops");
    sb_document_cell(doc, "%s", sb_duration(work.full_node_seconds).text);
}

static sb_solve_work plus(sb_solve_work a, sb_solve_work b) {
    return (sb_solve_work){
        .seconds = a.seconds + b.seconds,
        .flops = a.flops + b.flops,
        .bytes = a.bytes + b.bytes,
        .bound_seconds = a.bound_seconds + b.bound_seconds,
        .bandwidth_seconds = a.bandwidth_seconds + b.bandwidth_seconds,
        .full_node_seconds = a.full_node_seconds + b.full_node_seconds,
    };
}

// A row for each level that matters, and one for the others together.
static void write_phase(sb_report *report, const solve *s, const char *phase) {
    sb_solve_work others = {0};
    int n_others = 0;
    int n_written = 0;
    int last_other = 0;
    for (int l = 0; l < s->n_levels; l++) {
        const sb_solve_work work = sb_solve_work_of(report, s->record, phase, l);
        if (work.seconds >= LEAST_SHARE * s->whole.seconds) {
            write_work(report, s, phase, sb_grouped(l).text, work);
            n_written++;
        } else if (work.seconds > 0) {
            others = plus(others, work);
            last_other = l;
            n_others++;
        }
    }
    if (n_others == 1)
        write_work(report, s, phase, sb_grouped(last_other).text, others);
    else if (n_others > 1)
        write_work(report, s, phase, n_written > 0 ? "others" : "all", others);
}

static void tabulate_work(sb_report *report, const solve *s) {
    char *caption = sb_format("%dD p%d on %s DoFs, with the tangent %s on the levels: the repetition with the median "
                              "time. Levels that take under %.0f%% of it share a row.",
                              s->dim, s->degree, sb_grouped(sb_record_counter(s->record, "dofs")).text,
                              sb_json_text(s->record->entry, "level_tangent"), 100 * LEAST_SHARE);
    sb_document_table(&report->doc, caption, WORK_HEADINGS);
    free(caption);
    for (int p = 0; p < SB_SOLVE_PHASES; p++)
        write_phase(report, s, sb_solve_phases[p]);
    write_work(report, s, "whole solve", "all", s->whole);
}

static void tabulate_benchmarks(sb_report *report) {
    static const struct {
        const char *family, *work;
    } phases[] = {
        {.family = "setup", .work = "spaces, levels and coarse solver"},
        {.family = "residual", .work = "the internal force, in double"},
        {.family = "linearize", .work = "the tangent's cache, in float"},
        {.family = "vcycle", .work = "one V-cycle, in float"},
        {.family = "smoother", .work = "Chebyshev of degree 3 from zero"},
        {.family = "transfer", .work = "restriction and prolongation"},
        {.family = "halo", .work = "both exchanges of a product"},
        {.family = "mixed", .work = "the mixed product, in double"},
    };
    sb_document *doc = &report->doc;
    bool begun = false;
    for (int dim = 3; dim >= 2; dim--)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++)
            for (int p = 0; p < SB_LENGTH(phases); p++) {
                const sb_record *record = sb_results_timed(report->run, "%s/%dd/p%d", phases[p].family, dim, degree);
                if (!record)
                    continue;
                if (!begun)
                    sb_document_table(doc, "The solver's functions, each timed and checked by itself.",
                                      "benchmark|what one call does|DoFs|time (measured)|flops per DoF (modelled)|"
                                      "bytes per DoF (modelled)|share of its bound (modelled)|limited by (modelled)");
                begun = true;
                const double dofs = sb_record_counter(record, "dofs");
                sb_document_cell(doc, "%s", record->name);
                sb_document_cell(doc, "%s", phases[p].work);
                sb_document_count(doc, dofs);
                sb_report_time_cell(report, record);
                sb_document_number(doc, sb_record_counter(record, "flops") / dofs);
                sb_document_number(doc, sb_bytes_per_dof(record));
                const sb_record *bounded = strcmp(phases[p].family, "halo") == 0 ? NULL : record;
                sb_report_bound_cell(report, bounded);
                sb_document_cell(&report->doc, "%s", sb_report_bound(report, bounded).limit);
            }
}

void sb_report_phases(sb_report *report) {
    sb_document_section(&report->doc, "The solve, phase by phase");
    for (int dim = 3; dim >= 2; dim--) {
        const solve s = find_solve(report, dim);
        if (!s.record)
            continue;
        plot_levels(report, &s);
        plot_roofline(report, &s);
        tabulate_work(report, &s);
        if (dim == 2 || !find_solve(report, 2).record)
            sb_document_text(&report->doc,
                             "Flops and bytes are summed over the passes that the solve made. Building the spaces and "
                             "factorizing move more bytes than "
                             "are counted, so the set-up's bound is too low. The last column gives each core the same "
                             "share of the mesh, at the %.0f GB/s and %.0f MiB "
                             "of cache that a core of a full server has. It keeps the halo's time as measured, though "
                             "more ranks have more neighbours.",
                             SB_FULL_NODE_BANDWIDTH / 1e9, SB_FULL_NODE_CACHE_BYTES / (1 << 20));
    }
    tabulate_benchmarks(report);
}

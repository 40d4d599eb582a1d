// The rooflines of the products.
#include "roofline/report/sections/roofline.h"

#include "roofline/report/merit.h"
#include "roofline/report/sections/counters.h"

sb_plot sb_roofline_begin(int dim, sb_plot plot) {
    plot.x_label = "arithmetic intensity in flop/byte (modelled)";
    plot.y_label = "GFlop/s (modelled flops, measured time)";
    plot.log_x = true;
    plot.log_y = true;
    return sb_report_plot(dim, plot);
}

typedef enum { BY_MODEL, BY_LIKWID, FLOPS_BY_COUNTERS, SOURCES } source;

static sb_point kernel_point(const sb_report *report, const char *name, source from) {
    const sb_record *record = sb_results_timed(report->run, "%s", name);
    const sb_counted_rates counted = sb_report_counted(report, name);
    if (from == BY_LIKWID)
        return (sb_point){.x = counted.flops_per_second / counted.bytes_per_second,
                          .y = counted.flops_per_second / 1e9};
    double flops = sb_record_counter(record, from == BY_MODEL ? "flops" : "measured_flops");
    if (from == FLOPS_BY_COUNTERS && record && counted.flops_per_second > 0 && isnan(counted.bytes_per_second))
        flops = counted.flops_per_second * record->median;
    return sb_point_of_rate(flops / sb_record_counter(record, "bytes"), flops > 0 ? record : NULL, flops / 1e9);
}

void sb_roofline_add_kernel(const sb_report *report, sb_plot *plot, const char *label, const char *prefix, int dim) {
    static const struct {
        const char *suffix, *provenance;
        int dash;
    } sources[SOURCES] = {
        [BY_MODEL] = {.suffix = "", .provenance = "modelled", .dash = 1},
        [BY_LIKWID] = {.suffix = ", measured by LIKWID", .provenance = "measured", .dash = 0},
        [FLOPS_BY_COUNTERS] = {.suffix = ", flops by counters",
                               .provenance = "measured flops, modelled bytes",
                               .dash = 3},
    };
    for (source from = 0; from < SOURCES; from++) {
        sb_style style = from == BY_MODEL ? sb_style_of(label) : sb_style_hollow(sb_style_of(label));
        style.dash = sources[from].dash;
        char name[96];
        snprintf(name, sizeof name, "%s%s", label, sources[from].suffix);
        sb_series *series = sb_plot_series(plot, name, style, sources[from].provenance);
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            snprintf(name, sizeof name, "%s/%dd/p%d", prefix, dim, degree);
            sb_point point = kernel_point(report, name, from);
            point.size = 0.45 + 0.11 * degree + (from == BY_MODEL ? 0 : 0.35);
            snprintf(point.note, sizeof point.note, "p%d", degree);
            sb_series_add(series, point);
        }
    }
}

static sb_series *add_roof(sb_plot *plot, const char *name, double figure, const char *unit, sb_style style) {
    char label[96];
    snprintf(label, sizeof label, "%s, %s %s", name, sb_rounded(figure).text, unit);
    return sb_plot_series(plot, label, style, "measured");
}

// From the left edge up to the highest peak.
static void add_slope(sb_plot *plot, const char *name, double bandwidth, double peak, sb_style style) {
    if (!(peak / bandwidth > plot->x_range[0]))
        return;
    sb_series *roof = add_roof(plot, name, bandwidth, "GB/s", style);
    sb_series_add(roof, (sb_point){.x = plot->x_range[0], .y = plot->x_range[0] * bandwidth});
    sb_series_add(roof, (sb_point){.x = peak / bandwidth, .y = peak});
}

static void fit_range(sb_plot *plot, double ridge) {
    plot->x_range[0] = 0.125;
    plot->x_range[1] = fmax(4, 2 * ridge);
    SB_EACH (const sb_series, s, plot->series, plot->n_series)
        SB_EACH (const sb_point, p, s->points, s->n_points)
            if (p->x > 0) {
                plot->x_range[0] = fmin(plot->x_range[0], p->x / 1.4);
                plot->x_range[1] = fmax(plot->x_range[1], 1.4 * p->x);
            }
}

bool sb_roofline_finish(sb_report *report, sb_plot *plot, sb_roof_set roofs) {
    static const struct {
        const char *key, *label;
    } ceilings[][3] = {
        [SB_ROOFS_IN_DOUBLE] = {{.key = "peak_flops", .label = "peak"},
                                {.key = "peak_flops_no_fma", .label = "without FMA"},
                                {.key = "peak_flops_no_simd", .label = "without SIMD"}},
        [SB_ROOFS_IN_BOTH_PRECISIONS] = {{.key = "peak_flops_float", .label = "float"},
                                         {.key = "peak_flops", .label = "double"},
                                         {.key = "peak_flops_no_simd", .label = "without SIMD"}},
    };
    static const char DARK[] = "#555555";
    const double memory = sb_best_bandwidth(report->run, report->machine) / 1e9;
    const double top = sb_json_number(report->machine, ceilings[roofs][0].key) / 1e9;
    const json_t *levels = json_object_get(report->machine, "levels");
    const double fastest = fmax(memory, sb_json_number(json_array_get(levels, 0), "load") / 1e9);
    fit_range(plot, top / memory);
    for (int c = 0; c < SB_LENGTH(ceilings[roofs]); c++) {
        const double peak = sb_json_number(report->machine, ceilings[roofs][c].key) / 1e9;
        sb_series *roof =
            add_roof(plot, ceilings[roofs][c].label, peak, "GFlop/s", (sb_style){.colour = DARK, .dash = c + 1});
        sb_series_add(roof, (sb_point){.x = fmax(peak / fastest, plot->x_range[0]), .y = peak});
        sb_series_add(roof, (sb_point){.x = plot->x_range[1], .y = peak});
    }
    size_t i;
    const json_t *level;
    json_array_foreach (levels, i, level)
        if (sb_json_number(level, "bytes_per_thread") > 0)
            add_slope(plot, sb_json_text(level, "name"), sb_json_number(level, "load") / 1e9, top,
                      (sb_style){.colour = "#aaaaaa", .dash = 3 - (int)(i % 3)});
    add_slope(plot, "memory", memory, top, (sb_style){.colour = DARK, .dash = 1});
    return sb_document_plot(&report->doc, plot);
}

static void tabulate_roofs(sb_report *report) {
    size_t i;
    const json_t *level;
    json_array_foreach (json_object_get(report->machine, "levels"), i, level) {
        if (i == 0)
            sb_document_table(&report->doc,
                              "The roofs are the best of several trials on all cores in use (measured). The plots draw "
                              "the best load bandwidth of the whole run. A kernel may lie above that line if it stores "
                              "much, or if the caches hold much of its data.",
                              "level|KiB per thread|load, GB/s|copy, GB/s|triad, GB/s");
        sb_document_cell(&report->doc, "%s", sb_json_text(level, "name"));
        sb_document_cell(&report->doc, "%s", sb_grouped(sb_json_number(level, "bytes_per_thread") / 1024).text);
        sb_document_number(&report->doc, sb_json_number(level, "load") / 1e9);
        sb_document_number(&report->doc, sb_json_number(level, "copy") / 1e9);
        sb_document_number(&report->doc, sb_json_number(level, "triad") / 1e9);
    }
}

// The degree of the figure of merit, or in a run without it the lowest that was timed.
static int main_degree(const sb_results *run, int dim) {
    if (sb_find_choice(run, dim, SB_MERIT_DEGREE).record)
        return SB_MERIT_DEGREE;
    int degree = 1;
    while (degree < SB_REPORT_DEGREES && !sb_find_choice(run, dim, degree).record)
        degree++;
    return degree;
}

// A ring around the product that the main results quote, with a line to its label above the roofs. gnuplot fills a
// ring, so it must come before the points.
static void add_main_point(const sb_report *report, sb_plot *plot, int dim) {
    const int degree = main_degree(report->run, dim);
    const sb_choice choice = sb_find_choice(report->run, dim, degree);
    if (!choice.record)
        return;
    const sb_point at = kernel_point(report, choice.record->name, BY_MODEL);
    sb_point caption = {.x = at.x, .y = 1.15 * fmax(sb_json_number(report->machine, "peak_flops") / 1e9, 1.5 * at.y)};
    snprintf(caption.label, sizeof caption.label, "%.20s p%d: %.12s MDoF/s", choice.variant, degree,
             sb_rounded(sb_mega_rate(choice.record).value).text);
    sb_series *line =
        sb_plot_series(plot, "label", (sb_style){.colour = sb_style_ring().colour, .dash = 1}, "modelled");
    line->unlisted = true;
    sb_series_add(line, (sb_point){.x = at.x, .y = at.y});
    sb_series_add(line, caption);
    sb_series *ring = sb_plot_series(plot, choice.by_auto ? "auto's pick" : "the fastest", sb_style_ring(), "modelled");
    sb_series_add(ring, (sb_point){.x = at.x, .y = at.y, .size = 2.2});
}

bool sb_report_main_roofline(sb_report *report, int dim) {
    const int degree = main_degree(report->run, dim);
    sb_plot plot = {
        .name = "roofline-main",
        .reading = "The ring marks the operator's figure. A variant further to the right moves fewer bytes for each "
                   "flop, and so loses less on a full node. "
                   "Higher is not faster, since a variant that recomputes does more flops.",
    };
    snprintf(plot.title, sizeof plot.title, "the products at degree %d", degree);
    plot = sb_roofline_begin(dim, plot);
    plot.opens_row = false;
    add_main_point(report, &plot, dim);
    for (int v = 0; v < report->variants.n; v++) {
        const char *variant = report->variants.items[v];
        const sb_record *record = sb_find_product(report->run, variant, dim, degree);
        sb_style style = sb_style_of(variant);
        style.dash = 0;
        if (record)
            sb_series_add(sb_plot_series(&plot, variant, style, "modelled"),
                          kernel_point(report, record->name, BY_MODEL));
    }
    return sb_roofline_finish(report, &plot, SB_ROOFS_IN_DOUBLE);
}

static void plot_products(sb_report *report, int dim) {
    sb_plot plot = sb_roofline_begin(
        dim,
        (sb_plot){
            .name = "roofline",
            .title = "roofline; markers grow with the degree",
            .reading =
                "A kernel just under the memory's slope is limited by the memory, and one just under the flat roof by "
                "arithmetic. Higher is not faster, since a variant that recomputes does more flops.",
        });
    add_main_point(report, &plot, dim);
    for (int v = 0; v < report->variants.n; v++) {
        char prefix[48];
        snprintf(prefix, sizeof prefix, "%s/%s", v == 0 ? "spmv" : "tangent", report->variants.items[v]);
        sb_roofline_add_kernel(report, &plot, report->variants.items[v], prefix, dim);
    }
    const sb_names plugins = sb_subjects(report->run, "plugin");
    for (int p = 0; p < plugins.n; p++) {
        char prefix[48];
        snprintf(prefix, sizeof prefix, "plugin/%s", plugins.items[p]);
        sb_roofline_add_kernel(report, &plot, prefix, prefix, dim);
    }
    sb_roofline_finish(report, &plot, SB_ROOFS_IN_DOUBLE);
}

void sb_report_roofline(sb_report *report) {
    sb_document_section(&report->doc, "Roofline");
    plot_products(report, 2);
    plot_products(report, 3);
    tabulate_roofs(report);
}

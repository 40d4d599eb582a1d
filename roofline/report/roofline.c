// Rooflines of the whole products and of the stages, and the stages' times.
#include <string.h>

#include "roofline/report/counters.h"

// The stages, and then the whole product.
static const struct {
    const char *label, *prefix;
} stages[] = {
    {.label = "read_write", .prefix = "read_write"},
    {.label = "sum_factorization", .prefix = "sum_factorization"},
    {.label = "quadrature", .prefix = "quadrature/tensor4"},
    {.label = "tensor4", .prefix = "tangent/tensor4"},
};

enum { WHOLE = SB_LENGTH(stages) - 1 };

static sb_plot begin_roofline(int dim, sb_plot plot) {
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

// The modelled points of PREFIX/<dim>d/p*, joined in the order of the degree, and beside them the counted ones.
static void add_kernel(const sb_report *report, sb_plot *plot, const char *label, const char *prefix, int dim) {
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

static void add_roof(sb_plot *plot, const char *name, double figure, const char *unit, int dash, sb_point from,
                     sb_point to) {
    char label[96];
    snprintf(label, sizeof label, "%s, %s %s", name, sb_rounded(figure).text, unit);
    sb_series *series = sb_plot_series(plot, label, (sb_style){.colour = "#555555", .dash = dash}, "measured");
    sb_series_add(series, from);
    sb_series_add(series, to);
}

static bool finish_roofline(sb_report *report, sb_plot *plot) {
    static const struct {
        const char *key, *label;
    } ceilings[] = {
        {.key = "peak_flops", .label = "peak"},
        {.key = "peak_flops_no_fma", .label = "without FMA"},
        {.key = "peak_flops_no_simd", .label = "without SIMD"},
    };
    const double bandwidth = sb_best_bandwidth(report->run, report->machine) / 1e9;
    const double ridge = sb_json_number(report->machine, "peak_flops") / 1e9 / bandwidth;
    double left = 0.125;
    double right = fmax(4, 2 * ridge);
    SB_EACH (const sb_series, s, plot->series, plot->n_series)
        SB_EACH (const sb_point, p, s->points, s->n_points)
            if (p->x > 0) {
                left = fmin(left, p->x / 1.4);
                right = fmax(right, 1.4 * p->x);
            }
    plot->x_range[0] = left;
    plot->x_range[1] = right;
    for (int c = 0; c < SB_LENGTH(ceilings); c++) {
        const double peak = sb_json_number(report->machine, ceilings[c].key) / 1e9;
        add_roof(plot, ceilings[c].label, peak, "GFlop/s", c + 1,
                 (sb_point){.x = fmax(peak / bandwidth, left), .y = peak}, (sb_point){.x = right, .y = peak});
    }
    add_roof(plot, "memory", bandwidth, "GB/s", 1, (sb_point){.x = left, .y = left * bandwidth},
             (sb_point){.x = ridge, .y = ridge * bandwidth});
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

bool sb_report_roofline_plot(sb_report *report, int dim, bool opens_row) {
    sb_plot plot = begin_roofline(
        dim,
        (sb_plot){
            .name = "roofline",
            .title = "roofline; markers grow with the degree",
            .reading = "A kernel just under the slope is limited by the memory, and one just under the flat roof by "
                       "arithmetic. Higher is not faster, since a variant that recomputes does more flops.",
        });
    plot.opens_row = opens_row;
    for (int v = 0; v < report->variants.n; v++) {
        char prefix[48];
        snprintf(prefix, sizeof prefix, "%s/%s", v == 0 ? "spmv" : "tangent", report->variants.items[v]);
        add_kernel(report, &plot, report->variants.items[v], prefix, dim);
    }
    const sb_names plugins = sb_subjects(report->run, "plugin");
    for (int p = 0; p < plugins.n; p++) {
        char prefix[48];
        snprintf(prefix, sizeof prefix, "plugin/%s", plugins.items[p]);
        add_kernel(report, &plot, prefix, prefix, dim);
    }
    return finish_roofline(report, &plot);
}

void sb_report_roofline(sb_report *report) {
    sb_document_section(&report->doc, "Roofline");
    sb_report_roofline_plot(report, 2, true);
    sb_report_roofline_plot(report, 3, false);
    tabulate_roofs(report);
}

static void plot_stage_roofline(sb_report *report, int dim) {
    sb_plot plot = begin_roofline(
        dim,
        (sb_plot){
            .name = "stage-roofline",
            .title = "the stages of tensor4; markers grow with the degree",
            .reading = "Each stage runs alone. The further it lies below its roof, the more there is to gain in it.",
        });
    for (int s = 0; s < WHOLE; s++)
        add_kernel(report, &plot, stages[s].label, stages[s].prefix, dim);
    if (!sb_plot_is_empty(&plot))
        add_kernel(report, &plot, stages[WHOLE].label, stages[WHOLE].prefix, dim);
    finish_roofline(report, &plot);
}

// In ns per DoF. False if one of them is missing.
static bool stage_times(const sb_report *report, int dim, int degree, sb_point times[WHOLE + 1]) {
    bool complete = true;
    for (int s = 0; s <= WHOLE; s++) {
        const sb_record *record = sb_results_timed(report->run, "%s/%dd/p%d", stages[s].prefix, dim, degree);
        times[s] = sb_point_of_time(degree, record, 1e9 / sb_record_counter(record, "dofs"));
        complete &= !isnan(times[s].y);
    }
    return complete;
}

static double sum_before(const sb_point *times, int stage) {
    double sum = 0;
    for (int s = 0; s < stage; s++)
        sum += times[s].y;
    return sum;
}

static void plot_stage_times(sb_report *report, int dim) {
    sb_plot plot = sb_report_degree_plot(
        dim,
        (sb_plot){
            .name = "stage-times",
            .title = "the stages of tensor4, each alone",
            .y_label = "ns per DoF (measured)",
            .bars = true,
            .reading =
                "A bar adds up the stages' times. The dot is the whole product, which lies lower where they overlap.",
        });
    for (int s = 0; s <= WHOLE; s++) {
        const sb_style own = sb_style_of(stages[s].label);
        const sb_style style = {.colour = own.colour, .marker = s == WHOLE ? own.marker : 0};
        sb_series *series = sb_plot_series(&plot, s == WHOLE ? "tensor4, whole" : stages[s].label, style, "measured");
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            sb_point times[WHOLE + 1];
            if (!stage_times(report, dim, degree, times))
                continue;
            sb_point point = times[s];
            if (s < WHOLE) {
                point.low = sum_before(times, s);
                point.high = point.low + point.y;
            }
            sb_series_add(series, point);
        }
    }
    sb_document_plot(&report->doc, &plot);
}

static void tabulate_stage_times(sb_report *report) {
    sb_document *doc = &report->doc;
    bool begun = false;
    for (int dim = 2; dim <= 3; dim++)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++) {
            sb_point times[WHOLE + 1];
            if (!stage_times(report, dim, degree, times))
                continue;
            if (!begun)
                sb_document_table(
                    doc,
                    "In ns per DoF (measured). The whole is less than the sum where it prefetches the "
                    "quadrature data during the other two stages, which cannot happen when they run alone.",
                    "case|read_write|sum_factorization|quadrature|sum|tensor4, whole");
            begun = true;
            sb_document_cell(doc, "%dD p%d", dim, degree);
            for (int s = 0; s < WHOLE; s++)
                sb_document_number(doc, times[s].y);
            sb_document_number(doc, sum_before(times, WHOLE));
            sb_document_number(doc, times[WHOLE].y);
        }
}

void sb_report_stages(sb_report *report) {
    sb_document_section(&report->doc, "Read/write, sum factorization and quadrature loop");
    for (int dim = 2; dim <= 3; dim++)
        plot_stage_roofline(report, dim);
    for (int dim = 2; dim <= 3; dim++)
        plot_stage_times(report, dim);
    tabulate_stage_times(report);
}

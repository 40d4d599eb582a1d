// What to cache on any node: each variant's rate against the bandwidth that a core gets, by the model of base/ecm.h.
#include "base/memory.h"
#include "roofline/report/explained.h"

static const double FULL_NODE = SB_FULL_NODE_BANDWIDTH / 1e9;
static const double SHOWN[] = {2, 4, 8, 16}; // GB/s a core, in the table
static const double RANGE[2] = {1, 64};      // of the plot, unless a node lies outside

typedef struct {
    const char *variant;
    const sb_record *product;
    sb_explanation why;
    bool for_levels; // it only approximates the tangent, which is enough for multigrid
} model;

// In MDoF/s a core.
static double rate_for(const model *m, double seconds) {
    return m->why.dofs / seconds / sb_record_cores(m->product) / 1e6;
}

static double modelled_rate(const model *m, double gigabytes_per_second) {
    sb_ecm times = m->why.times;
    times.data = sb_record_counter(m->product, "bytes") / (1e9 * gigabytes_per_second * sb_record_cores(m->product));
    return rate_for(m, sb_ecm_seconds(times));
}

static int find_models(const sb_report *report, int dim, int degree, model *models) {
    int n = 0;
    for (int v = 0; v < report->variants.n; v++) {
        const char *variant = report->variants.items[v];
        const sb_record *product = sb_find_product(report->run, variant, dim, degree);
        const model m = {.variant = variant, .product = product, .why = sb_report_explain(report, product)};
        if (modelled_rate(&m, FULL_NODE) > 0)
            models[n++] = m;
    }
    const sb_record *level = sb_results_timed(report->run, "level/cellwise/%dd/p%d", dim, degree);
    const model m = {
        .variant = "cellwise", .product = level, .why = sb_report_explain(report, level), .for_levels = true};
    if (n > 0 && modelled_rate(&m, FULL_NODE) > 0)
        models[n++] = m;
    return n;
}

// The models at degree 2, or else at the lowest degree that has any.
typedef struct {
    int degree, n;
    model models[SB_MOST_NAMES + 1];
} model_set;

static model_set models_for(const sb_report *report, int dim) {
    model_set set = {.degree = 2};
    set.n = find_models(report, dim, set.degree, set.models);
    for (int degree = 1; set.n == 0 && degree <= SB_REPORT_DEGREES; degree++) {
        set.degree = degree;
        set.n = find_models(report, dim, degree, set.models);
    }
    return set;
}

// In GB/s a core: the usual reading beside these kernels, or else the best of the run. The roofs may have been measured
// on other cores than the run.
static double bandwidth_per_core(const sb_report *report, const model_set *set) {
    const double cores = sb_run_cores(report->run);
    SB_EACH (const model, m, set->models, set->n)
        if (sb_work_of(m->product).usual_bandwidth > 0)
            return sb_work_of(m->product).usual_bandwidth / cores / 1e9;
    const double roof_cores = sb_json_number(report->machine, "ranks") * sb_json_number(report->machine, "threads");
    return sb_best_bandwidth(report->run, islessgreater(roof_cores, cores) ? NULL : report->machine) / cores / 1e9;
}

static void add_variant(sb_plot *plot, const model *m, double here) {
    sb_style style = sb_style_of(m->variant);
    char *label = sb_format("%s%s, modelled", m->variant, m->for_levels ? " (levels)" : "");
    sb_series *curve =
        sb_plot_series(plot, label, (sb_style){.colour = style.colour, .dash = m->for_levels ? 2 : 1}, "modelled");
    enum { STEPS = 24 };
    for (int step = 0; step <= STEPS; step++) {
        const double x = plot->x_range[0] * pow(plot->x_range[1] / plot->x_range[0], (double)step / STEPS);
        sb_series_add(curve, (sb_point){.x = x, .y = modelled_rate(m, x)});
    }
    curve->is_result = true;
    free(label);

    style.dash = 0;
    sb_series *measured = sb_plot_series(plot, m->variant, style, "measured");
    measured->unlisted = true;
    sb_series_add(measured, sb_point_of_figure(here, sb_mega_rate_per_core(m->product)));
}

static void plot_models(sb_report *report, int dim) {
    const model_set set = models_for(report, dim);
    const double here = bandwidth_per_core(report, &set);
    sb_plot plot = {
        .name = "bandwidth",
        .x_label = "memory bandwidth per core in GB/s",
        .y_label = "MDoF/s per core (curves modelled)",
        .log_x = true,
        .log_y = true,
        .x_range = {fmin(RANGE[0], here / 1.4), fmax(RANGE[1], 1.4 * here)},
        .reading =
            "Find a node's bandwidth per core on the axis: the highest solid curve there is the variant to take, if "
            "its cores are like these. The curves are predictions. The markers were measured on this "
            "node, with their 95% intervals.",
    };
    snprintf(plot.title, sizeof plot.title, "rate against bandwidth, at degree %d", set.degree);
    plot = sb_report_plot(dim, plot);
    for (int v = 0; v < set.n; v++)
        add_variant(&plot, &set.models[v], here);
    if (here > 0)
        sb_plot_rule(&plot, here, "this node");
    if (!(fabs(log(here / FULL_NODE)) < 0.2))
        sb_plot_rule(&plot, FULL_NODE, "a full server");
    sb_document_plot(&report->doc, &plot);
}

static void tabulate_models(sb_report *report, int dim) {
    sb_document *doc = &report->doc;
    const model_set set = models_for(report, dim);
    const double here = bandwidth_per_core(report, &set);
    if (set.n == 0)
        return;
    const model *best = set.models;
    SB_EACH (const model, m, set.models, set.n)
        if (!m->for_levels && modelled_rate(m, FULL_NODE) > modelled_rate(best, FULL_NODE))
            best = m;
    char *caption = sb_format("%dD p%d, in MDoF/s per core. This node has %s GB/s a core. At the %g GB/s of a full "
                              "server, the model favours %s.",
                              dim, set.degree, sb_rounded(here).text, FULL_NODE, best->variant);
    sb_document_table(doc, caption, "variant|bytes per DoF (modelled)|in the caches (measured)");
    free(caption);
    for (int b = 0; b < SB_LENGTH(SHOWN); b++)
        sb_document_column(doc, "at %g GB/s (modelled)", SHOWN[b]);
    sb_document_column(doc, "here (predicted)");
    sb_document_column(doc, "here (measured)");
    SB_EACH (const model, m, set.models, set.n) {
        sb_document_cell(doc, "%s", m->variant);
        sb_document_number(doc, sb_bytes_per_dof(m->product));
        sb_document_number(doc, rate_for(m, m->why.times.core));
        for (int b = 0; b < SB_LENGTH(SHOWN); b++)
            sb_document_number(doc, modelled_rate(m, SHOWN[b]));
        sb_document_number(doc, rate_for(m, m->why.predicted));
        sb_report_rate_beside_bound_cell(report, sb_mega_rate_per_core(m->product), &m->why);
    }
    if (set.models[set.n - 1].for_levels)
        sb_document_text(doc, "cellwise has one tangent for each cell. It is for the levels of multigrid, not for CG.");
    SB_EACH (const model, m, set.models, set.n) {
        const sb_record *cached = sb_results_timed(report->run, "in_cache/%s/%dd/p%d", m->variant, dim, set.degree);
        const bool is_used = isnan(sb_record_counter(m->product, "seconds_in_core"));
        if (is_used && sb_record_counter(cached, "bytes") > sb_context_number(report->run, "cache_bytes"))
            sb_document_text(doc,
                             "For %s even the smallest mesh outgrows these caches, so its rate in them is too low.",
                             m->variant);
    }
}

void sb_report_bandwidth(sb_report *report) {
    if (!report->run)
        return;
    sb_document_section(&report->doc, "What to cache on any node");
    for (int dim = 2; dim <= 3; dim++)
        plot_models(report, dim);
    for (int dim = 2; dim <= 3; dim++)
        tabulate_models(report, dim);
}

// The product and the memory's bandwidth from one core to a full NUMA domain, from the runs in saturation/.
#include <string.h>

#include "base/ecm.h"
#include "roofline/report/merit.h"
#include "roofline/report/side_runs.h"

static const sb_record *product_of(const sb_results *run) {
    return sb_find_choice(run, SB_MERIT_DIM, SB_MERIT_DEGREE).record;
}

static double bandwidth_of(const sb_record *product) {
    return sb_record_median(product, "memory_bandwidth");
}

// The model's DoFs per second. The time in the core follows from the first run, and is shared among the cores. The
// data's time follows from the bandwidth that was measured on this run's cores.
static double projected_rate(const sb_record *product, const sb_record *first) {
    if (!product || !first || strcmp(product->name, first->name) != 0)
        return NAN;
    const double first_data = sb_bytes_per_dof(first) / bandwidth_of(first);
    const double core = sb_ecm_core_seconds(1 / sb_dofs_per_second(first), first_data) * sb_record_cores(first);
    return 1 / sb_ecm_seconds((sb_ecm){.core = core / sb_record_cores(product),
                                       .data = sb_bytes_per_dof(product) / bandwidth_of(product)});
}

static void tabulate(sb_report *report, const sb_side_runs *runs) {
    sb_document *doc = &report->doc;
    const sb_record *first = product_of(runs->items[0].run);
    sb_document_table(doc,
                      "One rank with a thread on each core. The projection takes the time in the core from the first "
                      "row, and the bandwidth from each row.",
                      "cores|product|memory, GB/s (measured)|GB/s a core|MDoF/s (measured)|MDoF/s (projected)|"
                      "measured over projected");
    SB_EACH (const sb_side_run, side, runs->items, runs->n) {
        const sb_record *product = product_of(side->run);
        const double projected = product == first ? NAN : projected_rate(product, first);
        sb_document_count(doc, sb_run_cores(side->run));
        sb_document_cell(doc, "%s", product ? product->name : "–");
        sb_document_number(doc, bandwidth_of(product) / 1e9);
        sb_document_number(doc, bandwidth_of(product) / 1e9 / sb_run_cores(side->run));
        sb_report_figure_cell(report, sb_mega_rate(product));
        sb_document_number(doc, projected / 1e6);
        sb_document_number(doc, sb_dofs_per_second(product) / projected);
    }
}

static void plot_rates(sb_report *report, const sb_side_runs *runs) {
    sb_plot plot = {
        .name = "saturation",
        .title = "From one core to a NUMA domain",
        .x_label = "cores",
        .y_label = "MDoF/s",
        .reading = "Where the product nears the rate that the bandwidth allows, more cores gain little.",
    };
    const sb_record *first = product_of(runs->items[0].run);
    sb_plot_series(&plot, "the product", sb_style_number(0), "measured");
    sb_plot_series(&plot, "projected from one core", sb_style_hollow(sb_style_number(1)), "modelled");
    sb_plot_series(&plot, "allowed by the measured bandwidth", sb_style_hollow(sb_style_number(2)), "modelled");
    SB_EACH (const sb_side_run, side, runs->items, runs->n) {
        const sb_record *product = product_of(side->run);
        const double cores = sb_run_cores(side->run);
        const double projected = projected_rate(product, first) / 1e6;
        const double allowed = bandwidth_of(product) / sb_bytes_per_dof(product) / 1e6;
        sb_series_add(&plot.series[0], sb_point_of_figure(cores, sb_mega_rate(product)));
        sb_series_add(&plot.series[1], (sb_point){.x = cores, .y = projected, .low = projected, .high = projected});
        sb_series_add(&plot.series[2], (sb_point){.x = cores, .y = allowed, .low = allowed, .high = allowed});
        if (cores > 0)
            sb_plot_tick(&plot, cores, sb_grouped(cores).text);
    }
    sb_document_plot(&report->doc, &plot);
}

void sb_report_saturation(sb_report *report) {
    sb_document_section(&report->doc, "From one core to a NUMA domain");
    sb_side_runs runs = sb_side_runs_load(report, "saturation", "");
    if (runs.n > 0) {
        tabulate(report, &runs);
        plot_rates(report, &runs);
    }
    sb_side_runs_clear(&runs);
}

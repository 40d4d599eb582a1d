// Users' plug-ins beside strainbench's own product.
#include <string.h>

#include "roofline/report/data.h"

static const sb_record *find(const sb_report *report, const char *name, int dim, int degree) {
    return sb_results_timed(report->run, "plugin/%s/%dd/p%d", name, dim, degree);
}

static void introduce(sb_report *report) {
    size_t i;
    const json_t *plugin;
    json_array_foreach (sb_context_item(report->run, "plugins"), i, plugin)
        if (*sb_json_text(plugin, "about"))
            sb_document_item(&report->doc, "%s: %s", sb_json_text(plugin, "name"), sb_json_text(plugin, "about"));
    sb_name name;
    SB_EACH (const sb_record, record, report->run->records, report->run->n_records)
        if (record->failure && sb_parse_name(record->name, "plugin", &name))
            sb_document_verdict(&report->doc, false, "%s has no time: %s", record->name, record->failure);
}

static void add_rate(sb_series *series, int degree, const sb_record *record) {
    sb_series_add(series, sb_point_of_rate(degree, record, sb_record_counter(record, "dofs") / 1e6));
}

static void plot_rates(sb_report *report, const sb_names *names, int dim) {
    static const sb_plot rates = {
        .name = "plugins",
        .title = "plug-ins beside strainbench",
        .y_label = "MDoF/s (measured)",
        .log_y = true,
        .reading = "Higher is faster. Dashed lines are the plug-ins.",
    };
    sb_plot plot = sb_report_degree_plot(dim, rates);
    for (int p = 0; p < names->n; p++) {
        sb_series *series = sb_plot_series(&plot, names->items[p], sb_style_of_plugin(p), "measured");
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++)
            add_rate(series, degree, find(report, names->items[p], dim, degree));
    }
    if (!sb_plot_is_empty(&plot)) {
        sb_series *ours = sb_plot_series(&plot, "strainbench", sb_style_number(0), "measured");
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++)
            add_rate(ours, degree, sb_find_choice(report->run, dim, degree).record);
    }
    sb_document_plot(&report->doc, &plot);
}

static void write_row(sb_report *report, const sb_record *record, const sb_name *name) {
    sb_document *doc = &report->doc;
    const sb_choice ours = sb_find_choice(report->run, name->dim, name->degree);
    const double dofs = sb_record_counter(record, "dofs");
    sb_document_cell(doc, "%s", record->name);
    sb_document_count(doc, dofs);
    sb_report_figure_cell(report, sb_mega_rate(record));
    sb_document_cell(doc, "%s", ours.record ? ours.variant : "–");
    sb_report_figure_cell(report, sb_speedup(record, ours.record));
    sb_document_number(doc, sb_record_counter(record, "flops") / dofs);
    sb_document_number(doc, sb_bytes_per_dof(record));
}

static void tabulate(sb_report *report) {
    bool begun = false;
    sb_name name;
    SB_EACH (const sb_record, record, report->run->records, report->run->n_records) {
        if (record->failure || !sb_parse_name(record->name, "plugin", &name))
            continue;
        if (!begun)
            sb_document_table(
                &report->doc,
                "A ratio above 1 means that the plug-in is faster. The flops and bytes are as the plug-in "
                "states them. The figures of merit never come from a plug-in.",
                "benchmark|DoFs|MDoF/s (measured)|our variant|its rate over ours (measured)|"
                "flops per DoF (modelled)|bytes per DoF (modelled)");
        begun = true;
        write_row(report, record, &name);
    }
}

void sb_report_plugins(sb_report *report) {
    const sb_names names = sb_subjects(report->run, "plugin");
    if (names.n == 0)
        return;
    sb_document_section(&report->doc, "Plug-ins");
    introduce(report);
    tabulate(report);
    for (int dim = 2; dim <= 3; dim++)
        plot_rates(report, &names, dim);
}

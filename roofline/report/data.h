// What the sections of the report work from, and the sections.
#pragma once

#include "harness/likwid/output.h"
#include "roofline/model/work.h"
#include "roofline/report/document.h"
#include "roofline/report/run.h"

// A run that is set beside the report's own.
typedef struct {
    char *name; // of its folder
    sb_results *run;
    json_t *machine; // may be NULL
} sb_other_run;

// Each source is NULL or empty if the folder lacks it.
typedef struct {
    const char *folder;
    sb_document doc;
    sb_results *run, *peers;
    json_t *machine, *shapes, *history;
    int damaged_history_lines;
    sb_likwid_output likwid;
    int n_others;
    sb_other_run *others;
    sb_names variants;   // "csr", and then the tangents of the run
    bool is_interleaved; // some of the run's benchmarks were; if none, one sentence says so for all ratios
} sb_report;

// A figure as text, with a dagger if it is a ratio that was not interleaved. And the same as a table's cell.
sb_label sb_report_figure(const sb_report *report, sb_figure figure);
void sb_report_figure_cell(sb_report *report, sb_figure figure);

// A cell that was worked out from a measurement, and so keeps that measurement's mark of noise.
void sb_report_marked_cell(sb_report *report, const char *text, bool noisy);

// A record's median time, or a dash for NULL.
void sb_report_time_cell(sb_report *report, const sb_record *record);

// The DoFs per second, in millions.
sb_figure sb_mega_rate(const sb_record *record);
sb_figure sb_mega_rate_per_core(const sb_record *record);

sb_roofs sb_report_roofs(const sb_report *report);
sb_bound sb_report_bound(const sb_report *report, const sb_record *record);

// The share of the bound.
void sb_report_bound_cell(sb_report *report, const sb_record *record);

// The range of the memory's bandwidth beside the run's kernels, or NaN.
typedef struct {
    double low, high;
} sb_bandwidths;

sb_bandwidths sb_bandwidths_beside(const sb_results *run);

// The best load bandwidth from memory that was seen, with the roofs or beside a kernel. Either source may be NULL.
double sb_best_bandwidth(const sb_results *run, const json_t *machine);

// The point (x, factor * time) or (x, factor / time), with the repetitions' range as its error bar.
sb_point sb_point_of_time(double x, const sb_record *record, double factor);
sb_point sb_point_of_rate(double x, const sb_record *record, double factor);

// The point (x, value), with the interval as its error bar.
sb_point sb_point_of_figure(double x, sb_figure figure);

// Names the plot NAME-<dim>d, puts "<dim>D: " before its title, and lets the 3D one stand beside the 2D one.
sb_plot sb_report_plot(int dim, sb_plot plot);

// The same over the degree, with a tick at each.
sb_plot sb_report_degree_plot(int dim, sb_plot plot);

// The results in FOLDER/GROUP/NAME, or NULL. With `note_faults`, the report says if they failed or cannot be read.
sb_results *sb_report_side_run(sb_report *report, const char *group, const char *name, bool note_faults);

// The first screen's pictures. The roofline returns whether there was anything to show.
bool sb_report_main_roofline(sb_report *report, int dim);
void sb_report_shape(sb_report *report);

// The two sections that follow the table of contents.
void sb_report_answers(sb_report *report);
void sb_report_main_results(sb_report *report);

// In the order in which they appear.
void sb_report_summary(sb_report *report);
void sb_report_machines(sb_report *report);
void sb_report_findings(sb_report *report);
void sb_report_plugins(sb_report *report);
void sb_report_limiters(sb_report *report);
void sb_report_products(sb_report *report);
void sb_report_bandwidth(sb_report *report);
void sb_report_laws(sb_report *report);
void sb_report_roofline(sb_report *report);
void sb_report_stages(sb_report *report);
void sb_report_linear_solves(sb_report *report);
void sb_report_solver(sb_report *report);
void sb_report_phases(sb_report *report);
void sb_report_parallel(sb_report *report);
void sb_report_scaling(sb_report *report);
void sb_report_saturation(sb_report *report);
void sb_report_peers(sb_report *report);
void sb_report_counters(sb_report *report);
void sb_report_trends(sb_report *report);
void sb_report_inventory(sb_report *report);

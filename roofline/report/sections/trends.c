// A history's trends for each machine, and the commits at which a time stepped or drifted.
#include <assert.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "roofline/regression/history/history.h"
#include "roofline/regression/history/trend.h"
#include "roofline/regression/workload.h"
#include "roofline/report/data.h"

static const double LEAST_CHANGE = 0.05;
enum { MOST_CURVES = 6, MOST_TICKS = 12, MOST_RULES = 12, MOST_ERROR_BARS = 100 };

// One benchmark on one mesh, over the runs that have it. Times on different meshes never meet in one curve.
typedef struct {
    const char *name;
    const json_t *workload; // its first entry
    bool is_current;        // the benchmark's latest run is among these
    bool is_only;           // the benchmark has no other curve
    int n;
    int *runs;
    double *logs;
    sb_trend trend;
} curve;

typedef struct {
    const json_t *runs;
    int n_curves;
    curve *curves;
} machine_history;

// `places` holds, for each name, the places of its curves.
static curve *curve_for(machine_history *h, json_t *places, const char *name, const json_t *entry) {
    if (!json_object_get(places, name))
        json_object_set_new(places, name, json_array());
    json_t *own = json_object_get(places, name);
    curve *found = NULL;
    for (size_t i = 0; i < json_array_size(own); i++) {
        assert(h->curves);
        curve *c = &h->curves[json_integer_value(json_array_get(own, i))];
        c->is_current = !found && sb_same_workload(name, c->workload, entry);
        c->is_only &= c->is_current;
        if (c->is_current)
            found = c;
    }
    if (found)
        return found;
    const curve fresh = {.name = name, .workload = entry, .is_current = true, .is_only = json_array_size(own) == 0};
    json_array_append_new(own, json_integer(h->n_curves));
    SB_APPEND(h->curves, h->n_curves, fresh);
    return &h->curves[h->n_curves - 1];
}

static machine_history follow(const json_t *runs) {
    machine_history h = {.runs = runs};
    json_t *places = json_object();
    for (int run = 0; run < (int)json_array_size(runs); run++) {
        const char *name;
        json_t *entry;
        json_object_foreach (json_object_get(json_array_get(runs, run), "benchmarks"), name, entry) {
            const double seconds = sb_json_number(entry, "seconds");
            if (!(seconds > 0))
                continue;
            curve *c = curve_for(&h, places, name, entry);
            c->runs = sb_grow(c->runs, c->n, sizeof *c->runs);
            c->runs[c->n] = run;
            SB_APPEND(c->logs, c->n, log(seconds));
        }
    }
    json_decref(places);
    SB_EACH (curve, c, h.curves, h.n_curves)
        c->trend = sb_find_trend(c->logs, c->n, log1p(LEAST_CHANGE));
    return h;
}

static const char *text_of(const machine_history *h, const curve *c, int sample, const char *key) {
    return sb_json_text(json_array_get(h->runs, c->runs[sample]), key);
}

static sb_digits short_commit(const json_t *runs, size_t i) {
    sb_digits commit;
    snprintf(commit.text, 11, "%s", sb_json_text(json_array_get(runs, i), "commit"));
    sb_repair_utf8(commit.text);
    return commit;
}

static void mark_steps(sb_plot *plot, const machine_history *h, const curve *c) {
    SB_EACH (const sb_shift, shift, c->trend.shifts, c->trend.n_shifts) {
        const int run = c->runs[shift->to];
        bool is_new = !shift->is_drift && plot->n_rules < MOST_RULES;
        for (int r = 0; r < plot->n_rules; r++)
            is_new &= plot->rules[r].x != run + 1;
        if (is_new)
            sb_plot_rule(plot, run + 1, short_commit(h->runs, run).text);
    }
}

static void add_curve(sb_plot *plot, const machine_history *h, const curve *c) {
    sb_series *series = sb_plot_series(plot, c->name, sb_style_number(plot->n_series), "measured");
    const double unit = exp(sb_median(c->logs, SB_MIN(c->n, 3))) / 100;
    const bool crowded = c->n > MOST_ERROR_BARS;
    for (int i = 0; i < c->n; i++) {
        const json_t *entry = sb_history_entry(json_array_get(h->runs, c->runs[i]), c->name);
        sb_point point = {
            .x = c->runs[i] + 1,
            .y = sb_json_number(entry, "seconds") / unit,
            .low = crowded ? NAN : sb_json_number(entry, "low") / unit,
            .high = crowded ? NAN : sb_json_number(entry, "high") / unit,
            .size = crowded ? 0.2 : 0.6,
        };
        snprintf(point.note, sizeof point.note, "%.39s", text_of(h, c, i, "commit"));
        sb_repair_utf8(point.note);
        sb_series_add(series, point);
    }
    mark_steps(plot, h, c);
}

// The benchmarks that changed come first, then the products and solves at 3D p2, then any.
static int priority_of(const curve *c) {
    if (c->trend.n_shifts > 0)
        return 0;
    const bool central = sb_starts_with(c->name, "tangent/") || sb_starts_with(c->name, "solve/");
    return central && sb_ends_with(c->name, "/3d/p2") ? 1 : 2;
}

static void plot_trends(sb_report *report, int number, const char *machine, const machine_history *h) {
    sb_plot plot = {
        .x_label = "commit",
        .y_label = "time in % of the first runs (measured)",
        .reading =
            "Higher is slower. The benchmarks that changed are drawn first, and a dashed line marks a step's commit.",
    };
    snprintf(plot.name, sizeof plot.name, "trend-%d", number);
    snprintf(plot.title, sizeof plot.title, "%.80s", machine);
    sb_repair_utf8(plot.title);
    for (int priority = 0; priority < 3; priority++)
        SB_EACH (const curve, c, h->curves, h->n_curves)
            if (c->is_current && priority_of(c) == priority && plot.n_series < MOST_CURVES)
                add_curve(&plot, h, c);
    const size_t n_runs = json_array_size(h->runs);
    for (size_t i = 0; i < n_runs; i += n_runs / MOST_TICKS + 1)
        sb_plot_tick(&plot, (double)i + 1, short_commit(h->runs, i).text);
    sb_document_plot(&report->doc, &plot);
}

static void list_shift(sb_document *doc, const machine_history *h, const curve *c, const sb_shift *shift) {
    const double percent = 100 * expm1(shift->height);
    const char *commit = text_of(h, c, shift->to, "commit");
    const char *date = text_of(h, c, shift->to, "date");
    char *mesh = c->is_only ? sb_format("%s", "")
                            : sb_format(" The mesh has %s DoFs.", sb_grouped(sb_json_number(c->workload, "dofs")).text);
    if (shift->is_drift) {
        const int runs = shift->to - shift->from;
        sb_document_item(
            doc, "Drift: %s by %+.1f%% (measured) over %d runs, or %+.2f%% a run, from commit %s to %s, %s.%s", c->name,
            percent, runs, 100 * expm1(shift->height / runs), text_of(h, c, shift->from, "commit"), commit, date, mesh);
    } else if (shift->earliest == shift->latest) {
        sb_document_item(doc, "Step change: %s by %+.1f%% (measured) at commit %s, %s.%s", c->name, percent, commit,
                         date, mesh);
    } else {
        sb_document_item(
            doc, "Step change: %s by %+.1f%% (measured) at commit %s, %s. The noise allows any from %s to %s.%s",
            c->name, percent, commit, date, text_of(h, c, shift->earliest, "commit"),
            text_of(h, c, shift->latest, "commit"), mesh);
    }
    free(mesh);
}

static void report_machine(sb_report *report, int number, const char *machine, const json_t *runs) {
    sb_document *doc = &report->doc;
    machine_history h = follow(runs);
    int benchmarks = 0;
    int remeshed = 0;
    SB_EACH (const curve, c, h.curves, h.n_curves) {
        benchmarks += c->is_current;
        remeshed += c->is_current && !c->is_only;
    }
    sb_document_text(doc, "%s: %zu runs of %d benchmarks.", machine, json_array_size(runs), benchmarks);
    if (remeshed > 0)
        sb_document_text(doc,
                         "The mesh or the Newton scheme of %d of them changed on the way. Times are compared only "
                         "for the same work, and the plot shows the latest.",
                         remeshed);
    plot_trends(report, number, machine, &h);
    SB_EACH (curve, c, h.curves, h.n_curves) {
        SB_EACH (const sb_shift, shift, c->trend.shifts, c->trend.n_shifts)
            list_shift(doc, &h, c, shift);
        free(c->runs);
        free(c->logs);
        free(c->trend.shifts);
    }
    free(h.curves);
}

void sb_report_trends(sb_report *report) {
    sb_document_section(&report->doc, "History");
    if (report->damaged_history_lines > 0)
        sb_document_verdict(&report->doc, false, "%d lines of the history are not runs, and were passed over.",
                            report->damaged_history_lines);
    json_t *trends = sb_history_by_trend(report->history);
    int number = 0;
    const char *machine;
    json_t *runs;
    json_object_foreach (trends, machine, runs)
        report_machine(report, ++number, machine, runs);
    json_decref(trends);
}

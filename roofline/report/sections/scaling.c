// Strong and weak scaling, and the figures of merit against the cores, from the runs in scaling/.
#include "base/memory.h"
#include "base/text.h"
#include "roofline/report/merit.h"
#include "roofline/report/side_runs.h"

typedef enum { PRODUCT, CG_ITERATION, OPERATIONS } operation;

typedef struct {
    double dofs;
    double seconds, low, high; // the median, and the range of the repetitions
    bool noisy;
} timing;

typedef struct {
    double nodes, ranks, threads, refine;
    timing timings[OPERATIONS];
} sample;

static double cores_of(const sample *s) {
    return s->ranks * s->threads;
}

static timing timing_of(const sb_record *record, double factor) {
    return (timing){
        .dofs = sb_record_counter(record, "dofs"),
        .seconds = factor * record->median,
        .low = factor * record->low,
        .high = factor * record->high,
        .noisy = sb_figure_is_noisy(sb_rate(record)),
    };
}

static sample sample_of(const sb_results *run) {
    const timing none = {.dofs = NAN, .seconds = NAN};
    sample s = {
        .nodes = sb_context_number(run, "nodes"),
        .ranks = sb_context_number(run, "ranks"),
        .threads = sb_context_number(run, "threads"),
        .refine = NAN,
        .timings = {none, none},
    };
    SB_EACH (const sb_record, r, run->records, run->n_records) {
        const double outside_cg = sb_record_median(r, "seconds_setup") + sb_record_median(r, "seconds_residual");
        if (sb_starts_with(r->name, "tangent/"))
            s.timings[PRODUCT] = timing_of(r, 1);
        else if (sb_starts_with(r->name, "solve/"))
            s.timings[CG_ITERATION] =
                timing_of(r, (1 - outside_cg / r->median) / sb_record_counter(r, "cg_iterations"));
        s.refine = sb_record_counter(r, "refine");
    }
    return s;
}

static int by_cores(const void *a, const void *b) {
    const sb_results *s = ((const sb_side_run *)a)->run;
    const sb_results *t = ((const sb_side_run *)b)->run;
    const int order = sb_compare_doubles(&(double){sb_run_cores(s)}, &(double){sb_run_cores(t)});
    return order ? order
                 : sb_compare_doubles(&(double){sb_context_number(s, "threads")},
                                      &(double){sb_context_number(t, "threads")});
}

static sb_side_runs load_runs(sb_report *report, const char *kind) {
    const sb_side_runs runs = sb_side_runs_load(report, "scaling", kind);
    if (runs.n > 0)
        qsort(runs.items, runs.n, sizeof *runs.items, by_cores);
    return runs;
}

// The caller frees them.
static sample *samples_of(const sb_side_runs *runs) {
    sample *samples = sb_alloc(runs->n, sizeof *samples);
    for (int i = 0; i < runs->n; i++)
        samples[i] = sample_of(runs->items[i].run);
    return samples;
}

// The meshes grow in steps, so efficiency compares DoFs per second and core with those of the first sample.
static sb_point efficiency(const sample *s, const sample *first, operation op) {
    const timing *t = &s->timings[op];
    const timing *base = &first->timings[op];
    const double ideal = base->seconds * (t->dofs / cores_of(s)) / (base->dofs / cores_of(first));
    return (sb_point){
        .x = cores_of(s), .y = 100 * ideal / t->seconds, .low = 100 * ideal / t->high, .high = 100 * ideal / t->low};
}

static void add_curves(sb_plot *plot, const sample *samples, int n, double threads) {
    for (operation op = 0; op < OPERATIONS; op++) {
        char label[96];
        snprintf(label, sizeof label, "%s, %s threads per rank", op == PRODUCT ? "product" : "CG iteration",
                 sb_grouped(threads).text);
        sb_series *series = sb_plot_series(plot, label, sb_style_number(plot->n_series), "measured");
        SB_EACH (const sample, s, samples, n)
            if (s->threads == threads)
                sb_series_add(series, efficiency(s, samples, op));
    }
}

static void plot_efficiency(sb_report *report, const char *kind, const char *reading, const sample *samples, int n) {
    sb_plot plot = {
        .x_label = "cores", .y_label = "parallel efficiency in % (measured)", .log_x = true, .reading = reading};
    snprintf(plot.name, sizeof plot.name, "scaling-%s", kind);
    snprintf(plot.title, sizeof plot.title, "%s scaling", kind);
    for (int i = 0; i < n; i++) {
        bool first_of_its_threads = true;
        for (int j = 0; j < i; j++)
            first_of_its_threads &= samples[j].threads != samples[i].threads;
        if (first_of_its_threads)
            add_curves(&plot, samples, n, samples[i].threads);
        const double cores = cores_of(&samples[i]);
        if (cores > 0 && (i == 0 || cores != cores_of(&samples[i - 1])))
            sb_plot_tick(&plot, cores, sb_grouped(cores).text);
    }
    sb_document_plot(&report->doc, &plot);
}

static void tabulate(sb_report *report, const char *caption, const sample *samples, int n) {
    sb_document *doc = &report->doc;
    sb_document_table(doc, caption,
                      "cores|ranks × threads|DoFs|refinement|product|efficiency|CG iteration|efficiency|nodes");
    SB_EACH (const sample, s, samples, n) {
        sb_document_count(doc, cores_of(s));
        sb_document_cell(doc, "%s × %s", sb_grouped(s->ranks).text, sb_grouped(s->threads).text);
        sb_document_count(doc, fmax(s->timings[PRODUCT].dofs, s->timings[CG_ITERATION].dofs));
        sb_document_count(doc, s->refine);
        for (operation op = 0; op < OPERATIONS; op++) {
            sb_document_cell(doc, "%s", sb_duration(s->timings[op].seconds).text);
            const bool noisy = s->timings[op].noisy || (s != samples && samples->timings[op].noisy);
            const double share = efficiency(s, samples, op).y / 100;
            sb_report_figure_cell(report, (sb_figure){.value = share, .low = NAN, .high = NAN, .scattered = noisy});
        }
        sb_document_count(doc, s->nodes);
    }
}

// Table 5 of the paper.
static void tabulate_papers(sb_report *report) {
    const double cores_per_node = 20;
    static const struct {
        double cores, dofs, refine, product, cg_iteration;
    } rows[] = {
        {.cores = 20, .dofs = 4442880, .refine = 3, .product = 0.0675, .cg_iteration = 0.5296},
        {.cores = 160, .dofs = 35071488, .refine = 4, .product = 0.0705, .cg_iteration = 0.5626},
        {.cores = 1280, .dofs = 278694912, .refine = 5, .product = 0.083, .cg_iteration = 0.6888},
    };
    sample samples[SB_LENGTH(rows)];
    for (int r = 0; r < SB_LENGTH(rows); r++)
        samples[r] = (sample){
            .nodes = rows[r].cores / cores_per_node,
            .ranks = rows[r].cores,
            .threads = 1,
            .refine = rows[r].refine,
            .timings[PRODUCT] = {.dofs = rows[r].dofs, .seconds = rows[r].product},
            .timings[CG_ITERATION] = {.dofs = rows[r].dofs, .seconds = rows[r].cg_iteration},
        };
    tabulate(report, "The paper's weak scaling in 3D at degree 2, measured on its hardware, the Emmy cluster.", samples,
             SB_LENGTH(rows));
}

// The meshes keep their DoFs per core, so the efficiency is that of weak scaling.
static void tabulate_merits(sb_report *report, const sb_side_runs *runs) {
    sb_document *doc = &report->doc;
    sb_document_table(
        doc, "The figures of merit (measured). Efficiency compares DoFs per second and core with the first row.",
        "cores|ranks × threads|operator, MDoF/s|efficiency|solve, MDoF/s|efficiency|nodes|valid");
    sb_merit first = sb_merit_of(runs->items[0].run);
    SB_EACH (const sb_side_run, side, runs->items, runs->n) {
        sb_merit merit = sb_merit_of(side->run);
        const double growth = sb_run_cores(side->run) / sb_run_cores(runs->items[0].run);
        sb_document_count(doc, sb_run_cores(side->run));
        sb_document_cell(doc, "%s", sb_layout_of(side->run).text);
        const sb_figure rates[] = {merit.operator_rate, merit.solve_rate};
        const sb_figure bases[] = {first.operator_rate, first.solve_rate};
        for (int f = 0; f < SB_LENGTH(rates); f++) {
            const sb_figure share = {.value = rates[f].value / (growth * bases[f].value),
                                     .low = NAN,
                                     .high = NAN,
                                     .scattered = sb_figure_is_noisy(rates[f]) || sb_figure_is_noisy(bases[f])};
            sb_report_figure_cell(report, sb_figure_scaled(rates[f], 1e-6));
            sb_report_figure_cell(report, share);
        }
        sb_document_count(doc, sb_context_number(side->run, "nodes"));
        sb_document_cell(doc, "%s", sb_merit_is_valid(&merit) ? "yes" : "no");
        sb_merit_clear(&merit);
    }
    sb_merit_clear(&first);
}

void sb_report_scaling(sb_report *report) {
    sb_document_section(&report->doc, "Scaling");
    sb_side_runs strong_runs = load_runs(report, "strong");
    sb_side_runs weak_runs = load_runs(report, "weak");
    sb_side_runs merit_runs = load_runs(report, "merit");
    sample *strong = samples_of(&strong_runs);
    sample *weak = samples_of(&weak_runs);
    sb_side_runs_name(report, merit_runs.n > 0 ? &merit_runs : &strong_runs);
    plot_efficiency(report, "strong", "One mesh on more and more cores. At 100%, twice the cores take half the time.",
                    strong, strong_runs.n);
    plot_efficiency(report, "weak", "The mesh grows with the cores. At 100%, each core keeps its DoFs per second.",
                    weak, weak_runs.n);
    if (merit_runs.n > 0)
        tabulate_merits(report, &merit_runs);
    if (strong_runs.n > 0)
        tabulate(report, "Strong scaling of the tensor4 product and of gmg (measured).", strong, strong_runs.n);
    if (weak_runs.n > 0) {
        tabulate(report, "Weak scaling (measured). Efficiency compares DoFs per second and core with the first row.",
                 weak, weak_runs.n);
        tabulate_papers(report);
    }
    free(strong);
    free(weak);
    sb_side_runs_clear(&strong_runs);
    sb_side_runs_clear(&weak_runs);
    sb_side_runs_clear(&merit_runs);
}

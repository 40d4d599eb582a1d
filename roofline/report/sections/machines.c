// Several runs in one set of tables and plots, per node and per core. A run goes by its label, or else by a letter.
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "roofline/regression/contexts.h"
#include "roofline/report/data.h"
#include "roofline/report/merit.h"

typedef struct {
    char *name;       // the run's label, or a letter
    char *legend;     // the label, or the letter and the CPU
    const char *path; // as the user gave it
    const sb_results *run;
    const json_t *roofs;
} entrant;

typedef struct {
    int n;
    entrant *entrants;
} field;

typedef enum { PER_NODE, PER_CORE } basis;
static const char *const basis_names[] = {[PER_NODE] = "node", [PER_CORE] = "core"};

static bool is_taken(const field *f, const char *name) {
    SB_EACH (const entrant, e, f->entrants, f->n)
        if (strcmp(e->name, name) == 0)
            return true;
    return false;
}

// A label that an earlier run has too gets the letter as well.
static void add_entrant(field *f, const char *path, const sb_results *run, const json_t *roofs) {
    const char *label = sb_context_text(run, "label");
    char letter[8];
    snprintf(letter, sizeof letter, "%s%c", f->n < 26 ? "" : "A", 'A' + f->n % 26);
    entrant e = {.path = path, .run = run, .roofs = roofs};
    if (*label) {
        e.name = is_taken(f, label) ? sb_format("%s (%s)", label, letter) : sb_format("%s", label);
        e.legend = sb_format("%s", e.name);
    } else {
        e.name = sb_format("%s", letter);
        e.legend = sb_format("%s: %.26s", letter, sb_context_text(run, "cpu_model"));
        sb_trim(sb_repair_utf8(e.legend));
    }
    SB_APPEND(f->entrants, f->n, e);
}

static double divisor(const entrant *e, basis per) {
    return per == PER_CORE ? sb_run_cores(e->run) : fmax(sb_context_number(e->run, "nodes"), 1);
}

static sb_figure rate_of(const entrant *e, const sb_record *record, basis per) {
    return sb_figure_scaled(sb_mega_rate(record), 1 / divisor(e, per));
}

static void tabulate_entrants(sb_report *report, const field *f) {
    sb_document *doc = &report->doc;
    sb_document_prose_table(
        doc, "The runs. Only VALID runs of the sizes merit and node, or of one size, have done like work.",
        "run|machine|build|verdict");
    SB_EACH (const entrant, e, f->entrants, f->n) {
        sb_merit merit = sb_merit_of(e->run);
        char *verdict = sb_merit_verdict(&merit);
        sb_document_cell(doc, "%s: %s", e->name, e->path);
        sb_document_cell(doc, "%s. Nodes: %s, ranks × threads: %s × %s.", sb_context_text(e->run, "cpu_model"),
                         sb_grouped(divisor(e, PER_NODE)).text, sb_grouped(sb_context_number(e->run, "ranks")).text,
                         sb_grouped(sb_context_number(e->run, "threads")).text);
        sb_document_cell(doc, "commit %s, %s, %s, size %s", sb_context_text(e->run, "commit"),
                         sb_context_text(e->run, "compiler"), sb_context_text(e->run, "simd"),
                         sb_context_text(e->run, "size"));
        sb_document_cell(doc, "%s", verdict);
        free(verdict);
        sb_merit_clear(&merit);
    }
}

static void tabulate_differences(sb_document *doc, const field *f) {
    const json_t **contexts = sb_alloc(f->n, sizeof(const json_t *));
    for (int i = 0; i < f->n; i++)
        contexts[i] = f->entrants[i].run ? f->entrants[i].run->context : NULL;
    json_t *differences = sb_context_differences(contexts, f->n);
    if (json_array_size(differences) > 0) {
        sb_document_prose_table(doc, "What differs between the runs. A dash is a setting that was not recorded.",
                                "setting");
        SB_EACH (const entrant, e, f->entrants, f->n)
            sb_document_column(doc, "%s", e->name);
    }
    size_t row;
    const json_t *difference;
    json_array_foreach (differences, row, difference) {
        sb_document_cell(doc, "%s", sb_json_text(difference, "name"));
        for (int i = 0; i < f->n; i++) {
            const char *value = json_string_value(json_array_get(json_object_get(difference, "values"), i));
            sb_document_cell(doc, "%s", value ? value : "–");
        }
    }
    json_decref(differences);
    free(contexts);
}

static void tabulate_merits(sb_report *report, const field *f, basis per) {
    sb_document *doc = &report->doc;
    char *caption = sb_format("The figures of merit and the roofs, per %s (measured).", basis_names[per]);
    sb_document_table(doc, caption, "run|operator, MDoF/s|solve, MDoF/s|memory, GB/s|peak, GFlop/s");
    free(caption);
    SB_EACH (const entrant, e, f->entrants, f->n) {
        sb_merit merit = sb_merit_of(e->run);
        sb_document_cell(doc, "%s", e->legend);
        sb_report_figure_cell(report, sb_figure_scaled(merit.operator_rate, 1e-6 / divisor(e, per)));
        sb_report_figure_cell(report, sb_figure_scaled(merit.solve_rate, 1e-6 / divisor(e, per)));
        sb_document_number(doc, sb_best_bandwidth(e->run, e->roofs) / 1e9 / divisor(e, per));
        sb_document_number(doc, sb_json_number(e->roofs, "peak_flops") / 1e9 / divisor(e, per));
        sb_merit_clear(&merit);
    }
}

// A benchmark that each run may have for each case.
typedef struct {
    const char *name, *title, *caption;
    const sb_record *(*find)(const sb_results *run, int dim, int degree);
} contest;

static const sb_record *find_operator(const sb_results *run, int dim, int degree) {
    return sb_find_choice(run, dim, degree).record;
}

static const sb_record *find_csr(const sb_results *run, int dim, int degree) {
    return sb_find_product(run, "csr", dim, degree);
}

static const sb_record *find_linear_solve(const sb_results *run, int dim, int degree) {
    return sb_find_linear_solve(run, "gmg", dim, degree, NAN);
}

static const contest contests[] = {
    {.name = "operator",
     .title = "the operator",
     .caption = "The operator, with each run's own choice of tangent",
     .find = find_operator},
    {.name = "solve",
     .title = "the whole solve",
     .caption = "The whole solve by gmg, on each run's largest mesh",
     .find = sb_find_solve},
    {.caption = "One linear solve by gmg with its set-up, on each run's largest mesh", .find = find_linear_solve},
    {.caption = "The CSR product", .find = find_csr},
};

static void plot_contest(sb_report *report, const field *f, const contest *c, int dim, basis per) {
    sb_plot plot = {
        .y_label = per == PER_NODE ? "MDoF/s per node (measured)" : "MDoF/s per core (measured)",
        .log_y = true,
        .reading =
            per == PER_NODE
                ? "Higher is faster. This is what a whole node delivers. The bars are 95% intervals."
                : "Higher is faster. A node with many cores falls behind here once they share too little bandwidth.",
    };
    snprintf(plot.name, sizeof plot.name, "against-%s-%s", c->name, basis_names[per]);
    snprintf(plot.title, sizeof plot.title, "%s, per %s", c->title, basis_names[per]);
    plot = sb_report_degree_plot(dim, plot);
    SB_EACH (const entrant, e, f->entrants, f->n) {
        sb_series *series = sb_plot_series(&plot, e->legend, sb_style_number(plot.n_series), "measured");
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++)
            sb_series_add(series, sb_point_of_figure(degree, rate_of(e, c->find(e->run, dim, degree), per)));
    }
    sb_document_plot(&report->doc, &plot);
}

static void write_row(sb_report *report, const field *f, const entrant *e, const sb_record *record,
                      const sb_record *own) {
    sb_document *doc = &report->doc;
    sb_document_cell(doc, "%s", record->name);
    sb_document_count(doc, sb_record_counter(record, "dofs") / divisor(e, PER_CORE));
    for (basis per = PER_NODE; per <= PER_CORE; per++) {
        const sb_figure ratio = sb_speedup(record, e == f->entrants ? NULL : own);
        sb_report_figure_cell(report, rate_of(e, record, per));
        sb_document_cell(doc, "%s",
                         sb_figure_text(sb_figure_scaled(ratio, divisor(f->entrants, per) / divisor(e, per))).text);
    }
}

static void tabulate_contest(sb_report *report, const field *f, const contest *c) {
    sb_document *doc = &report->doc;
    char *caption = sb_format("%s (measured).", c->caption);
    bool begun = false;
    for (int dim = 3; dim >= 2; dim--)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++)
            SB_EACH (const entrant, e, f->entrants, f->n) {
                const sb_record *record = c->find(e->run, dim, degree);
                if (!record)
                    continue;
                if (!begun)
                    sb_document_table(doc, caption,
                                      "case|run|benchmark|DoFs per core|MDoF/s per node|over the first run's|MDoF/s "
                                      "per core|over the first run's");
                begun = true;
                sb_document_cell(doc, "%dD p%d", dim, degree);
                sb_document_cell(doc, "%s", e->name);
                write_row(report, f, e, record, c->find(report->run, dim, degree));
            }
    free(caption);
}

void sb_report_machines(sb_report *report) {
    if (report->n_others == 0)
        return;
    field f = {0};
    add_entrant(&f, "this run", report->run, report->machine);
    SB_EACH (const sb_other_run, other, report->others, report->n_others)
        add_entrant(&f, other->name, other->run, other->machine);

    sb_document_section(&report->doc, "Machines side by side");
    tabulate_entrants(report, &f);
    tabulate_differences(&report->doc, &f);
    tabulate_merits(report, &f, PER_NODE);
    tabulate_merits(report, &f, PER_CORE);
    for (int c = 0; c < SB_LENGTH(contests); c++)
        for (basis per = PER_NODE; per <= PER_CORE && contests[c].name; per++)
            for (int dim = 2; dim <= 3; dim++)
                plot_contest(report, &f, &contests[c], dim, per);
    sb_document_text(&report->doc, "Separate runs cannot be interleaved. The intervals below hold the noise within "
                                   "each run, and not how much one machine's runs differ.");
    for (int c = 0; c < SB_LENGTH(contests); c++)
        tabulate_contest(report, &f, &contests[c]);
    SB_EACH (entrant, e, f.entrants, f.n) {
        free(e->name);
        free(e->legend);
    }
    free(f.entrants);
}

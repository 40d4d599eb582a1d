#include "roofline/report/sections/sweep.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "roofline/regression/export.h"
#include "roofline/report/merit.h"
#include "roofline/report/side_runs.h"

typedef enum { OPERATOR, SOLVE, FIGURES } figure;
static const char *const figure_names[FIGURES] = {"operator", "solve"};

typedef struct {
    const sb_results *run;
    char *build; // make's variables
    sb_label layout;
    sb_choice tangent;
    const sb_record *records[FIGURES];
    sb_figure rates[FIGURES]; // in DoFs per second
    bool valid;
} entry;

typedef struct {
    sb_side_runs runs;
    int n;
    entry *entries;
    int n_builds;
    const entry *best[FIGURES]; // NULL if no run has that figure
} sweep;

static char *read_build(const char *folder, const char *name) {
    char *path = sb_format("%s/sweep/%s/build", folder, name);
    sb_bytes bytes;
    const char *text = sb_file_read_decoded(path, &bytes, &(sb_error){{0}}) ? sb_trim(bytes.data) : "";
    char *build = sb_repair_utf8(sb_format("%s", *text ? text : "default"));
    free(bytes.data);
    free(path);
    return build;
}

// The rounds are separate launches, and a drift of the machine falls on all entries alike. So the plain intervals of
// the rounds serve, and not the wider ones that are for a second run.
static entry entry_of(const char *folder, const sb_side_run *side) {
    entry e = {.run = side->run, .build = read_build(folder, side->name), .layout = sb_layout_of(side->run)};
    SB_EACH (const sb_record, record, side->run->records, side->run->n_records) {
        sb_name name;
        if (sb_parse_name(record->name, "tangent", &name)) {
            e.tangent = sb_find_choice(side->run, name.dim, name.degree);
            e.records[OPERATOR] = e.tangent.record;
        } else if (sb_parse_name(record->name, "solve", &name)) {
            e.records[SOLVE] = sb_find_solve(side->run, name.dim, name.degree);
        }
    }
    for (figure f = 0; f < FIGURES; f++)
        e.rates[f] = sb_rate(e.records[f]);
    sb_merit merit = sb_merit_of(side->run);
    e.valid = sb_merit_is_valid(&merit);
    sb_merit_clear(&merit);
    return e;
}

static sweep sweep_of(const char *folder, sb_side_runs runs) {
    sweep s = {.runs = runs, .n = runs.n, .entries = sb_alloc(runs.n, sizeof(entry))};
    for (int i = 0; i < s.n; i++) {
        const entry *e = &s.entries[i];
        s.entries[i] = entry_of(folder, &runs.items[i]);
        s.n_builds += i == 0 || strcmp(e->build, e[-1].build) != 0;
        for (figure f = 0; f < FIGURES; f++)
            if (e->rates[f].value > (s.best[f] ? s.best[f]->rates[f].value : 0))
                s.best[f] = e;
    }
    return s;
}

static void sweep_clear(sweep *s) {
    SB_EACH (entry, e, s->entries, s->n)
        free(e->build);
    free(s->entries);
    sb_side_runs_clear(&s->runs);
}

// Whether the best entry's interval lies wholly above this one's, in runs that no other work disturbed.
static bool is_behind(const sweep *s, const entry *e, figure f) {
    const sb_figure best = s->best[f]->rates[f];
    return isnan(e->rates[f].value) || (best.low > e->rates[f].high && !best.disturbed && !e->rates[f].disturbed);
}

static void write_name(FILE *stream, const sweep *s, const entry *e) {
    fputs(e->layout.text, stream);
    if (s->n_builds > 1)
        fprintf(stream, " (%s)", e->build);
}

// One sentence, which the caller frees.
static char *recommendation(const sweep *s, figure f) {
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    int level = 0;
    for (int i = 0; s->best[f] && i < s->n; i++)
        level += &s->entries[i] == s->best[f] || !is_behind(s, &s->entries[i], f);
    fprintf(stream, "For the %s, ", figure_names[f]);
    if (level == 0 || s->n == 1) {
        fputs("there is nothing to compare.", stream);
    } else if (level == 1) {
        fputs("we recommend ", stream);
        write_name(stream, s, s->best[f]);
        fputs(": its interval lies above all others.", stream);
    } else {
        fputs(level < s->n ? "take any of these, which the sweep cannot tell apart: "
                           : "the sweep cannot tell any of these apart: ",
              stream);
        write_name(stream, s, s->best[f]);
        SB_EACH (const entry, e, s->entries, s->n)
            if (e != s->best[f] && !is_behind(s, e, f)) {
                fputs(", ", stream);
                write_name(stream, s, e);
            }
        fputc('.', stream);
    }
    fclose(stream);
    return text;
}

static sb_figure share_of_best(const sweep *s, const entry *e, figure f) {
    return sb_figure_scaled(e->rates[f], s->best[f] ? 100 / s->best[f]->rates[f].value : NAN);
}

static double rounds_of(const entry *e) {
    const sb_record *record = e->records[SOLVE] ? e->records[SOLVE] : e->records[OPERATOR];
    return record ? record->n : 0;
}

static void tabulate(sb_report *report, const sweep *s) {
    sb_document *doc = &report->doc;
    sb_document_table(
        doc, "The figures of merit, with 95% intervals from interleaved rounds of launches (measured).",
        "build|ranks × threads|nodes|tangent|operator, MDoF/s|% of best|solve, MDoF/s|% of best|rounds|valid");
    SB_EACH (const entry, e, s->entries, s->n) {
        sb_document_cell(doc, "%s", e->build);
        sb_document_cell(doc, "%s", e->layout.text);
        sb_document_count(doc, sb_context_number(e->run, "nodes"));
        sb_document_cell(doc, "%s", e->tangent.variant);
        for (figure f = 0; f < FIGURES; f++) {
            sb_report_figure_cell(report, sb_figure_scaled(e->rates[f], 1e-6));
            sb_document_number(doc, share_of_best(s, e, f).value);
        }
        sb_document_count(doc, rounds_of(e));
        sb_document_cell(doc, "%s", e->valid ? "yes" : "no");
    }
}

// The place on the x axis of the entry's layout, which gets a tick if it is new.
static double place_of(sb_plot *plot, const entry *e) {
    for (int t = 0; t < plot->n_ticks; t++)
        if (strcmp(plot->ticks[t].label, e->layout.text) == 0)
            return plot->ticks[t].x;
    const double x = plot->n_ticks + 1;
    sb_plot_tick(plot, x, e->layout.text);
    return x;
}

static void plot_shares(sb_report *report, const sweep *s) {
    sb_plot plot = {
        .name = "sweep-layouts",
        .title = "Layouts and builds",
        .x_label = "ranks × threads",
        .y_label = "% of the best rate (measured)",
        .reading = "Higher is faster. The bars are 95% intervals: where they overlap, the sweep cannot tell.",
    };
    for (figure f = 0; f < FIGURES; f++) {
        sb_series *series = NULL;
        SB_EACH (const entry, e, s->entries, s->n) {
            if (!series || strcmp(e->build, e[-1].build) != 0) {
                char *label = sb_format("%s, %s", figure_names[f], e->build);
                sb_style style = sb_style_number(plot.n_series);
                style.dash = 0;
                series = sb_plot_series(&plot, label, style, "measured");
                free(label);
            }
            const double aside = 0.5 * ((plot.n_series - 0.5) / (FIGURES * s->n_builds) - 0.5);
            sb_series_add(series, sb_point_of_figure(place_of(&plot, e) + aside, share_of_best(s, e, f)));
        }
    }
    plot.x_range[0] = 0.5;
    plot.x_range[1] = plot.n_ticks + 0.5;
    sb_document_plot(&report->doc, &plot);
}

static void write_csv_row(FILE *stream, const entry *e) {
    sb_write_with(stream, SB_CSV, "%s,", e->build);
    sb_write_csv_number(stream, sb_context_number(e->run, "ranks"), ',');
    sb_write_csv_number(stream, sb_context_number(e->run, "threads"), ',');
    sb_write_csv_number(stream, sb_context_number(e->run, "nodes"), ',');
    for (figure f = 0; f < FIGURES; f++) {
        sb_write_csv_number(stream, e->rates[f].value, ',');
        sb_write_csv_number(stream, e->rates[f].low, ',');
        sb_write_csv_number(stream, e->rates[f].high, ',');
    }
    const bool noisy = sb_figure_is_noisy(e->rates[OPERATOR]) || sb_figure_is_noisy(e->rates[SOLVE]);
    fprintf(stream, "%.0f,%s,%s,", rounds_of(e), e->valid ? "true" : "false", noisy ? "true" : "false");
    sb_write_with(stream, SB_CSV, "%s,%s,%s\n", e->tangent.variant, sb_context_text(e->run, "compiler"),
                  sb_context_text(e->run, "label"));
}

static bool write_csv(const char *folder, const sweep *s, sb_error *error) {
    char *path = sb_format("%s/sweep.csv", folder);
    sb_output output;
    const bool opened = sb_output_open(&output, path, error);
    free(path);
    if (!opened)
        return false;
    fputs("build,ranks,threads,nodes,operator,operator_low,operator_high,solve,solve_low,solve_high,rounds,valid,noisy,"
          "tangent,compiler,label\n",
          output.stream);
    SB_EACH (const entry, e, s->entries, s->n)
        write_csv_row(output.stream, e);
    return sb_output_close(&output, error);
}

void sb_report_sweep(sb_report *report) {
    sb_document *doc = &report->doc;
    sb_document_section(doc, "Layouts and builds");
    sweep s = sweep_of(report->folder, sb_side_runs_load(report, "sweep", ""));
    if (s.n > 0) {
        sb_side_runs_name(report, &s.runs);
        for (figure f = 0; f < FIGURES; f++) {
            char *sentence = recommendation(&s, f);
            sb_document_item(doc, "%s", sentence);
            free(sentence);
        }
        tabulate(report, &s);
        plot_shares(report, &s);
        doc->failed = doc->failed || !write_csv(report->folder, &s, &doc->error);
    }
    sweep_clear(&s);
}

// Pads by characters, of which the text may have some of several bytes.
static void print_column(FILE *stream, const char *text, int width) {
    sb_write_text(stream, SB_PLAIN, text);
    for (const char *c = text; *c; c++)
        width -= (*c & 0xc0) != 0x80;
    fprintf(stream, "%*s", SB_MAX(width, 0) + 2, "");
}

void sb_sweep_print(const char *folder, FILE *stream) {
    sweep s = sweep_of(folder, sb_side_runs_read(folder, "sweep", ""));
    const bool found = s.n > 0;
    if (found)
        fprintf(stream, "%-15s  %-28s  %-28s  %s\n", "ranks x threads", "operator, MDoF/s", "solve, MDoF/s", "build");
    SB_EACH (const entry, e, s.entries, s.n) {
        print_column(stream, e->layout.text, 15);
        for (figure f = 0; f < FIGURES; f++)
            print_column(stream, sb_figure_text(sb_figure_scaled(e->rates[f], 1e-6)).text, 28);
        sb_write_with(stream, SB_PLAIN, e->valid ? "%s\n" : "%s (NOT VALID)\n", e->build);
    }
    for (figure f = 0; found && f < FIGURES; f++) {
        char *sentence = recommendation(&s, f);
        sb_write_with(stream, SB_PLAIN, "%s\n", sentence);
        free(sentence);
    }
    sweep_clear(&s);
}

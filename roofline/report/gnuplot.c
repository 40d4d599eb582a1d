// sb_plot_render: a plot's data and script, and gnuplot's picture of them.
#include <math.h>
#include <string.h>

#include "base/escape.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "harness/process.h"
#include "roofline/report/plot.h"

// The numbers come first, where no text can shift their columns.
static void write_csv(FILE *file, const sb_plot *plot) {
    sb_write_with(file, SB_CSV, "%s,%s,low,high,marker size,series,note,provenance\n", plot->x_label, plot->y_label);
    SB_EACH (const sb_series, s, plot->series, plot->n_series)
        SB_EACH (const sb_point, p, s->points, s->n_points) {
            fprintf(file, "%.7g,%.6g,%.6g,%.6g,%.3g,", p->x, p->y, p->low, p->high, p->size > 0 ? p->size : 0.9);
            sb_write_with(file, SB_CSV, "%s,%s,%s\n", s->label, p->note, s->provenance);
        }
}

typedef struct {
    double low, high;
} range;

static range span_of_points(const sb_plot *plot, bool of_y) {
    const bool logarithmic = of_y ? plot->log_y : plot->log_x;
    range span = {.low = INFINITY, .high = -INFINITY};
    SB_EACH (const sb_series, s, plot->series, plot->n_series)
        SB_EACH (const sb_point, p, s->points, s->n_points) {
            double low = of_y ? fmin(p->low, p->y) : p->x;
            double high = of_y ? fmax(p->high, p->y) : p->x;
            if (of_y && logarithmic) { // one wild error bar must not flatten all the curves
                low = fmax(low, p->y / 3);
                high = fmin(high, 3 * p->y);
            }
            if (!logarithmic || low > 0)
                span = (range){.low = fmin(span.low, low), .high = fmax(span.high, high)};
        }
    return span.low <= span.high ? span : (range){.low = 1, .high = 1};
}

// What the points span, with a margin. A linear y axis starts at zero.
static range range_of_axis(const sb_plot *plot, bool of_y) {
    if (!of_y && plot->x_range[1] > 0)
        return (range){.low = plot->x_range[0], .high = plot->x_range[1]};
    const range span = span_of_points(plot, of_y);
    if (of_y ? plot->log_y : plot->log_x)
        return (range){.low = span.low / 1.35, .high = span.high * 1.35};
    if (of_y)
        return (range){.low = 0, .high = span.high > 0 ? 1.08 * span.high : 1};
    const double margin = plot->bars ? 0.6 : 0.4;
    return (range){.low = span.low - margin, .high = span.high + margin};
}

// Powers of ten, with 2 and 5 between them where there is room.
static void write_log_ticks(FILE *file, char axis, range r) {
    const double ratio = r.high / r.low;
    const bool dense = ratio < (axis == 'x' ? 1e3 : 3e3);
    fprintf(file, "set logscale %c\n", axis);
    if (r.high > 2e4 || r.low < 1e-4 || ratio > 1e6) {
        fprintf(file, "set format %c '%s'\n", axis, "%.0e");
        return;
    }
    fprintf(file, "set %ctics (", axis);
    const char *separator = "";
    for (int decade = (int)floor(log10(r.low)); pow(10, decade) <= r.high; decade++)
        for (int digit = 1; digit < 10; digit++) {
            const double at = digit * pow(10, decade);
            if (digit == 1 || (dense && (digit == 2 || digit == 5)) || ratio < 4)
                fprintf(file, "%s'%g' %g", separator, at, at);
            else
                fprintf(file, "%s'' %g 1", separator, at);
            separator = ", ";
        }
    fputs(")\n", file);
}

static void write_axes(FILE *file, const sb_plot *plot) {
    for (int of_y = 0; of_y < 2; of_y++) {
        const char axis = of_y ? 'y' : 'x';
        const range r = range_of_axis(plot, of_y);
        fprintf(file, "set %crange [%.6g:%.6g]\n", axis, r.low, r.high);
        if (of_y ? plot->log_y : plot->log_x)
            write_log_ticks(file, axis, r);
    }
    size_t longest = 0;
    for (int t = 0; t < plot->n_ticks; t++) {
        sb_write_with(file, SB_GNUPLOT, t == 0 ? "set xtics (%s" : ", %s", plot->ticks[t].label);
        fprintf(file, t + 1 < plot->n_ticks ? " %g" : " %g)\n", plot->ticks[t].x);
        longest = SB_MAX(longest, strlen(plot->ticks[t].label));
    }
    if (longest * plot->n_ticks > 44)
        fputs("set xtics rotate by 45 right\n", file);
    for (int r = 0; r < plot->n_rules; r++) {
        fprintf(file, "set arrow from %g, graph 0 to %g, graph 1 nohead dashtype 2 linecolor '#777777'\n",
                plot->rules[r].x, plot->rules[r].x);
        sb_write_with(file, SB_GNUPLOT, "set label %s", plot->rules[r].label);
        fprintf(file, " at %g, graph 0.02 rotate by 90 offset -0.8, 0 font ',11'\n", plot->rules[r].x);
    }
}

static void write_labels(FILE *file, const sb_plot *plot) {
    SB_EACH (const sb_series, s, plot->series, plot->n_series)
        SB_EACH (const sb_point, p, s->points, s->n_points) {
            if (!*p->label)
                continue;
            sb_write_with(file, SB_GNUPLOT, "set label %s", p->label);
            fprintf(file, " at %g, %g center front offset 0, %.2f font ',11'\n", p->x, p->y, 0.5 + 0.25 * p->size);
        }
}

static void write_series(FILE *file, const sb_plot *plot, const sb_series *s, int first) {
    char *rows = sb_format("  '%s.csv' skip 1 every ::%d::%d", plot->name, first, first + s->n_points - 1);
    const sb_style style = s->style;
    if (plot->bars && !style.marker) {
        fprintf(file, "%s using 1:2:($1-0.35):($1+0.35):3:4 with boxxyerror fillcolor '%s'", rows, style.colour);
    } else if (!style.marker) {
        fprintf(file, "%s using 1:2 with lines linewidth 1.6 dashtype %d linecolor '%s'", rows, style.dash,
                style.colour);
    } else {
        fprintf(file, "%s using 1:2:3:4 with yerrorbars pointtype -1 linecolor '%s' notitle, \\\n", rows, style.colour);
        fprintf(file, "%s using 1:2:5 with %s pointtype %d pointsize variable linewidth 1.4 dashtype %d linecolor '%s'",
                rows, style.dash ? "linespoints" : "points", style.marker, SB_MAX(style.dash, 1), style.colour);
    }
    sb_write_with(file, SB_GNUPLOT, s->unlisted ? " notitle" : " title %s", s->label);
    free(rows);
}

static void write_script(FILE *file, const sb_plot *plot) {
    size_t longest = 0;
    int listed = 0;
    SB_EACH (const sb_series, s, plot->series, plot->n_series)
        if (s->n_points > 0 && !s->unlisted) {
            longest = SB_MAX(longest, strlen(s->label));
            listed++;
        }
    // A key that is taller than the plot would get a second column, and take the plot's room.
    const int height = SB_MAX(440, 125 + 23 * listed);
    fprintf(file, "# gnuplot %s.gnuplot > %s.svg\nset encoding utf8\n", plot->name, plot->name);
    fprintf(file, "set terminal svg size %d,%d dynamic noenhanced font 'Helvetica,13' background '#ffffff'\n",
            590 + 6 * (int)SB_MIN(longest, 60), height);
    fputs(
        "set datafile separator comma\nset key outside right top Left reverse samplen 2.5 spacing 1.15\nset tics "
        "nomirror\nset border 3\n"
        "set grid linetype 1 linecolor '#e6e6e6'\nset errorbars 0.6\nset style fill solid border linecolor '#ffffff'\n",
        file);
    sb_write_with(file, SB_GNUPLOT, "set title %s\nset xlabel %s\nset ylabel %s\n", plot->title, plot->x_label,
                  plot->y_label);
    write_axes(file, plot);
    write_labels(file, plot);
    int first = 0;
    SB_EACH (const sb_series, s, plot->series, plot->n_series) {
        if (s->n_points > 0) {
            fputs(first ? ", \\\n" : "plot \\\n", file);
            write_series(file, plot, s, first);
        }
        first += s->n_points;
    }
    fputc('\n', file);
}

static bool write_file(const sb_plot *plot, const char *folder, const char *ending,
                       void (*write)(FILE *, const sb_plot *), sb_error *error) {
    char *path = sb_format("%s/%s.%s", folder, plot->name, ending);
    sb_output output;
    bool ok = sb_output_open(&output, path, error);
    if (ok) {
        write(output.stream, plot);
        ok = sb_output_close(&output, error);
    }
    free(path);
    return ok;
}

// Takes out the joiners of SB_GNUPLOT, so that the picture has the very text that it was given. In place: a joiner and
// '>' are as long as "&gt;".
static char *without_joiners(char *svg) {
    char *out = svg;
    for (const char *at = svg; *at;) {
        if (sb_starts_with(at, SB_GNUPLOT_JOINER ">")) {
            out = mempcpy(out, "&gt;", strlen("&gt;"));
            at += strlen(SB_GNUPLOT_JOINER ">");
        } else if (sb_starts_with(at, SB_GNUPLOT_JOINER "#")) {
            at += strlen(SB_GNUPLOT_JOINER);
        } else {
            *out++ = *at++;
        }
    }
    *out = '\0';
    return svg;
}

bool sb_plot_render(const sb_plot *plot, const char *folder, sb_error *error) {
    if (!write_file(plot, folder, "csv", write_csv, error) || !write_file(plot, folder, "gnuplot", write_script, error))
        return false;
    char *script = sb_format("%s.gnuplot", plot->name);
    char *path = sb_format("%s/%s.svg", folder, plot->name);
    char *output;
    // Neither the user's settings nor the locale may change the picture.
    const int status = sb_process_run(
        (const char *[]){"env", "LC_ALL=C.UTF-8", "gnuplot", "--default-settings", script, NULL}, folder, &output);
    bool ok = false;
    if (status == 0 && sb_starts_with(output, "<?xml"))
        ok = sb_file_write(path, without_joiners(output), error);
    else if (status == 127)
        sb_error_set(error, "gnuplot is missing: install gnuplot-nox");
    else
        sb_error_set(error, "gnuplot failed on %s/%s: %.300s", folder, script, output);
    free(script);
    free(path);
    free(output);
    return ok;
}

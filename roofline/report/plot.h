// A plot as data. It is written as NAME.csv and NAME.gnuplot, from which gnuplot makes NAME.svg.
#pragma once

#include "base/error.h"

// gnuplot's codes. A marker or a dash of 0 leaves the points or the line out.
typedef struct {
    const char *colour;
    int marker, dash;
} sb_style;

// The one style of a variant, stage, solver or phase, by its name in the benchmarks.
sb_style sb_style_of(const char *name);

sb_style sb_style_hollow(sb_style style);

// A phase's colour with a marker, where sb_style_of has the colour alone, for bars.
sb_style sb_style_of_phase(const char *name);

// For a ring around another series' point.
sb_style sb_style_ring(void);

// For series without a name of that kind.
sb_style sb_style_number(int i);

// Of a run's i-th plug-in.
sb_style sb_style_of_plugin(int i);

typedef struct {
    double x, y, low, high; // the error bar runs from low to high
    double size;            // of the marker; 0 for the usual
    char note[40];          // for the data's file
    char label[64];         // is written above the point
} sb_point;

typedef struct {
    char *label;
    const char *provenance; // of its figures
    sb_style style;
    bool is_result; // although it has no markers; other such lines are guides, such as roofs
    bool unlisted;  // in the key
    int n_points;
    sb_point *points;
} sb_series;

typedef struct {
    double x;
    char *label;
} sb_mark;

typedef struct {
    char name[64], title[256];
    const char *x_label, *y_label;
    bool log_x, log_y;
    bool bars;           // series are boxes from low to high, except those with a marker
    double x_range[2];   // both 0 to fit the data
    const char *reading; // a sentence on how to read it
    bool opens_row;      // of plots that stand side by side
    int n_series, n_ticks, n_rules;
    sb_series *series;
    sb_mark *ticks; // of the x axis, in place of numbers
    sb_mark *rules; // vertical lines
} sb_plot;

// Valid until the next series is added.
sb_series *sb_plot_series(sb_plot *plot, const char *label, sb_style style, const char *provenance);

// Ignores a point that is not finite.
void sb_series_add(sb_series *series, sb_point point);

void sb_series_sort(sb_series *series); // by x

void sb_plot_tick(sb_plot *plot, double x, const char *label);
void sb_plot_rule(sb_plot *plot, double x, const char *label);

bool sb_plot_is_empty(const sb_plot *plot);
bool sb_plot_render(const sb_plot *plot, const char *folder, sb_error *error);
void sb_plot_clear(sb_plot *plot);

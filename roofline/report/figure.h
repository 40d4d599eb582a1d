// A measured rate or ratio, with its 95% interval and what is known against it.
#pragma once

#include "harness/results.h"

typedef struct {
    double value;     // NaN if it was not measured
    double low, high; // NaN for a single repetition
    bool apart;       // a ratio of times that were not interleaved, whose interval is then too narrow
    bool disturbed;   // other work took the cores during the repetitions
    bool scattered;   // the repetitions differ too much
} sb_figure;

// DoFs per second, from the median time. A linear solve's time includes its set-up. The record may be NULL.
sb_figure sb_rate(const sb_record *record);

// The rate of `record` over that of `baseline`: if they were interleaved, the median of the ratios within each round.
sb_figure sb_speedup(const sb_record *record, const sb_record *baseline);

sb_figure sb_figure_scaled(sb_figure figure, double factor);
sb_figure sb_figure_inverse(sb_figure figure);

static inline bool sb_figure_is_noisy(sb_figure figure) {
    return figure.disturbed || figure.scattered;
}

// Whether repetition i of each was timed in the same round i.
bool sb_are_interleaved(const sb_record *a, const sb_record *b);

typedef struct {
    char text[256];
} sb_label;

#define SB_NOISY_MARK " noisy"

// As "7.56 (7.31–7.80)", followed by "noisy" if it is.
sb_label sb_figure_text(sb_figure figure);

// The fastest of n records, any of which may be NULL; -1 if all are.
int sb_fastest(const sb_record *const *records, int n);

// The fastest one's name, joined by "≈" to those of its close rivals, the faster first; a dash if there is none.
// SB_NOISY_MARK follows if the run was too noisy to tell the fastest from one that is not close.
sb_label sb_winners(const sb_record *const *records, const char *const *names, int n);

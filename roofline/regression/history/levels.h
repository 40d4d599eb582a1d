// A noisy series as a sequence of constant levels, by least squares. The steps and drifts of trend.h are read from it.
#pragma once

#include "base/index.h"

// The samples that are no outliers, with running sums that give any fit in constant time.
typedef struct {
    int n;
    int *position;                  // [n]: in the series as it was given
    double offset;                  // taken off each sample
    double *sum, *moment, *squares; // [n + 1]: of y, i y and y², over the samples before i
    double variance;                // of the noise, from the differences between neighbours
} sb_samples;

sb_samples sb_samples_create(const double *values, int n);
void sb_samples_clear(sb_samples *samples);

double sb_samples_mean(const sb_samples *samples, int begin, int end);

// The sum of squares about that mean.
double sb_samples_misfit(const sb_samples *samples, int begin, int end);

// One level up to the sample `from`, another from the sample `to` on, and a straight line between them.
typedef struct {
    int from, to;
    double before, after;
    double weight; // the variance of after - before is that of the noise, divided by this
    double misfit;
} sb_ramp;

// Needs begin <= from < to < end.
sb_ramp sb_fit_ramp(const sb_samples *samples, int begin, int end, int from, int to);

// The levels of at least two samples that minimise their misfit plus `penalty` for each. Level k holds the samples
// from cuts[k] up to cuts[k + 1]. The caller frees the cuts.
int *sb_find_levels(const sb_samples *samples, double penalty, int *n_levels);

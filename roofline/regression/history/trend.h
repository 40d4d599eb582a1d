// Where a series of logarithms of times changes its level, and whether at once or little by little.
//
//     step                   _______        drift                 _______
//                           |                                  __/
//                           |                               __/
//                    _______|                       _______/
//                          ^ ^                            ^       ^
//                       from to                           from    to
#pragma once

#include "base/index.h"

typedef struct {
    int from, to;         // the last sample at the old level, and the first at the new one
    bool is_drift;        // rather than a step
    int earliest, latest; // of a step: where `to` may lie as well, with 95% confidence
    double height;
} sb_shift;

typedef struct {
    int n_shifts;
    sb_shift *shifts; // in order; the holder frees them
    double level;     // at the end of the series
    double weight;    // the number of samples that the level rests on
    double noise;     // the standard deviation of a sample about its level; NaN for a single sample
    double freedom;   // of the noise
} sb_trend;

// Finds the shifts that stand clear of the noise and may be as high as `least`. A new level must hold for two samples,
// and for more in a series with outliers. Takes O(n log n) time, for n >= 1.
sb_trend sb_find_trend(const double *samples, int n, double least);

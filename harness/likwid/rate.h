// A rate that LIKWID counted, with the reason, if there is one, why it may not be the run's true rate.
#pragma once

#include "base/index.h"

typedef struct {
    double per_second; // NaN if no group measured it
    char doubt[160];   // why it cannot be believed, or ""
} sb_likwid_rate;

// The rate, or NaN if it is in doubt.
double sb_likwid_believed(const sb_likwid_rate *rate);

// Records a doubt, unless there is one already.
void sb_likwid_doubt(sb_likwid_rate *rate, const char *format, ...) SB_PRINTF(2);

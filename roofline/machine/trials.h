// Times a loop on all threads and ranks at once.
#pragma once

#include "harness/json.h"

// Runs on each thread, `repeats` times over. Returns the work that this thread did, such as its bytes or its flops.
typedef double sb_timed_loop(void *context, long repeats);

// Of the work per second, summed over all threads and ranks.
typedef struct {
    double low, median, high;
} sb_rates;

enum { SB_MOST_TRIALS = 15 };

// Collective. Each trial takes about `trial_seconds`.
sb_rates sb_trials_run(sb_timed_loop *loop, void *context, int trials, double trial_seconds);

// Sorts the samples.
sb_rates sb_rates_of(double *samples, int n);

// Sets the member `key` to the best rate, and keeps all three under that key in the member low_median_high.
void sb_rates_store(json_t *object, const char *key, sb_rates rates);

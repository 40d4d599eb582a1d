#include "roofline/machine/trials.h"

#include <math.h>
#include <stdlib.h>

#include "base/world.h"
#include "harness/results.h"

typedef struct {
    double seconds, rate;
} trial;

static trial run_trial(sb_timed_loop *loop, void *context, long repeats) {
    double work = 0;
    sb_barrier();
    const double start = sb_now();
#pragma omp parallel reduction(+ : work)
    work = loop(context, repeats);
    const double seconds = sb_max(sb_now() - start);
    return (trial){.seconds = seconds, .rate = sb_sum(work) / seconds};
}

// A trial that is too short measures the threads' start. Under load one such trial may seem long enough, so the count
// of repeats is raised whenever any trial proves it too low, and the trials begin again.
sb_rates sb_trials_run(sb_timed_loop *loop, void *context, int trials, double trial_seconds) {
    double samples[SB_MOST_TRIALS];
    long repeats = 1;
    for (int done = 0; done < trials;) {
        const trial t = run_trial(loop, context, repeats);
        const bool is_long_enough = t.seconds >= trial_seconds / (done == 0 ? 2 : 4);
        samples[done] = t.rate;
        done = is_long_enough ? done + 1 : 0;
        if (!is_long_enough)
            repeats = (long)ceil((double)repeats * fmin(10, trial_seconds / t.seconds));
    }
    return sb_rates_of(samples, trials);
}

sb_rates sb_rates_of(double *samples, int n) {
    qsort(samples, n, sizeof *samples, sb_compare_doubles);
    return (sb_rates){.low = samples[0], .median = samples[n / 2], .high = samples[n - 1]};
}

void sb_rates_store(json_t *object, const char *key, sb_rates rates) {
    if (!json_object_get(object, "low_median_high"))
        json_object_set_new(object, "low_median_high", json_object());
    sb_json_set_number(object, key, rates.high);
    json_object_set_new(json_object_get(object, "low_median_high"), key,
                        sb_json_from_numbers((double[]){rates.low, rates.median, rates.high}, 3));
}

#include "roofline/regression/times.h"

#include <math.h>

#include "base/memory.h"
#include "roofline/regression/history/baseline.h"
#include "roofline/regression/scatter.h"

static const double SIGNIFICANCE = 0.025; // for all benchmarks together, on both sides

// A change below the threshold is called real from this size on. Where the code lies in memory makes smaller ones.
static const double LEAST_REAL_CHANGE = 0.01;

// No machine's noise parts all the times of two sides by the first factor, or their medians by the second.
static const double BEYOND_NOISE = 2.5;
static const double FAR_BEYOND_NOISE = 10;

static const sb_estimate UNKNOWN = {.value = NAN, .error = NAN, .freedom = NAN};

static sb_estimate estimate_change(const sb_comparison *comparison, const sb_change *c) {
    if (comparison->history_runs > 0)
        return sb_baseline_change(c->before, c->after);
    if (comparison->paired && c->before->n == c->after->n && c->after->n >= 2)
        return sb_log_mean(c->after->seconds, c->before->seconds, c->after->n);
    return sb_difference(sb_log_time(c->before), sb_log_time(c->after));
}

static void warn_of_drift(sb_comparison *comparison, const sb_estimate *estimates, int n) {
    double *values = sb_alloc(n, sizeof *values);
    for (int i = 0; i < n; i++)
        values[i] = estimates[i].value;
    const double typical = sb_median(values, n);
    free(values);
    if (fabs(typical) > log1p(comparison->thresholds->usual.time))
        json_array_append_new(comparison->warnings,
                              json_sprintf("the typical benchmark moved by %+.1f%%, which may be the machine and "
                                           "not the code: `make regress` tells them apart",
                                           100 * expm1(typical)));
}

// For runs that were not interleaved. A history knows the scatter between its runs already.
static void allow_for_scatter(sb_comparison *comparison, sb_estimate *estimates) {
    sb_estimate *known = sb_alloc(comparison->n_changes, sizeof *known);
    int n = 0;
    for (int i = 0; i < comparison->n_changes; i++)
        if (!isnan(estimates[i].error))
            known[n++] = estimates[i];
    if (n >= SB_FEWEST_FOR_SCATTER)
        warn_of_drift(comparison, known, n);
    if (n >= SB_FEWEST_FOR_SCATTER && comparison->history_runs == 0) {
        const sb_estimate scatter = sb_scatter_between_runs(known, n);
        for (int i = 0; i < comparison->n_changes && scatter.error > 0; i++)
            estimates[i] = sb_difference(scatter, estimates[i]);
    }
    free(known);
}

// Aggregates alone have no range, so it is taken as two standard deviations.
static double reach_of(const sb_record *record) {
    return record->n == 0 && record->deviation > 0 ? exp(2 * record->deviation / record->median) : 1;
}

static bool is_far_slower(const sb_record *slow, const sb_record *fast, double threshold) {
    const double gap = slow->low / reach_of(slow) / (fast->high * reach_of(fast));
    return gap > BEYOND_NOISE * (1 + threshold) || slow->median / fast->median > FAR_BEYOND_NOISE * (1 + threshold);
}

// Such a change fails nothing, so its own interval is evidence enough, without the correction for many tests.
static bool is_real(const sb_change *c) {
    const bool significant = c->p_value < SIGNIFICANCE && fabs(c->change) > LEAST_REAL_CHANGE;
    return significant || c->low > LEAST_REAL_CHANGE || c->high < -LEAST_REAL_CHANGE;
}

static sb_verdict verdict_of(sb_change *c) {
    const double threshold = c->threshold.time;
    const double bound = log1p(threshold);
    const bool is_large = fabs(log1p(c->change)) > bound;
    if (c->p_value < SIGNIFICANCE && is_large)
        return c->change > 0 ? SB_SLOWER : SB_FASTER;
    if (is_far_slower(c->after, c->before, threshold) || is_far_slower(c->before, c->after, threshold)) {
        sb_change_note(c, "far beyond any noise");
        return c->after->median > c->before->median ? SB_SLOWER : SB_FASTER;
    }
    if (isnan(c->p_value)) {
        sb_change_note(c, "a single repetition");
        return SB_NO_VERDICT;
    }
    if (!is_large && is_real(c))
        return c->change > 0 ? SB_SLIGHTLY_SLOWER : SB_SLIGHTLY_FASTER;
    return log1p(c->low) >= -bound && log1p(c->high) <= bound ? SB_UNCHANGED : SB_TOO_NOISY;
}

static void judge(sb_comparison *comparison, const sb_estimate *estimates) {
    double *p_values = sb_alloc(comparison->n_changes, sizeof *p_values);
    int tested = 0;
    for (int i = 0; i < comparison->n_changes; i++)
        if (!isnan(estimates[i].error))
            p_values[tested++] = sb_p_value(estimates[i]);
    sb_holm(p_values, tested);
    const double *next = p_values;
    for (int i = 0; i < comparison->n_changes; i++) {
        sb_change *c = &comparison->changes[i];
        const double value = estimates[i].value;
        const double half = sb_half_width(estimates[i], 0.95);
        c->change = expm1(value);
        c->low = expm1(value - half);
        c->high = expm1(value + half);
        c->p_value = isnan(estimates[i].error) ? NAN : *next++;
        c->time_verdict = isnan(value) ? SB_NO_VERDICT : verdict_of(c);
        if (c->time_verdict > SB_UNCHANGED)
            c->phases = sb_causes_in_phases(c->before, c->after);
    }
    free(p_values);
}

void sb_times_judge(sb_comparison *comparison, const bool *comparable) {
    sb_estimate *estimates = sb_alloc(comparison->n_changes, sizeof *estimates);
    for (int i = 0; i < comparison->n_changes; i++)
        estimates[i] = comparable[i] ? estimate_change(comparison, &comparison->changes[i]) : UNKNOWN;
    if (!comparison->paired)
        allow_for_scatter(comparison, estimates);
    judge(comparison, estimates);
    free(estimates);
}

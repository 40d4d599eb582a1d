#include "roofline/report/figure.h"

#include <math.h>
#include <string.h>

#include "base/escape.h"
#include "base/memory.h"
#include "base/text.h"
#include "roofline/regression/statistics.h"

static const double MOST_ERROR = 0.05;     // the standard error of a figure's logarithm
static const double LEAST_CPU_SHARE = 0.9; // of an undisturbed repetition
static const double CLOSE_LEAD = 1.1;      // a rival that is further behind is no tie, however noisy the run

static double set_up_seconds(const sb_record *record, const json_t *entry) {
    return sb_starts_with(record->name, "linear_solve/") ? fmax(sb_json_number(entry, "seconds_setup"), 0) : 0;
}

// In each repetition. The caller frees them.
static double *rates_of(const sb_record *record) {
    double *rates = sb_alloc(record->n, sizeof *rates);
    for (int i = 0; i < record->n; i++)
        rates[i] =
            sb_record_counter(record, "dofs") / (record->seconds[i] + set_up_seconds(record, record->entries[i]));
    return rates;
}

// A median withstands a few slow repetitions, but not a third of them.
static bool is_disturbed(const sb_record *record) {
    int starved = 0;
    for (int i = 0; i < record->n; i++)
        starved += sb_json_number(record->entries[i], "cpu_share") < LEAST_CPU_SHARE;
    return starved > 0 && 3 * starved >= record->n;
}

static sb_estimate log_of(const double *samples, int n) {
    return n >= 2 ? sb_log_mean(samples, NULL, n) : (sb_estimate){.value = NAN, .error = NAN, .freedom = NAN};
}

// The interval is that of the mean of the logarithms, widened to hold the median where it does not.
static sb_figure figure_of(double median, sb_estimate logarithm) {
    if (isnan(logarithm.error) || isnan(median))
        return (sb_figure){.value = median, .low = NAN, .high = NAN};
    const double half = sb_half_width(logarithm, 0.95);
    return (sb_figure){
        .value = median,
        .low = fmin(exp(logarithm.value - half), median),
        .high = fmax(exp(logarithm.value + half), median),
        .scattered = logarithm.error > MOST_ERROR,
    };
}

static double median_rate(const sb_record *record, const double *rates) {
    if (record->n > 0)
        return sb_median(rates, record->n);
    return sb_record_counter(record, "dofs") / (record->median + set_up_seconds(record, record->entry));
}

static const sb_figure UNKNOWN = {.value = NAN, .low = NAN, .high = NAN};

static bool has_rate(const sb_record *record) {
    return record && record->median > 0 && sb_record_counter(record, "dofs") > 0;
}

sb_figure sb_rate(const sb_record *record) {
    if (!has_rate(record))
        return UNKNOWN;
    double *rates = rates_of(record);
    sb_figure figure = figure_of(median_rate(record, rates), log_of(rates, record->n));
    figure.disturbed = is_disturbed(record);
    free(rates);
    return figure;
}

bool sb_are_interleaved(const sb_record *a, const sb_record *b) {
    const char *group = sb_json_text(a->entry, "interleaved");
    return *group && strcmp(group, sb_json_text(b->entry, "interleaved")) == 0 && a->n == b->n && a->n > 0;
}

sb_figure sb_speedup(const sb_record *record, const sb_record *baseline) {
    if (!has_rate(record) || !has_rate(baseline))
        return UNKNOWN;
    double *rates = rates_of(record);
    double *base = rates_of(baseline);
    sb_figure figure;
    if (sb_are_interleaved(record, baseline)) {
        for (int i = 0; i < record->n; i++)
            rates[i] /= base[i];
        figure = figure_of(sb_median(rates, record->n), log_of(rates, record->n));
    } else {
        figure = figure_of(median_rate(record, rates) / median_rate(baseline, base),
                           sb_difference(log_of(base, baseline->n), log_of(rates, record->n)));
        figure.apart = record != baseline;
    }
    // A busy process does not slow all kernels alike, so interleaving does not cancel it.
    figure.disturbed = is_disturbed(record) || is_disturbed(baseline);
    free(rates);
    free(base);
    return figure;
}

sb_figure sb_figure_scaled(sb_figure figure, double factor) {
    figure.value *= factor;
    figure.low *= factor;
    figure.high *= factor;
    return figure;
}

sb_figure sb_figure_inverse(sb_figure figure) {
    const double low = figure.low;
    figure.value = 1 / figure.value;
    figure.low = 1 / figure.high;
    figure.high = 1 / low;
    return figure;
}

sb_label sb_figure_text(sb_figure figure) {
    sb_label label;
    const char *mark = isfinite(figure.value) && sb_figure_is_noisy(figure) ? SB_NOISY_MARK : "";
    if (isfinite(figure.value) && isfinite(figure.low + figure.high))
        snprintf(label.text, sizeof label.text, "%s (%s–%s)%s", sb_rounded(figure.value).text,
                 sb_rounded(figure.low).text, sb_rounded(figure.high).text, mark);
    else
        snprintf(label.text, sizeof label.text, "%s%s", sb_rounded(figure.value).text, mark);
    return label;
}

int sb_fastest(const sb_record *const *records, int n) {
    int fastest = -1;
    for (int i = 0; i < n; i++)
        if (has_rate(records[i]) && (fastest < 0 || sb_speedup(records[i], records[fastest]).value > 1))
            fastest = i;
    return fastest;
}

typedef struct {
    double lead; // of the fastest over this one
    const char *name;
} rival;

static int by_lead(const void *a, const void *b) {
    return sb_compare_doubles(&((const rival *)a)->lead, &((const rival *)b)->lead);
}

// A tie is a close rival that the run cannot tell from the fastest. Any rival that is closer still is a tie as well,
// even if its own repetitions happen to be steadier.
sb_label sb_winners(const sb_record *const *records, const char *const *names, int n) {
    sb_label label = {"–"};
    const int fastest = sb_fastest(records, n);
    if (fastest < 0)
        return label;
    rival *rivals = sb_alloc(n, sizeof *rivals);
    int n_rivals = 0;
    double widest_tie = 0;
    bool noisy = false;
    for (int i = 0; i < n; i++) {
        if (i == fastest || !has_rate(records[i]))
            continue;
        const sb_figure lead = sb_speedup(records[fastest], records[i]);
        rivals[n_rivals++] = (rival){.lead = lead.value, .name = names[i]};
        if (lead.value > CLOSE_LEAD)
            noisy |= lead.low <= 1 || lead.disturbed;
        else if (!(lead.low > 1) || lead.disturbed)
            widest_tie = fmax(widest_tie, lead.value);
    }
    qsort(rivals, n_rivals, sizeof *rivals, by_lead);
    char *text = sb_format("%s", names[fastest]);
    for (int i = 0; i < n_rivals && rivals[i].lead <= widest_tie; i++) {
        char *longer = sb_format("%s ≈ %s", text, rivals[i].name);
        free(text);
        text = longer;
    }
    snprintf(label.text, sizeof label.text, "%.240s%s", text, noisy ? SB_NOISY_MARK : "");
    sb_repair_utf8(label.text);
    free(text);
    free(rivals);
    return label;
}

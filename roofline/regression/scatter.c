#include "roofline/regression/scatter.h"

#include <math.h>

#include "base/memory.h"

// The evidence, as the logarithm of a likelihood ratio, on which some benchmarks are held to have really changed.
static const double LEAST_EVIDENCE = 2.5;

// Chance makes benchmarks faster as often as slower. So if none is faster by half of this, the scatter is below it.
static const double ONE_SIDED_SCATTER = 0.1;

static double log_binomial(int n, int k) {
    return lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1);
}

static int smallest_first(const void *a, const void *b) {
    return sb_compare_doubles(&(double){fabs(*(const double *)a)}, &(double){fabs(*(const double *)b)});
}

// The changes in ascending order of size. The first k are taken for chance, normal about zero, and the rest as real.
typedef struct {
    const double *values;
    int n, k;
    double least_variance;
} split;

typedef struct {
    sb_estimate scatter;
    double log_likelihood;
} fit;

static double sum_of_squares(const double *values, int n, double centre) {
    double sum = 0;
    for (int i = 0; i < n; i++)
        sum += (values[i] - centre) * (values[i] - centre);
    return sum;
}

static fit fit_normal(const split *s, double squares, int n, int freedom) {
    const double variance = fmax(squares / freedom, s->least_variance);
    return (fit){
        .scatter = {.error = sqrt(variance), .freedom = freedom},
        .log_likelihood = -n / 2. * log(2 * M_PI * variance) - squares / (2 * variance),
    };
}

// Real changes are taken to have any size up to this.
static double range_of(const split *s) {
    return 2 * fmax(fabs(s->values[s->n - 1]), sqrt(s->least_variance));
}

// Each real change has a size of its own. The chance that one is a slowdown is unknown, and taken as uniform.
static fit fit_separate_changes(const split *s) {
    const int changed = s->n - s->k;
    int slowdowns = 0;
    for (int i = s->k; i < s->n; i++)
        slowdowns += s->values[i] > 0;
    fit f = fit_normal(s, sum_of_squares(s->values, s->k, 0), s->k, s->k);
    f.log_likelihood -= changed * log(range_of(s)) + log(changed + 1) + log_binomial(changed, slowdowns);
    return f;
}

// The real changes are all the same, as from one shared routine, so their differences are scatter too.
static fit fit_common_change(const split *s) {
    const int changed = s->n - s->k;
    double mean = 0;
    for (int i = s->k; i < s->n; i++)
        mean += s->values[i] / changed;
    const double squares = sum_of_squares(s->values, s->k, 0) + sum_of_squares(s->values + s->k, changed, mean);
    fit f = fit_normal(s, squares, s->n - 1, s->n - 1);
    f.log_likelihood -= log(2 * range_of(s)) + log(changed) / 2;
    return f;
}

// The scatter under the model's likeliest split, with a penalty for the number of ways to pick k benchmarks. Infinite
// if no benchmarks stand apart from the others.
static sb_estimate scatter_by(fit (*model)(const split *), split s) {
    fit best = fit_normal(&s, sum_of_squares(s.values, s.n, 0), s.n, s.n);
    best.scatter.error = INFINITY;
    best.log_likelihood += LEAST_EVIDENCE;
    for (s.k = 2; s.k < s.n; s.k++) {
        fit f = model(&s);
        f.log_likelihood -= log_binomial(s.n, s.k);
        if (f.log_likelihood > best.log_likelihood)
            best = f;
    }
    return best.scatter;
}

// Of two estimates of the scatter, the one that gives the narrower intervals.
static sb_estimate sharper(sb_estimate a, sb_estimate b) {
    return sb_half_width(b, 0.99) < sb_half_width(a, 0.99) ? b : a;
}

sb_estimate sb_scatter_between_runs(const sb_estimate *changes, int n) {
    double *values = sb_alloc(n, sizeof *values);
    double *errors = sb_alloc(n, sizeof *errors);
    double lowest = INFINITY;
    for (int i = 0; i < n; i++) {
        values[i] = changes[i].value;
        errors[i] = changes[i].error;
        lowest = fmin(lowest, changes[i].value);
    }
    const double own_error = sb_median(errors, n);

    // The robust deviation holds while most benchmarks change alike, or not at all.
    sb_estimate scatter = {.error = sb_robust_deviation(values, n), .freedom = n / 2.};
    qsort(values, n, sizeof *values, smallest_first);
    const split all = {.values = values, .n = n, .least_variance = fmax(own_error * own_error, 1e-12)};
    scatter = sharper(scatter, scatter_by(fit_separate_changes, all));
    scatter = sharper(scatter, scatter_by(fit_common_change, all));
    if (lowest > -ONE_SIDED_SCATTER / 2)
        scatter = sharper(scatter, (sb_estimate){.error = ONE_SIDED_SCATTER, .freedom = n});
    scatter.error = sqrt(fmax(scatter.error * scatter.error - own_error * own_error, 0));
    free(values);
    free(errors);
    return scatter;
}

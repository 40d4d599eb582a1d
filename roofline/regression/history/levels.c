#include "roofline/regression/history/levels.h"

#include <math.h>

#include "base/memory.h"
#include "harness/results.h"

static const double LEAST_NOISE = 0.002; // of times that were rounded, or made up
static const double OUTLIER = 4;         // standard deviations
enum { SHORTEST_LEVEL = 2, WIDEST_REACH = 5 };

// From the median difference between neighbours, which steps and outliers disturb little.
static double rough_noise(const double *values, int n) {
    double *gaps = sb_alloc(n, sizeof *gaps);
    for (int i = 1; i < n; i++)
        gaps[i - 1] = fabs(values[i] - values[i - 1]);
    const double noise = sb_median(gaps, n - 1) / (0.6745 * M_SQRT2);
    free(gaps);
    return fmax(noise, LEAST_NOISE);
}

// Hampel's test: far from the median of the samples within `reach`. A level that holds for longer than that passes.
static bool is_outlier(const double *values, int n, int i, int reach, double noise) {
    const int width = 2 * reach + 1;
    if (n <= width)
        return false;
    const int begin = SB_MIN(SB_MAX(i - reach, 0), n - width);
    return fabs(values[i] - sb_median(values + begin, width)) > OUTLIER * noise;
}

// Where outliers are frequent, some come close together by chance. The reach grows until a cluster that would pass
// for a level is to be expected in about one series of a hundred.
static int outlier_reach(const double *values, int n, double noise) {
    int outliers = 0;
    for (int i = 0; i < n; i++)
        outliers += is_outlier(values, n, i, 1, noise);
    int reach = 1;
    while (reach < WIDEST_REACH && 4 * (reach + 1) < n && outliers * pow(2. * outliers / n, reach) > 0.01)
        reach++;
    return reach;
}

// Half the mean square of the differences between neighbours, without those that are steps.
static double successive_variance(const double *values, const int *position, int n, double noise) {
    double squares = 0;
    int count = 0;
    for (int i = 1; i < n; i++) {
        const double gap = values[position[i]] - values[position[i - 1]];
        if (fabs(gap) < OUTLIER * M_SQRT2 * noise) {
            squares += gap * gap;
            count++;
        }
    }
    return fmax(squares / (2 * SB_MAX(count, 1)), LEAST_NOISE * LEAST_NOISE);
}

sb_samples sb_samples_create(const double *values, int n) {
    sb_samples s = {
        .position = sb_alloc(n, sizeof(int)),
        .offset = sb_median(values, n),
        .sum = sb_alloc(n + 1, sizeof(double)),
        .moment = sb_alloc(n + 1, sizeof(double)),
        .squares = sb_alloc(n + 1, sizeof(double)),
    };
    double noise = rough_noise(values, n);
    const int reach = outlier_reach(values, n, noise);
    if (reach > 2) // so many outliers have raised the median difference, and would hide some of their kind
        noise *= 0.75;
    for (int i = 0; i < n; i++) {
        if (is_outlier(values, n, i, reach, noise))
            continue;
        const double y = values[i] - s.offset;
        s.position[s.n] = i;
        s.sum[s.n + 1] = s.sum[s.n] + y;
        s.moment[s.n + 1] = s.moment[s.n] + s.n * y;
        s.squares[s.n + 1] = s.squares[s.n] + y * y;
        s.n++;
    }
    s.variance = successive_variance(values, s.position, s.n, noise);
    return s;
}

void sb_samples_clear(sb_samples *samples) {
    free(samples->position);
    free(samples->sum);
    free(samples->moment);
    free(samples->squares);
}

double sb_samples_mean(const sb_samples *samples, int begin, int end) {
    return samples->offset + (samples->sum[end] - samples->sum[begin]) / (end - begin);
}

double sb_samples_misfit(const sb_samples *samples, int begin, int end) {
    const double sum = samples->sum[end] - samples->sum[begin];
    return fmax(samples->squares[end] - samples->squares[begin] - sum * sum / (end - begin), 0);
}

// The regression of y on u, where u(i) = (i - from) / (to - from), held within [0, 1].
sb_ramp sb_fit_ramp(const sb_samples *samples, int begin, int end, int from, int to) {
    const double *sum = samples->sum;
    const double *moment = samples->moment;
    const double count = end - begin;
    const double length = to - from;
    const double sum_u = (length - 1) / 2 + (end - to);
    const double sum_uu = (length - 1) * (2 * length - 1) / (6 * length) + (end - to);
    const double sum_y = sum[end] - sum[begin];
    const double sum_uy = (moment[to] - moment[from] - from * (sum[to] - sum[from])) / length + sum[end] - sum[to];
    const double weight = sum_uu - sum_u * sum_u / count;
    const double height = (sum_uy - sum_u * sum_y / count) / weight;
    const double before = samples->offset + (sum_y - height * sum_u) / count;
    return (sb_ramp){
        .from = from,
        .to = to,
        .before = before,
        .after = before + height,
        .weight = weight,
        .misfit = fmax(sb_samples_misfit(samples, begin, end) - height * height * weight, 0),
    };
}

// The samples at which the last level so far may begin, the oldest first, and what the series would cost with each.
enum { MOST_STARTS = 48, RECENT_STARTS = 24 };
typedef struct {
    int n;
    int at[MOST_STARTS];
    double cost[MOST_STARTS];
} starts;

// A start that costs more than `bound` can never win again. On a long level few do, so to keep the time linear, the
// worst of the older ones goes too once the list is full.
static void prune(starts *list, double bound) {
    int worst = -1;
    for (int k = 0; list->n == MOST_STARTS && k < MOST_STARTS - RECENT_STARTS; k++)
        if (worst < 0 || list->cost[k] > list->cost[worst])
            worst = k;
    int kept = 0;
    for (int k = 0; k < list->n; k++)
        if (k != worst && list->cost[k] <= bound)
            list->at[kept++] = list->at[k];
    list->n = kept;
}

// Killick, Fearnhead and Eckley's PELT. start_of[end] becomes the start of the last level of the first `end` samples.
static void partition(const sb_samples *samples, double penalty, int *start_of) {
    double *least = sb_alloc(samples->n + 1, sizeof *least);
    starts list = {0};
    for (int end = SHORTEST_LEVEL; end <= samples->n; end++) {
        const int newest = end - SHORTEST_LEVEL;
        if (newest == 0 || newest >= SHORTEST_LEVEL)
            list.at[list.n++] = newest;
        least[end] = INFINITY;
        for (int k = 0; k < list.n; k++) {
            list.cost[k] = least[list.at[k]] + sb_samples_misfit(samples, list.at[k], end) + penalty;
            if (list.cost[k] < least[end]) {
                least[end] = list.cost[k];
                start_of[end] = list.at[k];
            }
        }
        prune(&list, least[end] + penalty);
    }
    free(least);
}

static int best_cut(const sb_samples *samples, int begin, int end) {
    int best = begin + SHORTEST_LEVEL;
    double least = INFINITY;
    for (int cut = best; cut <= end - SHORTEST_LEVEL; cut++) {
        const double misfit = sb_samples_misfit(samples, begin, cut) + sb_samples_misfit(samples, cut, end);
        if (misfit < least) {
            least = misfit;
            best = cut;
        }
    }
    return best;
}

int *sb_find_levels(const sb_samples *samples, double penalty, int *n_levels) {
    int *start_of = sb_alloc(samples->n + 1, sizeof *start_of);
    partition(samples, penalty, start_of);
    int n = 0;
    for (int end = samples->n; end > 0; end = start_of[end])
        n++;
    int *cuts = sb_alloc(n + 1, sizeof *cuts);
    cuts[n] = samples->n;
    for (int k = n; k > 0; k--)
        cuts[k - 1] = start_of[cuts[k]];
    for (int k = 1; k < n; k++) // the best start may have been dropped from a full list
        cuts[k] = best_cut(samples, cuts[k - 1], cuts[k + 1]);
    free(start_of);
    *n_levels = n;
    return cuts;
}

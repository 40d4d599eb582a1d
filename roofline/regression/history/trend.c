// The series is first cut into constant levels, which turns a drift into steps. Then each run of steps that one
// ramp explains more cheaply becomes a drift. Costs are sums of squares, in units of the noise's variance.
#include "roofline/regression/history/trend.h"

#include <math.h>

#include "base/memory.h"
#include "roofline/regression/history/levels.h"
#include "roofline/regression/statistics.h"

static const double FALSE_ALARMS = 0.01;     // for a whole series
static const double COST_OF_RAMP = 2;        // beyond that of a step
static const double COST_OF_CORNER = 2.5;    // for each end of a ramp that lies within the series
static const double CHANGE_POINT_95 = 7.352; // the cost that bounds a step's place: -2 log(1 - sqrt(0.95))
enum { SWEEPS = 3, SHORTEST_PAUSE = 8 };

typedef struct {
    sb_samples samples;
    int n_levels;
    int *cuts;
    double cost_of_level;
    double variance, freedom; // of the samples about their levels
} step_fit;

static double level_misfit(const step_fit *s, int level) {
    return sb_samples_misfit(&s->samples, s->cuts[level], s->cuts[level + 1]);
}

// A level costs a little less than the test of its step asks for, since the noise is known only roughly as yet.
static step_fit find_steps(const double *values, int n) {
    step_fit s = {.samples = sb_samples_create(values, n), .cost_of_level = 4 + 1.6 * log(n)};
    s.cuts = sb_find_levels(&s.samples, s.cost_of_level * s.samples.variance, &s.n_levels);
    s.freedom = s.samples.n - s.n_levels;
    for (int level = 0; level < s.n_levels; level++)
        s.variance += level_misfit(&s, level) / s.freedom;
    return s;
}

static sb_ramp fit(const step_fit *s, int first, int last, int from, int to) {
    return sb_fit_ramp(&s->samples, s->cuts[first], s->cuts[last + 1], from, to);
}

static double ramp_cost(const step_fit *s, sb_ramp ramp) {
    const int corners = (ramp.from > 0) + (ramp.to < s->samples.n - 1);
    return ramp.misfit / s->samples.variance + COST_OF_RAMP + COST_OF_CORNER * corners;
}

static sb_ramp cheaper(const step_fit *s, sb_ramp a, sb_ramp b) {
    return ramp_cost(s, b) < ramp_cost(s, a) ? b : a;
}

// The best ramp that begins on the level `first` and ends on the level `last`, by moving one end at a time.
static sb_ramp best_ramp(const step_fit *s, int first, int last) {
    sb_ramp best = fit(s, first, last, s->cuts[first], s->cuts[last + 1] - 1);
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (int from = s->cuts[first]; from < s->cuts[first + 1]; from++)
            best = cheaper(s, best, fit(s, first, last, from, best.to));
        for (int to = s->cuts[last]; to < s->cuts[last + 1]; to++)
            best = cheaper(s, best, fit(s, first, last, best.from, to));
    }
    return best;
}

// How the series leaves the level `first`: by a step, or by the ramp that saves most. Sets the level that it reaches.
static sb_ramp leave_level(const step_fit *s, int first, int *reached) {
    sb_ramp best = fit(s, first, first + 1, s->cuts[first + 1] - 1, s->cuts[first + 1]);
    *reached = first + 1;
    double best_saving = 0;
    double cost_of_steps = level_misfit(s, first) / s->samples.variance - s->cost_of_level;
    for (int last = first + 1; last < s->n_levels; last++) {
        cost_of_steps += level_misfit(s, last) / s->samples.variance + s->cost_of_level;
        const sb_ramp ramp = best_ramp(s, first, last);
        const double saving = cost_of_steps - ramp_cost(s, ramp);
        if (saving > best_saving) {
            best = ramp;
            best_saving = saving;
            *reached = last;
        }
        if (saving < best_saving - 2 * s->cost_of_level)
            break;
    }
    return best;
}

typedef struct {
    sb_ramp ramp;
    int level; // that it leaves
    bool is_drift;
} transition;

static sb_estimate height_of(const step_fit *s, const transition *t) {
    return (sb_estimate){
        .value = t->ramp.after - t->ramp.before,
        .error = sqrt(s->variance / t->ramp.weight),
        .freedom = s->freedom,
    };
}

// A level of two samples that differ by half of the step is one odd sample and its neighbour.
static bool holds(const step_fit *s, int level, double height) {
    const int first = s->cuts[level];
    const double gap =
        sb_samples_mean(&s->samples, first, first + 1) - sb_samples_mean(&s->samples, first + 1, first + 2);
    return s->cuts[level + 1] - first > 2 || fabs(gap) < fabs(height) / 2;
}

// The best of all places was chosen. Neighbouring ones give nearly the same test, so they count as about 12 log n
// tries, and as more where several steps were chosen together.
static bool is_significant(const step_fit *s, const transition *t) {
    const sb_estimate height = height_of(s, t);
    if (!t->is_drift && !(holds(s, t->level, height.value) && holds(s, t->level + 1, height.value)))
        return false;
    const double tries = (s->n_levels > 2 ? 100 : 12) * log(s->samples.n);
    return sb_p_value(height) * tries < FALSE_ALARMS;
}

static bool may_reach(const step_fit *s, const transition *t, double least) {
    const sb_estimate height = height_of(s, t);
    return fabs(height.value) + 1.5 * height.error >= least;
}

static transition *find_transitions(const step_fit *s, int *n) {
    transition *list = NULL;
    *n = 0;
    for (int level = 0; level + 1 < s->n_levels;) {
        transition t = {.level = level};
        t.ramp = leave_level(s, level, &level);
        t.is_drift = t.ramp.to - t.ramp.from > 2;
        if (is_significant(s, &t))
            SB_APPEND(list, *n, t);
    }
    // Beside a drift, a step's height is measured from the drift's end, and not from the mean of its last level.
    for (int k = 1; k < *n; k++) {
        sb_ramp *left = &list[k - 1].ramp;
        sb_ramp *right = &list[k].ramp;
        if (left->to < s->cuts[list[k].level] || list[k - 1].is_drift == list[k].is_drift)
            continue;
        if (list[k].is_drift)
            left->after = right->before;
        else
            right->before = left->after;
    }
    return list;
}

// Steps that are too small to be named add up to a drift, and so do drifts with no pause between them.
static bool continues(const step_fit *s, const transition *a, const transition *b, double least) {
    const bool a_counts = may_reach(s, a, least);
    const bool b_counts = may_reach(s, b, least);
    if (height_of(s, a).value * height_of(s, b).value < 0 || (a_counts && !a->is_drift) || (b_counts && !b->is_drift))
        return false;
    return !a_counts || !b_counts || b->ramp.from - a->ramp.to < SHORTEST_PAUSE;
}

static sb_shift shift_of(const step_fit *s, const transition *t) {
    const int *position = s->samples.position;
    int earliest = t->ramp.from + 1;
    int latest = t->ramp.to;
    if (!t->is_drift) {
        const double bound = t->ramp.misfit + CHANGE_POINT_95 * s->variance;
        for (int to = s->cuts[t->level] + 1; to < s->cuts[t->level + 2]; to++)
            if (fit(s, t->level, t->level + 1, to - 1, to).misfit < bound) {
                earliest = SB_MIN(earliest, to);
                latest = SB_MAX(latest, to);
            }
    }
    const int to = t->is_drift ? t->ramp.to : s->cuts[t->level + 1];
    return (sb_shift){
        .from = position[t->is_drift ? t->ramp.from : to - 1],
        .to = position[to],
        .is_drift = t->is_drift,
        .earliest = position[earliest - 1] + 1,
        .latest = position[latest],
        .height = height_of(s, t).value,
    };
}

// What follows the last transition. The end of a fitted line is as certain as the mean of a quarter of its samples.
static void find_final_level(const step_fit *s, const transition *last, sb_trend *trend) {
    const int begin = last ? last->ramp.to : 0;
    trend->level = sb_samples_mean(&s->samples, begin, s->samples.n);
    trend->weight = s->samples.n - begin;
    if (last && last->is_drift) {
        trend->level = last->ramp.after;
        trend->weight += (last->ramp.to - last->ramp.from) / 4.;
    }
}

sb_trend sb_find_trend(const double *samples, int n, double least) {
    step_fit s = find_steps(samples, n);
    int n_transitions;
    transition *transitions = find_transitions(&s, &n_transitions);
    sb_trend trend = {.noise = sqrt(s.variance), .freedom = s.freedom};
    find_final_level(&s, n_transitions > 0 ? &transitions[n_transitions - 1] : NULL, &trend);
    for (int k = 0; k < n_transitions;) {
        transition joined = transitions[k++];
        for (; k < n_transitions && continues(&s, &joined, &transitions[k], least); k++) {
            joined.is_drift = true;
            joined.ramp.to = transitions[k].ramp.to;
            joined.ramp.after = transitions[k].ramp.after;
        }
        if (may_reach(&s, &joined, least))
            SB_APPEND(trend.shifts, trend.n_shifts, shift_of(&s, &joined));
    }
    free(transitions);
    free(s.cuts);
    sb_samples_clear(&s.samples);
    return trend;
}

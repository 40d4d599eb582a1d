#include "roofline/regression/lost_cores.h"

#include <math.h>

static const double LEAST_CPU_SHARE = 0.9; // of an undisturbed repetition
static const double SHARED_CORE = 0.7;     // one that shares its core with another process gets less

// The share of the time in which each side had its cores. NaN where that is unknown.
typedef struct {
    double before, after;
} shares;

static shares recorded_shares(const sb_change *c) {
    return (shares){.before = sb_record_median(c->before, "cpu_share"),
                    .after = sb_record_median(c->after, "cpu_share")};
}

static double cpu_time_share(const sb_record *record) {
    return sb_record_median(record, "cpu_time") / sb_record_median(record, "real_time");
}

// Other programs record no share, only their CPU time. That stands in if the benchmark kept its core busy on one side.
static shares inferred_shares(const sb_change *c) {
    const shares s = {.before = cpu_time_share(c->before), .after = cpu_time_share(c->after)};
    const shares recorded = recorded_shares(c);
    const bool applies = isnan(recorded.before) && isnan(recorded.after) && s.before > 0 && s.after > 0 &&
                         fmax(s.before, s.after) >= LEAST_CPU_SHARE;
    return applies ? s : (shares){.before = NAN, .after = NAN};
}

// A benchmark that has begun to sleep also gets less CPU time, and that is a regression. Other work shows in most of
// a run's benchmarks at once.
static bool most_lack_cpu_time(const sb_comparison *comparison) {
    int lacking = 0;
    SB_EACH (const sb_change, c, comparison->changes, comparison->n_changes) {
        const shares s = inferred_shares(c);
        lacking += fmin(s.before, s.after) < SHARED_CORE;
    }
    return lacking >= 2 && 2 * lacking > comparison->n_changes;
}

// Interleaved samples meet the same neighbours, so they are spoiled only if one side fared worse than the other.
static bool lost_cores(sb_change *c, shares s, bool paired) {
    const double before = fmin(s.before, 1); // and 1 for NaN
    const double after = fmin(s.after, 1);
    const double least = fmin(before, after);
    if (least >= LEAST_CPU_SHARE * (paired ? fmax(before, after) : 1))
        return false;
    sb_change_note(c, "the %s run lost its cores to other work, and had %.0f%% of their time",
                   before < after ? "old" : "new", 100 * least);
    return true;
}

void sb_set_aside_lost_cores(sb_comparison *comparison, bool *timed) {
    const bool infer = most_lack_cpu_time(comparison);
    int disturbed = 0;
    for (int i = 0; i < comparison->n_changes; i++) {
        sb_change *c = &comparison->changes[i];
        if (timed[i] && lost_cores(c, infer ? inferred_shares(c) : recorded_shares(c), comparison->paired)) {
            timed[i] = false;
            disturbed++;
        }
    }
    if (disturbed > 0)
        json_array_append_new(comparison->warnings,
                              json_sprintf("a run lost its cores to other work in %d of %d benchmarks, whose times are "
                                           "not judged: repeat it on an idle machine",
                                           disturbed, comparison->n_changes));
}

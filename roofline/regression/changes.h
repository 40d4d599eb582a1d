// What a comparison has found, for each benchmark and in all.
#pragma once

#include "roofline/regression/counts.h"
#include "roofline/regression/thresholds.h"

typedef struct {
    const sb_record *before, *after;
    sb_threshold threshold;
    double change, low, high; // of the time, relative, with its 95% interval; NaN where unknown
    double p_value;           // allowing for the number of benchmarks
    sb_verdict time_verdict;
    sb_causes phases; // of a time that has changed
    sb_count_changes counts;
    sb_verdict verdict; // by the time and the counts together
    bool regression;    // it is slower, its check failed, or its iterations or modelled bytes are worse
    char *note;         // NULL, or what else there is to say
} sb_change;

typedef struct {
    const sb_thresholds *thresholds;
    const char *old_label, *new_label; // empty for a run without one
    bool timed, counted;               // which measures there are
    bool paired;                       // the runs were interleaved, repetition by repetition
    int history_runs;                  // of the history that is the old side, or 0
    int n_changes, n_regressions;
    sb_change *changes;
    json_t *added, *removed, *warnings; // arrays of strings
    json_t *failed;                     // those of the added that failed their check
} sb_comparison;

// Whether a regression was either found or ruled out.
static inline bool sb_change_is_judged(const sb_change *change) {
    return change->regression || change->verdict >= SB_UNCHANGED;
}

// The counted figure that best explains a change: of those with the gravest verdict, the one that moved most. NULL if
// none has moved.
const sb_count_change *sb_change_leading_count(const sb_change *change);

// Of the benchmarks that either side has.
typedef struct {
    int judged, not_judged;
    int too_noisy, no_verdict, added, removed; // the kinds of those not judged
} sb_verdict_tally;

sb_verdict_tally sb_comparison_tally(const sb_comparison *comparison);

// Adds a remark to the change's note.
void sb_change_note(sb_change *change, const char *format, ...) SB_PRINTF(2);

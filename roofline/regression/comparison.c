#include "roofline/regression/comparison.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "roofline/regression/contexts.h"
#include "roofline/regression/history/baseline.h"
#include "roofline/regression/lost_cores.h"
#include "roofline/regression/times.h"
#include "roofline/regression/workload.h"

static const char *failure_of(const sb_record *record) {
    if (record->failure)
        return *record->failure ? record->failure : "an error without a message";
    return sb_record_counter(record, "verified") == 0 ? "its check failed" : NULL;
}

// Why one side has nothing to compare, or NULL.
static char *lack_of_figures(const sb_record *record, const char *side) {
    if (failure_of(record))
        return sb_format("the %s run failed: %s", side, failure_of(record));
    if (record->skip)
        return sb_format("the %s run skipped it%s%s", side, *record->skip ? ": " : "", record->skip);
    return record->median > 0 || sb_has_counts(record) ? NULL : sb_format("the %s run has no time", side);
}

// Benchmarks of one name are paired in order, which means nothing once one of them has come or gone.
static char *ambiguity(const sb_change *c, const sb_results *before, const sb_results *after) {
    const int old_count = sb_results_namesakes(before, c->before);
    const int new_count = sb_results_namesakes(after, c->after);
    if (old_count == new_count || sb_baseline_runs(before) > 0) // a history has the numbered names
        return NULL;
    return sb_format("%d old and %d new benchmarks have this name", old_count, new_count);
}

// Whether the two sides can be held against each other. If not, the note says why.
static bool screen(sb_change *c, const sb_results *before, const sb_results *after) {
    if (failure_of(c->after)) {
        c->verdict = SB_FAILED;
        c->regression = true;
        sb_change_note(c, "%s", failure_of(c->after));
        return false;
    }
    char *obstacles[] = {
        lack_of_figures(c->before, "old"),
        lack_of_figures(c->after, "new"),
        ambiguity(c, before, after),
        sb_workload_difference(c->after->name, c->before->entry, c->after->entry),
    };
    for (int k = 0; k < SB_LENGTH(obstacles); k++) {
        if (obstacles[k])
            sb_change_note(c, "%s", obstacles[k]);
        free(obstacles[k]);
    }
    return !c->note;
}

// Each measure covers the other's blind spots, so either can find a slowdown. But counts do not know what an
// instruction costs, so more work is forgiven if the time is clearly shorter. More traffic is not: a timing on one node
// does not show what that costs on many.
static void combine_measures(sb_change *c) {
    c->verdict = c->time_verdict;
    bool forgiven = false;
    SB_EACH (const sb_count_change, count, c->counts.items, c->counts.count) {
        if (count->verdict == SB_SLOWER && !count->kind->is_traffic && c->time_verdict == SB_FASTER)
            forgiven = true;
        else if (count->verdict != SB_FASTER || c->time_verdict != SB_SLIGHTLY_SLOWER)
            c->verdict = SB_MAX(c->verdict, count->verdict);
    }
    if (forgiven)
        sb_change_note(c, "more counted work, in less time");
    if (c->time_verdict == SB_TOO_NOISY && c->verdict != SB_TOO_NOISY)
        sb_change_note(c, "by the counts alone, since the time is too noisy");
    c->regression = c->verdict == SB_SLOWER;
}

// The relative change of what users pay: of the time if that is known, else of the instructions. NaN without either.
static double change_of_cost(const sb_change *c) {
    return isnan(c->change) && c->counts.count > 0 ? c->counts.items[0].change : c->change;
}

// Whether the time fell, or else the instructions did and the time did not rise.
static bool has_become_cheaper(const sb_change *c) {
    if (c->time_verdict > SB_UNCHANGED)
        return c->change < 0;
    return c->counts.count > 0 && c->counts.items[0].verdict > SB_UNCHANGED && c->counts.items[0].change < 0;
}

// Round-off and the partition move iteration counts a little. More iterations are a regression, unless the whole solve
// has become cheaper.
static void hold_iterations(sb_change *c, const char *key, double relative, double absolute) {
    const double before = sb_record_counter(c->before, key);
    const double after = sb_record_counter(c->after, key);
    if (!(fabs(after - before) > relative * before + absolute))
        return;
    const double each = (1 + change_of_cost(c)) * before / after - 1;
    if (isfinite(each))
        sb_change_note(c, "%s %.5g -> %.5g (the cost of each %+.0f%%)", key, before, after, 100 * each);
    else
        sb_change_note(c, "%s %.5g -> %.5g", key, before, after);
    c->regression |= after > before && !has_become_cheaper(c);
}

static bool differ_in(const sb_change *c, const char *key) {
    return islessgreater(sb_record_counter(c->before, key), sb_record_counter(c->after, key));
}

// Modelled bytes move only with the partition, which repeats the matrix rows at its borders.
static void hold_bytes(sb_change *c, const char *key) {
    const double before = sb_record_counter(c->before, key);
    const double after = sb_record_counter(c->after, key);
    const double dofs = sb_record_counter(c->after, "dofs");
    if (!(fabs(after - before) > 0.005 * before && dofs > 0))
        return;
    sb_change_note(c, "%s per DoF %.5g -> %.5g", key, before / dofs, after / dofs);
    c->regression |= after > before && !differ_in(c, "ranks") && !differ_in(c, "threads");
}

// After the times have been judged.
static void give_verdict(sb_change *c) {
    c->counts = sb_counts_compare(c->before, c->after, c->threshold.counts);
    combine_measures(c);
    if (c->verdict == SB_NO_VERDICT && !c->note)
        sb_change_note(c, "the two runs have no measure in common");
    hold_iterations(c, "cg_iterations", 0.03, 2);
    hold_iterations(c, "newton_iterations", 0, 1);
    hold_bytes(c, "bytes");
    hold_bytes(c, "memory_bytes");
}

static void judge(const sb_results *before, const sb_results *after, sb_comparison *comparison) {
    bool *comparable = sb_alloc(comparison->n_changes, sizeof *comparable);
    bool *timed = sb_alloc(comparison->n_changes, sizeof *timed);
    for (int i = 0; i < comparison->n_changes; i++) {
        sb_change *c = &comparison->changes[i];
        c->threshold = sb_threshold_of(comparison->thresholds, c->after->name);
        comparable[i] = screen(c, before, after);
        timed[i] = comparable[i] && c->before->median > 0 && c->after->median > 0;
        comparison->timed |= c->before->median > 0 && c->after->median > 0;
        comparison->counted |= sb_has_counts(c->before) && sb_has_counts(c->after);
    }
    comparison->timed |= !comparison->counted;
    sb_set_aside_lost_cores(comparison, timed);
    sb_times_judge(comparison, timed);
    for (int i = 0; i < comparison->n_changes; i++) {
        if (comparable[i])
            give_verdict(&comparison->changes[i]);
        comparison->n_regressions += comparison->changes[i].regression;
    }
    free(comparable);
    free(timed);
}

// A benchmark that only one side has, and that was skipped there, has neither come nor gone.
static void match(const sb_results *before, const sb_results *after, sb_comparison *comparison) {
    SB_EACH (const sb_record, record, before->records, before->n_records)
        if (!sb_results_find(after, record->name) && !record->skip)
            json_array_append_new(comparison->removed, json_string(record->name));
    SB_EACH (const sb_record, record, after->records, after->n_records) {
        const sb_record *old = sb_results_find(before, record->name);
        if (old)
            SB_APPEND(comparison->changes, comparison->n_changes, (sb_change){.before = old, .after = record});
        else if (!record->skip)
            json_array_append_new(comparison->added, json_string(record->name));
        if (!old && failure_of(record)) {
            json_array_append_new(comparison->failed, json_string(record->name));
            comparison->n_regressions++;
        }
    }
}

// Such a rule is probably misspelt, unless a filter left its benchmarks out.
static void warn_of_idle_rules(const sb_results *run, sb_comparison *comparison) {
    const sb_thresholds *thresholds = comparison->thresholds;
    if (*sb_json_text(run->context, "filter"))
        return;
    SB_EACH (const sb_threshold_rule, rule, thresholds->rules, thresholds->n_rules) {
        bool matches = false;
        SB_EACH (const sb_record, record, run->records, run->n_records)
            matches |= sb_threshold_rule_matches(rule, record->name);
        if (!matches)
            json_array_append_new(comparison->warnings,
                                  json_sprintf("the threshold for '%s' matches no benchmark", rule->text));
    }
}

bool sb_compare(const sb_results *before, const sb_results *after, const sb_thresholds *thresholds,
                sb_comparison *comparison, sb_error *error) {
    const char *pairing = sb_json_text(before->context, "interleaved");
    *comparison = (sb_comparison){
        .thresholds = thresholds,
        .old_label = sb_json_text(before->context, "label"),
        .new_label = sb_json_text(after->context, "label"),
        .paired = *pairing && !strcmp(pairing, sb_json_text(after->context, "interleaved")),
        .history_runs = sb_baseline_runs(before),
        .added = json_array(),
        .removed = json_array(),
        .warnings = json_array(),
        .failed = json_array(),
    };
    match(before, after, comparison);
    if (comparison->n_changes == 0)
        return SB_FAIL(error, "the two runs have no benchmark in common (the old has %d, the new %d)",
                       before->n_records, after->n_records);
    sb_compare_contexts(before->context, after->context, comparison->warnings);
    warn_of_idle_rules(after, comparison);
    judge(before, after, comparison);
    return true;
}

void sb_comparison_clear(sb_comparison *comparison) {
    SB_EACH (sb_change, c, comparison->changes, comparison->n_changes) {
        free(c->note);
        sb_causes_clear(&c->phases);
        sb_count_changes_clear(&c->counts);
    }
    free(comparison->changes);
    json_decref(comparison->added);
    json_decref(comparison->removed);
    json_decref(comparison->warnings);
    json_decref(comparison->failed);
}

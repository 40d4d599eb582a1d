// sb_gate_time
#include <math.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "bench/gate/measures.h"
#include "bench/gate/runs.h"
#include "harness/interleave.h"
#include "roofline/regression/comparison.h"

enum { FEWEST_ROUNDS = 3, FULL_ROUNDS = 7, ROUNDS_PER_LOOK = 3 };

// A benchmark's entry in the fastest repetition, or the one with its failure.
static json_t *fastest_entry(const sb_results *round, const sb_record *record) {
    json_t *best = NULL;
    json_t *entry;
    size_t i;
    json_array_foreach (json_object_get(round->root, "benchmarks"), i, entry)
        if (!strcmp(sb_json_text(entry, "name"), record->name) &&
            (!best || sb_entry_seconds(entry) < sb_entry_seconds(best)))
            best = entry;
    return best;
}

static void collect(const sb_results *round, json_t *samples) {
    json_object_update_missing(json_object_get(samples, "context"), (json_t *)round->context);
    SB_EACH (const sb_record, record, round->records, round->n_records)
        json_array_append(json_object_get(samples, "benchmarks"), fastest_entry(round, record));
}

// `first` is the side that runs first in each pair. A round counts for both sides or for neither.
static bool run_round(const sb_gate *gate, int first, const char *filter, json_t *samples[SB_SIDES], sb_error *error) {
    const int order[SB_SIDES] = {first, !first};
    const int ranks = SB_MAX(gate->ranks, 1);
    sb_words lines[SB_SIDES];
    const char *const *commands[SB_SIDES];
    for (int p = 0; p < SB_SIDES; p++) {
        lines[p] = sb_gate_launcher(gate, ranks);
        sb_gate_add_bench(&lines[p], gate, order[p], gate->sides[order[p]].binary, filter);
        commands[p] = (const char *const *)lines[p].words;
    }
    int statuses[SB_SIDES];
    char *outputs[SB_SIDES];
    sb_interleave_run(commands, ranks, statuses, outputs);

    sb_results *rounds[SB_SIDES];
    for (int p = SB_SIDES - 1; p >= 0; p--) // so that the error which remains is the earlier one
        rounds[p] = sb_gate_take_results(gate, order[p], gate->sides[order[p]].binary, statuses[p], outputs[p], error);
    const bool ok = rounds[0] && rounds[1];
    for (int p = 0; p < SB_SIDES; p++) {
        if (ok)
            collect(rounds[p], samples[order[p]]);
        sb_results_destroy(rounds[p]);
        sb_words_clear(&lines[p]);
        free(outputs[p]);
    }
    return ok;
}

// Looking again and again gives chance more tries, so a slowdown is settled only when even the low end of its interval
// is most of the threshold. What cannot be a slowdown needs no more time.
static bool is_doubtful(const sb_change *c) {
    const double threshold = c->threshold.time;
    return !isnan(c->low) && c->high > threshold && !(c->verdict == SB_SLOWER && c->low > 0.8 * threshold);
}

// A filter for the benchmarks that both sides have, which keeps the two in step, or for the doubtful ones among them.
// NULL if there are none.
static char *choose(json_t *samples[SB_SIDES], const sb_thresholds *thresholds, bool all, int *count) {
    sb_error ignored; // the final comparison reports it
    sb_results *before = sb_results_from_json(json_incref(samples[SB_OLD]), "old", &ignored);
    sb_results *after = sb_results_from_json(json_incref(samples[SB_NEW]), "new", &ignored);
    sb_comparison comparison = {0};
    if (before && after)
        sb_compare(before, after, thresholds, &comparison, &ignored);
    char *filter = NULL;
    *count = 0;
    SB_EACH (const sb_change, change, comparison.changes, comparison.n_changes) {
        if (!all && !is_doubtful(change))
            continue;
        sb_filter_add(&filter, change->after->name);
        ++*count;
    }
    sb_comparison_clear(&comparison);
    sb_results_destroy(before);
    sb_results_destroy(after);
    return filter;
}

// One thread unless the user says otherwise, so that a busy process on another core holds up no barrier.
static void choose_threads(const sb_gate *gate) {
    char *threads = sb_format("%d", SB_MAX(gate->threads, 1));
    setenv("OMP_NUM_THREADS", threads, gate->threads > 0);
    free(threads);
}

bool sb_gate_time(const sb_gate *gate, json_t *samples[SB_SIDES], sb_error *error) {
    choose_threads(gate);
    const double start = sb_now();
    char *chosen = NULL;
    double last_round = 0;
    int undecided = 0;
    bool ok = true;
    for (int round = 0; ok && (round < FEWEST_ROUNDS || sb_now() - start + last_round < gate->time_limit); round++) {
        if (round == 1 || (round >= FULL_ROUNDS && (round - FULL_ROUNDS) % ROUNDS_PER_LOOK == 0)) {
            const int before = undecided;
            free(chosen);
            chosen = choose(samples, gate->thresholds, round == 1, &undecided);
            if (!chosen)
                break;
            if (undecided != before)
                fprintf(stderr, "after round %d and %.0f s: %d undecided\n", round, sb_now() - start, undecided);
        }
        const double round_start = sb_now();
        // The sides alternate in going first, so that a steady drift favours neither.
        ok = run_round(gate, round % 2, chosen ? chosen : gate->filter, samples, error);
        if (!ok && round > 0)
            sb_error_prefix(error, "round %d failed; the samples of the rounds before it are in %s and %s", round + 1,
                            gate->sides[SB_OLD].folder, gate->sides[SB_NEW].folder);
        ok = ok && sb_gate_save(gate, samples, error);
        last_round = sb_now() - round_start;
    }
    free(chosen);
    return ok;
}

#include "bench/gate.h"

#include <math.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/text.h"
#include "harness/process.h"
#include "roofline/comparison.h"

enum { FEWEST_ROUNDS = 3, FULL_ROUNDS = 7, ROUNDS_PER_LOOK = 3 };

// A benchmark's entry in the fastest repetition, or the one with its failure.
static json_t *fastest_entry(const sb_results *round, const sb_record *record) {
    json_t *entry, *best = NULL;
    size_t i;
    json_array_foreach (json_object_get(round->root, "benchmarks"), i, entry)
        if (!strcmp(sb_json_text(entry, "name"), record->name) &&
            (!best || sb_entry_seconds(entry) < sb_entry_seconds(best)))
            best = entry;
    return best;
}

static bool run_side(const sb_gate *gate, int side, const char *filter, json_t *samples, sb_error *error) {
    char *folder = sb_format("%s/round", gate->folders[side]), *path = sb_format("%s/benchmarks.json", folder), *output;
    const int status = sb_process_run((const char *[]){gate->binaries[side], "bench", "--size", gate->size, "--out",
                                                       folder, filter ? "--filter" : NULL, filter, NULL},
                                      NULL, &output);
    sb_results *round = status <= SB_EXIT_VERDICT ? sb_results_read(path, error) : NULL;
    if (status > SB_EXIT_VERDICT) {
        const char *last_line = strrchr(sb_trim(output), '\n');
        sb_error_set(error, "%s ended with status %d: %s", gate->binaries[side], status,
                     last_line ? last_line + 1 : output);
    }
    if (round)
        json_object_update_missing(json_object_get(samples, "context"), (json_t *)round->context);
    for (int r = 0; round && r < round->n_records; r++)
        json_array_append(json_object_get(samples, "benchmarks"), fastest_entry(round, &round->records[r]));
    const bool ok = round != NULL;
    unlink(path), rmdir(folder);
    sb_results_destroy(round);
    free(folder), free(path), free(output);
    return ok;
}

// Looking again and again gives chance more tries, so a slowdown is settled only when even the low end of its interval
// is most of the threshold. What cannot be a slowdown needs no more time.
static bool is_doubtful(const sb_change *c, double threshold) {
    return !isnan(c->low) && c->high > threshold && !(c->verdict == SB_SLOWER && c->low > 0.8 * threshold);
}

// A filter for the doubtful benchmarks, or NULL if there are none.
static char *find_doubtful(json_t *samples[2], double threshold, int *count) {
    sb_error ignored; // the final comparison reports it
    sb_results *sides[2] = {sb_results_from_json(json_incref(samples[0]), "old", &ignored),
                            sb_results_from_json(json_incref(samples[1]), "new", &ignored)};
    sb_comparison comparison = {0};
    char *filter = NULL;
    *count = 0;
    if (sides[0] && sides[1])
        sb_compare(sides[0], sides[1], threshold, &comparison, &ignored);
    for (int i = 0; i < comparison.n_changes; i++)
        if (is_doubtful(&comparison.changes[i], threshold)) {
            char *longer =
                sb_format("%s%s^%s$", filter ? filter : "", filter ? "|" : "", comparison.changes[i].after->name);
            free(filter);
            filter = longer, ++*count;
        }
    sb_comparison_clear(&comparison);
    sb_results_destroy(sides[0]), sb_results_destroy(sides[1]);
    return filter;
}

static bool run_rounds(const sb_gate *gate, json_t *samples[2], sb_error *error) {
    const double start = sb_now();
    char *doubtful = NULL;
    double last_round = 0;
    bool ok = true;
    for (int round = 0; ok && (round < FEWEST_ROUNDS || sb_now() - start + last_round < gate->time_limit); round++) {
        if (round >= FULL_ROUNDS && (round - FULL_ROUNDS) % ROUNDS_PER_LOOK == 0) {
            int count;
            free(doubtful);
            if (!(doubtful = find_doubtful(samples, gate->threshold, &count)))
                break;
            fprintf(stderr, "after %d rounds and %.0f s: %d undecided\n", round, sb_now() - start, count);
        }
        const double round_start = sb_now();
        for (int turn = 0; ok && turn < 2; turn++) { // old new, new old: a steady drift favours neither
            const int side = turn ^ round % 2;
            ok = run_side(gate, side, doubtful ? doubtful : gate->filter, samples[side], error);
        }
        last_round = sb_now() - round_start;
    }
    free(doubtful);
    return ok;
}

bool sb_gate_run(const sb_gate *gate, sb_error *error) {
    // One thread unless the user says otherwise, so that a busy process on another core holds up no barrier.
    setenv("OMP_NUM_THREADS", "1", 0);
    char *pairing = sb_format("%ld-%ld", (long)time(NULL), (long)getpid());
    json_t *samples[2];
    for (int side = 0; side < 2; side++)
        samples[side] = json_pack("{s:{s:s}, s:[]}", "context", "interleaved", pairing, "benchmarks");
    bool ok = sb_folder_prepare(gate->folders[0], error) && sb_folder_prepare(gate->folders[1], error) &&
              run_rounds(gate, samples, error);
    for (int side = 0; side < 2; side++) {
        char *path = sb_format("%s/benchmarks.json", gate->folders[side]);
        ok = ok && sb_json_write(path, samples[side], error);
        json_decref(samples[side]);
        free(path);
    }
    free(pairing);
    return ok;
}

// sb_gate_count. Two passes run under callgrind. The serial one simulates a cache. The parallel one does not, since
// what MPI does to the cache while it waits differs from run to run.
#include <dirent.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "bench/gate/measures.h"
#include "bench/gate/runs.h"
#include "harness/callgrind/profile.h"
#include "harness/process.h"

// The data cache is smaller than the vectors of the gate's meshes, as a core's caches are in a real run, so that the
// order of the cells matters. It is fully associative, so that it does not matter where an array happens to lie. The
// other two caches are not reported, and are named only because valgrind would take them from the machine.
static const char *const simulated_caches[] = {
    "--cache-sim=yes", "--D1=32768,512,64", "--I1=32768,2,64", "--LL=1048576,2,64", NULL,
};

static const char *const environment[] = {
    "OMP_NUM_THREADS=1",
    "OPENBLAS_NUM_THREADS=1",
    "OMP_PROC_BIND=false",            // or two sides at once might pin themselves to one core
    "HWLOC_COMPONENTS=-x86",          // it would ask valgrind's made-up CPU
    "OMPI_MCA_mpi_yield_when_idle=1", // a rank that waits leaves its core to one that works
    // Valgrind would count `rep movsb` and `rep stosb` as an instruction for each byte.
    "GLIBC_TUNABLES=glibc.cpu.x86_rep_movsb_threshold=0x7fffffff:glibc.cpu.x86_rep_stosb_threshold=0x7fffffff",
    NULL,
};

static const char PROFILE[] = "callgrind.";

typedef struct {
    const sb_gate *gate;
    const char *name; // "serial" or "parallel"
    int ranks;
    bool is_only; // no other pass counts the same benchmarks
    json_t **samples;
} pass;

static void add_all(sb_words *line, const char *const *words) {
    for (; *words; words++)
        sb_words_add(line, "%s", *words);
}

// The keys of the object are the benchmarks that a side has in this pass. NULL after an error.
static json_t *list_benchmarks(const pass *p, int side, sb_error *error) {
    const char *binary = p->gate->sides[side].counted_binary;
    sb_words line = sb_gate_launcher(p->gate, p->ranks);
    sb_gate_add_bench(&line, p->gate, side, binary, p->gate->filter);
    sb_words_add(&line, "--list");
    char *output;
    const int status = sb_process_run((const char *const *)line.words, NULL, &output);
    json_t *names = status == 0 ? json_object() : NULL;
    if (!names)
        sb_gate_blame(binary, status, output, error);
    char *rest = output;
    for (const char *name; names && (name = sb_next_line(&rest));)
        if (strchr(name, '/') && !strchr(name, ' ')) // the launcher's notes are in the output too
            json_object_set_new(names, name, json_true());
    free(output);
    sb_words_clear(&line);
    return names;
}

// A benchmark's first entry in the samples. One that has not been timed gets an entry without a time.
static json_t *entry_of(json_t *samples, const char *name) {
    json_t *entries = json_object_get(samples, "benchmarks");
    json_t *entry;
    size_t i;
    json_array_foreach (entries, i, entry)
        if (!strcmp(sb_json_text(entry, "name"), name))
            return entry;
    entry = json_pack("{s:s, s:n}", "name", name, "real_time");
    json_array_append_new(entries, entry);
    return entry;
}

static bool is_first(json_t *taken, const char *kind) {
    const bool is_new = !json_object_get(taken, kind);
    json_object_set_new(taken, kind, json_true());
    return is_new;
}

// Valgrind is slow, so the parallel pass leaves out the stages that send nothing. The variants of the product all send
// the same, so it takes the first for each dimension, degree and precision.
static bool is_worth_ranks(const char *name, json_t *taken) {
    if (sb_starts_with(name, "sum_factorization/") || sb_starts_with(name, "quadrature/"))
        return false;
    const char *product = sb_starts_with(name, "tangent/") ? strchr(name + strlen("tangent/"), '/') : NULL;
    return !product || is_first(taken, product);
}

// Simulating the cache makes a solve ten times as slow. So the serial pass takes one solve on a refined mesh, and those
// with background levels. The parallel pass counts the instructions of the others.
static bool is_worth_simulating(const char *name, json_t *taken) {
    return !sb_starts_with(name, "solve/") || sb_ends_with(name, "/unrefined") || is_first(taken, "solve");
}

static bool takes(const pass *p, const char *name, json_t *taken) {
    return p->is_only || (p->ranks == 1 ? is_worth_simulating(name, taken) : is_worth_ranks(name, taken));
}

// Sets *filter to the benchmarks that both sides have, or NULL. The others get an entry, so that the verdict names
// them.
static bool choose_benchmarks(const pass *p, char **filter, sb_error *error) {
    json_t *names[SB_SIDES] = {list_benchmarks(p, SB_OLD, error)};
    names[SB_NEW] = names[SB_OLD] ? list_benchmarks(p, SB_NEW, error) : NULL;
    const bool ok = names[SB_NEW] != NULL;
    json_t *taken = json_object();
    for (int side = 0; ok && side < SB_SIDES; side++) {
        const char *name;
        json_t *value;
        json_object_foreach (names[side], name, value)
            if (!json_object_get(names[!side], name))
                entry_of(p->samples[side], name);
            else if (side == SB_NEW && takes(p, name, taken))
                sb_filter_add(filter, name);
    }
    json_decref(taken);
    json_decref(names[SB_OLD]);
    json_decref(names[SB_NEW]);
    return ok;
}

// Adds each rank's profile in the folder to `trees`, unless that is NULL, and removes it.
static bool take_profiles(const char *folder, json_t *trees, sb_error *error) {
    bool ok = true;
    DIR *listing = opendir(folder);
    for (const struct dirent *item; listing && (item = readdir(listing));) {
        if (!sb_starts_with(item->d_name, PROFILE))
            continue;
        char *path = sb_format("%s/%s", folder, item->d_name);
        ok = ok && (!trees || sb_callgrind_read(path, trees, error));
        unlink(path);
        free(path);
    }
    if (listing)
        closedir(listing);
    return ok;
}

// The folder reaches valgrind through a variable, since it would expand a % in its name. Processes on two hosts may
// have one number.
static sb_process start(const pass *p, int side, const char *folder, const char *filter) {
    sb_words line = sb_gate_launcher(p->gate, p->ranks);
    sb_words_add(&line, "env");
    add_all(&line, environment);
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx")) // a BLAS without FMA, which valgrind emulates very slowly
        sb_words_add(&line, "OPENBLAS_CORETYPE=Sandybridge");
#endif
    sb_words_add(&line, "LD_PRELOAD=%s%s", strchr(p->gate->probe, '/') ? "" : "./", p->gate->probe);
    sb_words_add(&line, "STRAINBENCH_PROFILES=%s", folder);
    add_all(&line, (const char *[]){"sh", "-c", "STRAINBENCH_HOST=$(uname -n) exec valgrind \"$@\"", "valgrind", NULL});
    add_all(&line, sb_callgrind_options);
    sb_words_add(&line, "--callgrind-out-file=%%q{STRAINBENCH_PROFILES}/%s%%q{STRAINBENCH_HOST}.%%p", PROFILE);
    if (p->ranks == 1)
        add_all(&line, simulated_caches);
    sb_gate_add_bench(&line, p->gate, side, p->gate->sides[side].counted_binary, filter);
    add_all(&line, (const char *[]){"--benchmark_repetitions=1", "--benchmark_min_time=1x", NULL});
    const sb_process process = sb_process_start((const char *const *)line.words, NULL);
    sb_words_clear(&line);
    return process;
}

static void copy_keys(const json_t *from, json_t *to, const char *const *keys) {
    for (; *keys; keys++)
        if (json_object_get(from, *keys) && !json_object_get(to, *keys))
            json_object_set(to, *keys, json_object_get(from, *keys));
}

// Times under valgrind mean nothing, and are not kept.
static bool add_counts(const pass *p, int side, const sb_record *record, json_t *tree, sb_error *error) {
    json_t *entry = entry_of(p->samples[side], record->name);
    if (record->failure) {
        copy_keys(record->entry, entry, (const char *[]){"error_occurred", "error_message", NULL});
        return true;
    }
    if (json_object_size(tree) == 0)
        return SB_FAIL(error, "valgrind has no counts of %s: is %s stripped of its symbols?", record->name,
                       p->gate->sides[side].counted_binary);
    copy_keys(record->entry, entry,
              (const char *[]){"dofs", "cells", "ranks", "threads", "exact_newton", "cg_iterations",
                               "newton_iterations", "bytes", "memory_bytes", "verified", NULL});
    json_t *counts = json_object();
    copy_keys(record->entry, counts, (const char *[]){"ranks", "dofs", "cg_iterations", NULL});
    sb_call_tree_fold_libraries(tree);
    json_object_set_new(counts, "totals", sb_call_tree_totals(tree));
    json_object_set(counts, "call_tree", tree);
    json_object_update_missing_new(entry, json_pack("{s:{}}", "counts"));
    json_object_set_new(json_object_get(entry, "counts"), p->name, counts);
    return true;
}

static bool add_results(const pass *p, int side, const sb_results *results, const json_t *trees, sb_error *error) {
    json_t *context = json_object_get(p->samples[side], "context");
    json_object_update_missing_new(
        context, json_pack("{s:o}", "filter", sb_json_from_text(p->gate->filter ? p->gate->filter : "")));
    json_object_update_missing(context, (json_t *)results->context);
    SB_EACH (const sb_record, record, results->records, results->n_records)
        if (!add_counts(p, side, record, json_object_get(trees, record->name), error))
            return false;
    return true;
}

static bool finish(const pass *p, int side, const char *folder, sb_process process, sb_error *error) {
    const char *binary = p->gate->sides[side].counted_binary;
    char *output;
    const int status = sb_process_finish(process, &output);
    json_t *trees = json_object();
    const bool read = take_profiles(folder, trees, error);
    sb_results *results = sb_gate_take_results(p->gate, side, binary, status, output, error);
    if (status == 128 + SIGILL || (!results && strstr(error->message, "this CPU")))
        sb_error_prefix(error, "valgrind runs neither AVX-512 nor SVE, so count a build with SIMD=avx2 or SIMD=neon");
    const bool ok = read && results && add_results(p, side, results, trees, error);
    sb_results_destroy(results);
    json_decref(trees);
    free(output);
    return ok;
}

// On one rank, both sides run at once: a count does not depend on the neighbours.
static bool count_both_sides(const pass *p, const char *filter, sb_error *error) {
    const bool at_once = p->ranks == 1;
    char *folders[SB_SIDES];
    bool ok = true;
    for (int side = 0; side < SB_SIDES; side++) {
        folders[side] = sb_gate_run_folder(p->gate, side);
        ok = ok && sb_folder_prepare(folders[side], error) && take_profiles(folders[side], NULL, error);
    }
    if (ok && at_once) {
        const sb_process old = start(p, SB_OLD, folders[SB_OLD], filter);
        const sb_process new = start(p, SB_NEW, folders[SB_NEW], filter);
        ok = finish(p, SB_OLD, folders[SB_OLD], old, error);
        ok &= finish(p, SB_NEW, folders[SB_NEW], new, error);
    }
    for (int side = 0; side < SB_SIDES; side++) {
        if (ok && !at_once)
            ok = finish(p, side, folders[side], start(p, side, folders[side], filter), error);
        free(folders[side]);
    }
    return ok;
}

static bool run_pass(const pass *p, sb_error *error) {
    const double begin = sb_now();
    fprintf(stderr, "counting on %d rank%s under valgrind\n", p->ranks, p->ranks == 1 ? "" : "s");
    char *filter = NULL;
    const bool ok = choose_benchmarks(p, &filter, error) && (!filter || count_both_sides(p, filter, error)) &&
                    sb_gate_save(p->gate, p->samples, error);
    if (ok)
        fprintf(stderr, "counted in %.0f s\n", sb_now() - begin);
    free(filter);
    return ok;
}

bool sb_gate_count(const sb_gate *gate, json_t *samples[SB_SIDES], sb_error *error) {
    setenv("OMP_NUM_THREADS", "1", 1); // for the launcher too; valgrind would run threads one by one
    const int ranks = gate->ranks ? gate->ranks : 2;
    const pass serial = {.gate = gate, .name = "serial", .ranks = 1, .is_only = ranks == 1, .samples = samples};
    const pass parallel = {.gate = gate, .name = "parallel", .ranks = ranks, .samples = samples};
    return run_pass(&serial, error) && (serial.is_only || run_pass(&parallel, error));
}

#include "roofline/machine/hierarchy.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>

#include "base/bandwidth.h"
#include "base/memory.h"
#include "base/world.h"
#include "roofline/machine/microkernels.h"
#include "roofline/machine/trials.h"

typedef enum { LOAD, COPY, TRIAD } stream_kind;

static const struct {
    const char *key;
    int arrays, trials;
} streams[] = {
    [LOAD] = {.key = "load", .arrays = 1, .trials = 15},
    [COPY] = {.key = "copy", .arrays = 2, .trials = 5},
    [TRIAD] = {.key = "triad", .arrays = 3, .trials = 5},
};

enum { CACHE_LEVELS = 3, CACHE_LINE = 64 };

typedef struct {
    size_t capacity; // doubles for each thread
    double **arrays; // [thread]
    void **cursors;  // [thread], of the chase
    bool wrong;      // some loop gave a wrong result
} workspace;

typedef struct {
    workspace *work;
    stream_kind kind;
    size_t bytes; // for each thread
} stream;

static workspace workspace_create(size_t bytes) {
    workspace work = {.capacity = bytes / sizeof(double) + 2 * (size_t)SB_STREAM_GRAIN,
                      .arrays = sb_alloc(sb_threads(), sizeof(double *)),
                      .cursors = sb_alloc(sb_threads(), sizeof(void *))};
    for (int t = 0; t < sb_threads(); t++)
        work.arrays[t] = sb_alloc_aligned(work.capacity, sizeof(double));
    return work;
}

static void workspace_clear(workspace *work) {
    for (int t = 0; t < sb_threads(); t++)
        sb_free_aligned(work->arrays[t]);
    free(work->arrays);
    free(work->cursors);
}

static void fill_ones(workspace *work) {
#pragma omp parallel
    for (size_t i = 0; i < work->capacity; i++)
        work->arrays[omp_get_thread_num()][i] = 1;
}

// Returns the bytes that the loop names, as in STREAM. The last entry shows whether the loop ran to its end.
static double run_stream(void *context, long repeats) {
    const stream *s = context;
    workspace *work = s->work;
    const int arrays = streams[s->kind].arrays;
    const size_t n = s->bytes / sizeof(double) / arrays / SB_STREAM_GRAIN * SB_STREAM_GRAIN;
    double *a = work->arrays[omp_get_thread_num()];
    double *b = a + n + SB_STREAM_GRAIN;
    double *c = b + n + SB_STREAM_GRAIN;
    bool right;
    if (s->kind == LOAD) {
        a[n - 1] = 1;
        right = sb_stream_load(a, n, repeats) == 1;
    } else if (s->kind == COPY) {
        a[n - 1] = 0;
        b[n - 1] = 1;
        right = sb_stream_copy(a, b, n, repeats) == 1;
    } else {
        a[n - 1] = 0;
        b[n - 1] = c[n - 1] = 1;
        right = sb_stream_triad(a, b, c, n, repeats) == 3;
    }
    if (!right)
        work->wrong = true;
    return (double)repeats * (double)n * sizeof(double) * arrays;
}

static double run_chase(void *context, long steps) {
    void **cursor = &((workspace *)context)->cursors[omp_get_thread_num()];
    *cursor = sb_chase(*cursor, steps);
    return (double)steps;
}

// Links the cache lines into one random cycle, by Sattolo's shuffle.
static void link_lines(workspace *work, size_t bytes) {
    enum { STRIDE = CACHE_LINE / sizeof(void *) };
    const size_t n = bytes / CACHE_LINE;
#pragma omp parallel
    {
        void **lines = (void **)work->arrays[omp_get_thread_num()];
        for (size_t i = 0; i < n; i++)
            lines[i * STRIDE] = &lines[i * STRIDE];
        for (size_t i = n - 1; i > 0; i--) {
            void **other = &lines[sb_hash(i) % i * STRIDE];
            void *held = *other;
            *other = lines[i * STRIDE];
            lines[i * STRIDE] = held;
        }
        sb_chase(lines, (long)SB_MIN(n, 1 << 18));
        work->cursors[omp_get_thread_num()] = lines;
    }
}

// A level ends where the latency passes 1.7 times its plateau's, at two sizes in a row. The next begins where the curve
// is flat again, and counts only if its plateau is at least twice as slow, which a translation buffer running out is
// not.
int sb_machine_find_caches(const double *sizes, const double *latencies, int n, double *caches, int most) {
    int found = 0;
    for (int i = 0; found < most && i < n;) {
        const double plateau = latencies[i];
        while (i + 1 < n && (latencies[i + 1] < 1.7 * plateau || (i + 2 < n && latencies[i + 2] < 1.7 * plateau)))
            i++;
        if (i + 1 == n || latencies[n - 1] < 2 * plateau)
            break;
        caches[found++] = sizes[i++];
        while (i + 1 < n && (latencies[i + 1] > 1.15 * latencies[i] || latencies[i] < 2 * plateau))
            i++;
    }
    return found;
}

// Takes the latency at 8, 12, 16, 24, ... KiB. Returns how many caches that curve shows.
static int measure_caches(workspace *work, double caches[CACHE_LEVELS], json_t *curve) {
    const double threads = sb_sum(sb_threads());
    const size_t last_power = SB_MIN(work->capacity * sizeof(double) / 2, 128 << 20);
    double sizes[64], latencies[64];
    int n = 0;
    for (size_t power = 8 << 10; power <= last_power; power *= 2)
        for (size_t bytes = power; bytes < 2 * power; bytes += power / 2) {
            link_lines(work, bytes);
            sizes[n] = (double)bytes;
            latencies[n] = threads / sb_trials_run(run_chase, work, 5, 0.003).high;
            json_array_append_new(
                curve, json_pack("{s:I, s:f}", "bytes_per_thread", (json_int_t)bytes, "seconds", latencies[n]));
            n++;
        }
    return sb_machine_find_caches(sizes, latencies, n, caches, CACHE_LEVELS);
}

// With the streams from `first` on.
static json_t *measure_level(workspace *work, const char *name, size_t bytes, stream_kind first, double trial_seconds) {
    json_t *level = json_pack("{s:s}", "name", name);
    for (stream s = {.work = work, .kind = first, .bytes = bytes}; s.kind <= TRIAD; s.kind++)
        sb_rates_store(level, streams[s.kind].key,
                       sb_trials_run(run_stream, &s, streams[s.kind].trials, trial_seconds));
    return level;
}

static sb_rates measure_memory_loads(size_t bytes) {
    sb_bandwidth_probe *probe = sb_bandwidth_probe_create(sb_world(), bytes);
    double readings[SB_MOST_TRIALS];
    for (int r = 0; r < SB_MOST_TRIALS; r++)
        readings[r] = sb_bandwidth_probe_read(probe);
    sb_bandwidth_probe_destroy(probe);
    return sb_rates_of(readings, SB_MOST_TRIALS);
}

// A size well inside a level: half of the first, and else the geometric mean of its capacity and the faster level's.
static size_t size_within(const double *caches, int level) {
    if (level == 0)
        return (size_t)(caches[0] / 2);
    return (size_t)sqrt(caches[level] * fmax(caches[level - 1], caches[level] / 4));
}

// A gigabyte for a node, and no less than 64 MB for a thread, is beyond any cache that exists.
static size_t size_beyond_caches(void) {
    const double node_threads = sb_node_sum(sb_threads());
    const double wanted = fmax(1e9 / node_threads, 64e6);
    return (size_t)sb_min(fmin(wanted, sb_memory_share(sb_node_ranks()) / 2 / sb_threads()));
}

bool sb_machine_measure_hierarchy(json_t *machine) {
    const size_t bytes = size_beyond_caches();
    workspace work = workspace_create(bytes);
    fill_ones(&work);

    json_t *curve = json_array();
    double caches[CACHE_LEVELS];
    const int n_caches = measure_caches(&work, caches, curve);
    fill_ones(&work); // over the chase's pointers

    json_t *levels = json_array();
    for (int c = 0; c < n_caches; c++) {
        char name[16];
        snprintf(name, sizeof name, "L%d", c + 1);
        json_t *level = measure_level(&work, name, size_within(caches, c), LOAD, 0.01);
        sb_json_set_number(level, "bytes_per_thread", caches[c]);
        json_array_append_new(levels, level);
    }
    json_t *memory = measure_level(&work, "memory", bytes, COPY, 0.1);
    workspace_clear(&work);
    const sb_rates loads = measure_memory_loads(bytes);
    sb_json_set_number(memory, "bytes_per_thread", NAN);
    sb_rates_store(memory, "load", loads);
    json_array_append_new(levels, memory);

    sb_rates_store(machine, "memory_bandwidth", loads);
    json_object_set_new(machine, "levels", levels);
    json_object_set_new(machine, "latency", curve);
    return sb_all(!work.wrong);
}

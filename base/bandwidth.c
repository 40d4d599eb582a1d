#include "base/bandwidth.h"

#include <math.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"

enum { LINE = 64, HUGE_PAGE = 2 << 20 };

struct sb_bandwidth_probe {
    const sb_team *team;
    size_t bytes;  // of each array
    bool flushes;  // the arrays, before each reading
    char **arrays; // [thread]
};

#if defined(__x86_64__) || defined(__aarch64__)
enum { CAN_FLUSH = true };
#else
enum { CAN_FLUSH = false };
#endif

static void flush(const char *array, size_t bytes) {
    for (size_t b = 0; b < bytes; b += LINE) {
#if defined(__CLFLUSHOPT__)
        __asm__ volatile("clflushopt %0" : : "m"(array[b]) : "memory");
#elif defined(__x86_64__)
        __asm__ volatile("clflush %0" : : "m"(array[b]) : "memory");
#elif defined(__aarch64__)
        __asm__ volatile("dc civac, %0" : : "r"(array + b) : "memory");
#else
        (void)array;
#endif
    }
#if defined(__x86_64__)
    __asm__ volatile("mfence" : : : "memory");
#elif defined(__aarch64__)
    __asm__ volatile("dsb sy" : : : "memory");
#endif
}

// One load from each cache line, with software prefetch, as the kernels load their caches.
static double seconds_to_load(const char *array, size_t bytes) {
    enum { AHEAD = 4096 };
    const double start = sb_now();
    for (size_t b = 0; b < bytes; b += LINE) {
        __builtin_prefetch((const void *)((uintptr_t)array + b + AHEAD), 0, 2);
        (void)*(const volatile char *)(array + b);
    }
    return sb_now() - start;
}

sb_bandwidth_probe *sb_bandwidth_probe_create(const sb_team *team, size_t thread_bytes) {
    sb_bandwidth_probe *probe = sb_alloc(1, sizeof *probe);
    *probe =
        (sb_bandwidth_probe){.team = team, .bytes = thread_bytes, .arrays = sb_alloc(team->threads, sizeof(char *))};
    SB_EACH_THREAD (t, team)
        probe->arrays[t] = memset(sb_alloc_aligned(thread_bytes, 1), 1, thread_bytes);
    return probe;
}

sb_bandwidth_probe *sb_bandwidth_probe_create_quick(const sb_team *team) {
    if (!CAN_FLUSH)
        return NULL;
    sb_bandwidth_probe *probe = sb_bandwidth_probe_create(team, HUGE_PAGE);
    probe->flushes = true;
    return probe;
}

void sb_bandwidth_probe_destroy(sb_bandwidth_probe *probe) {
    if (!probe)
        return;
    for (int t = 0; t < probe->team->threads; t++)
        sb_free_aligned(probe->arrays[t]);
    free(probe->arrays);
    free(probe);
}

// A thread that is done leaves its bandwidth to the others, so a sustained reading takes the time of the slowest. A
// quick one takes the threads' mean, since on a large node some thread always loses its CPU for that long.
double sb_bandwidth_probe_read(const sb_bandwidth_probe *probe) {
    const sb_team *team = probe->team;
    double total = 0;
    double longest = 0;
#pragma omp parallel num_threads(team->threads) reduction(+ : total) reduction(max : longest)
    {
        SB_EACH_SHARE (t, team)
            flush(probe->arrays[t], probe->flushes ? probe->bytes : 0);
#pragma omp barrier
#pragma omp master
        sb_team_barrier(team);
#pragma omp barrier
        SB_EACH_SHARE (t, team)
            total += seconds_to_load(probe->arrays[t], probe->bytes);
        longest = total;
    }
    const double threads = sb_team_sum(team, team->threads);
    const double seconds = probe->flushes ? sb_team_sum(team, total) / threads : sb_team_max(team, longest);
    return threads * (double)probe->bytes / seconds;
}

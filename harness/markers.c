#include "harness/markers.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

static bool active;

// The regions that sb_markers_expect has named, and that are not registered yet.
static char **expected;
static int n_expected;

bool sb_markers_active(void) {
    return active;
}

#ifdef SB_HAVE_LIKWID

#include <likwid.h>
#include <omp.h>
#include <unistd.h>

#include "base/file.h"

bool sb_markers_built(void) {
    return true;
}

// Without privileges, perf_event counts only a process that is named. LIKWID 5.5.0 to 5.5.2 no longer name their own.
static void name_own_process(void) {
    sb_bytes paranoid;
    if (getuid() == 0 || !sb_file_read("/proc/sys/kernel/perf_event_paranoid", &paranoid, &(sb_error){{0}}))
        return;
    char process[32];
    snprintf(process, sizeof process, "%d", (int)getpid());
    if (strtol(paranoid.data, NULL, 10) > 0)
        setenv("LIKWID_PERF_PID", process, 0);
    free(paranoid.data);
}

// These variables are how likwid-perfctr tells the library what to measure. Without them it only prints a notice.
void sb_markers_init(void) {
    active = getenv("LIKWID_FILEPATH") && getenv("LIKWID_EVENTS") && getenv("LIKWID_THREADS") && getenv("LIKWID_MODE");
    if (!active)
        return;
    name_own_process();
    likwid_markerInit();
}

// In order, since LIKWID may pin each thread by its order of arrival.
void sb_markers_start_threads(void) {
    if (!active)
        return;
#pragma omp parallel for ordered schedule(static, 1)
    for (int t = 0; t < omp_get_max_threads(); t++) {
#pragma omp ordered
        likwid_markerThreadInit();
    }
}

void sb_markers_close(void) {
    if (active)
        likwid_markerClose();
    active = false;
}

static void register_region(const char *name) {
#pragma omp parallel
    likwid_markerRegisterRegion(name);
}

static void switch_regions(const char *from, const char *to) {
    if (!active)
        return;
#pragma omp parallel
    {
        if (from)
            likwid_markerStopRegion(from);
        if (to) {
            likwid_markerRegisterRegion(to); // does nothing the second time
#pragma omp barrier
            likwid_markerStartRegion(to);
        }
    }
}

#else

bool sb_markers_built(void) {
    return false;
}
void sb_markers_init(void) {}
void sb_markers_start_threads(void) {}
void sb_markers_close(void) {}
static void register_region(const char *name) {
    (void)name;
}
static void switch_regions(const char *from, const char *to) {
    (void)from;
    (void)to;
}

#endif

void sb_markers_expect(const char *name, const char *const *phases, int n) {
    if (!active)
        return;
    SB_APPEND(expected, n_expected, sb_format("%s", name));
    for (int p = 0; p < n; p++)
        SB_APPEND(expected, n_expected, sb_format("%s:%s", name, phases[p]));
}

static int longest_first(const void *a, const void *b) {
    return (int)strlen(*(char *const *)b) - (int)strlen(*(char *const *)a);
}

// From 5.5.2 on, LIKWID takes a region for the first one with whose name its own begins. So tangent/scalar/3d/p2/float
// must be registered before tangent/scalar/3d/p2, and a solve's phases before the solve.
static void register_longer_names(const char *name) {
    if (n_expected > 0)
        qsort(expected, n_expected, sizeof *expected, longest_first);
    int kept = 0;
    for (int e = 0; e < n_expected; e++) {
        if (!sb_starts_with(expected[e], name)) {
            expected[kept++] = expected[e];
            continue;
        }
        if (strcmp(expected[e], name) != 0)
            register_region(expected[e]);
        free(expected[e]);
    }
    n_expected = kept;
}

static const char *region;
static bool with_phases;

void sb_markers_enter(const char *name, bool phases) {
    region = name;
    with_phases = phases && active;
    register_longer_names(name);
    switch_regions(NULL, region);
}

void sb_markers_leave(void) {
    switch_regions(region, NULL);
    with_phases = false;
}

void sb_markers_phase(const char *from, const char *to) {
    if (!with_phases)
        return;
    char ending[80], beginning[80];
    snprintf(ending, sizeof ending, "%s:%s", region, from ? from : "");
    snprintf(beginning, sizeof beginning, "%s:%s", region, to ? to : "");
    switch_regions(from ? ending : NULL, to ? beginning : NULL);
}

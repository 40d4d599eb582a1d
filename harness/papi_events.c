#include "harness/papi_events.h"

#ifdef SB_HAVE_PAPI

#include <linux/perf_event.h>
#include <omp.h>
#include <papi.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "base/world.h"

static const char REMEDY[] =
    "a virtual machine must pass the counters through, and kernel.perf_event_paranoid must be 2 "
    "or less; COUNTERS=none runs with the model alone";

static const char USUAL_EVENTS[] =
    "PAPI_DP_OPS,PAPI_SP_OPS,PAPI_FP_OPS,PAPI_TOT_CYC,PAPI_TOT_INS,PAPI_L3_TCM,PAPI_L2_DCM";

static unsigned long thread_id(void) {
    return (unsigned long)pthread_self();
}

static bool start_library(sb_error *error) {
    if (PAPI_is_initialized() != PAPI_NOT_INITED)
        return true;
    const int version = PAPI_library_init(PAPI_VER_CURRENT);
    if (version != PAPI_VER_CURRENT || PAPI_thread_init(thread_id) != PAPI_OK)
        return SB_FAIL(error, "PAPI does not start (%s): rebuild against the installed library",
                       version < 0 ? PAPI_strerror(version) : "version mismatch");
    return true;
}

static void release(int *set) {
    PAPI_cleanup_eventset(*set);
    PAPI_destroy_eventset(set);
}

// Starts this thread's event set for a pass.
static int start_pass(const sb_papi_events *events, int pass, int *set) {
    *set = PAPI_NULL;
    int status = PAPI_create_eventset(set);
    for (int e = 0; e < events->n_events && status == PAPI_OK; e++)
        if (events->pass[e] == pass)
            status = PAPI_add_named_event(*set, events->names[e]);
    if (status == PAPI_OK)
        status = PAPI_start(*set);
    if (status != PAPI_OK)
        release(set);
    return status;
}

// Puts the event into the first pass that really starts with it.
static int place(sb_papi_events *events, const char *name) {
    const int e = events->n_events++;
    snprintf(events->names[e], sizeof events->names[e], "%s", name);
    int status = PAPI_OK;
    for (int pass = 0; pass <= events->n_passes; pass++) {
        int set;
        events->pass[e] = pass;
        status = start_pass(events, pass, &set);
        if (status == PAPI_OK) {
            PAPI_stop(set, (long long[SB_MAX_EVENTS]){0});
            release(&set);
            events->n_passes = SB_MAX(events->n_passes, pass + 1);
            return PAPI_OK;
        }
    }
    events->n_events--;
    return status;
}

static bool kernel_has_counters(void) {
    struct perf_event_attr instructions = {
        .type = PERF_TYPE_HARDWARE,
        .size = sizeof instructions,
        .config = PERF_COUNT_HW_INSTRUCTIONS,
        .exclude_kernel = 1,
        .exclude_hv = 1,
    };
    const int counter = (int)syscall(SYS_perf_event_open, &instructions, 0, -1, -1, 0);
    return counter >= 0 && close(counter) == 0;
}

static bool explain_lack_of_events(sb_error *error) {
    if (!kernel_has_counters())
        return SB_FAIL(error, "PAPI finds no hardware counters: %s", REMEDY);
    return SB_FAIL(
        error,
        "the kernel has counters, but PAPI %d.%d has no events for this CPU: upgrade PAPI (Sapphire Rapids and Zen 4 "
        "need 7.1, and Zen 5 needs 7.2), or name events of papi_native_avail in PAPI_EVENTS",
        PAPI_VERSION_MAJOR(PAPI_VERSION), PAPI_VERSION_MINOR(PAPI_VERSION));
}

// Of the usual events, those that this CPU lacks are left out. One that the user asked for must be there.
static bool place_all(sb_papi_events *events, char *list, bool required, sb_error *error) {
    for (char *name; (name = strsep(&list, ","));) {
        if (events->n_events == SB_MAX_EVENTS)
            return SB_FAIL(error, "more than %d PAPI events", SB_MAX_EVENTS);
        name = sb_trim(name);
        const int status = place(events, name);
        if (status != PAPI_OK && required)
            return SB_FAIL(error, "PAPI cannot count '%s' (%s): papi_avail and papi_native_avail list what it can",
                           name, PAPI_strerror(status));
    }
    return events->n_events > 0 || explain_lack_of_events(error);
}

bool sb_papi_choose(const char *list, sb_papi_events *events, sb_error *error) {
    *events = (sb_papi_events){0};
    if (!start_library(error))
        return false;
    char *copy = sb_format("%s", list ? list : USUAL_EVENTS);
    const bool ok = place_all(events, copy, list != NULL, error);
    free(copy);
    return ok;
}

bool sb_papi_count(const sb_papi_events *events, void (*work)(void *context), void *context, double *counts,
                   sb_error *error) {
    int *sets = sb_alloc(sb_threads(), sizeof *sets);
    int status = PAPI_OK; // PAPI's errors are negative
    memset(counts, 0, events->n_events * sizeof *counts);
    for (int pass = 0; pass < events->n_passes; pass++) {
#pragma omp parallel reduction(min : status)
        status = start_pass(events, pass, &sets[omp_get_thread_num()]);
        work(context);
#pragma omp parallel reduction(min : status)
        {
            long long values[SB_MAX_EVENTS] = {0};
            status = PAPI_stop(sets[omp_get_thread_num()], values);
            release(&sets[omp_get_thread_num()]);
            const long long *next = values;
#pragma omp critical
            for (int e = 0; e < events->n_events; e++)
                if (events->pass[e] == pass)
                    counts[e] += (double)*next++;
        }
    }
    free(sets);
    sb_sum_each(counts, events->n_events);
    return sb_agree(status == PAPI_OK || SB_FAIL(error, "PAPI failed on some thread: %s", PAPI_strerror(status)),
                    error);
}

#else

bool sb_papi_choose(const char *list, sb_papi_events *events, sb_error *error) {
    (void)list;
    (void)events;
    return SB_FAIL(error, "this build has no PAPI: install libpapi-dev and run make again");
}

bool sb_papi_count(const sb_papi_events *events, void (*work)(void *context), void *context, double *counts,
                   sb_error *error) {
    (void)work;
    (void)context;
    (void)counts;
    return sb_papi_choose(NULL, (sb_papi_events *)events, error);
}

#endif

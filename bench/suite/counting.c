#include "bench/suite/counting.h"

#include <math.h>

#include "base/world.h"
#include "harness/markers.h"

typedef struct {
    const sb_family *family;
    void *state;
    long calls;
} pass;

static void run_pass(void *context) {
    const pass *p = context;
    sb_timed_calls(p->family, p->state, p->calls, false);
}

static void count_with_papi(const sb_benchmark *b, pass *p, const sb_papi_events *events, json_t *counters) {
    double counts[SB_MAX_EVENTS];
    sb_error error;
    if (!sb_papi_count(events, run_pass, p, counts, &error)) {
        sb_warn("warning: %s has no counts: %s", b->name, error.message);
        return;
    }
    for (int e = 0; e < events->n_events; e++)
        sb_json_set_number(counters, events->names[e], counts[e] / (double)p->calls);
    // A solve and its phases work in both precisions. Where PAPI has only one, that is enough for a kernel.
    const double in_double = sb_json_number(counters, "PAPI_DP_OPS");
    const double in_float = sb_json_number(counters, "PAPI_SP_OPS");
    double flops = in_double + in_float;
    if (isnan(flops) && !b->family->is_solve)
        flops = b->precision == SB_DOUBLE ? in_double : in_float;
    if (isnan(flops))
        flops = sb_json_number(counters, "PAPI_FP_OPS");
    if (!isnan(flops))
        sb_json_set_number(counters, "measured_flops", flops);
}

// One region spans all calls, since a marker is too slow to put around a short one.
void sb_count_events(const sb_benchmark *b, void *state, long calls, const sb_papi_events *events, json_t *counters) {
    pass p = {.family = b->family, .state = state, .calls = calls};
    if (sb_markers_active()) {
        sb_barrier();
        sb_markers_enter(b->name, b->part == SB_PART_SOLVES);
        run_pass(&p);
        sb_markers_leave();
        sb_json_set_number(counters, "marker_calls", (double)calls);
    }
    if (events)
        count_with_papi(b, &p, events, counters);
}

void sb_expect_solve_regions(const char *name) {
    const char *phases[SB_PHASE_COUNT];
    for (sb_phase phase = 0; phase < SB_PHASE_COUNT; phase++)
        phases[phase] = sb_phase_name(phase);
    sb_markers_expect(name, phases, SB_PHASE_COUNT);
}

void sb_expect_regions(const sb_benchmark_list *list) {
    SB_EACH (const sb_benchmark, b, list->items, list->count)
        if (b->part == SB_PART_SOLVES)
            sb_expect_solve_regions(b->name);
        else
            sb_markers_expect(b->name, NULL, 0);
}

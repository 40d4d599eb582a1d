// One V-cycle in float, as each CG iteration applies it.
#include <math.h>

#include "bench/benchmarks/cycle_check.h"
#include "solver/linear/multigrid.h"

typedef struct {
    const sb_settings *settings;
    sb_cycle_check reference;
    sb_multigrid *multigrid;
    bool usable;
    const float *z; // the last call's result, or NULL once it has been checked
    sb_tally tally;
} state;

static void list(const sb_case *c, sb_benchmark_list *out) {
    sb_phase_add(out, &sb_family_vcycle, c, c->phases, "vcycle", SB_FLOAT);
}

static sb_cost cost(const sb_benchmark *b) {
    return (sb_cost){.once = 8 * sb_reference_cost(b), .each = 4e-8 * sb_benchmark_dofs(b)};
}

static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    state *s = sb_alloc(1, sizeof *s);
    s->settings = sb_fixture_settings(fixture, b->settings.bandwidth_per_core);
    s->reference = sb_cycle_check_create(fixture);
    s->multigrid = sb_multigrid_create(fixture->space, s->settings);
    s->usable = sb_multigrid_update(s->multigrid, s->reference.u, SB_UPDATE_EIGENVALUES);
    s->tally = sb_phase_tally(b, fixture, s);
    return s;
}

static double call(void *context, bool checked) {
    (void)checked;
    state *s = context;
    s->z = s->usable ? sb_multigrid_cycle(s->multigrid, s->reference.b) : NULL;
    return 0;
}

static double check(void *context, double *tolerance) {
    state *s = context;
    const double error = s->z ? sb_cycle_error(&s->reference, s->z) : INFINITY;
    s->z = NULL;
    *tolerance = SB_CYCLE_TOLERANCE;
    return error;
}

static void describe(void *context, json_t *counters) {
    const state *s = context;
    sb_tally_describe(counters, s->tally);
    sb_variants_describe(counters, s->settings);
}

static void teardown(void *context) {
    state *s = context;
    sb_multigrid_destroy(s->multigrid);
    sb_cycle_check_clear(&s->reference);
    free(s);
}

const sb_family sb_family_vcycle = {
    .uses_fixture = true,
    .list = list,
    .footprint = sb_cycle_footprint,
    .cost = cost,
    .setup = setup,
    .call = call,
    .check = check,
    .describe = describe,
    .teardown = teardown,
};

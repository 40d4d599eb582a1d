// What a solve builds before its first CG iteration, from the coarse mesh on: the spaces and transfers of all levels,
// their tangents, diagonals and eigenvalues, and the coarsest level's solver. Releasing all that is timed with it.
#include <math.h>

#include "bench/benchmarks/cycle_check.h"
#include "solver/linear/multigrid.h"

typedef struct {
    const sb_settings *settings;
    sb_cycle_check reference;
    sb_space *space; // these two are the last call's
    sb_multigrid *multigrid;
    bool usable; // until they have been checked
    sb_tally tally;
} state;

static void list(const sb_case *c, sb_benchmark_list *out) {
    sb_phase_add(out, &sb_family_setup, c, c->phases, "setup", SB_FLOAT);
}

static sb_cost cost(const sb_benchmark *b) {
    return (sb_cost){.once = 8 * sb_reference_cost(b), .each = 4e-7 * sb_benchmark_dofs(b)};
}

static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    state *s = sb_alloc(1, sizeof *s);
    s->settings = sb_fixture_settings(fixture, b->settings.bandwidth_per_core);
    s->reference = sb_cycle_check_create(fixture);
    s->tally = sb_phase_tally(b, fixture, s);
    return s;
}

static void release(state *s) {
    sb_multigrid_destroy(s->multigrid);
    sb_space_destroy(s->space);
    s->multigrid = NULL;
    s->space = NULL;
    s->usable = false;
}

// The new space has the problem and the team of the fixture's, and so its order of nodes.
static double call(void *context, bool checked) {
    (void)checked;
    state *s = context;
    const sb_space *like = s->reference.space;
    release(s);
    s->space = sb_space_create(like->team, like->problem, like->grid, NULL, like->profile);
    s->multigrid = sb_multigrid_create(s->space, s->settings);
    s->usable = sb_multigrid_update(s->multigrid, s->reference.u, SB_UPDATE_EIGENVALUES);
    return 0;
}

// By a V-cycle on what was built.
static double check(void *context, double *tolerance) {
    state *s = context;
    double error = INFINITY;
    if (s->usable)
        error = sb_cycle_error(&s->reference, sb_multigrid_cycle(s->multigrid, s->reference.b));
    s->usable = false;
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
    release(s);
    sb_cycle_check_clear(&s->reference);
    free(s);
}

const sb_family sb_family_setup = {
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

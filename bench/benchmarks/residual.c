// The internal force and the strain energy, which Newton's residual and its line search consist of.
#include "bench/benchmarks/phase.h"
#include "solver/operator/forces.h"

typedef struct {
    sb_fixture *fixture;
    double *force, *expected;
    sb_tally tally;
} state;

static void list(const sb_case *c, sb_benchmark_list *out) {
    sb_phase_add(out, &sb_family_residual, c, c->phases, "residual", SB_DOUBLE);
}

static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    state *s = sb_alloc(1, sizeof *s);
    *s = (state){
        .fixture = fixture,
        .force = sb_vector_create(fixture->space, SB_DOUBLE),
        .expected = sb_vector_create(fixture->space, SB_DOUBLE),
    };
    sb_internal_force_reference(fixture->space, fixture->u, s->expected);
    s->tally = sb_phase_tally(b, fixture, s);
    return s;
}

static double call(void *context, bool checked) {
    (void)checked;
    const state *s = context;
    sb_internal_force(s->fixture->space, s->fixture->u, s->force);
    return 0;
}

static double check(void *context, double *tolerance) {
    const state *s = context;
    const size_t entries = sb_fixture_entries(s->fixture);
    const double error = sb_relative_error(s->force, s->expected, NULL, entries);
    sb_spoil(s->force, SB_DOUBLE, entries);
    *tolerance = 1e-10;
    return error;
}

static void describe(void *context, json_t *counters) {
    sb_tally_describe(counters, ((const state *)context)->tally);
}

static double integrate_patch(const sb_patch *patch, sb_range cells, const void *context) {
    (void)context;
    sb_residual_kernel_find(patch->sample.dim, patch->sample.degree)(&patch->cells, cells, patch->u, patch->dst,
                                                                     &(sb_strain_summary){0});
    return cells.end;
}

static sb_sample sample(void *context) {
    sb_sample forces = sb_fixture_sample(((const state *)context)->fixture, integrate_patch);
    forces.has_halo = true;
    return forces;
}

static void teardown(void *context) {
    state *s = context;
    sb_free_aligned(s->force);
    sb_free_aligned(s->expected);
    free(s);
}

const sb_family sb_family_residual = {
    .uses_fixture = true,
    .list = list,
    .footprint = sb_phase_footprint,
    .cost = sb_phase_cost,
    .setup = setup,
    .call = call,
    .check = check,
    .describe = describe,
    .sample = sample,
    .teardown = teardown,
};

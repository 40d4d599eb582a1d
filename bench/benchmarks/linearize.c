// The linearisation that each Newton step begins with: it fills the cache of the tangent that CG applies in float.
#include "bench/benchmarks/phase.h"
#include "solver/linear/smoother.h"

typedef struct {
    sb_fixture *fixture;
    sb_smoother *smoother; // which lends a vector for the displacement in float
    sb_tally tally;
} state;

static void list(const sb_case *c, sb_benchmark_list *out) {
    sb_phase_add(out, &sb_family_linearize, c, c->phases, "linearize", SB_FLOAT);
}

static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    const sb_settings *settings = sb_fixture_settings(fixture, b->settings.bandwidth_per_core);
    sb_tangent *tangent = sb_tangent_create(fixture->space, settings->variant, b->precision);
    state *s = sb_alloc(1, sizeof *s);
    *s = (state){.fixture = fixture, .smoother = sb_smoother_create(tangent, settings->pointwise)};
    s->tally = sb_phase_tally(b, fixture, s);
    return s;
}

static double call(void *context, bool checked) {
    (void)checked;
    const state *s = context;
    sb_smoother_linearize(s->smoother, s->fixture->u);
    return 0;
}

// By a product with the cache, as the benchmarks of the tangent are checked.
static double check(void *context, double *tolerance) {
    const state *s = context;
    const sb_space *space = s->fixture->space;
    const sb_tangent *tangent = s->smoother->tangent;
    void *src = sb_vector_create(space, tangent->precision);
    void *dst = sb_vector_create(space, tangent->precision);
    sb_vector_from_double(space, tangent->precision, 1, s->fixture->x, src);
    sb_tangent_apply(tangent, src, dst, NULL);
    double *product = sb_widened(space, tangent->precision, dst);
    const double error = sb_fixture_error(s->fixture, product);
    sb_free_aligned(src);
    sb_free_aligned(dst);
    sb_free_aligned(product);
    const size_t cache_bytes = space->n_cells / sb_lanes(tangent->precision) * tangent->kernel->batch_bytes;
    sb_spoil(tangent->cache, tangent->precision, cache_bytes / sb_real_bytes(tangent->precision));
    *tolerance = 2e-3;
    return error;
}

static void describe(void *context, json_t *counters) {
    const state *s = context;
    sb_tally_describe(counters, s->tally);
    sb_json_set_text(counters, "tangent", sb_variant_name(s->smoother->tangent->variant));
}

static double linearize_patch(const sb_patch *patch, sb_range cells, const void *context) {
    (void)context;
    patch->sample.tangent->linearize(&patch->cells, cells, patch->u, patch->cache);
    return cells.end;
}

static sb_sample sample(void *context) {
    const state *s = context;
    sb_sample fill = sb_fixture_sample(s->fixture, linearize_patch);
    fill.precision = s->smoother->tangent->precision;
    fill.tangent = s->smoother->tangent->kernel;
    return fill;
}

static void teardown(void *context) {
    state *s = context;
    sb_tangent_destroy(s->smoother->tangent);
    sb_smoother_destroy(s->smoother);
    free(s);
}

const sb_family sb_family_linearize = {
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

// The quadrature loop of each variant that works from its cache alone. It streams every cell's real data, and takes its
// gradients from one small array, as it would from the sweeps.
#include <stdio.h>
#include <string.h>

#include "bench/benchmarks/cost.h"
#include "kernels/reference.h"
#include "solver/operator/tangent.h"

typedef struct {
    const sb_fixture *fixture;
    sb_tangent *tangent;
    double *gradients, *work;
} state;

static void list(const sb_case *c, sb_benchmark_list *out) {
    for (sb_variant v = 0; c->kernels.problem && v < SB_VARIANT_COUNT; v++) {
        const sb_tangent_kernel *kernel = sb_tangent_kernel_for(c->kernels.problem, v, c->degree, SB_DOUBLE);
        char prefix[64];
        snprintf(prefix, sizeof prefix, "quadrature/%s", sb_variant_name(v));
        if (kernel && kernel->quadrature && sb_variant_check(v, c->kernels.problem, c->degree, &(sb_error){{0}}))
            sb_benchmark_add(out, &sb_family_quadrature, c, c->kernels, prefix, "")->variant = v;
    }
}

static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    const sb_space *space = fixture->space;
    const int entries = space->cell_nodes * space->dim * space->dim;
    state *s = sb_alloc(1, sizeof *s);
    *s = (state){
        .fixture = fixture,
        .tangent = sb_tangent_create(space, b->variant, SB_DOUBLE),
        .gradients = sb_alloc(entries, sizeof(double)),
        .work = sb_cell_results_create(space),
    };
    for (int i = 0; i < entries; i++)
        s->gradients[i] = sb_noise(i);
    sb_tangent_linearize(s->tangent, fixture->u);
    return s;
}

static double call(void *context, bool checked) {
    (void)checked;
    const state *s = context;
    const sb_space *space = s->fixture->space;
    SB_EACH_THREAD (t, space->team)
        s->tangent->kernel->quadrature(&space->cells, space->parts[t].padded, s->tangent->cache, s->gradients, s->work);
    return 0;
}

static double reference_work(const void *context, sb_index cell) {
    const state *s = context;
    const sb_space *space = s->fixture->space;
    const int dim = space->dim;
    const int entries = space->cell_nodes * dim * dim;
    sb_matrix3 fluxes[SB_MAX_CELL_NODES];
    memset(fluxes, 0, space->cell_nodes * sizeof *fluxes);
    for (int i = 0; i < entries; i++)
        fluxes[i / dim / dim][i / dim % dim][i % dim] = s->gradients[i];
    sb_reference_fluxes(&space->cells, cell, s->fixture->u, fluxes);
    double sum = 0;
    for (int i = 0; i < entries; i++)
        sum += fluxes[i / dim / dim][i / dim % dim][i % dim] * s->gradients[i];
    return sum;
}

static double check(void *context, double *tolerance) {
    const state *s = context;
    *tolerance = 1e-10;
    return sb_check_cells(s->fixture->space, s->work, reference_work, s);
}

static void describe(void *context, json_t *counters) {
    const state *s = context;
    const double cells = s->fixture->space->global_cells;
    sb_kernel_describe(counters,
                       (sb_kernel_model){.flops = cells * s->tangent->kernel->point_flops,
                                         .bytes = sb_tangent_cache_bytes(s->tangent) + 2 * cells * sizeof(double),
                                         .stored = cells * sizeof(double)});
}

static double integrate_patch(const sb_patch *patch, sb_range cells, const void *gradients) {
    patch->sample.tangent->quadrature(&patch->cells, cells, patch->cache, gradients, patch->dst);
    return cells.end;
}

static sb_sample sample(void *context) {
    const state *s = context;
    sb_sample points = sb_fixture_sample(s->fixture, integrate_patch);
    points.tangent = s->tangent->kernel;
    points.context = s->gradients;
    return points;
}

static void teardown(void *context) {
    state *s = context;
    sb_tangent_destroy(s->tangent);
    sb_free_aligned(s->work);
    free(s->gradients);
    free(s);
}

const sb_family sb_family_quadrature = {
    .uses_fixture = true,
    .list = list,
    .footprint = sb_kernel_footprint,
    .cost = sb_kernel_cost,
    .setup = setup,
    .call = call,
    .check = check,
    .describe = describe,
    .sample = sample,
    .teardown = teardown,
};

// All sweeps of the tangent, to the points and back, with the identity in place of the quadrature loop. The cells'
// values have been gathered beforehand, and each cell's result is reduced to one number.

#include "bench/benchmarks/cost.h"
#include "kernels/reference.h"

typedef struct {
    const sb_fixture *fixture;
    const sb_stage_kernels *kernels;
    double *local, *work;
} state;

static void list(const sb_case *c, sb_benchmark_list *out) {
    if (c->kernels.problem && sb_stage_kernels_find(c->dim, c->degree))
        sb_benchmark_add(out, &sb_family_sum_factorization, c, c->kernels, "sum_factorization", "");
}

static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    const sb_space *space = fixture->space;
    state *s = sb_alloc(1, sizeof *s);
    *s = (state){
        .fixture = fixture,
        .kernels = sb_stage_kernels_find(space->dim, b->degree),
        .local = sb_alloc_aligned((size_t)space->n_cells * space->cell_nodes, space->dim * sizeof(double)),
        .work = sb_cell_results_create(space),
    };
    SB_EACH_THREAD (t, space->team)
        s->kernels->extract(&space->cells, space->parts[t].padded, fixture->x, s->local);
    return s;
}

static double call(void *context, bool checked) {
    (void)checked;
    const state *s = context;
    const sb_space *space = s->fixture->space;
    SB_EACH_THREAD (t, space->team)
        s->kernels->sum_factorization(&space->cells, space->parts[t].padded, s->local, s->work);
    return 0;
}

static double squared_gradients(const void *context, sb_index cell) {
    const sb_fixture *fixture = ((const state *)context)->fixture;
    sb_vector3 nodal[SB_MAX_CELL_NODES];
    sb_matrix3 gradients[SB_MAX_CELL_NODES];
    sb_reference_read(&fixture->space->cells, cell, fixture->x, nodal);
    sb_reference_gradients(fixture->space->dim, &fixture->space->basis, nodal, gradients);
    double sum = 0;
    for (int q = 0; q < fixture->space->cell_nodes; q++)
        for (int ik = 0; ik < 9; ik++)
            sum += gradients[q][ik / 3][ik % 3] * gradients[q][ik / 3][ik % 3];
    return sum;
}

static double check(void *context, double *tolerance) {
    const state *s = context;
    *tolerance = 1e-11;
    return sb_check_cells(s->fixture->space, s->work, squared_gradients, s);
}

static void describe(void *context, json_t *counters) {
    const state *s = context;
    const sb_space *space = s->fixture->space;
    const double cells = space->global_cells;
    sb_kernel_describe(counters,
                       (sb_kernel_model){.flops = cells * s->kernels->sum_factorization_flops,
                                         .bytes = cells * (space->cell_nodes * space->dim + 2) * sizeof(double),
                                         .stored = cells * sizeof(double)});
}

static double sweep_patch(const sb_patch *patch, sb_range cells, const void *context) {
    (void)context;
    sb_stage_kernels_find(patch->sample.dim, patch->sample.degree)
        ->sum_factorization(&patch->cells, cells, patch->local, patch->dst);
    return cells.end;
}

static sb_sample sample(void *context) {
    return sb_fixture_sample(((const state *)context)->fixture, sweep_patch);
}

static void teardown(void *context) {
    state *s = context;
    sb_free_aligned(s->local);
    sb_free_aligned(s->work);
    free(s);
}

const sb_family sb_family_sum_factorization = {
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

// The cell loop with nothing between reading and writing: gather, scatter, zeroing and the halo exchange.

#include "bench/benchmarks/cost.h"
#include "kernels/reference.h"
#include "solver/space/plain_loop.h"

typedef struct {
    sb_fixture *fixture;
    const sb_stage_kernels *kernels;
    double *dst;
} state;

static void list(const sb_case *c, sb_benchmark_list *out) {
    if (c->kernels.problem && sb_stage_kernels_find(c->dim, c->degree))
        sb_benchmark_add(out, &sb_family_read_write, c, c->kernels, "read_write", "");
}

static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    state *s = sb_alloc(1, sizeof *s);
    *s = (state){
        .fixture = fixture,
        .kernels = sb_stage_kernels_find(fixture->space->dim, b->degree),
        .dst = sb_vector_create(fixture->space, SB_DOUBLE),
    };
    return s;
}

static void move_cells(void *context, int thread, sb_range cells, const sb_lookahead *ahead) {
    (void)thread;
    const state *s = context;
    s->kernels->read_write(&s->fixture->space->cells, cells, s->fixture->x, s->dst, ahead);
}

static double call(void *context, bool checked) {
    (void)checked;
    state *s = context;
    sb_loop_run(
        s->fixture->space,
        &(sb_loop){.precision = SB_DOUBLE, .src = s->fixture->x, .dst = s->dst, .cells = move_cells, .context = s});
    return 0;
}

static void copy_cells(void *context, int thread, sb_range cells, const sb_lookahead *ahead) {
    (void)thread;
    (void)ahead;
    const state *s = context;
    for (sb_index cell = cells.begin; cell < cells.end; cell++) {
        sb_vector3 values[SB_MAX_CELL_NODES];
        sb_reference_read(&s->fixture->space->cells, cell, s->fixture->x, values);
        sb_reference_add(&s->fixture->space->cells, cell, values, s->dst);
    }
}

// Each entry must come back once for every cell at its node.
static double check(void *context, double *tolerance) {
    const state *s = context;
    const sb_space *space = s->fixture->space;
    state plain = {.fixture = s->fixture, .dst = sb_vector_create(space, SB_DOUBLE)};
    sb_plain_loop_run(space,
                      &(sb_loop){.precision = SB_DOUBLE, .dst = plain.dst, .cells = copy_cells, .context = &plain});
    const double error = sb_relative_error(s->dst, plain.dst, NULL, sb_fixture_entries(s->fixture));
    sb_free_aligned(plain.dst);
    sb_spoil(s->dst, SB_DOUBLE, sb_fixture_entries(s->fixture));
    *tolerance = 1e-14;
    return error;
}

static void describe(void *context, json_t *counters) {
    const state *s = context;
    const sb_space *space = s->fixture->space;
    sb_kernel_describe(counters, (sb_kernel_model){.flops = space->global_cells * s->kernels->read_write_flops,
                                                   .bytes = sb_fixture_pass_bytes(s->fixture, SB_DOUBLE, 1),
                                                   .stored = space->global_dofs * sizeof(double)});
}

static double move_patch(const sb_patch *patch, sb_range cells, const void *context) {
    (void)context;
    sb_lookahead ahead;
    sb_patch_begin_block(patch, cells, &ahead);
    sb_stage_kernels_find(patch->sample.dim, patch->sample.degree)
        ->read_write(&patch->cells, cells, patch->src, patch->dst, &ahead);
    return cells.end;
}

static sb_sample sample(void *context) {
    sb_sample moves = sb_fixture_sample(((const state *)context)->fixture, move_patch);
    moves.has_halo = true;
    return moves;
}

static void teardown(void *context) {
    sb_free_aligned(((state *)context)->dst);
    free(context);
}

const sb_family sb_family_read_write = {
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

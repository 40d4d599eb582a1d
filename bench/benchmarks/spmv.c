// The product with the assembled tangent.
#include <stdio.h>

#include "base/world.h"
#include "bench/benchmarks/cost.h"
#include "solver/operator/matrix.h"

typedef struct {
    sb_fixture *fixture;
    sb_matrix *matrix;
    double *dst;
    double cells_per_run; // of dim columns in the matrix
} state;

static void list(const sb_case *c, sb_benchmark_list *out) {
    if (!c->csr.problem || !sb_cell_matrix_kernel_find(c->dim, c->degree))
        return;
    sb_benchmark_add(out, &sb_family_spmv, c, c->csr, "spmv/csr", "");
    for (int refine = 0; refine < sb_sweep_length(c, c->csr); refine++) {
        char suffix[16];
        snprintf(suffix, sizeof suffix, "/r%d", refine);
        sb_benchmark_add(out, &sb_family_spmv, c, (sb_body){.problem = c->sweep, .refine = refine}, "sweep/csr",
                         suffix);
    }
}

static sb_footprint footprint(const sb_benchmark *b) {
    const sb_grid grid = sb_benchmark_grid(b);
    return (sb_footprint){.distributed = 1.05 * sb_matrix_bytes(&grid) + sb_benchmark_dofs(b) * sizeof(double)};
}

static sb_cost cost(const sb_benchmark *b) {
    const sb_grid grid = sb_benchmark_grid(b);
    return (sb_cost){.once = 3e-8 * sb_matrix_entries(&grid), .each = 4e-10 * sb_matrix_entries(&grid)};
}

static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    (void)b;
    state *s = sb_alloc(1, sizeof *s);
    *s = (state){
        .fixture = fixture,
        .matrix = sb_matrix_create(fixture->space),
        .dst = sb_vector_create(fixture->space, SB_DOUBLE),
    };
    sb_matrix_assemble(s->matrix, fixture->u);
    return s;
}

static double call(void *context, bool checked) {
    (void)checked;
    const state *s = context;
    sb_matrix_multiply(s->matrix, s->fixture->x, s->dst);
    return 0;
}

static double check(void *context, double *tolerance) {
    const state *s = context;
    const double error = sb_fixture_error(s->fixture, s->dst);
    sb_spoil(s->dst, SB_DOUBLE, sb_fixture_entries(s->fixture));
    *tolerance = 1e-10;
    return error;
}

static void describe(void *context, json_t *counters) {
    const state *s = context;
    const double matrix = sb_sum(sb_csr_bytes(&s->matrix->csr));
    const double vector = s->fixture->space->global_dofs * sizeof(double);
    sb_kernel_describe(counters, (sb_kernel_model){.flops = sb_sum(sb_csr_flops(&s->matrix->csr)),
                                                   .bytes = matrix + 3 * vector,
                                                   .stored = vector,
                                                   .memory = matrix});
}

// A patch has no matrix, so this takes the rows of as many of the mesh's nodes as the patch has cells. They are worth
// their share of all entries.
static double multiply_rows(const sb_patch *patch, sb_range cells, const void *context) {
    const state *s = context;
    const sb_csr *csr = &s->matrix->csr;
    const sb_range nodes = {0, SB_MIN(cells.end, csr->nodes)};
    sb_csr_multiply(csr, nodes, s->fixture->x, patch->dst);
    return s->cells_per_run * (double)csr->starts[nodes.end];
}

static sb_sample sample(void *context) {
    state *s = context;
    const sb_csr *csr = &s->matrix->csr;
    s->cells_per_run = s->fixture->space->global_cells / sb_sum((double)csr->starts[csr->nodes]);
    sb_sample rows = sb_fixture_sample(s->fixture, multiply_rows);
    rows.context = s;
    rows.has_halo = true;
    return rows;
}

static void teardown(void *context) {
    state *s = context;
    sb_matrix_destroy(s->matrix);
    sb_free_aligned(s->dst);
    free(s);
}

const sb_family sb_family_spmv = {
    .uses_fixture = true,
    .list = list,
    .footprint = footprint,
    .cost = cost,
    .setup = setup,
    .call = call,
    .check = check,
    .describe = describe,
    .sample = sample,
    .teardown = teardown,
};

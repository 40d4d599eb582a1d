// The product of mixed elements, [A B^T; B -C] times a displacement and a pressure, in double.
#include <math.h>

#include "bench/benchmarks/phase.h"
#include "solver/operator/mixed.h"
#include "solver/space/plain_loop.h"

typedef struct {
    const sb_space *space;
    sb_mixed_tangent *tangent;
    double *src, *dst, *expected;
    sb_tally tally;
} state;

static void list(const sb_case *c, sb_benchmark_list *out) {
    sb_phase_add(out, &sb_family_mixed, c, c->mixed_product, "mixed", SB_DOUBLE);
}

static sb_footprint footprint(const sb_benchmark *b) {
    const sb_mixed_tangent_kernel *kernel = sb_mixed_tangent_kernel_find(b->problem->mesh->dim, b->degree, SB_DOUBLE);
    const double cache = sb_benchmark_cells(b) * (double)kernel->batch_bytes / sb_lanes(SB_DOUBLE);
    return (sb_footprint){.distributed = cache + 8 * sb_benchmark_dofs(b) * sizeof(double)};
}

// A copy of x whose pressure is noise of that size.
static double *with_pressure(const sb_space *space, const double *x, double size) {
    double *copy = sb_widened(space, SB_DOUBLE, x);
    double *pressure = sb_vector_pressure(space, SB_DOUBLE, copy);
    for (sb_index cell = 0; cell < space->n_cells; cell++)
        for (int m = 0; m < space->pressure_modes && !sb_cell_is_idle(space, cell); m++) {
            const uint64_t position = sb_grid_position(&space->grid, space->places[cell]);
            pressure[sb_node_slot(space->pressure_modes, cell, m)] = size * sb_noise(sb_hash(position) + m);
        }
    sb_vector_update_ghosts(space, SB_DOUBLE, copy);
    return copy;
}

// K(u) x as the central difference of the plain residual.
static double *differentiate_plainly(const sb_space *space, const double *u, const double *x, double step) {
    double *derivative = sb_vector_create(space, SB_DOUBLE);
    double *force = sb_vector_create(space, SB_DOUBLE);
    for (int side = -1; side <= 1; side += 2) {
        double *moved = sb_widened(space, SB_DOUBLE, u);
        sb_vector_combine(space, SB_DOUBLE, side * step, x, 1, moved);
        sb_vector_update_ghosts(space, SB_DOUBLE, moved);
        sb_mixed_force_reference(space, moved, force);
        sb_vector_combine(space, SB_DOUBLE, side / (2 * step), force, 1, derivative);
        sb_free_aligned(moved);
    }
    sb_vector_zero_fixed(space, SB_DOUBLE, derivative);
    sb_free_aligned(force);
    return derivative;
}

// The pressure's coefficients are lengths, as the displacement's are.
static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    const sb_space *space = fixture->space;
    const double cell_size = sb_bounding_box(b->problem->mesh).thinnest / pow(space->global_cells, 1. / space->dim);
    double *u = with_pressure(space, fixture->u, 0.02 * cell_size);
    state *s = sb_alloc(1, sizeof *s);
    *s = (state){
        .space = space,
        .tangent = sb_mixed_tangent_create(space, SB_DOUBLE),
        .src = with_pressure(space, fixture->x, 1),
        .dst = sb_vector_create(space, SB_DOUBLE),
    };
    sb_mixed_tangent_linearize(s->tangent, u, 1);
    s->expected = differentiate_plainly(space, u, s->src, 1e-5 * cell_size);
    sb_free_aligned(u);
    s->tally = sb_phase_tally(b, fixture, s);
    return s;
}

static double call(void *context, bool checked) {
    (void)checked;
    const state *s = context;
    sb_mixed_tangent_apply(s->tangent, NULL, s->src, s->dst);
    return 0;
}

// Each of the two fields against its own largest entry.
static double check(void *context, double *tolerance) {
    const state *s = context;
    const sb_space *space = s->space;
    const size_t displacements = (size_t)space->n_owned * space->dim;
    const size_t pressures = (size_t)space->n_cells * space->pressure_modes;
    double *pressure = sb_vector_pressure(space, SB_DOUBLE, s->dst);
    const double force_error = sb_relative_error(s->dst, s->expected, NULL, displacements);
    const double volume_error =
        sb_relative_error(pressure, sb_vector_pressure(space, SB_DOUBLE, s->expected), NULL, pressures);
    sb_spoil(s->dst, SB_DOUBLE, displacements);
    sb_spoil(pressure, SB_DOUBLE, pressures);
    *tolerance = 1e-6;
    return fmax(force_error, volume_error);
}

static void describe(void *context, json_t *counters) {
    sb_tally_describe(counters, ((const state *)context)->tally);
}

static void teardown(void *context) {
    state *s = context;
    sb_mixed_tangent_destroy(s->tangent);
    sb_free_aligned(s->src);
    sb_free_aligned(s->dst);
    sb_free_aligned(s->expected);
    free(s);
}

const sb_family sb_family_mixed = {
    .uses_fixture = true,
    .list = list,
    .footprint = footprint,
    .cost = sb_phase_cost,
    .setup = setup,
    .call = call,
    .check = check,
    .describe = describe,
    .teardown = teardown,
};

// The two transfers of a V-cycle between its finest level and the next: a restriction and a prolongation.
#include <float.h>
#include <math.h>

#include "base/map.h"
#include "bench/benchmarks/phase.h"
#include "kernels/reference.h"
#include "solver/linear/hierarchy.h"
#include "solver/linear/transfer.h"
#include "solver/space/plain_loop.h"

typedef struct {
    const sb_space *fine;
    sb_space *coarse;
    sb_transfer *transfer;
    float *residual, *restricted;  // restricted = P^T residual
    float *correction, *corrected; // corrected += P correction
    long calls;                    // since the last check
    double *expected;              // P correction
    sb_tally tally;
} state;

static void list(const sb_case *c, sb_benchmark_list *out) {
    sb_phase_add(out, &sb_family_transfer, c, c->phases, "transfer", SB_FLOAT);
}

// Evaluates the coarse function, whose values in the parent are given, at the owned nodes of a fine cell.
static void evaluate_in_cell(const state *s, sb_index cell, sb_cell parent, sb_vector3 *nodal, double *values) {
    const sb_space *fine = s->fine;
    const sb_cell place = fine->places[cell];
    for (int a = 0; a < fine->cell_nodes; a++) {
        const sb_index node = sb_space_node(fine, cell, a);
        if (node >= fine->n_owned || !isnan(values[node * fine->dim]))
            continue;
        double xi[3] = {0};
        for (int k = 0, rest = a; k < SB_MIN(fine->dim, 3); k++, rest /= fine->basis.n) {
            const double offset = place.origin[k] - parent.origin[k] + fine->basis.nodes[rest % fine->basis.n];
            xi[k] = ldexp(offset, -sb_grid_coarsening(&s->coarse->grid, place.coarse, k));
        }
        sb_vector3 value;
        sb_matrix3 unused;
        sb_reference_evaluate(fine->dim, &s->coarse->basis, nodal, xi, value, unused);
        for (int c = 0; c < SB_MIN(fine->dim, 3); c++)
            values[node * fine->dim + c] = value[c];
    }
}

static double *prolongate_plainly(const state *s) {
    const sb_space *coarse = s->coarse;
    double *correction = sb_widened(coarse, SB_FLOAT, s->correction);
    sb_vector_update_ghosts(coarse, SB_DOUBLE, correction);
    sb_map cell_at = {0};
    SB_EACH (const sb_part, part, coarse->parts, coarse->n_parts)
        for (sb_index cell = part->cells.begin; cell < part->parents.end; cell++)
            if (!sb_cell_is_idle(coarse, cell))
                sb_map_insert(&cell_at, sb_grid_position(&coarse->grid, coarse->places[cell]), cell);
    double *values = sb_vector_create(s->fine, SB_DOUBLE);
    sb_spoil(values, SB_DOUBLE, (size_t)s->fine->n_owned * s->fine->dim);
    for (sb_index cell = 0; cell < s->fine->n_cells; cell++) {
        if (sb_cell_is_idle(s->fine, cell))
            continue;
        const sb_cell parent = sb_grid_parent(&coarse->grid, s->fine->places[cell]);
        sb_vector3 nodal[SB_MAX_CELL_NODES];
        sb_reference_read(&coarse->cells, sb_map_find(&cell_at, sb_grid_position(&coarse->grid, parent)), correction,
                          nodal);
        evaluate_in_cell(s, cell, parent, nodal, values);
    }
    sb_map_clear(&cell_at);
    sb_free_aligned(correction);
    return values;
}

static sb_space *create_second_level(const sb_space *finest) {
    const sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    sb_hierarchy hierarchy;
    sb_hierarchy_init(&hierarchy, finest->problem, finest->grid, &settings);
    sb_space *space = sb_space_create(finest->team, finest->problem, hierarchy.grids[1], finest, finest->profile);
    sb_hierarchy_clear(&hierarchy);
    return space;
}

static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    const sb_space *fine = fixture->space;
    sb_space *coarse = create_second_level(fine);
    state *s = sb_alloc(1, sizeof *s);
    *s = (state){
        .fine = fine,
        .coarse = coarse,
        .transfer = sb_transfer_create(fine, coarse),
        .residual = sb_vector_create(fine, SB_FLOAT),
        .restricted = sb_vector_create(coarse, SB_FLOAT),
        .correction = sb_vector_create(coarse, SB_FLOAT),
        .corrected = sb_vector_create(fine, SB_FLOAT),
    };
    sb_vector_noise(fine, SB_FLOAT, 1, s->residual);
    sb_vector_noise(coarse, SB_FLOAT, 2, s->correction);
    s->expected = prolongate_plainly(s);
    s->tally = sb_phase_tally(b, fixture, s);
    return s;
}

static double call(void *context, bool checked) {
    (void)checked;
    state *s = context;
    sb_transfer_restrict(s->transfer, SB_FLOAT, s->residual, s->restricted);
    sb_transfer_prolongate(s->transfer, SB_FLOAT, s->correction, s->corrected);
    s->calls++;
    return 0;
}

// (P^T r) . c = r . (P c). The correction c is noise, so the difference of the two sides, over |P^T r|, is about the
// restriction's relative error.
static double restriction_error(const state *s) {
    double *residual = sb_widened(s->fine, SB_FLOAT, s->residual);
    const double on_fine = sb_vector_dot(s->fine, SB_DOUBLE, residual, s->expected);
    const double on_coarse = sb_vector_dot(s->coarse, SB_FLOAT, s->restricted, s->correction);
    const double norm = sqrt(sb_vector_dot(s->coarse, SB_FLOAT, s->restricted, s->restricted));
    sb_free_aligned(residual);
    return fabs(on_coarse - on_fine) / norm;
}

static double check(void *context, double *tolerance) {
    state *s = context;
    double *mean = sb_vector_create(s->fine, SB_DOUBLE);
    sb_vector_to_double(s->fine, SB_FLOAT, 1 / (double)s->calls, s->corrected, mean);
    const double up = sb_relative_error(mean, s->expected, NULL, (size_t)s->fine->n_owned * s->fine->dim);
    const double down = restriction_error(s);
    sb_free_aligned(mean);
    *tolerance = 1e-5 + (double)s->calls * FLT_EPSILON; // each call rounds the sum anew
    sb_spoil(s->restricted, SB_FLOAT, (size_t)s->coarse->n_owned * s->coarse->dim);
    sb_vector_zero(s->fine, SB_FLOAT, s->corrected);
    s->calls = 0;
    return isnan(down) ? INFINITY : fmax(up, down);
}

static void describe(void *context, json_t *counters) {
    sb_tally_describe(counters, ((const state *)context)->tally);
}

static void teardown(void *context) {
    state *s = context;
    sb_transfer_destroy(s->transfer);
    sb_space_destroy(s->coarse);
    sb_free_aligned(s->residual);
    sb_free_aligned(s->restricted);
    sb_free_aligned(s->correction);
    sb_free_aligned(s->corrected);
    sb_free_aligned(s->expected);
    free(s);
}

const sb_family sb_family_transfer = {
    .uses_fixture = true,
    .list = list,
    .footprint = sb_phase_footprint,
    .cost = sb_phase_cost,
    .setup = setup,
    .call = call,
    .check = check,
    .describe = describe,
    .teardown = teardown,
};

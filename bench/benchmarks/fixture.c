#include "bench/benchmarks/fixture.h"

#include <math.h>

#include "base/world.h"
#include "solver/linear/auto.h"
#include "solver/operator/tangent.h"

sb_box sb_bounding_box(const sb_mesh *mesh) {
    sb_box b = {.dim = mesh->dim, .extent = {1, 1, 1}, .thinnest = INFINITY};
    for (int a = 0; a < mesh->dim; a++) {
        double high = -INFINITY;
        b.low[a] = INFINITY;
        for (sb_index c = 0; c < mesh->n_cells; c++)
            for (int v = 0; v < 1 << mesh->dim; v++) {
                const double x = mesh->vertices[mesh->cells[c].vertices[v]].x[a];
                b.low[a] = fmin(b.low[a], x);
                high = fmax(high, x);
            }
        b.extent[a] = high - b.low[a];
        b.thinnest = fmin(b.thinnest, b.extent[a]);
    }
    return b;
}

// Cubic in the box's coordinates, with every entry of the gradient different and none constant.
void sb_fixture_displacement(const sb_box *b, const double *x, double *u) {
    const int dim = b->dim;
    double s[3] = {0};
    for (int a = 0; a < dim; a++)
        s[a] = (x[a] - b->low[a]) / b->extent[a];
    for (int c = 0; c < dim; c++) {
        const double t = s[c] - 0.7 * s[(c + 1) % 3] + 0.4 * s[(c + 2) % 3];
        u[c] = 0.08 * b->thinnest * t * (1 + 0.5 * s[(c + 1) % dim] - 0.4 * t * t);
    }
}

static sb_fixture *create(const sb_team *team, const sb_problem *problem, sb_grid grid) {
    sb_fixture *fixture = sb_alloc(1, sizeof *fixture);
    fixture->chosen = SB_VARIANT_AUTO;
    fixture->space = sb_space_create(team, problem, grid, NULL, &fixture->profile);
    const sb_space *space = fixture->space;
    const sb_box b = sb_bounding_box(problem->mesh);
    double *u = sb_space_positions(space);
#pragma omp parallel for
    for (sb_index node = 0; node < space->n_owned; node++)
        sb_fixture_displacement(&b, u + (size_t)node * space->dim, u + (size_t)node * space->dim);
    sb_vector_update_ghosts(space, SB_DOUBLE, u);
    fixture->u = u;
    fixture->x = sb_vector_create(space, SB_DOUBLE);
    sb_vector_noise(space, SB_DOUBLE, 2019, fixture->x);
    sb_vector_update_ghosts(space, SB_DOUBLE, fixture->x);
    return fixture;
}

sb_fixture *sb_fixture_create(const sb_problem *problem, sb_grid grid) {
    return create(sb_world(), problem, grid);
}

sb_fixture *sb_fixture_create_on_each_rank(const sb_problem *problem, sb_grid grid) {
    sb_team *team = sb_alloc(1, sizeof *team);
    *team = sb_team_create(MPI_COMM_SELF);
    sb_fixture *fixture = create(team, problem, grid);
    fixture->own_team = team;
    return fixture;
}

void sb_fixture_destroy(sb_fixture *fixture) {
    if (!fixture)
        return;
    sb_free_aligned(fixture->u);
    sb_free_aligned(fixture->x);
    sb_free_aligned(fixture->expected);
    sb_free_aligned(fixture->weights);
    sb_linear_system_destroy(fixture->system);
    sb_space_destroy(fixture->space);
    if (fixture->own_team)
        sb_team_destroy(fixture->own_team);
    free(fixture->own_team);
    free(fixture->settings);
    free(fixture);
}

const sb_linear_system *sb_fixture_system(sb_fixture *fixture) {
    if (!fixture->system)
        fixture->system = sb_linear_system_create(fixture->space);
    return fixture->system;
}

sb_variant sb_product_by_auto(const sb_team *team, const sb_problem *problem, const sb_grid *grid,
                              double bandwidth_per_core) {
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.level_precision = SB_DOUBLE;
    settings.bandwidth_per_core = bandwidth_per_core;
    sb_settings_choose_variants(team, problem, grid, &settings);
    return settings.variant;
}

sb_variant sb_fixture_auto(sb_fixture *fixture, double bandwidth_per_core) {
    const sb_space *space = fixture->space;
    if (fixture->chosen == SB_VARIANT_AUTO)
        fixture->chosen = sb_product_by_auto(space->team, space->problem, &space->grid, bandwidth_per_core);
    return fixture->chosen;
}

const sb_settings *sb_fixture_settings(sb_fixture *fixture, double bandwidth_per_core) {
    const sb_space *space = fixture->space;
    if (!fixture->settings) {
        fixture->settings = sb_alloc(1, sizeof *fixture->settings);
        *fixture->settings = sb_settings_default(SB_SOLVER_GMG);
        fixture->settings->bandwidth_per_core = bandwidth_per_core;
        sb_settings_choose_variants(space->team, space->problem, &space->grid, fixture->settings);
    }
    return fixture->settings;
}

static double *stiffness_weights(const sb_space *space) {
    double *weights = sb_vector_create(space, SB_DOUBLE);
    for (sb_index cell = 0; cell < space->n_cells; cell++)
        for (int a = 0; a < space->cell_nodes; a++)
            for (int c = 0; c < space->dim; c++)
                weights[sb_space_node(space, cell, a) * space->dim + c] +=
                    space->cells.materials[space->cells.material[cell]].moduli[SB_MU];
    sb_vector_add_to_owners(space, SB_DOUBLE, weights);
    for (sb_index i = 0; i < space->n_owned * space->dim; i++)
        weights[i] = 1 / weights[i];
    return weights;
}

const double *sb_fixture_weights(sb_fixture *fixture) {
    if (!fixture->weights)
        fixture->weights = stiffness_weights(fixture->space);
    return fixture->weights;
}

double sb_relative_error(const double *actual, const double *expected, const double *weights, size_t n) {
    double largest_difference = 0;
    double largest_entry = 0;
    for (size_t i = 0; i < n; i++) {
        const double weight = weights ? weights[i] : 1;
        const double difference = weight * fabs(actual[i] - expected[i]);
        largest_difference = isnan(difference) ? INFINITY : SB_MAX(largest_difference, difference);
        largest_entry = SB_MAX(largest_entry, weight * fabs(expected[i]));
    }
    largest_difference = sb_max(largest_difference);
    largest_entry = sb_max(largest_entry);
    return largest_difference == 0 ? 0 : largest_difference / largest_entry;
}

double sb_fixture_error(sb_fixture *fixture, const double *product) {
    const sb_space *space = fixture->space;
    if (!fixture->expected) {
        fixture->expected = sb_vector_create(space, SB_DOUBLE);
        sb_tangent_apply_reference(space, fixture->u, fixture->x, fixture->expected);
    }
    return sb_relative_error(product, fixture->expected, sb_fixture_weights(fixture), sb_fixture_entries(fixture));
}

double sb_fixture_pass_bytes(const sb_fixture *fixture, sb_precision precision, int reads) {
    const sb_space *space = fixture->space;
    return space->global_cells * space->cell_nodes * sizeof(sb_index) +
           (reads + 2) * space->global_dofs * (double)sb_real_bytes(precision);
}

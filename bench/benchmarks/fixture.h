// What the benchmarks of one mesh and degree share: a finite deformation, a vector, and the right answer.
#pragma once

#include "bench/benchmarks/linear_system.h"
#include "solver/linear/settings.h"
#include "solver/space/vector.h"

typedef struct {
    sb_team *own_team; // of this rank alone, or NULL if all ranks share the mesh
    sb_space *space;
    double *u;                // a smooth displacement with strains of about 10%
    double *x;                // noise
    double *expected;         // K(u) x by the plain reference, once it has been asked for
    double *weights;          // likewise
    sb_linear_system *system; // once it has been asked for
    sb_variant chosen;        // by auto, likewise
    sb_settings *settings;    // likewise
    sb_profile profile;       // of the space; see sb_phase_tally
} sb_fixture;

// Shared among the ranks, or whole on each of them.
sb_fixture *sb_fixture_create(const sb_problem *problem, sb_grid grid);
sb_fixture *sb_fixture_create_on_each_rank(const sb_problem *problem, sb_grid grid);
void sb_fixture_destroy(sb_fixture *fixture);

// Collective.
const sb_linear_system *sb_fixture_system(sb_fixture *fixture);

// Collective: the variant that `auto` picks for the product in double, at that bandwidth per core or the measured
// one.
sb_variant sb_product_by_auto(const sb_team *team, const sb_problem *problem, const sb_grid *grid,
                              double bandwidth_per_core);

// The same for the fixture's mesh. `auto` is asked only once.
sb_variant sb_fixture_auto(sb_fixture *fixture, double bandwidth_per_core);

// Collective: gmg's default settings, with the variants that `auto` picks for a solve on this mesh.
const sb_settings *sb_fixture_settings(sb_fixture *fixture, double bandwidth_per_core);

// The number of this rank's own entries in a vector.
static inline size_t sb_fixture_entries(const sb_fixture *fixture) {
    return (size_t)fixture->space->n_owned * fixture->space->dim;
}

typedef struct {
    int dim;
    double low[3], extent[3], thinnest;
} sb_box;

sb_box sb_bounding_box(const sb_mesh *mesh);

// The displacement of sb_fixture.u at the point x of a mesh with that box. Both have dim entries, and may be one array.
void sb_fixture_displacement(const sb_box *box, const double *x, double *u);

// Collective: 1 / the stiffness around each DoF.
const double *sb_fixture_weights(sb_fixture *fixture);

// The largest difference between `product` and K(u) x, relative to the largest entry. Entries are weighted first, so
// that a stiff region cannot hide an error in a soft one. Infinite if any entry is NaN.
double sb_fixture_error(sb_fixture *fixture, const double *product);

// The same measure between any two arrays of n on each rank, with weights or NULL.
double sb_relative_error(const double *actual, const double *expected, const double *weights, size_t n);

// The modelled traffic of one pass over the cells, summed over ranks: the node indices, `reads` vectors read, and one
// vector written, which costs a read and a write. A node that several cells touch is counted once.
double sb_fixture_pass_bytes(const sb_fixture *fixture, sb_precision precision, int reads);

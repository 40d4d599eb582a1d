#include "solver/linear/level_operator.h"

#include <math.h>

#include "solver/mesh/mapping.h"
#include "solver/operator/variants.h"

enum { SAMPLED_CELLS = 256 };

// In units of one cellwise product on the finest level, an iteration has about this many products on all levels, and
// this much other work: vector updates, transfers and halos. The coarsest solve adds as much as these DoFs would.
static const double LEVEL_PRODUCTS = 6;
static const double OTHER_WORK = 4;
static const double COARSEST_DOFS = 10000;

// Cellwise levels take up to 1 + LOSS warp times the iterations: that is the most that refined, curved and unstructured
// meshes showed. A high Poisson's ratio, bending and buckling slow both kinds of level alike.
static const double LOSS = 0.6;
// A smaller gain is not worth a second tangent on the finest level.
static const double LEAST_GAIN = 1.05;

// The sum over the directions b of |J^-1 (J(far face b) - J(near face b))|^2.
static double squared_warp(const sb_mesh *mesh, sb_index cell) {
    const sb_grid coarse = {.mesh = mesh, .degree = 1};
    double x[3];
    sb_matrix3 centre, inverse;
    sb_grid_map(&coarse, (sb_cell){.coarse = cell}, (double[]){0.5, 0.5, 0.5}, x, centre);
    sb_matrix3_invert(mesh->dim, centre, inverse);
    double sum = 0;
    for (int b = 0; b < SB_MIN(mesh->dim, 3); b++) {
        sb_matrix3 faces[2];
        for (int side = 0; side < 2; side++) {
            double xi[3] = {0.5, 0.5, 0.5};
            xi[b] = side;
            sb_grid_map(&coarse, (sb_cell){.coarse = cell}, xi, x, faces[side]);
        }
        for (int ka = 0; ka < 9; ka++) {
            double change = 0;
            for (int i = 0; i < 3; i++)
                change += inverse[ka / 3][i] * (faces[1][i][ka % 3] - faces[0][i][ka % 3]);
            sum += change * change;
        }
    }
    return sum;
}

// Each refinement halves the warp. The sample steps by the golden ratio, which no period of the mesh falls in with.
double sb_grid_warp(const sb_grid *grid) {
    const sb_mesh *mesh = grid->mesh;
    const sb_index samples = SB_MIN(mesh->n_cells, SAMPLED_CELLS);
    const double golden = (sqrt(5) - 1) / 2;
    double sum = 0;
    for (sb_index i = 0; i < samples; i++)
        sum += squared_warp(mesh, samples == mesh->n_cells ? i : (sb_index)(fmod(i * golden, 1) * mesh->n_cells));
    return ldexp(sqrt(sum / samples), -grid->refine);
}

// How many times as fast an iteration is with cellwise levels. CG's own product is exact in both.
static double iteration_speedup(const sb_problem *problem, const sb_grid *grid, sb_precision precision) {
    const double exact = sb_cellwise_speedup(problem, grid->degree, precision);
    const double common = exact + OTHER_WORK + (LEVEL_PRODUCTS + OTHER_WORK) * COARSEST_DOFS / sb_grid_dofs(grid);
    return (common + LEVEL_PRODUCTS * exact) / (common + LEVEL_PRODUCTS);
}

// A tangent that the user names serves the levels too, and the baselines stay as their authors have them.
bool sb_levels_are_cellwise(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings) {
    if (!sb_solver_is_matrix_free(settings->solver))
        return false;
    if (settings->level_operator != SB_LEVELS_AUTO)
        return settings->level_operator == SB_LEVELS_CELLWISE;
    if (settings->variant != SB_VARIANT_AUTO || settings->solver != SB_SOLVER_GMG)
        return settings->level_variant == SB_VARIANT_cellwise;
    return iteration_speedup(problem, grid, settings->level_precision) > LEAST_GAIN * (1 + LOSS * sb_grid_warp(grid));
}

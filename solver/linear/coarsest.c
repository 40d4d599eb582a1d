#include "solver/linear/coarsest.h"

#include <math.h>

#include "base/memory.h"

// Costs are counted in entries of the factor, each of which is read in every cycle. Reading one takes as long as twenty
// flops of the factorization, and one factorization serves some fifteen cycles.
static const double FLOPS_PER_ENTRY = 300;
// A cycle costs about thirty entries for each DoF of the finest level. The factor may add a tenth to that cost.
static const double ENTRIES_PER_DOF = 3;
// One core works on the factor while the others wait. The levels must not depend on the number of cores, so the budget
// assumes that it grows with the root of the DoFs beyond these.
static const double ONE_CORE_DOFS = 1e6;
// A smaller factor takes less time than one more level would.
static const double LEAST_BUDGET = 2e5;
// A larger factor is too much for one core's memory.
static const double GREATEST_BUDGET = 1e8;

// The cells across the body's walls, as twice its volume over its surface.
static double layers_of_cells(const sb_mesh *mesh) {
    const double surface = 2. * (double)mesh->n_entities[mesh->dim - 1] - 2. * mesh->dim * mesh->n_cells;
    return 2. * mesh->n_cells / surface;
}

// Background levels take many iterations where a wall is much thinner than its cells are wide, since boxes that are
// larger still can hardly bend it, and for a nearly incompressible material. A factorization is then worth that much
// more. On curved walls the two break even where a cell is about five times as wide as the wall is thick.
double sb_coarsest_budget(const sb_problem *problem, const sb_grid *finest, const sb_grid *last, double stretch) {
    const double dofs = sb_grid_dofs(finest);
    const double share = ENTRIES_PER_DOF * fmin(dofs, sqrt(ONE_CORE_DOFS * dofs));
    double bulk = 1;
    for (int r = 0; r < problem->n_regions && problem->formulation != SB_FORMULATION_MIXED; r++)
        bulk = fmax(bulk, problem->materials[r].moduli[SB_LAMBDA] / problem->materials[r].moduli[SB_MU]);
    const double thinness = fmax(stretch / layers_of_cells(last->mesh), 1);
    const double hardship = pow(thinness, 4) * bulk * sb_grid_dofs(last);
    return fmin(fmax(fmax(share, hardship), LEAST_BUDGET), GREATEST_BUDGET);
}

static bool is_within(double budget, sb_fill fill) {
    return fill.entries + fill.flops / FLOPS_PER_ENTRY <= budget;
}

// A factor has at least half of its matrix's entries, which spares large levels the estimate.
static bool may_be_within(double budget, int dim, double dofs) {
    return dofs * dim * sb_power(3, dim) / 2 <= budget;
}

// Each cell of the mesh stands for its share of the DoFs, and is as wide as a layer that separates the body.
static sb_fill estimate_fill(const sb_grid *grid) {
    const sb_mesh *mesh = grid->mesh;
    const double *origin = mesh->vertices[mesh->cells[0].vertices[0]].x;
    const double *opposite = mesh->vertices[mesh->cells[0].vertices[(1 << mesh->dim) - 1]].x;
    const double unit = hypot(hypot(opposite[0] - origin[0], opposite[1] - origin[1]), opposite[2] - origin[2]);
    sb_fill_point *points = sb_alloc(mesh->n_cells, sizeof *points);
    for (sb_index c = 0; c < mesh->n_cells; c++)
        for (int a = 0; a < mesh->dim; a++) {
            double low = INFINITY;
            double high = -INFINITY;
            for (int v = 0; v < 1 << mesh->dim; v++) {
                const double x = (mesh->vertices[mesh->cells[c].vertices[v]].x[a] - origin[a]) / unit;
                low = SB_MIN(low, x);
                high = SB_MAX(high, x);
            }
            points[c].x[a] = (float)((low + high) / 2);
            points[c].reach[a] = (float)(high - low);
        }
    const sb_fill fill = sb_fill_estimate(points, mesh->n_cells, sb_grid_dofs(grid) / mesh->n_cells);
    free(points);
    return fill;
}

bool sb_coarsest_affords_grid(double budget, const sb_grid *grid, double *entries) {
    if (!may_be_within(budget, grid->mesh->dim, sb_grid_dofs(grid)))
        return false;
    const sb_fill fill = estimate_fill(grid);
    if (!is_within(budget, fill))
        return false;
    *entries = fill.entries;
    return true;
}

bool sb_coarsest_ends_with(double budget, const sb_background *level) {
    return sb_background_is_last(level) ||
           (may_be_within(budget, sb_background_dim(level), sb_background_dofs(level)) &&
            is_within(budget, sb_background_fill(level)));
}

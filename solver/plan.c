#include "solver/plan.h"

#include <math.h>

#include "base/map.h"
#include "base/memory.h"
#include "solver/problem/share.h"
#include "solver/stepper.h"

sb_footprint sb_solve_footprint(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings) {
    const double libraries = 60e6;
    sb_footprint footprint = sb_linear_footprint(problem, grid, settings);
    footprint.distributed += sb_space_bytes(grid) + sb_stepper_bytes(problem, grid, settings);
    footprint.replicated += libraries;
    return footprint;
}

bool sb_check_index_range(const sb_grid *grid, int ranks, sb_error *error) {
    const double limit = 0.8 * SB_INDEX_MAX; // leaves room for ghosts
    if (!sb_grid_is_representable(grid))
        return SB_FAIL(error, "refinement %d gives %.3g DoFs, which is past the 64-bit index range", grid->refine,
                       sb_grid_dofs(grid));
    if (sb_grid_dofs(grid) / ranks > limit)
        return SB_FAIL(error,
                       "refinement %d gives %.3g DoFs, which is past the 32-bit index range of a rank: it takes at "
                       "least %.0f ranks",
                       grid->refine, sb_grid_dofs(grid), ceil(sb_grid_dofs(grid) / limit));
    return true;
}

bool sb_check_memory(const sb_team *team, sb_footprint footprint, sb_error *error) {
    const double own = footprint.replicated + (team->rank == 0 ? footprint.on_first_rank : 0);
    return sb_team_has_room(team, footprint.distributed / team->ranks + own, error);
}

bool sb_solve_check(const sb_team *team, const sb_problem *problem, const sb_grid *grid, const sb_settings *settings,
                    double extra, sb_error *error) {
    if (!sb_variant_check(settings->variant, problem, grid->degree, error) ||
        !sb_check_index_range(grid, team->ranks, error))
        return false;
    sb_footprint footprint = sb_solve_footprint(problem, grid, settings);
    footprint.distributed += extra;
    return sb_check_memory(team, footprint, error) && sb_linear_check(problem, grid, settings, team->ranks, error);
}

typedef struct {
    double owned, ghosts;    // nodes
    int n_sources, *sources; // the ranks that own its ghosts
} census;

// A cell owns the nodes on its high sides. If the cell diagonally below it is in the same range, so is every owner of
// its other nodes, and nothing more need be looked at.
static bool is_inner(const sb_grid *grid, sb_cell_range range, sb_cell cell) {
    for (int a = 0; a < grid->mesh->dim; a++)
        if (--cell.origin[a] < 0 || cell.origin[a] == (1 << grid->refine) - 2)
            return false;
    return sb_grid_position(grid, cell) >= range.begin;
}

// One node stands for each entity of a cell, since all nodes of an entity have the same owner.
static census take_census(const sb_grid *given, int rank, int ranks) {
    const sb_grid grid = {.mesh = given->mesh, .refine = given->refine, .degree = 2};
    const sb_cell_range curve = sb_grid_curve(&grid);
    const sb_cell_range range = sb_cell_range_share(curve, rank, ranks);
    const int dim = grid.mesh->dim;
    const int entities = sb_power(3, dim);
    census c = {0};
    sb_map ghosts = {0};
    sb_map sources = {0};
    for (sb_count position = range.begin; position < range.end; position++) {
        const sb_cell cell = sb_grid_finest_cell(&grid, position);
        if (is_inner(&grid, range, cell)) {
            c.owned += sb_power(given->degree, dim);
            continue;
        }
        for (int entity = 0; entity < entities; entity++) {
            const int node[3] = {entity % 3, entity / 3 % 3, entity / 9};
            const int nodes = sb_power(given->degree - 1, (node[0] == 1) + (node[1] == 1) + (node[2] == 1));
            const sb_count key = sb_grid_node_key(&grid, cell, node);
            const sb_count owner = sb_grid_node_owner(&grid, key);
            const sb_index known = (sb_index)ghosts.size;
            c.owned += owner == position ? nodes : 0;
            if (nodes == 0 || sb_cell_range_has(range, owner) || sb_map_insert(&ghosts, key, known) != known)
                continue;
            c.ghosts += nodes;
            const int source = sb_cell_range_part(curve, owner, ranks);
            if (sb_map_insert(&sources, source, c.n_sources) == c.n_sources)
                SB_APPEND(c.sources, c.n_sources, source);
        }
    }
    sb_map_clear(&ghosts);
    sb_map_clear(&sources);
    return c;
}

static void include(sb_spread *spread, double value, int rank, int ranks) {
    spread->low = rank == 0 ? value : fmin(spread->low, value);
    spread->high = fmax(spread->high, value);
    spread->mean += value / ranks;
}

sb_plan sb_plan_partition(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings, int ranks) {
    const sb_footprint footprint = sb_solve_footprint(problem, grid, settings);
    const double nodes = sb_grid_nodes(grid);
    const double cells = sb_grid_cells(grid);
    const double mesh_share = sb_problem_mesh_bytes(problem) / ranks; // as on one node
    census *all = sb_alloc(ranks, sizeof *all);
#pragma omp parallel for schedule(dynamic)
    for (int rank = 0; rank < ranks; rank++)
        all[rank] = take_census(grid, rank, ranks);
    int *served = sb_alloc(ranks, sizeof *served); // owners come first on the curve, so no two ranks serve each other
    for (int rank = 0; rank < ranks; rank++)
        for (int s = 0; s < all[rank].n_sources; s++)
            served[all[rank].sources[s]]++;
    sb_plan plan = {0};
    for (int rank = 0; rank < ranks; rank++) {
        const sb_cell_range range = sb_cell_range_share(sb_grid_curve(grid), rank, ranks);
        const double own_cells = (double)(range.end - range.begin);
        const double share =
            (2 * own_cells / cells + (all[rank].owned + all[rank].ghosts) / nodes) / 3; // a third is in vectors
        include(&plan.cells, own_cells, rank, ranks);
        include(&plan.dofs, all[rank].owned * grid->mesh->dim, rank, ranks);
        include(&plan.ghost_dofs, all[rank].ghosts * grid->mesh->dim, rank, ranks);
        include(&plan.neighbours, all[rank].n_sources + served[rank], rank, ranks);
        const double own = footprint.replicated + (rank == 0 ? footprint.on_first_rank : 0);
        include(&plan.bytes, share * footprint.distributed + own + mesh_share, rank, ranks);
        free(all[rank].sources);
    }
    free(all);
    free(served);
    return plan;
}

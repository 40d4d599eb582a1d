#include "solver/mesh/grid.h"

#include <math.h>

// A node's key is its home coarse cell, followed by its index along each of that cell's axes in this many bits.
static int key_bits(const sb_grid *grid) {
    return grid->refine + 4;
}

// The index of the last node along an axis of a coarse cell.
static int last_node(const sb_grid *grid, sb_index coarse, int axis) {
    return grid->degree << (grid->refine - sb_grid_coarsening(grid, coarse, axis));
}

bool sb_grid_is_representable(const sb_grid *grid) {
    return grid->refine <= 26 && log2(grid->mesh->n_cells) + grid->mesh->dim * key_bits(grid) < 62;
}

// Whether every coarse cell is divided alike. Counts then need no walk through the mesh.
static bool is_uniform(const sb_grid *grid) {
    return !grid->coarsen || grid->refine == 0;
}

double sb_grid_cells(const sb_grid *grid) {
    if (is_uniform(grid))
        return ldexp(grid->mesh->n_cells, grid->mesh->dim * grid->refine);
    if (grid->cells > 0)
        return grid->cells;
    double cells = 0;
    for (sb_index c = 0; c < grid->mesh->n_cells; c++) {
        int halvings = 0;
        for (int a = 0; a < grid->mesh->dim; a++)
            halvings += grid->refine - sb_grid_coarsening(grid, c, a);
        cells += ldexp(1, halvings);
    }
    return cells;
}

// Each entity of the coarse mesh has a block of nodes within it.
double sb_grid_nodes(const sb_grid *grid) {
    const sb_mesh *mesh = grid->mesh;
    double nodes = 0;
    if (is_uniform(grid)) {
        for (int d = mesh->dim; d >= 0; d--)
            nodes = nodes * (ldexp(grid->degree, grid->refine) - 1) + (double)mesh->n_entities[d];
        return nodes;
    }
    if (grid->nodes > 0)
        return grid->nodes;
    for (sb_index c = 0; c < mesh->n_cells; c++) {
        double across[3][3] = {{1, 0, 1}, {1, 0, 1}, {1, 0, 1}}; // [axis][an entity's digit]
        for (int a = 0; a < mesh->dim; a++)
            across[a][1] = ldexp(grid->degree, grid->refine - sb_grid_coarsening(grid, c, a)) - 1;
        for (uint32_t rest = mesh->cells[c].at_home; rest; rest &= rest - 1) {
            const int entity = __builtin_ctz(rest);
            nodes += across[0][entity % 3] * across[1][entity / 3 % 3] * across[2][entity / 9];
        }
    }
    return nodes;
}

void sb_grid_remember_counts(sb_grid *grid) {
    grid->cells = sb_grid_cells(grid);
    grid->nodes = sb_grid_nodes(grid);
}

sb_count sb_grid_position(const sb_grid *grid, sb_cell cell) {
    sb_count position = cell.coarse;
    for (int bit = grid->refine - 1; bit >= 0; bit--)
        for (int a = grid->mesh->dim - 1; a >= 0; a--)
            position = position << 1 | (cell.origin[a] >> bit & 1);
    return position;
}

sb_cell sb_grid_finest_cell(const sb_grid *grid, sb_count position) {
    sb_cell cell = {0};
    for (int bit = 0; bit < grid->refine; bit++)
        for (int a = 0; a < grid->mesh->dim; a++) {
            cell.origin[a] |= (int32_t)(position & 1) << bit;
            position >>= 1;
        }
    cell.coarse = (sb_index)position;
    return cell;
}

sb_cell sb_grid_parent(const sb_grid *grid, sb_cell cell) {
    for (int a = 0; a < grid->mesh->dim; a++)
        cell.origin[a] &= -(1 << sb_grid_coarsening(grid, cell.coarse, a));
    return cell;
}

sb_count sb_grid_node_key(const sb_grid *grid, sb_cell cell, const int node[3]) {
    const int dim = grid->mesh->dim;
    int index[SB_NO_AXIS + 1] = {0};
    int entity = 0;
    for (int a = dim - 1; a >= 0; a--) {
        index[a] = (cell.origin[a] >> sb_grid_coarsening(grid, cell.coarse, a)) * grid->degree + node[a];
        entity = 3 * entity + (index[a] > 0) + (index[a] == last_node(grid, cell.coarse, a));
    }
    const sb_home *home = &grid->mesh->homes[cell.coarse * SB_ENTITIES + entity];
    sb_count key = home->cell;
    for (int b = dim - 1; b >= 0; b--) {
        const int along = index[home->axis[b]];
        key = key << key_bits(grid) | (home->flips >> b & 1 ? last_node(grid, home->cell, b) - along : along);
    }
    return key;
}

static sb_index decode(const sb_grid *grid, sb_count key, int index[3]) {
    for (int a = 0; a < grid->mesh->dim; a++) {
        index[a] = (int)(key & (((sb_count)1 << key_bits(grid)) - 1));
        key >>= key_bits(grid);
    }
    return (sb_index)key;
}

sb_count sb_grid_node_owner(const sb_grid *grid, sb_count key) {
    int index[3] = {0};
    sb_cell cell = {.coarse = decode(grid, key, index)};
    for (int a = 0; a < grid->mesh->dim; a++)
        cell.origin[a] = SB_MAX(index[a] - 1, 0) / grid->degree << sb_grid_coarsening(grid, cell.coarse, a);
    return sb_grid_position(grid, cell);
}

sb_index sb_grid_node_entity(const sb_grid *grid, sb_count key) {
    int index[3] = {0};
    int entity = 0;
    const sb_index home = decode(grid, key, index);
    for (int a = grid->mesh->dim - 1; a >= 0; a--)
        entity = 3 * entity + (index[a] > 0) + (index[a] == last_node(grid, home, a));
    return home * SB_ENTITIES + entity;
}

sb_cell_range sb_cell_range_share(sb_cell_range whole, int part, int parts) {
    const __int128 length = whole.end - whole.begin;
    return (sb_cell_range){whole.begin + (sb_count)(length * part / parts),
                           whole.begin + (sb_count)(length * (part + 1) / parts)};
}

int sb_cell_range_part(sb_cell_range whole, sb_count position, int parts) {
    return (int)(((__int128)(position - whole.begin + 1) * parts - 1) / (whole.end - whole.begin));
}

// sb_numbering_discover: a thread's cells, and each of their nodes once.
//
// Nodes are told apart by their keys, in a hash map. Most need not go through it. The curve passes through a tile, an
// aligned cube of a few cells each way, before it enters the next. Within a tile a node is known by its place in the
// lattice, and only those on the tile's surface (o) can be met again later:
//
//     o - o - o - o - o
//     o   .   .   .   o
//     o - . - . - . - o      a tile of 2 x 2 cells of degree 2
//     o   .   .   .   o
//     o - o - o - o - o
#include <string.h>

#include "base/memory.h"
#include "solver/space/numbering.h"

typedef struct {
    sb_cell corner;
    bool own;        // all of it is this thread's, so nobody else has its inner nodes
    int last[3];     // the index of the last node along each axis
    sb_index *nodes; // [z][y][x], into sb_numbering.nodes; -1 if not met yet
    size_t capacity;
} tile;

// The least and the greatest coarsening over the axes of a coarse cell.
static sb_range coarsenings(const sb_grid *grid, sb_index coarse) {
    sb_range levels = {grid->refine, 0};
    for (int a = 0; a < grid->mesh->dim; a++) {
        levels.begin = SB_MIN(levels.begin, sb_grid_coarsening(grid, coarse, a));
        levels.end = SB_MAX(levels.end, sb_grid_coarsening(grid, coarse, a));
    }
    return levels;
}

static void find_own_cells(sb_numbering *numbering, const sb_grid *grid, sb_cell_range range) {
    for (sb_count position = range.begin; position < range.end;) {
        const sb_cell finest = sb_grid_finest_cell(grid, position);
        const sb_cell cell = sb_grid_parent(grid, finest);
        if (memcmp(&cell, &finest, sizeof cell) == 0)
            SB_APPEND(numbering->cells, numbering->n_cells, cell);
        const sb_count step = (sb_count)1 << grid->mesh->dim * coarsenings(grid, cell.coarse).begin;
        position = sb_round_up(position + 1, step);
    }
    numbering->n_own = numbering->n_cells;
}

static void find_parents(sb_numbering *numbering, const sb_grid *grid, sb_cell_range range, const sb_cell *children,
                         sb_index n_children) {
    sb_map seen = {0};
    for (sb_index c = 0; c < n_children; c++) {
        const sb_cell parent = sb_grid_parent(grid, children[c]);
        const sb_count position = sb_grid_position(grid, parent);
        if (!sb_cell_range_has(range, position) &&
            sb_map_insert(&seen, position, numbering->n_cells) == numbering->n_cells)
            SB_APPEND(numbering->cells, numbering->n_cells, parent);
    }
    sb_map_clear(&seen);
}

// Makes it the tile that has the cell. Tiles have up to 8 cells each way, unless the cells differ more in length.
static void enter_tile(tile *t, const sb_grid *grid, sb_cell_range range, sb_cell cell, bool is_parent) {
    const int dim = grid->mesh->dim;
    const sb_range levels = coarsenings(grid, cell.coarse);
    const int shift = SB_MIN(grid->refine, SB_MAX(levels.end, levels.begin + (grid->degree > 2 ? 2 : 3)));
    sb_cell corner = cell;
    for (int a = 0; a < dim; a++)
        corner.origin[a] &= -(1 << shift);
    if (t->nodes && memcmp(&corner, &t->corner, sizeof corner) == 0)
        return;
    const sb_count first = sb_grid_position(grid, corner);
    t->corner = corner;
    t->own = !is_parent && first >= range.begin && first + ((sb_count)1 << dim * shift) <= range.end;
    size_t size = 1;
    for (int a = 0; a < dim; a++) {
        t->last[a] = grid->degree << (shift - sb_grid_coarsening(grid, cell.coarse, a));
        size *= t->last[a] + 1;
    }
    if (!t->nodes || size > t->capacity) {
        free(t->nodes);
        t->nodes = sb_alloc(size, sizeof *t->nodes);
        t->capacity = size;
    }
    memset(t->nodes, 0xff, size * sizeof *t->nodes);
}

// The index of the node with that key, which it gets now if it is new.
static sb_index meet_node(sb_numbering *numbering, const sb_grid *grid, sb_cell_range range, sb_count key, bool inner) {
    const sb_index index = inner ? numbering->n_nodes : sb_map_insert(&numbering->node_of, key, numbering->n_nodes);
    if (index == numbering->n_nodes) {
        const bool ghost = !inner && !sb_cell_range_has(range, sb_grid_node_owner(grid, key));
        SB_APPEND(numbering->nodes, numbering->n_nodes, (sb_numbering_node){.key = key, .ghost = ghost});
        numbering->n_ghosts += ghost;
    }
    return index;
}

static void find_nodes(sb_numbering *numbering, const sb_grid *grid, sb_cell_range range, const tile *t, sb_cell cell,
                       sb_index *nodes) {
    const int dim = grid->mesh->dim, n = grid->degree + 1;
    int first[3] = {0};
    for (int a = 0; a < dim; a++)
        first[a] = ((cell.origin[a] - t->corner.origin[a]) >> sb_grid_coarsening(grid, cell.coarse, a)) * grid->degree;
    for (int z = 0; z < (dim == 3 ? n : 1); z++)
        for (int y = 0; y < n; y++)
            for (int x = 0; x < n; x++) {
                const int at[3] = {first[0] + x, first[1] + y, first[2] + z};
                sb_index *known = &t->nodes[((size_t)at[2] * (t->last[1] + 1) + at[1]) * (t->last[0] + 1) + at[0]];
                if (*known < 0) {
                    bool inner = t->own;
                    for (int a = 0; a < SB_MIN(dim, 3); a++)
                        inner &= at[a] > 0 && at[a] < t->last[a];
                    *known = meet_node(numbering, grid, range, sb_grid_node_key(grid, cell, (int[]){x, y, z}), inner);
                }
                *nodes++ = *known;
            }
}

void sb_numbering_discover(sb_numbering *numbering, const sb_grid *grid, sb_cell_range range, const sb_cell *children,
                           sb_index n_children) {
    numbering->nodes_per_cell = sb_power(grid->degree + 1, grid->mesh->dim);
    find_own_cells(numbering, grid, range);
    find_parents(numbering, grid, range, children, n_children);
    numbering->cell_nodes = sb_alloc((size_t)numbering->n_cells * numbering->nodes_per_cell, sizeof(sb_index));
    tile t = {0};
    for (sb_index c = 0; c < numbering->n_cells; c++) {
        enter_tile(&t, grid, range, numbering->cells[c], c >= numbering->n_own);
        find_nodes(numbering, grid, range, &t, numbering->cells[c],
                   numbering->cell_nodes + (size_t)c * numbering->nodes_per_cell);
    }
    free(t.nodes);
}

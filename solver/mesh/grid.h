// A refinement of the coarse mesh with a degree: cells and nodes as arithmetic, with no storage per fine cell.
//
// The finest cells have a position along one curve: by coarse cell, and in Morton order within it. Ranks and threads
// take equal ranges of the curve. A coarser cell belongs to the owner of the finest cell at its low corner. A node
// belongs to the owner of the first cell that touches it within its home coarse cell. So any rank can tell who owns
// what without asking.
#pragma once

#include "solver/mesh/mesh.h"

typedef struct {
    const sb_mesh *mesh;
    int refine; // of the finest grid, whose cells are the unit of length
    int degree;
    const uint8_t *coarsen; // [sheet]: its edges are 2^coarsen units long; NULL on the finest grid
    double cells, nodes;    // of a coarsened grid, once sb_grid_remember_counts has been called; else 0
} sb_grid;

typedef struct {
    sb_index coarse;
    int32_t origin[3];
} sb_cell;

typedef struct {
    sb_count begin, end;
} sb_cell_range;

// log2 of the length of the cells in a coarse cell, along an axis.
static inline int sb_grid_coarsening(const sb_grid *grid, sb_index coarse, int axis) {
    return grid->coarsen ? grid->coarsen[grid->mesh->cells[coarse].sheet[axis]] : 0;
}

// Whether positions and node keys fit their 64 bits. All functions below require that, except the counts.
bool sb_grid_is_representable(const sb_grid *grid);

// Across all ranks. In floating point, so that they hold for any refinement.
double sb_grid_cells(const sb_grid *grid);
double sb_grid_nodes(const sb_grid *grid);

// Counting a coarsened grid takes a walk through the whole mesh. After this call it does not, for any copy of the grid.
void sb_grid_remember_counts(sb_grid *grid);

// Of the displacement.
static inline double sb_grid_dofs(const sb_grid *grid) {
    return grid->mesh->dim * sb_grid_nodes(grid);
}

sb_count sb_grid_position(const sb_grid *grid, sb_cell cell);
sb_cell sb_grid_finest_cell(const sb_grid *grid, sb_count position);

// The cell of this grid that contains a cell of a finer one.
sb_cell sb_grid_parent(const sb_grid *grid, sb_cell cell);

// A name for the cell's node with these indices, which is the same from every cell that has the node.
sb_count sb_grid_node_key(const sb_grid *grid, sb_cell cell, const int node[3]);

// The position of the cell that owns the node, and the sb_mesh_entity_id of what the node lies on.
sb_count sb_grid_node_owner(const sb_grid *grid, sb_count key);
sb_index sb_grid_node_entity(const sb_grid *grid, sb_count key);

// Share `part` of `parts` of a range, and the share that a position is in.
sb_cell_range sb_cell_range_share(sb_cell_range whole, int part, int parts);
int sb_cell_range_part(sb_cell_range whole, sb_count position, int parts);

static inline sb_cell_range sb_grid_curve(const sb_grid *grid) {
    return (sb_cell_range){0, (sb_count)grid->mesh->n_cells << grid->mesh->dim * grid->refine};
}

static inline bool sb_cell_range_has(sb_cell_range range, sb_count position) {
    return range.begin <= position && position < range.end;
}

// The first step towards an sb_space: a thread's cells and nodes in the order of discovery, and then their final order.
#pragma once

#include "base/map.h"
#include "solver/mesh/grid.h"
#include "solver/space/part.h"

typedef struct {
    sb_count key;
    sb_index index; // the final one
    bool ghost, shared;
} sb_numbering_node;

typedef struct {
    sb_index n_own, n_cells; // the parents follow the thread's own cells
    sb_cell *cells;
    int nodes_per_cell;
    sb_index *cell_nodes; // [cell][node], into nodes
    sb_index n_nodes, n_ghosts;
    sb_numbering_node *nodes;
    sb_map node_of;  // from the keys of all that another thread or rank may have
    sb_index *order; // [n_cells]: which cell comes at each place of the final order
} sb_numbering;

// Finds the cells on a range of the curve, the parents of `children`, and the nodes of both.
void sb_numbering_discover(sb_numbering *numbering, const sb_grid *grid, sb_cell_range range, const sb_cell *children,
                           sb_index n_children);

// Once the shared nodes are marked and the part has its ranges: orders cells and nodes, and fills in the part's blocks.
void sb_numbering_order(sb_numbering *numbering, const sb_grid *grid, sb_part *part);

// Its passes over arrays with one index for each node. Each of its two sorts reads five of them, and writes two.
enum { SB_ORDER_READS = 13, SB_ORDER_WRITES = 8 };

void sb_numbering_clear(sb_numbering *numbering);

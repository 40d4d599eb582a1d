// This rank's share of a finite-element space: its cells, its nodes, and the order in which threads visit them.
//
// A vector holds the dim components of each node side by side. With two threads:
//
//     0                                  n_owned                      n_nodes
//     | owned by thread 0 | by thread 1  | ghosts of 0 |0| ghosts of 1 |0|      0: a zero, for the idle cells
//     /                    \_______
//     | block 0   | block 1   | 2 |      by the first block of cells that touches a node,
//     | 0 | 1 | 2 | 1 | 2 | s | 2 |      and then by the last; s: shared with others
//
// So the cell loop can zero a range just before its first use, and finish a segment just after its last, while it is in
// the cache.
#pragma once

#include "kernels/kernels.h"
#include "solver/problem/problem.h"
#include "solver/space/halo.h"
#include "solver/space/part.h"
#include "solver/space/profile.h"

typedef struct {
    const sb_team *team;
    const sb_problem *problem;
    sb_grid grid;
    sb_basis basis;
    int dim, cell_nodes, n_parts;
    int pressure_modes; // of each cell, with mixed elements; 0 without, and on the coarser levels of multigrid
    sb_part *parts;
    sb_index n_cells; // with the idle ones and the parents
    sb_index n_owned, n_nodes;
    double global_cells, global_dofs;
    sb_cells cells;
    sb_cell *places; // [cell]
    sb_count *keys;  // [node]: sb_grid_node_key, or -1 for the zero ghosts
    uint8_t *fixed;  // [node]: a bit for each prescribed component
    sb_halo *halo;
    sb_profile *profile; // may be NULL
} sb_space;

// The unknowns that mixed elements have beside the displacement.
double sb_pressure_dofs(const sb_problem *problem, const sb_grid *grid);

// Of each cell: 0 without mixed elements.
int sb_grid_pressure_modes(const sb_problem *problem, const sb_grid *grid);

// The bytes of a space on that grid, over all ranks and without ghosts.
double sb_space_bytes(const sb_grid *grid);

// Collective. The team and the problem must outlive the space. With `finer`, the space is the next coarser level to it.
// The grid's coarsening is copied.
sb_space *sb_space_create(const sb_team *team, const sb_problem *problem, sb_grid grid, const sb_space *finer,
                          sb_profile *profile);
void sb_space_destroy(sb_space *space);

// The cells as a preconditioner sees them. With mixed elements it inverts the shear part of the materials alone.
sb_cells sb_space_level_cells(const sb_space *space);

static inline sb_index sb_space_node(const sb_space *space, sb_index cell, int node) {
    return space->cells.nodes[sb_node_slot(space->cell_nodes, cell, node)] / space->dim;
}

static inline const double *sb_space_vertices(const sb_space *space, sb_index cell) {
    return space->cells.vertices + ((size_t)cell << space->dim) * space->dim;
}

// The undeformed position X and the Jacobian dX_i/dxi_k at the point xi of a cell.
void sb_space_map(const sb_space *space, sb_index cell, const double xi[3], double x[3], double jacobian[3][3]);

// The undeformed position of a cell's node.
void sb_space_node_position(const sb_space *space, sb_index cell, int node, double x[3]);

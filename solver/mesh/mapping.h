// The geometry of refined cells. Each is a box within the unit cell of its coarse cell, and has that part of its
// shape. Only in the built-in meshes with circles is it otherwise: there refinement puts the new vertices on the
// Gordon-Hall blend of a coarse cell's edges, some of which are arcs, and the cells between them are straight.
#pragma once

#include "solver/mesh/grid.h"
#include "solver/mesh/shape.h"

typedef struct {
    int axis, corner;    // it leaves that corner along that axis
    double (*bulges)[2]; // [2^refine + 1]: from the chord to the arc
} sb_arc;

// Remembers the coarse cell that it was last asked about. Start with {grid}, and release with sb_mapping_clear.
typedef struct {
    const sb_grid *grid;
    bool loaded;
    sb_index coarse;
    double corners[24];
    int n_arcs;
    sb_arc arcs[12];
} sb_mapping;

// The coordinates [2^dim][dim] of a cell's vertices.
void sb_mapping_vertices(sb_mapping *mapping, sb_cell cell, double *vertices);
void sb_mapping_clear(sb_mapping *mapping);

// The position X and the Jacobian dX_i/dxi_k at the point xi of a cell of the grid, with zeros past dim. For a mesh
// that is not curved, sb_reference_map on the cell's vertices gives the same, and faster.
void sb_grid_map(const sb_grid *grid, sb_cell cell, const double xi[3], double x[3], sb_matrix3 jacobian);

// Converts a point's coordinates in the coarse cell to its coordinates in `cell`.
void sb_grid_local_point(const sb_grid *grid, sb_cell cell, const double coarse_xi[3], double xi[3]);

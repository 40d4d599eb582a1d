// The geometry of one cell: the polynomial X(xi) through a lattice of evenly spaced nodes in the unit cell.
#pragma once

#include "kernels/reference.h"
#include "solver/mesh/mesh.h"

typedef struct {
    int dim, order;
    double nodes[SB_MAX_LATTICE * 3]; // [(order + 1)^dim][dim]
} sb_shape;

// A coarse cell's shape, which has order 1 unless the cell is curved.
void sb_mesh_shape(const sb_mesh *mesh, sb_index cell, sb_shape *shape);

// The position X and the Jacobian dX_i/dxi_k at xi, with zeros past dim.
void sb_shape_map(const sb_shape *shape, const double xi[3], double x[3], sb_matrix3 jacobian);
double sb_shape_determinant(const sb_shape *shape, const double xi[3]);

// The order + 1 Lagrange polynomials on evenly spaced nodes of [0, 1] at t, and their derivatives.
void sb_shape_basis(int order, double t, double *values, double *derivatives);

// The shortest distance between the two ends of an edge.
double sb_shape_shortest_edge(const sb_shape *shape);

// Sets the extent, the volume and the aspect ratio. sb_mesh_finish calls it.
void sb_mesh_measure(sb_mesh *mesh);

// Decides whether a cell of higher order is curved. If so, it gets the nodes that the input left out.
void sb_mesh_complete_cell(sb_mesh *mesh, sb_index cell);

// Plain versions of the cell operations: one cell at a time, in loops that follow the formulae. Tests and benchmarks
// hold the fast kernels against them, and the solver uses them where speed does not matter.
//
// Values are [node][3] or [point][3], gradients and fluxes [point][component][direction], with zeros past dim.
#pragma once

#include "kernels/kernels.h"

typedef double sb_vector3[3];
typedef double sb_matrix3[3][3];

// Inverts the leading dim x dim block, and returns its determinant.
double sb_matrix3_invert(int dim, sb_matrix3 a, sb_matrix3 inverse);

// The position X and the Jacobian dX_i/dxi_k at xi, of the cell with vertices [2^dim][dim].
void sb_reference_map(int dim, const double *vertices, const double xi[3], double position[3], sb_matrix3 jacobian);

// The coordinates of quadrature point q. Returns its weight.
double sb_reference_point(int dim, const sb_basis *basis, int q, double xi[3]);

// The cell's values from a vector, and their sum into one.
void sb_reference_read(const sb_cells *cells, sb_index cell, const double *vector, sb_vector3 *values);
void sb_reference_add(const sb_cells *cells, sb_index cell, sb_vector3 *values, double *vector);

// The value and the gradient in the unit cell at any point xi.
void sb_reference_evaluate(int dim, const sb_basis *basis, sb_vector3 *nodal, const double xi[3], double value[3],
                           sb_matrix3 gradient);

// The values, and the gradients in the unit cell, at the quadrature points.
void sb_reference_values(int dim, const sb_basis *basis, sb_vector3 *nodal, sb_vector3 *values);
void sb_reference_gradients(int dim, const sb_basis *basis, sb_vector3 *nodal, sb_matrix3 *gradients);

// nodal_a = the sum over the points of values N_a, or of fluxes . dN_a/dxi.
void sb_reference_test_values(int dim, const sb_basis *basis, sb_vector3 *values, sb_vector3 *nodal);
void sb_reference_test_gradients(int dim, const sb_basis *basis, sb_matrix3 *fluxes, sb_vector3 *nodal);

// The tangent at the displacement u, at each point of a cell: turns gradients in the unit cell into fluxes, in place.
void sb_reference_fluxes(const sb_cells *cells, sb_index cell, const double *u, sb_matrix3 *gradients);

// dst += K(u) src
void sb_reference_tangent(const sb_cells *cells, sb_range range, const double *u, const double *src, double *dst);

// dX/dxi at a cell's quadrature point q.
void sb_reference_jacobian(const sb_cells *cells, sb_index cell, int q, sb_matrix3 jacobian);

// Turns the gradient h in the unit cell into its flux, where dX/dxi and du/dxi are as given, for a weight of 1.
void sb_reference_flux(const sb_material *material, int dim, sb_matrix3 jacobian, sb_matrix3 state, sb_matrix3 h);

// dst += K src, where K is the approximation of K(u) that level/cellwise.c describes.
void sb_reference_cellwise(const sb_cells *cells, sb_range range, const double *u, const double *src, double *dst);

// force += the internal force at u
void sb_reference_force(const sb_cells *cells, sb_range range, const double *u, double *force);

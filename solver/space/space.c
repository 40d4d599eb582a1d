#include "solver/space/space.h"

#include "kernels/mixed/mixed.h"
#include "kernels/reference.h"
#include "solver/mesh/mapping.h"

int sb_grid_pressure_modes(const sb_problem *problem, const sb_grid *grid) {
    return problem->formulation == SB_FORMULATION_MIXED ? sb_pressure_modes(grid->mesh->dim, grid->degree) : 0;
}

double sb_pressure_dofs(const sb_problem *problem, const sb_grid *grid) {
    return sb_grid_cells(grid) * sb_grid_pressure_modes(problem, grid);
}

double sb_space_bytes(const sb_grid *grid) {
    const int dim = grid->mesh->dim;
    const size_t cell_nodes = sb_power(grid->degree + 1, dim);
    const size_t per_cell = cell_nodes * sizeof(sb_index) + (dim * sizeof(double) << dim) + sizeof(sb_cell) + 2;
    const size_t jacobians = sb_mesh_is_curved(grid->mesh) ? cell_nodes * dim * dim * sizeof(double) : 0;
    return sb_grid_cells(grid) * (double)(per_cell + jacobians) + sb_grid_nodes(grid) * (sizeof(sb_count) + 1);
}

sb_cells sb_space_level_cells(const sb_space *space) {
    sb_cells cells = space->cells;
    cells.shear_only = space->problem->formulation == SB_FORMULATION_MIXED;
    return cells;
}

void sb_space_map(const sb_space *space, sb_index cell, const double xi[3], double x[3], double jacobian[3][3]) {
    if (space->cells.jacobians)
        sb_grid_map(&space->grid, space->places[cell], xi, x, jacobian);
    else
        sb_reference_map(space->dim, sb_space_vertices(space, cell), xi, x, jacobian);
}

void sb_space_node_position(const sb_space *space, sb_index cell, int node, double x[3]) {
    const int n = space->basis.n;
    const double xi[3] = {space->basis.nodes[node % n], space->basis.nodes[node / n % n],
                          space->basis.nodes[node / n / n]};
    sb_matrix3 jacobian;
    sb_space_map(space, cell, xi, x, jacobian);
}

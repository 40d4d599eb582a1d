// The assembled tangent in distributed CSR. Each thread assembles its own cells, so the row of a shared node is the sum
// of a part at its owner and parts at its ghosts, which the product's halo exchange adds up. Prescribed components have
// zero rows and columns.
#pragma once

#include "kernels/csr.h"
#include "solver/space/space.h"

typedef struct {
    const sb_space *space;
    sb_cells cells;       // the space's, or their shear part
    sb_csr csr;           // a row for each of the space's local DoFs
    sb_index *inner_ends; // [thread]: its owned nodes before this one have no ghosts among their columns
} sb_matrix;

// A model of the entries on all ranks. Along a line of cells, each adds (p + 1)^2 - 1 pairs of nodes.
static inline double sb_matrix_entries(const sb_grid *grid) {
    const int dim = grid->mesh->dim;
    return sb_grid_nodes(grid) * dim * dim * sb_power(grid->degree + 2, dim);
}

// Its bytes, over all ranks.
double sb_matrix_bytes(const sb_grid *grid);

sb_matrix *sb_matrix_create(const sb_space *space);
// The same on sb_space_level_cells, for a preconditioner.
sb_matrix *sb_level_matrix_create(const sb_space *space);
void sb_matrix_destroy(sb_matrix *matrix);

// The ghosts of u must be up to date.
void sb_matrix_assemble(sb_matrix *matrix, const double *u);

// The same from any cell matrices: `rows` hands those of a range of cells to the sink.
typedef void sb_cell_rows(const void *source, sb_range cells, sb_row_sink *sink, void *sink_context);
void sb_matrix_assemble_rows(sb_matrix *matrix, sb_cell_rows *rows, const void *source);

// Adds to the entry of two nodes of a cell, in the cell's own thread, unless one of the components is prescribed.
void sb_matrix_add(sb_matrix *matrix, sb_index row, int row_component, sb_index column, int column_component,
                   double value);

void sb_matrix_multiply(const sb_matrix *matrix, double *x, double *y);

#include "base/memory.h"

#include "solver/mesh/readers/builtin.h"
#include <assert.h>

// At the peak, while sb_mesh_finish connects the cells.
static const double BYTES_PER_CELL = 900;

static bool check_size(const sb_box_mesh *box, sb_error *error) {
    double cells = 1;
    for (int a = 0; a < box->dim; a++)
        cells *= box->cells[a];
    if (cells > SB_MAX_COARSE_CELLS)
        return SB_FAIL(error, "the box has %.3g cells, and the limit is %d: take fewer, and refine them", cells,
                       SB_MAX_COARSE_CELLS);
    if (sb_memory_fits(cells * BYTES_PER_CELL, cells * BYTES_PER_CELL, error))
        return true;
    sb_error_prefix(error, "the box has too many cells (take fewer, and refine them)");
    return false;
}

sb_mesh *sb_mesh_box(const sb_box_mesh *box, sb_error *error) {
    if (!check_size(box, error))
        return NULL;
    const int dim = box->dim;
    assert(dim <= 3);
    const sb_index cells[3] = {box->cells[0], box->cells[1], dim == 3 ? box->cells[2] : 1};
    const sb_index points[3] = {cells[0] + 1, cells[1] + 1, dim == 3 ? cells[2] + 1 : 1};
    sb_mesh *mesh = sb_mesh_create();
    for (sb_index p = 0; p < points[0] * points[1] * points[2]; p++) {
        const sb_index index[3] = {p % points[0], p / points[0] % points[1], p / points[0] / points[1]};
        sb_vertex vertex = {0};
        for (int a = 0; a < dim; a++)
            vertex.x[a] = box->size[a] * ((double)index[a] / cells[a]);
        sb_mesh_add_vertex(mesh, vertex);
    }
    for (sb_index c = 0; c < cells[0] * cells[1] * cells[2]; c++) {
        const sb_index index[3] = {c % cells[0], c / cells[0] % cells[1], c / cells[0] / cells[1]};
        sb_index vertices[8];
        for (int v = 0; v < 1 << dim; v++)
            vertices[v] =
                ((index[2] + (v >> 2)) * points[1] + index[1] + (v >> 1 & 1)) * points[0] + index[0] + (v & 1);
        sb_mesh_add_element(mesh, dim, -1, vertices, c + 1);
    }
    if (sb_mesh_finish(mesh, error))
        return mesh;
    sb_mesh_destroy(mesh);
    return NULL;
}

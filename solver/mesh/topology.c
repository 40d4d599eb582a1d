// sb_mesh_finish: from a list of elements to connected, ordered, right-handed cells.
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/sets.h"
#include "solver/mesh/connect.h"
#include "solver/mesh/order.h"
#include "solver/mesh/tangled.h"

// Names a set of vertices whatever their order. Two of 10^7 sets collide with a chance of 3 10^-6.
static sb_count set_key(const sb_index *vertices, int n) {
    uint64_t key = 0;
    for (int i = 0; i < n; i++)
        key += sb_hash((uint64_t)vertices[i] + 1);
    return (sb_count)key;
}

// A file may list a cell once for each of its groups.
static void collect_cells(sb_mesh *mesh) {
    sb_map seen = {0};
    SB_EACH (const sb_element, e, mesh->input.elements, mesh->input.n_elements)
        if (e->dim == mesh->dim &&
            sb_map_insert(&seen, set_key(e->vertices, 1 << e->dim), mesh->n_cells) == mesh->n_cells) {
            sb_coarse_cell cell = {.number = e->number, .lattice = e->lattice, .order = e->order};
            memcpy(cell.vertices, e->vertices, sizeof cell.vertices);
            SB_APPEND(mesh->cells, mesh->n_cells, cell);
        }
    sb_map_clear(&seen);
}

// Reverses each row of a lattice along x.
static void mirror(sb_index *nodes, int dim, int order) {
    for (int row = 0; row < sb_power(order + 1, dim); row += order + 1)
        for (int i = 0; 2 * i < order; i++) {
            const sb_index left = nodes[row + i];
            nodes[row + i] = nodes[row + order - i];
            nodes[row + order - i] = left;
        }
}

static bool orient_cell(sb_mesh *mesh, sb_index c, sb_error *error) {
    sb_coarse_cell *cell = &mesh->cells[c];
    for (int v = 0; v < 1 << mesh->dim; v++)
        for (int w = 0; w < v; w++)
            if (cell->vertices[v] == cell->vertices[w])
                return SB_FAIL(error, "cell %s names one node twice", sb_mesh_label(mesh, cell->number).text);
    if (cell->order > 1 && !mesh->corners_only)
        sb_mesh_complete_cell(mesh, c);
    sb_shape shape;
    sb_mesh_shape(mesh, c, &shape);
    mesh->order = SB_MAX(mesh->order, shape.order);
    if (sb_shape_is_tangled(&shape))
        return SB_FAIL(error, "cell %s is tangled or flat: its Jacobian changes sign or vanishes%s",
                       sb_mesh_label(mesh, cell->number).text,
                       cell->curved ? ". It is curved; geometry = straight would use its corners alone" : "");
    if (sb_shape_determinant(&shape, (double[]){0.5, 0.5, 0.5}) < 0) {
        mirror(cell->vertices, mesh->dim, 1);
        if (cell->order > 1)
            mirror(mesh->lattices + cell->lattice, mesh->dim, cell->order);
    }
    return true;
}

static bool check_plane(const sb_mesh *mesh, sb_error *error) {
    const double z = mesh->vertices[mesh->cells[0].vertices[0]].x[2];
    SB_EACH (const sb_coarse_cell, cell, mesh->cells, mesh->n_cells) {
        const int order = mesh->corners_only ? 1 : cell->order;
        const sb_index *nodes = order > 1 ? mesh->lattices + cell->lattice : cell->vertices;
        const double *a = mesh->vertices[cell->vertices[0]].x;
        const double *b = mesh->vertices[cell->vertices[3]].x;
        const double tolerance = 1e-6 * hypot(a[0] - b[0], a[1] - b[1]);
        for (int i = 0; i < sb_power(order + 1, 2); i++)
            if (nodes[i] != SB_NO_NODE && fabs(mesh->vertices[nodes[i]].x[2] - z) > tolerance)
                return SB_FAIL(error,
                               "cell %s leaves the plane z = %g: a 2D mesh must lie in one such plane, shells are not "
                               "supported, and a 3D "
                               "mesh needs its volumes, which Gmsh saves only if they are in a physical group",
                               sb_mesh_label(mesh, cell->number).text, z);
    }
    return true;
}

static void find_sheets(sb_mesh *mesh) {
    sb_index *sets = sb_sets_create(3 * mesh->n_cells);
    for (sb_index c = 0; c < mesh->n_cells; c++)
        for (int entity = 0; entity < sb_power(3, mesh->dim); entity++) {
            const sb_home *home = &mesh->homes[c * SB_ENTITIES + entity];
            for (int b = 0; b < mesh->dim; b++)
                if (home->axis[b] != SB_NO_AXIS)
                    sb_sets_join(sets, 3 * c + home->axis[b], 3 * home->cell + b);
        }
    for (sb_index c = 0; c < mesh->n_cells; c++)
        for (int a = 0; a < mesh->dim; a++) {
            const sb_index first = sb_sets_find(sets, 3 * c + a);
            mesh->cells[c].sheet[a] = first == 3 * c + a ? mesh->n_sheets++ : mesh->cells[first / 3].sheet[first % 3];
        }
    free(sets);
}

bool sb_mesh_finish(sb_mesh *mesh, sb_error *error) {
    if (mesh->dim < 2)
        return SB_FAIL(error,
                       "the mesh has no quadrilaterals or hexahedra; Gmsh saves only what is in a physical group");
    mesh->order = 1;
    mesh->input.n_vertices = mesh->n_vertices;
    collect_cells(mesh);
    if (mesh->n_cells > SB_MAX_COARSE_CELLS)
        return SB_FAIL(error, "the mesh has %d cells, and the limit is %d", mesh->n_cells, SB_MAX_COARSE_CELLS);
    if (mesh->dim == 2 && !check_plane(mesh, error))
        return false;
    for (sb_index c = 0; c < mesh->n_cells; c++)
        if (!orient_cell(mesh, c, error))
            return false;
    sb_mesh_order_cells(mesh);
    if (!sb_mesh_connect(mesh, error))
        return false;
    find_sheets(mesh);
    sb_mesh_measure(mesh);
    return true;
}

// sb_mesh_finish: from a list of elements to connected, ordered, right-handed cells.
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/sets.h"
#include "solver/mesh/entities.h"
#include "solver/mesh/tangled.h"

// Names a set of vertices whatever their order. Two of 10^7 sets collide with a chance of 10^-6, and find_home would
// notice.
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

typedef struct {
    double centre[3], key;
    sb_coarse_cell cell;
} placed_cell;

static int compare_placed(const void *a, const void *b) {
    const placed_cell *p = a;
    const placed_cell *q = b;
    if (p->key != q->key)
        return p->key > q->key ? 1 : -1;
    return (p->cell.number > q->cell.number) - (p->cell.number < q->cell.number);
}

// Recursive coordinate bisection.
static void bisect(placed_cell *cells, sb_index n) {
    if (n < 2)
        return;
    int longest = 0;
    double extent[3];
    for (int a = 0; a < 3; a++) {
        double low = INFINITY;
        double high = -INFINITY;
        for (sb_index c = 0; c < n; c++) {
            low = SB_MIN(low, cells[c].centre[a]);
            high = SB_MAX(high, cells[c].centre[a]);
        }
        extent[a] = high - low;
        longest = extent[a] > extent[longest] ? a : longest;
    }
    for (sb_index c = 0; c < n; c++)
        cells[c].key = cells[c].centre[longest];
    qsort(cells, n, sizeof *cells, compare_placed);
    bisect(cells, n / 2);
    bisect(cells + n / 2, n - n / 2);
}

static void order_cells(sb_mesh *mesh) {
    placed_cell *placed = sb_alloc(mesh->n_cells, sizeof *placed);
    for (sb_index c = 0; c < mesh->n_cells; c++) {
        placed[c].cell = mesh->cells[c];
        for (int v = 0; v < 1 << mesh->dim; v++)
            for (int a = 0; a < mesh->dim; a++)
                placed[c].centre[a] += mesh->vertices[mesh->cells[c].vertices[v]].x[a] / 8;
    }
    bisect(placed, mesh->n_cells);
    for (sb_index c = 0; c < mesh->n_cells; c++)
        mesh->cells[c] = placed[c].cell;
    free(placed);
}

static int corner_with(const sb_mesh *mesh, sb_index cell, sb_index vertex) {
    for (int v = 0; v < 1 << mesh->dim; v++)
        if (mesh->cells[cell].vertices[v] == vertex)
            return v;
    return 255;
}

// Fills in the axes of `home` from where the entity's edges lie in it. False if they are not edges there.
static bool find_home(const sb_mesh *mesh, sb_index c, const int *corners, int n, sb_home *home) {
    const sb_index *vertices = mesh->cells[c].vertices;
    home->flips = (uint8_t)corner_with(mesh, home->cell, vertices[corners[0]]);
    for (int i = 1; i < n; i *= 2) {
        const int step = home->flips ^ corner_with(mesh, home->cell, vertices[corners[i]]);
        if (step != 1 && step != 2 && step != 4)
            return false;
        home->axis[step / 2] = (uint8_t)((corners[i] ^ corners[0]) / 2);
    }
    return home->flips < 8;
}

// Two right-handed cells lie on opposite sides of their face if the map between their axes keeps the orientation.
static bool on_opposite_sides(int dim, int entity, const sb_home *home) {
    const int face = sb_entity_face(dim, entity);
    int sign = 1;
    int axis[3];
    for (int b = 0; b < dim; b++) {
        const bool flip = home->flips >> b & 1;
        const bool is_normal = home->axis[b] == SB_NO_AXIS;
        const bool reversed = is_normal ? flip == face % 2 : flip;
        axis[b] = is_normal ? face / 2 : home->axis[b];
        sign *= reversed ? -1 : 1;
        for (int a = 0; a < b; a++)
            sign *= axis[a] > axis[b] ? -1 : 1;
    }
    return sign > 0;
}

static bool connect(sb_mesh *mesh, sb_map *entities, sb_error *error) {
    const int dim = mesh->dim;
    mesh->homes = sb_alloc((size_t)mesh->n_cells * SB_ENTITIES, sizeof *mesh->homes);
    for (sb_index c = 0; c < mesh->n_cells; c++)
        for (int entity = 0; entity < sb_power(3, dim); entity++) {
            int corners[8];
            sb_index vertices[8];
            const int n = sb_entity_corners(dim, entity, corners);
            for (int i = 0; i < n; i++)
                vertices[i] = mesh->cells[c].vertices[corners[i]];
            sb_home *home = &mesh->homes[c * SB_ENTITIES + entity];
            const sb_index id = sb_map_insert(entities, set_key(vertices, n), c * SB_ENTITIES + entity);
            *home = (sb_home){.cell = id / SB_ENTITIES, .axis = {SB_NO_AXIS, SB_NO_AXIS, SB_NO_AXIS}};
            if (home->cell == c) {
                mesh->cells[c].at_home |= 1U << entity;
                mesh->n_entities[sb_entity_dim(entity)]++;
            }
            const bool shared_face = home->cell != c && 2 * n == 1 << dim;
            if (!find_home(mesh, c, corners, n, home) || (shared_face && !on_opposite_sides(dim, entity, home)))
                return SB_FAIL(error, "cells %s and %s are tangled: they overlap at their common face",
                               sb_mesh_label(mesh, mesh->cells[home->cell].number).text,
                               sb_mesh_label(mesh, mesh->cells[c].number).text);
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
    order_cells(mesh);
    sb_map entities = {0};
    const bool ok = connect(mesh, &entities, error);
    if (ok) {
        find_sheets(mesh);
        sb_mesh_measure(mesh);
        SB_EACH (sb_element, e, mesh->input.elements, mesh->input.n_elements)
            e->entity = sb_map_find(&entities, set_key(e->vertices, 1 << e->dim));
    }
    sb_map_clear(&entities);
    return ok;
}

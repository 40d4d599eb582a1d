// The cells that have an entity are found among those at its vertices. Neighbours are close in the order of the cells,
// so this stays in the caches, where a hash map of all entities would not.
#include "solver/mesh/connect.h"

#include "base/memory.h"
#include "solver/mesh/entities.h"

// The cells at each vertex, in their order.
typedef struct {
    sb_index *starts; // [vertex + 1]
    sb_index *cells;
} incidence;

static incidence find_incidence(const sb_mesh *mesh) {
    const incidence in = {.starts = sb_alloc((size_t)mesh->n_vertices + 2, sizeof(sb_index)),
                          .cells = sb_alloc((size_t)mesh->n_cells << mesh->dim, sizeof(sb_index))};
    SB_EACH (const sb_coarse_cell, cell, mesh->cells, mesh->n_cells)
        for (int v = 0; v < 1 << mesh->dim; v++)
            in.starts[cell->vertices[v] + 2]++;
    for (sb_index vertex = 2; vertex <= mesh->n_vertices; vertex++)
        in.starts[vertex] += in.starts[vertex - 1];
    for (sb_index c = 0; c < mesh->n_cells; c++)
        for (int v = 0; v < 1 << mesh->dim; v++)
            in.cells[in.starts[mesh->cells[c].vertices[v] + 1]++] = c;
    return in;
}

// 255 if the cell lacks the vertex.
static int corner_with(const sb_mesh *mesh, sb_index cell, sb_index vertex) {
    unsigned matches = 0; // without a branch, which would be unpredictable
    for (int v = 0; v < 8; v++)
        matches |= (unsigned)(mesh->cells[cell].vertices[v] == vertex) << v;
    matches &= mesh->dim == 2 ? 0xf : 0xff;
    return matches ? __builtin_ctz(matches) : 255;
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

// The entity of a cell that has exactly these n vertices, in any order, or -1.
static int entity_with(const sb_mesh *mesh, sb_index cell, const sb_index *vertices, int n) {
    unsigned corners = 0;
    int in_all = 7; // the axes on which all corners are at the high end,
    int in_any = 0; // and on which some are
    for (int i = 0; i < n; i++) {
        const int corner = corner_with(mesh, cell, vertices[i]);
        if (corner >= 8 || corners >> corner & 1)
            return -1;
        corners |= 1U << corner;
        in_all &= corner;
        in_any |= corner;
    }
    const int entity = (sb_vertex_entity(in_all) + sb_vertex_entity(in_any)) / 2;
    return 1 << sb_entity_dim(entity) == n ? entity : -1;
}

typedef struct {
    int n, corners[8];
    unsigned corner_set;
} entity_shape;

typedef struct {
    sb_mesh *mesh;
    incidence in;
    entity_shape shapes[SB_ENTITIES];
    uint8_t *shared; // [cell]: the corners of the present cell that it has too
} search;

// The first cell that has an entity of cell c.
static sb_index first_with(const search *s, sb_index c, const entity_shape *shape) {
    sb_index vertices[8] = {0};
    for (int i = 0; i < shape->n; i++)
        vertices[i] = s->mesh->cells[c].vertices[shape->corners[i]];
    const sb_index *other = s->in.cells + s->in.starts[vertices[0]];
    while (shape->n > 1 && *other != c &&
           (shape->corner_set & ~s->shared[*other] || entity_with(s->mesh, *other, vertices, shape->n) < 0))
        other++;
    return *other;
}

// Sets or clears `shared` for the cells before c.
static void mark_neighbours(const search *s, sb_index c, bool set) {
    for (int v = 0; v < 1 << s->mesh->dim; v++)
        for (const sb_index *other = s->in.cells + s->in.starts[s->mesh->cells[c].vertices[v]]; *other != c; other++)
            s->shared[*other] = set ? s->shared[*other] | 1 << v : 0;
}

static bool connect_cell(const search *s, sb_index c, sb_error *error) {
    sb_mesh *mesh = s->mesh;
    const int entities = sb_power(3, mesh->dim);
    mark_neighbours(s, c, true);
    for (int entity = 0; entity < entities; entity++) {
        const entity_shape *shape = &s->shapes[entity];
        sb_home *home = &mesh->homes[c * SB_ENTITIES + entity];
        *home = (sb_home){.cell = first_with(s, c, shape), .axis = {SB_NO_AXIS, SB_NO_AXIS, SB_NO_AXIS}};
        if (home->cell == c) {
            mesh->cells[c].at_home |= 1U << entity;
            mesh->n_entities[sb_entity_dim(entity)]++;
        }
        const bool shared_face = home->cell != c && 2 * shape->n == 1 << mesh->dim;
        if (!find_home(mesh, c, shape->corners, shape->n, home) ||
            (shared_face && !on_opposite_sides(mesh->dim, entity, home)))
            return SB_FAIL(error, "cells %s and %s are tangled: they overlap at their common face",
                           sb_mesh_label(mesh, mesh->cells[home->cell].number).text,
                           sb_mesh_label(mesh, mesh->cells[c].number).text);
    }
    mark_neighbours(s, c, false);
    return true;
}

static sb_index find_element(const search *s, const sb_element *element) {
    const sb_index vertex = element->vertices[0];
    for (sb_index k = s->in.starts[vertex]; k < s->in.starts[vertex + 1]; k++) {
        const int entity = entity_with(s->mesh, s->in.cells[k], element->vertices, 1 << element->dim);
        if (entity >= 0)
            return s->in.cells[k] * SB_ENTITIES + entity;
    }
    return -1;
}

bool sb_mesh_connect(sb_mesh *mesh, sb_error *error) {
    search s = {.mesh = mesh, .in = find_incidence(mesh), .shared = sb_alloc(mesh->n_cells, 1)};
    for (int entity = 0; entity < sb_power(3, mesh->dim); entity++) {
        entity_shape *shape = &s.shapes[entity];
        shape->n = sb_entity_corners(mesh->dim, entity, shape->corners);
        for (int i = 0; i < shape->n; i++)
            shape->corner_set |= 1U << shape->corners[i];
    }
    mesh->homes = sb_alloc((size_t)mesh->n_cells * SB_ENTITIES, sizeof *mesh->homes);
    bool ok = true;
    for (sb_index c = 0; ok && c < mesh->n_cells; c++)
        ok = connect_cell(&s, c, error);
    for (sb_index e = 0; ok && e < mesh->input.n_elements; e++)
        mesh->input.elements[e].entity = find_element(&s, &mesh->input.elements[e]);
    free(s.shared);
    free(s.in.starts);
    free(s.in.cells);
    return ok;
}

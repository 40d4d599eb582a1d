#include "solver/mesh/entities.h"

#include <assert.h>

#include "base/memory.h"

int sb_entity_corners(int dim, int entity, int corners[8]) {
    int n = 1;
    corners[0] = 0;
    for (int a = 0; a < dim; a++) {
        const int digit = sb_entity_digit(entity, a);
        for (int i = 0; i < n && digit > 0; i++)
            corners[digit == 1 ? n + i : i] = corners[i] | 1 << a;
        n *= digit == 1 ? 2 : 1;
    }
    return n;
}

int sb_entity_face(int dim, int entity) {
    const int offset = entity - (dim == 2 ? 4 : 13); // from the interior
    const int step = abs(offset);
    return step == 1 || step == 3 || step == 9 ? 2 * ((step >= 3) + (step == 9)) + (offset > 0) : -1;
}

bool sb_entity_contains(int dim, int whole, int part) {
    for (int a = 0; a < dim; a++)
        if (sb_entity_digit(whole, a) != 1 && sb_entity_digit(whole, a) != sb_entity_digit(part, a))
            return false;
    return true;
}

void sb_entity_centre(int entity, double xi[3]) {
    for (int a = 0; a < 3; a++)
        xi[a] = sb_entity_digit(entity, a) / 2.;
}

uint8_t *sb_mesh_surface(const sb_mesh *mesh) {
    const int dim = mesh->dim;
    uint8_t *surface = sb_alloc(mesh->n_cells, sizeof *surface);
    for (sb_index c = 0; c < mesh->n_cells; c++) // a face's home comes before the other cell that has it
        for (int face = 0; face < 2 * dim; face++) {
            const sb_index id = sb_mesh_entity_id(mesh, c, sb_face_entity(dim, face));
            const int at_home = sb_entity_face(dim, id % SB_ENTITIES);
            assert(at_home >= 0);
            if (id / SB_ENTITIES == c)
                surface[c] |= 1U << face;
            else
                surface[id / SB_ENTITIES] &= ~(1U << at_home);
        }
    return surface;
}

// The input's nodes on an entity and on its rim. Returns how many.
static int entity_nodes(const sb_mesh *mesh, const sb_coarse_cell *cell, int entity, sb_index nodes[SB_MAX_LATTICE]) {
    const sb_index *lattice = cell->order > 1 ? mesh->lattices + cell->lattice : cell->vertices;
    const int n = cell->order + 1;
    int first[3];
    int last[3];
    for (int a = 0; a < 3; a++) {
        first[a] = sb_entity_digit(entity, a) == 2 ? cell->order : 0;
        last[a] = sb_entity_digit(entity, a) == 0 ? 0 : cell->order;
    }
    int count = 0;
    for (int z = first[2]; z <= last[2]; z++)
        for (int y = first[1]; y <= last[1]; y++)
            for (int x = first[0]; x <= last[0]; x++) {
                const sb_index node = lattice[(z * n + y) * n + x];
                if (node != SB_NO_NODE && node < mesh->input.n_vertices)
                    nodes[count++] = node;
            }
    return count;
}

// A node in the middle of an edge cannot be held without the rest of the edge. Nodes of no cell, such as Abaqus's
// reference points, do not count.
static bool node_set_entities(const sb_mesh *mesh, const sb_group *group, sb_entity_list *list, sb_error *error) {
    enum { IN_SET = 1, IN_CELL = 2, COVERED = 4 };
    uint8_t *marks = sb_alloc(mesh->n_vertices, sizeof *marks);
    SB_EACH (const sb_index, member, group->members, group->n_members)
        marks[*member] = IN_SET;
    for (sb_index c = 0; c < mesh->n_cells; c++)
        for (int entity = 0; entity < sb_power(3, mesh->dim); entity++) {
            if (mesh->homes[c * SB_ENTITIES + entity].cell != c)
                continue;
            sb_index nodes[SB_MAX_LATTICE];
            const int n = entity_nodes(mesh, &mesh->cells[c], entity, nodes);
            bool whole = true;
            for (int i = 0; i < n; i++)
                whole &= marks[nodes[i]] & IN_SET;
            for (int i = 0; i < n; i++)
                marks[nodes[i]] |= whole ? COVERED : IN_CELL;
            if (whole)
                SB_APPEND(list->ids, list->n, c * SB_ENTITIES + entity);
        }
    const double *stray = NULL;
    SB_EACH (const sb_index, member, group->members, group->n_members)
        if (!stray && marks[*member] == (IN_SET | IN_CELL))
            stray = mesh->vertices[*member].x;
    free(marks);
    if (stray)
        return SB_FAIL(error,
                       "the set '%s' has the node at (%g, %g, %g), but not the rest of the edge or face that this "
                       "lies within",
                       group->name, stray[0], stray[1], stray[2]);
    return list->n > 0 || SB_FAIL(error, "the set '%s' has no node of any cell", group->name);
}

bool sb_group_entities(const sb_mesh *mesh, const sb_group *group, const uint8_t *surface, sb_entity_list *list,
                       sb_error *error) {
    *list = (sb_entity_list){0};
    if (group->is_node_set)
        return node_set_entities(mesh, group, list, error);
    SB_EACH (const sb_index, member, group->members, group->n_members) {
        const sb_element *element = &mesh->input.elements[*member];
        const sb_index cell = element->entity / SB_ENTITIES;
        if (element->entity < 0)
            return SB_FAIL(error, "element %s of the group '%s' is not a face, edge or corner of any cell",
                           sb_mesh_label(mesh, element->number).text, sb_group_label(group).text);
        if (element->dim < mesh->dim)
            SB_APPEND(list->ids, list->n, element->entity);
        for (int face = 0; element->dim == mesh->dim && face < 2 * mesh->dim; face++)
            if (surface[cell] >> face & 1)
                SB_APPEND(list->ids, list->n, cell * SB_ENTITIES + sb_face_entity(mesh->dim, face));
    }
    return list->n > 0 ||
           SB_FAIL(error, "the cells of the group '%s' have no face on the body's surface", sb_group_label(group).text);
}

#include "solver/problem/boundaries.h"

#include <math.h>

#include "base/memory.h"
#include "solver/mesh/shape.h"
#include "solver/problem/groups.h"

typedef struct {
    sb_problem *problem;
    uint8_t *surface;                          // from sb_mesh_surface
    sb_name_index index;                       // of the mesh's groups
    const sb_group *groups[SB_MAX_BOUNDARIES]; // of each boundary; NULL for one that is selected by position
    sb_error *error;                           // without the file and the line, which the caller adds
} binder;

static bool check_rotation(const sb_problem *problem, const sb_rotation *rotation, sb_error *error) {
    if (problem->mesh->dim == 3 && !rotation->has_axis)
        return SB_FAIL(error, "a rotation in 3D needs an axis, such as axis = 0, 0, 1");
    if (problem->mesh->dim == 2 && (rotation->axis[0] != 0 || rotation->axis[1] != 0))
        return SB_FAIL(error, "a 2D mesh can only rotate about z: write axis = 0, 0, 1, or leave it out");
    return rotation->centre_components == 3 ||
           sb_problem_check_components(problem, "centre", rotation->centre_components, error);
}

// Whether two boundaries move an entity alike along an axis, all the way to full load.
static bool agree(const sb_mesh *mesh, const sb_boundary *a, const sb_boundary *b, sb_index id, int component) {
    static const double loads[] = {1, M_SQRT1_2, M_1_PI};
    if (!a->rotation.given && !b->rotation.given)
        return a->displacement[component] == b->displacement[component];
    sb_shape shape;
    sb_vector3 xi;
    sb_vector3 x;
    sb_matrix3 jacobian;
    sb_mesh_shape(mesh, id / SB_ENTITIES, &shape);
    sb_entity_centre(id % SB_ENTITIES, xi);
    sb_shape_map(&shape, xi, x, jacobian);
    for (int l = 0; l < SB_LENGTH(loads); l++) {
        sb_vector3 by_a;
        sb_vector3 by_b;
        sb_boundary_displacement(a, loads[l], x, by_a);
        sb_boundary_displacement(b, loads[l], x, by_b);
        if (fabs(by_a[component] - by_b[component]) > 1e-6 * sb_shape_shortest_edge(&shape))
            return false;
    }
    return true;
}

// Prescribes an entity, with all its edges and corners.
static bool hold(sb_problem *problem, int b, sb_index whole, sb_error *error) {
    const sb_mesh *mesh = problem->mesh;
    const sb_boundary *boundary = &problem->boundaries[b];
    for (int entity = 0; entity < sb_power(3, mesh->dim); entity++) {
        if (!sb_entity_contains(mesh->dim, whole % SB_ENTITIES, entity))
            continue;
        const sb_index id = sb_mesh_entity_id(mesh, whole / SB_ENTITIES, entity);
        for (int c = 0; c < mesh->dim; c++) {
            uint8_t *holder = &problem->held_by[id][c];
            if (!boundary->prescribed[c])
                continue;
            if (!*holder)
                *holder = (uint8_t)(b + 1);
            const sb_boundary *first = &problem->boundaries[*holder - 1];
            if (first != boundary && !agree(mesh, first, boundary, id, c))
                return SB_FAIL(error, "'%s' and '%s' prescribe different %c displacements where they meet",
                               first->group, boundary->group, "xyz"[c]);
        }
    }
    return true;
}

// A face between two cells is loaded once, in its home cell. A node set contains such faces only by chance, and does
// not load them.
static bool load_faces(const binder *binding, int b, const sb_entity_list *entities) {
    const sb_mesh *mesh = binding->problem->mesh;
    sb_boundary *boundary = &binding->problem->boundaries[b];
    const bool of_nodes = binding->groups[b] && binding->groups[b]->is_node_set;
    bool any = false;
    boundary->faces = sb_alloc(mesh->n_cells, sizeof *boundary->faces);
    SB_EACH (const sb_index, id, entities->ids, entities->n) {
        const sb_index cell = *id / SB_ENTITIES;
        const int face = sb_entity_face(mesh->dim, *id % SB_ENTITIES);
        const bool inner = face >= 0 && !(binding->surface[cell] >> face & 1);
        if (face < 0 || (inner && of_nodes))
            continue;
        if (inner && boundary->has_pressure)
            return SB_FAIL(binding->error, "a pressure needs the body's surface, but '%s' has an inner face of cell %s",
                           boundary->group, sb_mesh_label(mesh, mesh->cells[cell].number).text);
        boundary->faces[cell] |= 1U << face;
        any = true;
    }
    return any || SB_FAIL(binding->error, "a %s needs a group of %s, which '%s' is not",
                          boundary->has_pressure ? "pressure" : "traction", mesh->dim == 2 ? "edges" : "faces",
                          boundary->group);
}

static bool find_entities(binder *binding, int b, sb_entity_list *entities) {
    const sb_problem *problem = binding->problem;
    const sb_boundary *boundary = &problem->boundaries[b];
    if (sb_selection_is_given(&boundary->selection))
        return sb_select_boundary(problem->mesh, &boundary->selection, binding->surface, entities, binding->error);
    binding->groups[b] = sb_group_find(problem->mesh, &binding->index, boundary->group, false, binding->error);
    if (!binding->groups[b])
        return false;
    for (int earlier = 0; earlier < b; earlier++)
        if (binding->groups[earlier] == binding->groups[b])
            return SB_FAIL(binding->error, "the group '%s' already has the section in line %d", boundary->group,
                           problem->boundaries[earlier].line);
    return sb_group_entities(problem->mesh, binding->groups[b], binding->surface, entities, binding->error);
}

static bool bind_boundary(binder *binding, int b) {
    sb_problem *problem = binding->problem;
    const sb_boundary *boundary = &problem->boundaries[b];
    sb_entity_list entities = {0};
    bool ok = find_entities(binding, b, &entities) &&
              sb_problem_check_components(problem, "displacement", boundary->displacement_components, binding->error) &&
              sb_problem_check_components(problem, "traction", boundary->traction_components, binding->error) &&
              (!boundary->rotation.given || check_rotation(problem, &boundary->rotation, binding->error)) &&
              (!sb_boundary_is_loaded(boundary) || load_faces(binding, b, &entities));
    for (sb_index i = 0; ok && i < entities.n; i++)
        ok = hold(problem, b, entities.ids[i], binding->error);
    free(entities.ids);
    return ok;
}

bool sb_boundaries_bind(sb_problem *problem, sb_error *error) {
    binder binding = {
        .problem = problem,
        .surface = sb_mesh_surface(problem->mesh),
        .index = sb_groups_index(problem->mesh),
        .error = error,
    };
    problem->held_by = sb_alloc((size_t)problem->mesh->n_cells * SB_ENTITIES, sizeof *problem->held_by);
    bool ok = true;
    for (int b = 0; ok && b < problem->n_boundaries; b++)
        ok = bind_boundary(&binding, b) || sb_problem_blame(problem, problem->boundaries[b].line, error);
    free(binding.surface);
    sb_name_index_clear(&binding.index);
    return ok;
}

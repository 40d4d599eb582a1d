#include "solver/problem/bind.h"

#include "base/memory.h"
#include "solver/mesh/locate.h"
#include "solver/problem/boundaries.h"
#include "solver/problem/groups.h"
#include "solver/problem/material.h"
#include "solver/problem/rigid.h"
#include "solver/problem/units.h"

enum { NO_MATERIAL = UINT16_MAX };

// With these, the time to find a material's cells does not grow with the mesh or with the number of its groups.
typedef struct {
    sb_name_index groups;
    sb_extent *centres; // from sb_centres_index, once a material is selected by position
} cell_indices;

static bool find_cells(const sb_mesh *mesh, cell_indices *indices, const sb_region *region, sb_entity_list *cells,
                       sb_error *error) {
    if (sb_selection_is_given(&region->selection)) {
        if (!indices->centres)
            indices->centres = sb_centres_index(mesh);
        return sb_select_cells(mesh, indices->centres, &region->selection, cells, error);
    }
    const sb_group *group = sb_group_find(mesh, &indices->groups, region->group, true, error);
    for (sb_index m = 0; group && m < group->n_members; m++)
        SB_APPEND(cells->ids, cells->n, mesh->input.elements[group->members[m]].entity);
    return group;
}

static bool claim_cells(sb_problem *problem, cell_indices *indices, int r, sb_error *error) {
    const sb_mesh *mesh = problem->mesh;
    sb_entity_list cells = {0};
    bool ok = find_cells(mesh, indices, &problem->regions[r], &cells, error);
    for (sb_index i = 0; ok && i < cells.n; i++) {
        const sb_index cell = cells.ids[i] / SB_ENTITIES;
        const int earlier = problem->cell_material[cell];
        if (earlier != NO_MATERIAL && earlier != r)
            ok = SB_FAIL(error, "cell %s already has the material of line %d",
                         sb_mesh_label(mesh, mesh->cells[cell].number).text, problem->regions[earlier].line);
        problem->cell_material[cell] = (uint16_t)r;
    }
    free(cells.ids);
    return ok;
}

static bool fill_unclaimed_cells(sb_problem *problem, int fallback, sb_error *error) {
    const sb_mesh *mesh = problem->mesh;
    SB_EACH (const sb_element, e, mesh->input.elements, mesh->input.n_elements) {
        if (e->dim != mesh->dim || problem->cell_material[e->entity / SB_ENTITIES] != NO_MATERIAL)
            continue;
        if (fallback == NO_MATERIAL && e->group < 0)
            return SB_FAIL(error, "cell %s is in no group and has no material: add a [material] section",
                           sb_mesh_label(mesh, e->number).text);
        if (fallback == NO_MATERIAL) {
            const sb_label group = sb_group_label(&mesh->input.groups[e->group]);
            return SB_FAIL(error, "the region '%s' (cell %s) has no material: add [material %s]", group.text,
                           sb_mesh_label(mesh, e->number).text, group.text);
        }
        problem->cell_material[e->entity / SB_ENTITIES] = (uint16_t)fallback;
    }
    return true;
}

static bool assign_materials(sb_problem *problem, sb_error *error) {
    problem->cell_material = sb_alloc(problem->mesh->n_cells, sizeof *problem->cell_material);
    for (sb_index c = 0; c < problem->mesh->n_cells; c++)
        problem->cell_material[c] = NO_MATERIAL;
    int fallback = NO_MATERIAL;
    cell_indices indices = {.groups = sb_groups_index(problem->mesh)};
    bool ok = true;
    for (int r = 0; ok && r < problem->n_regions; r++) {
        const sb_region *region = &problem->regions[r];
        if (!*region->group && !sb_selection_is_given(&region->selection))
            fallback = r;
        else
            ok = claim_cells(problem, &indices, r, error) || sb_problem_blame(problem, region->line, error);
    }
    sb_name_index_clear(&indices.groups);
    free(indices.centres);
    return ok &&
           (fill_unclaimed_cells(problem, fallback, error) || sb_problem_blame(problem, problem->mesh_line, error));
}

static bool check_probes(const sb_problem *problem, sb_error *error) {
    SB_EACH (const sb_probe, probe, problem->probes, problem->n_probes) {
        if (!sb_problem_check_components(problem, "point", probe->components, error))
            return sb_problem_blame(problem, probe->line, error);
        if (!sb_mesh_contains(problem->mesh, probe->point))
            return sb_probe_refuse(problem, probe, error);
    }
    return true;
}

static bool check_held(const sb_problem *problem, sb_error *error) {
    const sb_mesh *mesh = problem->mesh;
    const sb_index loose = sb_rigid_find_loose_cell(mesh, problem->held_by);
    if (loose < 0)
        return true;
    sb_error_set(
        error, "nothing holds the body with cell %s against rigid motion: prescribe more displacements in a [boundary]",
        sb_mesh_label(mesh, mesh->cells[loose].number).text);
    return sb_problem_blame(problem, problem->n_boundaries ? problem->boundaries[0].line : problem->mesh_line, error);
}

bool sb_problem_bind_laws(sb_problem *problem, sb_error *error) {
    problem->materials = sb_alloc(problem->n_regions, sizeof *problem->materials);
    for (int r = 0; r < problem->n_regions; r++) {
        if (!sb_material_bind(&problem->regions[r].material, problem->mesh->dim, problem->source, error))
            return false;
        problem->materials[r] = problem->regions[r].material;
    }
    return true;
}

bool sb_problem_bind(sb_problem *problem, sb_mesh *mesh, sb_error *error) {
    problem->mesh = mesh;
    if (!sb_problem_bind_laws(problem, error) || !assign_materials(problem, error))
        return false;
    if (!sb_problem_check_components(problem, "body_force", problem->body_force_components, error))
        return sb_problem_blame(problem, problem->body_force_line, error);
    return sb_boundaries_bind(problem, error) && check_probes(problem, error) && check_held(problem, error) &&
           sb_units_check(problem, error);
}

#include "solver/problem/groups.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"

// How well a name fits a group, from worst to best. Gmsh numbers the groups of each dimension from 1, so a number that
// several share means the group of the highest dimension.
enum { NO_FIT, FITS_IN_OTHER_CASE, FITS_NUMBER, FITS_EXACTLY = FITS_NUMBER + 4 };

static int fit(const sb_group *group, const char *name) {
    long number;
    if (group->name && strcmp(group->name, name) == 0)
        return FITS_EXACTLY;
    if (group->number != -1 && sb_parse_integer(name, &number) && number == group->number)
        return FITS_NUMBER + group->dim;
    return group->name && strcasecmp(group->name, name) == 0 ? FITS_IN_OTHER_CASE : NO_FIT;
}

// A number has one spelling in the index, so that 07 and +7 find the group 7.
static sb_label index_key(const char *name) {
    sb_label key;
    long number;
    if (sb_parse_integer(name, &number))
        snprintf(key.text, sizeof key.text, "%ld", number);
    else
        snprintf(key.text, sizeof key.text, "%s", name);
    return key;
}

sb_name_index sb_groups_index(const sb_mesh *mesh) {
    sb_name_index index = {0};
    for (int g = 0; g < mesh->input.n_groups; g++) {
        const sb_group *group = &mesh->input.groups[g];
        if (group->name)
            sb_name_index_add(&index, index_key(group->name).text, g);
        if (group->number != -1)
            sb_name_index_add(&index, sb_group_label(&(sb_group){.number = group->number}).text, g);
    }
    return index;
}

static bool is_of_kind(const sb_mesh *mesh, const sb_group *group, bool of_cells) {
    return of_cells ? group->dim == mesh->dim : group->dim < mesh->dim;
}

static void refuse_unknown(const sb_mesh *mesh, const char *name, bool of_cells, sb_error *error) {
    char known[400] = "";
    SB_EACH (const sb_group, group, mesh->input.groups, mesh->input.n_groups)
        if (is_of_kind(mesh, group, of_cells))
            sb_list_append(known, sizeof known, sb_group_label(group).text);
    sb_error_set(error, "the mesh has no %s group '%s'; it has: %s", of_cells ? "cell" : "boundary", name,
                 *known ? known : "none. Select by position, with x, y or z");
}

const sb_group *sb_group_find(const sb_mesh *mesh, const sb_name_index *index, const char *name, bool of_cells,
                              sb_error *error) {
    const sb_group *best = NULL;
    bool tied = false;
    for (int e = sb_name_index_find(index, index_key(name).text); e >= 0; e = index->entries[e].next) {
        const sb_group *group = &mesh->input.groups[index->entries[e].item];
        if (group == best || !is_of_kind(mesh, group, of_cells) || fit(group, name) == NO_FIT)
            continue;
        int advantage = best ? fit(group, name) - fit(best, name) : 1;
        if (advantage == 0)
            advantage = group->precedence - best->precedence;
        if (advantage >= 0) {
            best = group;
            tied = advantage == 0;
        }
    }
    if (!best)
        refuse_unknown(mesh, name, of_cells, error);
    else if (tied)
        sb_error_set(error, "'%s' fits several groups of the mesh; give each its own name, or use %s", name,
                     best->number == -1 ? "their instances' names, as in Part-1.Set-1" : "their numbers");
    else if (best->flaw)
        sb_error_set(error, "%s", best->flaw);
    else if (best->n_members == 0)
        sb_error_set(error, "the group '%s' has no elements%s", name,
                     best->number == -1 ? "" : " (with Mesh.SaveAll, only version 4.1 keeps the groups)");
    else
        return best;
    return NULL;
}

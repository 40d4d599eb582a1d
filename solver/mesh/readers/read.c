#include "solver/mesh/readers/read.h"

#include "base/memory.h"
#include "solver/mesh/readers/abaqus.h"
#include "solver/mesh/readers/foreign.h"
#include "solver/mesh/readers/gmsh.h"
#include "solver/mesh/unmerged_nodes.h"

typedef struct {
    bool (*recognise)(const sb_mesh_source *source);
    bool (*read)(const sb_mesh_source *source, sb_mesh *mesh, sb_error *error);
} reader;

// To add a format, write its two functions and name them here.
static const reader readers[] = {
    {.recognise = sb_foreign_recognise, .read = sb_foreign_refuse},
    {.recognise = sb_gmsh_recognise, .read = sb_gmsh_read},
    {.recognise = sb_abaqus_recognise, .read = sb_abaqus_read},
};

static const reader *find_reader(const sb_mesh_source *source) {
    for (int r = 0; r < SB_LENGTH(readers); r++)
        if (readers[r].recognise(source))
            return &readers[r];
    return NULL;
}

bool sb_mesh_recognise(const sb_mesh_source *source) {
    return find_reader(source);
}

static void note_unmerged_nodes(sb_mesh *mesh) {
    sb_count cells[2];
    if (sb_mesh_find_unmerged_nodes(mesh, cells))
        SB_APPEND(
            mesh->notices, mesh->n_notices,
            sb_format("cells %s and %s touch but are not joined there. Unless that is a crack, merge their nodes, "
                      "as Gmsh's Coherence does",
                      sb_mesh_label(mesh, cells[0]).text, sb_mesh_label(mesh, cells[1]).text));
}

// Beams and shells that stand out from the body.
static void note_stray_elements(sb_mesh *mesh) {
    SB_EACH (const sb_element, element, mesh->input.elements, mesh->input.n_elements)
        if (element->dim > 0 && element->entity < 0) {
            SB_APPEND(mesh->notices, mesh->n_notices,
                      sb_format("elements that are no face or edge of any cell, such as %s, are left out",
                                sb_mesh_label(mesh, element->number).text));
            return;
        }
}

sb_mesh *sb_mesh_parse(const sb_mesh_source *source, sb_error *error) {
    const reader *found = find_reader(source);
    if (!found) {
        sb_error_set(error,
                     "%s:1: this is not a Gmsh mesh, which begins with $MeshFormat, nor an Abaqus file, which begins "
                     "with a *keyword",
                     source->path);
        return NULL;
    }
    sb_mesh *mesh = sb_mesh_create();
    mesh->corners_only = source->corners_only;
    if (found->read(source, mesh, error)) {
        if (sb_mesh_finish(mesh, error)) {
            note_stray_elements(mesh);
            note_unmerged_nodes(mesh);
            return mesh;
        }
        sb_error_prefix(error, "%s", source->path);
    }
    sb_mesh_destroy(mesh);
    return NULL;
}

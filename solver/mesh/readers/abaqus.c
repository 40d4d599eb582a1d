#include "solver/mesh/readers/abaqus.h"

#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "solver/mesh/readers/abaqus_sets.h"

bool sb_abaqus_recognise(const sb_mesh_source *source) {
    const char *extension = strrchr(source->path, '.');
    return source->data[strspn(source->data, " \t\r\n")] == '*' || (extension && strcasecmp(extension, ".inp") == 0);
}

static void note_keywords(const sb_inp_deck *deck, sb_mesh *mesh) {
    char list[8192] = "";
    for (int k = 0; k < deck->n_skipped; k++)
        sb_list_append(list, sizeof list, deck->skipped[k]);
    if (*list)
        SB_APPEND(mesh->notices, mesh->n_notices, sb_format("only the mesh is used; skipped %s", list));
}

static void note_elements(const sb_inp_assembly *assembly, sb_mesh *mesh) {
    const sb_inp_type *left_out = NULL;
    const sb_inp_type *not_plane_strain = NULL;
    sb_index count = 0;
    SB_EACH (const sb_inp_placed, placed, assembly->placed, assembly->elements.n) {
        if (placed->in_mesh < 0 && count++ == 0)
            left_out = placed->type;
        if (mesh->dim == 2 && placed->type->dim == 2 && !placed->type->is_plane_strain)
            not_plane_strain = placed->type;
    }
    if (left_out)
        SB_APPEND(mesh->notices, mesh->n_notices,
                  sb_format("skipped %d elements that are no cells, such as %s", count, left_out->name));
    if (not_plane_strain)
        SB_APPEND(mesh->notices, mesh->n_notices,
                  sb_format("the %s elements are solved in plane strain", not_plane_strain->name));
}

static void note_flaws(sb_mesh *mesh) {
    SB_EACH (const sb_group, group, mesh->input.groups, mesh->input.n_groups)
        if (group->flaw) {
            SB_APPEND(mesh->notices, mesh->n_notices, sb_format("not all sets can be used: %s", group->flaw));
            return;
        }
}

// The notices quote the file, which must not drive the terminal.
static void replace_control_characters(sb_mesh *mesh) {
    for (int n = 0; n < mesh->n_notices; n++)
        for (char *c = mesh->notices[n]; *c; c++)
            if (iscntrl((unsigned char)*c))
                *c = ' ';
}

bool sb_abaqus_read(const sb_mesh_source *source, sb_mesh *mesh, sb_error *error) {
    sb_inp_lines lines;
    sb_inp_deck deck;
    sb_inp_assembly assembly;
    sb_inp_open(&lines, source, mesh, error);
    sb_inp_deck_read(&lines, &deck);
    sb_inp_assemble(&assembly, &lines, &deck, mesh);
    if (mesh->dim < 2)
        sb_inp_fail(&lines, lines.place, "the file ends without an *ELEMENT of quadrilaterals or hexahedra");
    sb_inp_make_groups(&assembly);
    if (!lines.failed) {
        note_keywords(&deck, mesh);
        note_elements(&assembly, mesh);
        note_flaws(mesh);
        replace_control_characters(mesh);
    }
    sb_inp_assembly_clear(&assembly);
    sb_inp_deck_clear(&deck);
    sb_inp_close(&lines);
    return !lines.failed;
}

#include "bench/problems/describe.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/world.h"
#include "solver/mesh/readers/read.h"
#include "solver/mesh/shape.h"
#include "solver/problem/groups.h"
#include "solver/problem/selection.h"

// From the file's beginning. A pipe is left alone, since it can be read only once.
static bool is_mesh_file(const char *path) {
    enum { BEGINNING = 1 << 16 };
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!file)
        return false;
    sb_bytes bytes = {.data = sb_alloc(BEGINNING + 1, 1)};
    bytes.size = fread(bytes.data, 1, BEGINNING, file);
    fclose(file);
    sb_bytes_decode(&bytes, &(sb_error){{0}}); // it may be cut within a character
    const bool is_mesh = sb_mesh_recognise(&(sb_mesh_source){.path = path, .data = bytes.data, .size = bytes.size}) &&
                         !strcasestr(bytes.data, "[mesh]");
    free(bytes.data);
    return is_mesh;
}

bool sb_names_mesh(const char *name) {
    return sb_all(sb_rank() > 0 || is_mesh_file(name));
}

// Prints a name or a path so that a problem file reads it back.
static void say_quoted(const char *text) {
    const bool plain = *text && !strpbrk(text, ";#\"'") && *text != ' ' && text[strlen(text) - 1] != ' ';
    const char *quote = strchr(text, '"') ? "'" : "\"";
    sb_say("%s%s%s", plain ? "" : quote, text, plain ? "" : quote);
}

static void say_vector(const char *key, int dim, const double *x) {
    sb_say("%s = ", key);
    for (int a = 0; a < dim; a++)
        sb_say("%.12g%s", x[a], a + 1 < dim ? ", " : "\n");
}

static const char *members_of(const sb_mesh *mesh, const sb_group *group) {
    static const char *const names[] = {"points", "edges", "faces"};
    if (group->is_node_set)
        return "nodes";
    return group->dim >= mesh->dim ? "cells" : names[group->dim];
}

static void list_mesh(const sb_mesh *mesh, const sb_extent *extent) {
    sb_index curved = 0;
    SB_EACH (const sb_coarse_cell, cell, mesh->cells, mesh->n_cells)
        curved += cell->curved;
    sb_say("; cells: %d %s", mesh->n_cells, mesh->dim == 2 ? "quadrilaterals" : "hexahedra");
    if (curved > 0)
        sb_say(", %d of them curved, of order %d", curved, mesh->order);
    sb_say("\n; %s: %.12g\n; extent:", mesh->dim == 2 ? "area" : "volume", mesh->volume);
    for (int a = 0; a < mesh->dim; a++)
        sb_say("%s %c = %.9g to %.9g", a ? "," : "", "xyz"[a], extent -> low[a], extent -> high[a]);
    sb_say("\n; groups:%s\n", mesh->input.n_groups ? "" : " none");
    for (int dim = 3; dim >= 0; dim--)
        SB_EACH (const sb_group, group, mesh->input.groups, mesh->input.n_groups) {
            if (group->dim != dim)
                continue;
            sb_say(";   %8d %-6s  %s", group->n_members, members_of(mesh, group), group->name ? group->name : "");
            if (group->number != -1)
                sb_say(group->name ? " (%ld)" : "%ld", group->number);
            sb_say(group->flaw ? " (unusable)\n" : "\n");
        }
}

// Where the example holds or loads the body.
typedef struct {
    sb_label group; // empty for a place that is given by its position
    sb_ranges ranges;
    sb_index face; // the sb_mesh_entity_id of one of its faces
} place;

static sb_index count_surface_faces(const sb_mesh *mesh, const uint8_t *surface, const sb_entity_list *list,
                                    sb_index *last) {
    sb_index count = 0;
    SB_EACH (const sb_index, id, list->ids, list->n) {
        const int face = sb_entity_face(mesh->dim, *id % SB_ENTITIES);
        if (face >= 0 && surface[*id / SB_ENTITIES] >> face & 1) {
            *last = *id;
            count++;
        }
    }
    return count;
}

// By its name or else by its number, whichever means no other group.
static bool find_label(const sb_mesh *mesh, const sb_group *group, sb_label *label) {
    sb_error ignored;
    sb_name_index index = sb_groups_index(mesh);
    *label = sb_group_label(group);
    if (!*label->text || sb_group_find(mesh, &index, label->text, false, &ignored) != group)
        *label = sb_group_label(&(sb_group){.number = group->number});
    const bool found = sb_group_find(mesh, &index, label->text, false, &ignored) == group;
    sb_name_index_clear(&index);
    return found;
}

// The first groups that have a part of the surface, but not most of it. Returns how many it found.
static int choose_groups(const sb_mesh *mesh, const uint8_t *surface, place places[2]) {
    enum { MAX_TRIED = 16 }; // each costs a pass over the mesh
    sb_index whole = 0;
    for (sb_index c = 0; c < mesh->n_cells; c++)
        whole += __builtin_popcount(surface[c]);
    int found = 0;
    int tried = 0;
    SB_EACH (const sb_group, group, mesh->input.groups, mesh->input.n_groups) {
        if (found == 2 || (group->dim != mesh->dim - 1 && !group->is_node_set) || tried++ >= MAX_TRIED)
            continue;
        place candidate = {0};
        sb_entity_list list = {0};
        if (find_label(mesh, group, &candidate.group) &&
            sb_group_entities(mesh, group, surface, &list, &(sb_error){{0}})) {
            const sb_index faces = count_surface_faces(mesh, surface, &list, &candidate.face);
            if (faces > 0 && 2 * faces <= whole && (found == 0 || candidate.face != places[0].face))
                places[found++] = candidate;
        }
        free(list.ids);
    }
    return found;
}

// The thinnest slice at one end of an axis that has a whole face.
static place choose_end(const sb_mesh *mesh, const uint8_t *surface, const sb_extent *extent, int axis, int side) {
    static const double shares[] = {0, 0.01, 0.1, 0.25, 0.5, 1};
    const double length = extent->high[axis] - extent->low[axis];
    place end = {0};
    end.ranges.given[axis] = true;
    bool found = false;
    for (int s = 0; s < SB_LENGTH(shares) && !found; s++) {
        end.ranges.low[axis] = side ? extent->high[axis] - shares[s] * length : extent->low[axis];
        end.ranges.high[axis] = side ? extent->high[axis] : extent->low[axis] + shares[s] * length;
        sb_entity_list list;
        found = sb_select_boundary(mesh, &end.ranges, surface, &list, &(sb_error){{0}});
        count_surface_faces(mesh, surface, &list, &end.face);
        free(list.ids);
    }
    return end;
}

static void say_boundary(const place *where, const char *own_name) {
    sb_say("\n[boundary ");
    say_quoted(*where->group.text ? where->group.text : own_name);
    sb_say("]\n");
    for (int a = 0; a < 3; a++)
        if (where->ranges.given[a] && where->ranges.low[a] == where->ranges.high[a])
            sb_say("%c = %.12g\n", 'x' + a, where->ranges.low[a]);
        else if (where->ranges.given[a])
            sb_say("%c = %.12g to %.12g\n", 'x' + a, where->ranges.low[a], where->ranges.high[a]);
}

// The traction is small enough to bend a slender body only a little.
static void say_conditions(const sb_mesh *mesh, const sb_extent *extent) {
    int longest = 0;
    double thinnest = INFINITY;
    for (int a = 0; a < mesh->dim; a++) {
        thinnest = fmin(thinnest, extent->high[a] - extent->low[a]);
        if (extent->high[a] - extent->low[a] > extent->high[longest] - extent->low[longest])
            longest = a;
    }
    uint8_t *surface = sb_mesh_surface(mesh);
    place places[2];
    const int n_groups = choose_groups(mesh, surface, places);
    for (int p = n_groups; p < 2; p++)
        places[p] = choose_end(mesh, surface, extent, longest, p);
    if (places[1].face == places[0].face)
        places[1] = choose_end(mesh, surface, extent, longest, 0);
    free(surface);
    double traction[3] = {0};
    traction[longest] = pow(10, floor(2 * log10(thinnest / (extent->high[longest] - extent->low[longest]))) - 3);
    say_boundary(&places[0], "held end");
    say_vector("displacement", mesh->dim, (double[3]){0});
    say_boundary(&places[1], "loaded end");
    say_vector("traction", mesh->dim, traction);
    int corners[8];
    sb_entity_corners(mesh->dim, places[1].face % SB_ENTITIES, corners);
    sb_say("\n[load]\nsteps = 1\n\n[probe loaded]\n");
    say_vector("point", mesh->dim, mesh->vertices[mesh->cells[places[1].face / SB_ENTITIES].vertices[corners[0]]].x);
}

// The path is absolute, so that the text may be saved anywhere.
static void say_problem(const char *path, const sb_mesh *mesh) {
    const sb_extent extent = mesh->extent;
    char *folder = *path == '/' ? NULL : getcwd(NULL, 0);
    char *absolute = sb_format("%s%s%s", folder ? folder : "", folder ? "/" : "", path);
    list_mesh(mesh, &extent);
    sb_say("\n; A problem file to start from. The material, the support and the load are only "
           "examples.\n\n[mesh]\nfile = ");
    say_quoted(absolute);
    sb_say("\nrefine = 0\n\n[discretization]\ndegree = 2\n\n"
           "[material] ; for all cells that no [material GROUP] has\n"
           "model = neo-hookean-split\nshear_modulus = 1\npoisson_ratio = 0.3\n");
    say_conditions(mesh, &extent);
    free(absolute);
    free(folder);
}

static bool describe(const char *path, sb_error *error) {
    sb_bytes bytes;
    if (!sb_file_read_decoded(path, &bytes, error))
        return false;
    sb_mesh *mesh = sb_mesh_parse(&(sb_mesh_source){.path = path, .data = bytes.data, .size = bytes.size}, error);
    free(bytes.data);
    if (!mesh)
        return false;
    for (int n = 0; n < mesh->n_notices; n++)
        sb_warn("notice: in %s, %s", path, mesh->notices[n]);
    say_problem(path, mesh);
    sb_mesh_destroy(mesh);
    return true;
}

bool sb_describe_mesh(const char *path, sb_error *error) {
    return sb_agree(sb_rank() > 0 || describe(path, error), error);
}

#include "solver/problem/selection.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "solver/mesh/readers/number.h"

// As a share of a cell's shortest edge. It allows for coordinates that were rounded in the mesh, or when they were
// typed.
static const double TOLERANCE = 1e-3;

static const char *const AXES[] = {"x", "y", "z", NULL};

static bool read_range(const sb_keys *keys, const sb_ini_entry *entry, double *low, double *high) {
    char *from = sb_format("%s", entry->value);
    char *to = strcasestr(from, "to");
    if (to)
        *to = '\0';
    const bool ok = sb_parse_real(sb_trim(from), low) && sb_parse_real(sb_trim(to ? to + 2 : from), high);
    free(from);
    if (!ok)
        return SB_KEYS_FAIL(keys, entry->line, "%s = %s is neither a number nor a range such as 0 to 2.5%s", entry->key,
                            entry->value, strchr(entry->value, ',') ? ": is that a decimal comma?" : "");
    return *low <= *high ||
           SB_KEYS_FAIL(keys, entry->line, "%s = %s must name the lower end first", entry->key, entry->value);
}

static bool is_axis(const char *key) {
    return strlen(key) == 1 && strchr("xyzXYZ", *key);
}

bool sb_selection_read(const sb_keys *keys, sb_ranges *selection, sb_ini_section *rest) {
    sb_ini_section own = {.kind = keys->section->kind};
    *rest = (sb_ini_section){.kind = keys->section->kind, .name = keys->section->name, .line = keys->section->line};
    SB_EACH (const sb_ini_entry, entry, keys->section->entries, keys->section->n_entries) {
        sb_ini_section *section = is_axis(entry->key) ? &own : rest;
        SB_APPEND(section->entries, section->n_entries, *entry);
    }
    bool ok = sb_keys_check(&(sb_keys){.source = keys->source, .section = &own, .error = keys->error}, AXES);
    free(own.entries);
    for (int a = 0; ok && a < 3; a++) {
        const sb_ini_entry *entry = sb_keys_find(keys, AXES[a]);
        selection->given[a] = entry;
        ok = !entry || read_range(keys, entry, &selection->low[a], &selection->high[a]);
    }
    return ok;
}

static bool matches(const sb_ranges *selection, const double x[3], double tolerance) {
    for (int a = 0; a < 3; a++)
        if (selection->given[a] && (x[a] < selection->low[a] - tolerance || x[a] > selection->high[a] + tolerance))
            return false;
    return true;
}

static void append_range(char *list, size_t size, int axis, double low, double high) {
    char range[80];
    if (low == high)
        snprintf(range, sizeof range, "%s = %.9g", AXES[axis], low);
    else
        snprintf(range, sizeof range, "%s = %.9g to %.9g", AXES[axis], low, high);
    sb_list_append(list, size, range);
}

// `what` completes the sentence "no ... at x = 1".
static bool refuse(const sb_mesh *mesh, const sb_ranges *selection, const char *what, sb_error *error) {
    const sb_extent extent = mesh->extent;
    char wanted[256] = "";
    char spanned[256] = "";
    for (int a = 0; a < 3; a++) {
        if (selection->given[a])
            append_range(wanted, sizeof wanted, a, selection->low[a], selection->high[a]);
        if (a < mesh->dim)
            append_range(spanned, sizeof spanned, a, extent.low[a], extent.high[a]);
    }
    if (selection->given[2] && mesh->dim == 2)
        return SB_FAIL(error, "z selects nothing in a 2D mesh; its extent is %s", spanned);
    return SB_FAIL(error, "no %s at %s; the mesh's extent is %s", what, wanted, spanned);
}

static bool fits_dimension(const sb_mesh *mesh, const sb_ranges *selection) {
    return mesh->dim == 3 || !selection->given[2];
}

// A cell's centre, give or take the tolerance.
static sb_extent centre_of(const sb_mesh *mesh, sb_index cell) {
    sb_shape shape;
    sb_vector3 centre;
    sb_matrix3 jacobian;
    sb_mesh_shape(mesh, cell, &shape);
    sb_shape_map(&shape, (double[]){0.5, 0.5, 0.5}, centre, jacobian);
    const double tolerance = TOLERANCE * sb_shape_shortest_edge(&shape);
    sb_extent box = {0};
    for (int a = 0; a < mesh->dim; a++) {
        box.low[a] = centre[a] - tolerance;
        box.high[a] = centre[a] + tolerance;
    }
    return box;
}

static sb_extent enclose(sb_extent box, sb_extent other) {
    for (int a = 0; a < 3; a++) {
        box.low[a] = fmin(box.low[a], other.low[a]);
        box.high[a] = fmax(box.high[a], other.high[a]);
    }
    return box;
}

static bool overlaps(const sb_ranges *selection, sb_extent box) {
    for (int a = 0; a < 3; a++)
        if (selection->given[a] && (box.high[a] < selection->low[a] || box.low[a] > selection->high[a]))
            return false;
    return true;
}

// Any range of the mesh's cells is compact, so the tree just halves the ranges. Node 1 has all cells, and node n has
// the children 2 n and 2 n + 1.
enum { LEAF_CELLS = 16 };

static sb_extent fill_tree(const sb_mesh *mesh, sb_extent *tree, int node, sb_index begin, sb_index end) {
    if (end - begin > LEAF_CELLS) {
        const sb_index middle = (begin + end) / 2;
        tree[node] =
            enclose(fill_tree(mesh, tree, 2 * node, begin, middle), fill_tree(mesh, tree, 2 * node + 1, middle, end));
    } else {
        tree[node] = centre_of(mesh, begin);
        for (sb_index c = begin + 1; c < end; c++)
            tree[node] = enclose(tree[node], centre_of(mesh, c));
    }
    return tree[node];
}

sb_extent *sb_centres_index(const sb_mesh *mesh) {
    sb_extent *tree = sb_alloc(4 * (mesh->n_cells / LEAF_CELLS + 1), sizeof *tree);
    fill_tree(mesh, tree, 1, 0, mesh->n_cells);
    return tree;
}

typedef struct {
    const sb_mesh *mesh;
    const sb_extent *tree;
    const sb_ranges *selection;
    sb_entity_list *found;
} cell_search;

static void search_tree(const cell_search *search, int node, sb_index begin, sb_index end) {
    if (!overlaps(search->selection, search->tree[node]))
        return;
    if (end - begin > LEAF_CELLS) {
        search_tree(search, 2 * node, begin, (begin + end) / 2);
        search_tree(search, 2 * node + 1, (begin + end) / 2, end);
        return;
    }
    const int interior = sb_power(3, search->mesh->dim) / 2;
    for (sb_index c = begin; c < end; c++)
        if (overlaps(search->selection, centre_of(search->mesh, c)))
            SB_APPEND(search->found->ids, search->found->n, c * SB_ENTITIES + interior);
}

bool sb_select_cells(const sb_mesh *mesh, const sb_extent *centres, const sb_ranges *selection, sb_entity_list *list,
                     sb_error *error) {
    *list = (sb_entity_list){0};
    const cell_search search = {.mesh = mesh, .tree = centres, .selection = selection, .found = list};
    if (fits_dimension(mesh, selection))
        search_tree(&search, 1, 0, mesh->n_cells);
    return list->n > 0 || refuse(mesh, selection, "cell has its centre", error);
}

// A bit for each corner of the cell that matches.
static unsigned matching_corners(const sb_mesh *mesh, sb_index c, const sb_ranges *selection) {
    sb_shape shape;
    sb_mesh_shape(mesh, c, &shape);
    const double tolerance = TOLERANCE * sb_shape_shortest_edge(&shape);
    unsigned bits = 0;
    for (int v = 0; v < 1 << mesh->dim; v++)
        if (matches(selection, mesh->vertices[mesh->cells[c].vertices[v]].x, tolerance))
            bits |= 1U << v;
    return bits;
}

static bool has_all_corners(int dim, int entity, unsigned bits) {
    int corners[8];
    const int n = sb_entity_corners(dim, entity, corners);
    for (int i = 0; i < n; i++)
        if (!(bits >> corners[i] & 1))
            return false;
    return true;
}

bool sb_select_boundary(const sb_mesh *mesh, const sb_ranges *selection, const uint8_t *surface, sb_entity_list *list,
                        sb_error *error) {
    const int dim = mesh->dim;
    int single_values = 0;
    for (int a = 0; a < 3; a++)
        single_values += selection->given[a] && selection->low[a] == selection->high[a];
    const bool of_faces = single_values < 2;
    *list = (sb_entity_list){0};
    for (sb_index c = 0; c < mesh->n_cells && fits_dimension(mesh, selection); c++) {
        const unsigned corners = surface[c] || !of_faces ? matching_corners(mesh, c, selection) : 0;
        for (int entity = 0; corners && entity < sb_power(3, dim); entity++) {
            const int face = sb_entity_face(dim, entity);
            if ((!of_faces || (face >= 0 && surface[c] >> face & 1)) && has_all_corners(dim, entity, corners))
                SB_APPEND(list->ids, list->n, sb_mesh_entity_id(mesh, c, entity));
        }
    }
    return list->n > 0 ||
           refuse(mesh, selection, of_faces ? "face of the surface has all its corners" : "cell has a corner", error);
}

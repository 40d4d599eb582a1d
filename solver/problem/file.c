#include "solver/problem/file.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "kernels/cell/basis.h"
#include "solver/problem/material.h"
#include "solver/problem/name_index.h"

// The line of a key, or else of the section.
static int line_of(const sb_keys *keys, const char *key) {
    const sb_ini_entry *entry = sb_keys_find(keys, key);
    return entry ? entry->line : keys->section->line;
}

static bool read_box(const sb_keys *keys, sb_box_mesh *box) {
    double cells[3] = {1, 1, 1};
    int counts = 0;
    if (!sb_keys_vector(keys, "size", box->size, NULL, &box->dim) ||
        !sb_keys_vector(keys, "cells", cells, NULL, &counts))
        return false;
    if (box->dim < 2)
        return SB_KEYS_FAIL(keys, line_of(keys, "size"),
                            "a box needs a size of 2 or 3 components, as in size = 4, 1, 1");
    if (counts != 0 && counts != box->dim)
        return SB_KEYS_FAIL(keys, line_of(keys, "cells"), "cells has %d components, but size has %d", counts, box->dim);
    for (int a = 0; a < box->dim; a++) {
        if (box->size[a] <= 0)
            return SB_KEYS_FAIL(keys, line_of(keys, "size"), "each component of size must be positive");
        if (cells[a] < 1 || cells[a] > SB_MAX_COARSE_CELLS || cells[a] != floor(cells[a]))
            return SB_KEYS_FAIL(keys, line_of(keys, "cells"),
                                "each component of cells must be a whole number from 1 to %d", SB_MAX_COARSE_CELLS);
        box->cells[a] = (sb_index)cells[a];
    }
    return true;
}

static bool read_mesh(const sb_keys *keys, sb_problem *problem) {
    const sb_ini_entry *file = sb_keys_find(keys, "file");
    const sb_ini_entry *builtin = sb_keys_find(keys, "builtin");
    int straight = 0;
    if (!sb_keys_check(keys,
                       (const char *[]){"file", "builtin", "size", "cells", "copies", "geometry", "refine", NULL}) ||
        !sb_keys_choice(keys, "geometry", (const char *[]){"curved", "straight", NULL}, &straight) ||
        !sb_keys_integer(keys, "copies", 1, SB_MAX_COPIES, &problem->copies) ||
        !sb_keys_integer(keys, "refine", 0, SB_MAX_REFINE, &problem->refine))
        return false;
    if (!file == !builtin)
        return SB_KEYS_FAIL(keys, keys->section->line, "[mesh] needs either file or builtin");
    problem->corners_only = straight;
    problem->mesh_line = file ? file->line : builtin->line;
    if (file)
        problem->mesh_file = sb_format("%s", file->value);
    else
        problem->mesh_builtin = sb_format("%s", builtin->value);
    if (builtin && strcasecmp(builtin->value, "box") == 0)
        return read_box(keys, &problem->box);
    const sb_ini_entry *stray = sb_keys_find(keys, sb_keys_find(keys, "size") ? "size" : "cells");
    return !stray || SB_KEYS_FAIL(keys, stray->line, "%s belongs with builtin = box, and the mesh is '%s'", stray->key,
                                  file ? file->value : builtin->value);
}

static bool read_discretization(const sb_keys *keys, sb_problem *problem) {
    static const char *const formulations[] = {
        [SB_FORMULATION_DISPLACEMENT] = "displacement", [SB_FORMULATION_MIXED] = "mixed", NULL};
    int formulation = SB_FORMULATION_DISPLACEMENT;
    if (!sb_keys_check(keys, (const char *[]){"degree", "formulation", NULL}) ||
        !sb_keys_integer(keys, "degree", 1, SB_MAX_DEGREE, &problem->degree) ||
        !sb_keys_choice(keys, "formulation", formulations, &formulation))
        return false;
    problem->formulation = formulation;
    problem->names_formulation = sb_keys_find(keys, "formulation") != NULL;
    return true;
}

static bool read_load(const sb_keys *keys, sb_problem *problem) {
    problem->body_force_line = line_of(keys, "body_force");
    return sb_keys_check(keys, (const char *[]){"steps", "body_force", NULL}) &&
           sb_keys_integer(keys, "steps", 1, SB_MAX_STEPS, &problem->steps) &&
           sb_keys_vector(keys, "body_force", problem->body_force, NULL, &problem->body_force_components);
}

// The keys that are left of a section once sb_selection_read has taken x, y and z.
static sb_keys remaining(const sb_keys *keys, const sb_ini_section *rest) {
    return (sb_keys){.source = keys->source, .section = rest, .error = keys->error, .other_keys = "x, y, z"};
}

static bool read_material(const sb_keys *keys, sb_problem *problem) {
    if (problem->n_regions == UINT16_MAX)
        return SB_KEYS_FAIL(keys, keys->section->line, "more than %d materials", UINT16_MAX);
    SB_APPEND(problem->regions, problem->n_regions,
              (sb_region){.group = sb_format("%s", keys->section->name), .line = keys->section->line});
    sb_region *region = &problem->regions[problem->n_regions - 1];
    sb_ini_section rest;
    const sb_keys others = remaining(keys, &rest);
    const bool ok = sb_selection_read(keys, &region->selection, &rest) && sb_material_read(&others, &region->material);
    free(rest.entries);
    return ok;
}

static bool read_rotation(const sb_keys *keys, sb_rotation *rotation) {
    *rotation = (sb_rotation){
        .given = sb_keys_find(keys, "rotation"), .has_axis = sb_keys_find(keys, "axis"), .axis = {0, 0, 1}};
    int axis_components = 3;
    if (!sb_keys_number(keys, "rotation", &rotation->degrees) ||
        !sb_keys_vector(keys, "axis", rotation->axis, NULL, &axis_components) ||
        !sb_keys_vector(keys, "centre", rotation->centre, NULL, &rotation->centre_components))
        return false;
    if (!rotation->given && (rotation->has_axis || rotation->centre_components))
        return SB_KEYS_FAIL(keys, keys->section->line, "axis and centre need a rotation, in degrees");
    if (fabs(rotation->degrees) > SB_MAX_ROTATION)
        return SB_KEYS_FAIL(keys, line_of(keys, "rotation"), "a rotation may be %d degrees at most", SB_MAX_ROTATION);
    const double length = hypot(hypot(rotation->axis[0], rotation->axis[1]), rotation->axis[2]);
    if (axis_components != 3 || !isnormal(length))
        return SB_KEYS_FAIL(keys, line_of(keys, "axis"), "axis must be a direction of 3 components, such as 0, 0, 1");
    for (int a = 0; a < 3; a++)
        rotation->axis[a] /= length;
    return true;
}

static bool read_conditions(const sb_keys *keys, sb_boundary *b) {
    if (!sb_keys_check(keys,
                       (const char *[]){"displacement", "traction", "pressure", "rotation", "axis", "centre", NULL}) ||
        !sb_keys_vector(keys, "displacement", b->displacement, b->prescribed, &b->displacement_components) ||
        !sb_keys_vector(keys, "traction", b->traction, NULL, &b->traction_components) ||
        !sb_keys_number(keys, "pressure", &b->pressure) || !read_rotation(keys, &b->rotation))
        return false;
    if (!*keys->section->name || keys->section->n_entries == 0)
        return SB_KEYS_FAIL(keys, b->line,
                            "a boundary needs a group or a name, as in [boundary top], and a displacement, a rotation, "
                            "a traction or a pressure");
    b->has_pressure = sb_keys_find(keys, "pressure");
    for (int c = 0; c < 3; c++) {
        b->prescribed[c] |= b->rotation.given && b->displacement_components == 0;
        if (b->prescribed[c] && b->traction[c] != 0)
            return SB_KEYS_FAIL(keys, b->line, "the %c component has both a displacement and a traction", "xyz"[c]);
    }
    return true;
}

static bool read_boundary(const sb_keys *keys, sb_problem *problem) {
    if (problem->n_boundaries == SB_MAX_BOUNDARIES)
        return SB_KEYS_FAIL(keys, keys->section->line, "more than %d boundaries", SB_MAX_BOUNDARIES);
    SB_APPEND(problem->boundaries, problem->n_boundaries,
              (sb_boundary){.group = sb_format("%s", keys->section->name), .line = keys->section->line});
    sb_boundary *boundary = &problem->boundaries[problem->n_boundaries - 1];
    sb_ini_section rest;
    const sb_keys others = remaining(keys, &rest);
    const bool ok = sb_selection_read(keys, &boundary->selection, &rest) && read_conditions(&others, boundary);
    free(rest.entries);
    return ok;
}

static bool read_probe(const sb_keys *keys, sb_problem *problem) {
    sb_probe probe = {0};
    if (!sb_keys_check(keys, (const char *[]){"point", NULL}) ||
        !sb_keys_vector(keys, "point", probe.point, NULL, &probe.components))
        return false;
    const sb_ini_entry *point = sb_keys_find(keys, "point");
    if (!point)
        return SB_KEYS_FAIL(keys, keys->section->line, "a probe needs a point");
    probe.name = sb_format("%s", keys->section->name);
    probe.line = point->line;
    SB_APPEND(problem->probes, problem->n_probes, probe);
    return true;
}

// `earlier` has the sections before this one, and gains this one.
static bool check_unique(const sb_keys *keys, const sb_ini *ini, sb_name_index *earlier) {
    const sb_ini_section *section = keys->section;
    for (int e = sb_name_index_find(earlier, section->name); e >= 0 && earlier->entries; e = earlier->entries[e].next) {
        const sb_ini_section *other = &ini->sections[earlier->entries[e].item];
        if (!strcasecmp(other->kind, section->kind) && !strcmp(other->name, section->name))
            return SB_KEYS_FAIL(keys, section->line, "this section is given twice; first in line %d", other->line);
    }
    sb_name_index_add(earlier, section->name, (int)(section - ini->sections));
    return true;
}

static bool read_section(const sb_keys *keys, sb_problem *problem) {
    static const struct {
        const char *kind;
        bool named;
        bool (*read)(const sb_keys *, sb_problem *);
    } kinds[] = {
        {.kind = "mesh", .read = read_mesh},
        {.kind = "discretization", .read = read_discretization},
        {.kind = "material", .read = read_material, .named = true},
        {.kind = "boundary", .read = read_boundary, .named = true},
        {.kind = "load", .read = read_load},
        {.kind = "probe", .read = read_probe, .named = true},
    };
    const sb_ini_section *section = keys->section;
    char list[100] = "";
    for (int k = 0; k < SB_LENGTH(kinds); k++) {
        if (strcasecmp(kinds[k].kind, section->kind) == 0)
            return kinds[k].named || !*section->name
                       ? kinds[k].read(keys, problem)
                       : SB_KEYS_FAIL(keys, section->line, "[%s] takes no name", kinds[k].kind);
        sb_list_append(list, sizeof list, kinds[k].kind);
    }
    return SB_KEYS_FAIL(keys, section->line, "unknown section [%s]; there are: %s", section->kind, list);
}

bool sb_problem_read_text(const char *path, sb_bytes *text, sb_error *error) {
    enum { MAX_BYTES = 1 << 30 };
    if (!sb_file_read_decoded(path, text, error))
        return false;
    if (strlen(text->data) != text->size)
        return SB_FAIL(error, "%s is not a problem file: it is not text", path);
    return text->size < MAX_BYTES || SB_FAIL(error, "%s is not a problem file: it has more than 1 GiB", path);
}

sb_problem *sb_problem_parse(const char *source, const char *text, sb_error *error) {
    sb_problem *problem = sb_alloc(1, sizeof *problem);
    *problem = (sb_problem){.source = sb_format("%s", source), .copies = 1, .degree = 2, .steps = 1};
    sb_ini ini;
    bool ok = sb_ini_parse(source, text, &ini, error);
    sb_name_index earlier = {0};
    for (int s = 0; ok && s < ini.n_sections; s++) {
        const sb_keys keys = {.source = source, .section = &ini.sections[s], .error = error};
        ok = check_unique(&keys, &ini, &earlier) && read_section(&keys, problem);
    }
    sb_name_index_clear(&earlier);
    sb_ini_clear(&ini);
    if (ok && problem->mesh_line == 0)
        ok = SB_FAIL(error, "%s:1: the file has no [mesh] section", source);
    if (!ok) {
        sb_problem_destroy(problem);
        return NULL;
    }
    return problem;
}

#include "solver/mesh/readers/gmsh.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "solver/mesh/readers/foreign.h"
#include "solver/mesh/readers/gmsh_elements.h"
#include "solver/mesh/readers/gmsh_scanner.h"

// An entity names its groups once for all its elements. This keeps memory linear in the file's size.
enum { MEMBERSHIPS_PER_BYTE = 4 };

typedef struct {
    int count, *groups;
} group_list;

typedef struct {
    sb_scanner s;
    int version; // 2 or 4, or 0 before $MeshFormat
    sb_mesh *mesh;
    sb_map vertex_of, entity_of; // from a node's number, and from 4 * an entity's number + its dimension
    sb_index n_entities;
    group_list *entities;
    long memberships;
    sb_gmsh_type type; // of the element that is being read
    struct {
        int dim;
        long number;
        const char *name, *at;
    } foreign; // the first element of the highest dimension that is no box
} reader;

static void read_type(reader *r) {
    const long number = sb_scan_int(&r->s);
    if ((number != r->type.number || number == 0) && !sb_gmsh_type_find(number, &r->type))
        sb_scan_fail(&r->s,
                     "element type %ld is not supported: cells must be quadrilaterals or hexahedra of order 1 to 4",
                     number);
}

static void read_format(reader *r) {
    sb_scanner *s = &r->s;
    const double version = sb_scan_double(s);
    const bool binary = sb_scan_int(s) != 0;
    const long size_bytes = sb_scan_int(s);
    r->version = version >= 2 && version < 3 ? 2 : 4;
    if (r->version == 4 && version != 4.1) {
        char *command = sb_gmsh_conversion(s->name);
        sb_scan_fail(s, "MSH version %g is not supported, only Gmsh's 2.2 and 4.1; convert it with: %s", version,
                     command);
        free(command);
    }
    if (size_bytes != 4 && size_bytes != 8)
        sb_scan_fail(s, "the data size is %ld, not 8 or 4", size_bytes);
    s->size_bytes = size_bytes == 4 ? 4 : 8;
    if (binary) {
        char rest[2];
        sb_scan_line(s, rest, sizeof rest);
        s->binary = s->has_binary = true;
        const long one = sb_scan_int(s);
        s->swapped = one == 1 << 24;
        if (one != 1 && !s->swapped)
            sb_scan_fail(s, "the binary header is damaged; was the file converted as if it were text?");
    }
}

static int group_index(reader *r, long dim, long number, const char *name) {
    enum { MAX_GROUPS = 65535 };
    if (dim < 0 || dim > 3 || r->mesh->input.n_groups >= MAX_GROUPS)
        sb_scan_fail(&r->s, "a physical group has the dimension %ld, or there are more than %d groups", dim,
                     MAX_GROUPS);
    if (number < 0 && number > INT32_MIN) // the sign only turns the elements over
        number = -number;
    return r->s.failed ? -1 : sb_mesh_group(r->mesh, (int)dim, number, name);
}

static void read_names(reader *r) {
    sb_scanner *s = &r->s;
    for (long n = sb_scan_check_count(s, sb_scan_int(s), 4, "names"); n > 0 && !s->failed; n--) {
        const long dim = sb_scan_int(s);
        const long number = sb_scan_int(s);
        char line[4096];
        sb_scan_line(s, line, sizeof line);
        char *name = sb_trim(line);
        if (*name == '"') {
            name++;
            name[strcspn(name, "\"")] = '\0';
        }
        group_index(r, dim, number, sb_trim(name));
    }
}

static sb_count entity_key(long dim, long number) {
    return (sb_count)(4 * (uint64_t)number + (uint64_t)dim);
}

static void read_entities(reader *r) {
    sb_scanner *s = &r->s;
    long counts[4];
    for (int dim = 0; dim < 4; dim++)
        counts[dim] = sb_scan_check_count(s, sb_scan_size(s), 8, "entities");
    for (int dim = 0; dim < 4; dim++)
        for (long n = counts[dim]; n > 0 && !s->failed; n--) {
            sb_map_insert(&r->entity_of, entity_key(dim, sb_scan_int(s)), r->n_entities);
            for (int i = 0; i < (dim == 0 ? 3 : 6); i++) // its bounding box
                sb_scan_double(s);
            group_list list = {.count = (int)sb_scan_check_count(s, sb_scan_size(s), 2, "physical groups")};
            list.groups = sb_alloc(list.count, sizeof *list.groups);
            for (int g = 0; g < list.count; g++)
                list.groups[g] = group_index(r, dim, sb_scan_int(s), NULL);
            SB_APPEND(r->entities, r->n_entities, list);
            for (long b = dim ? sb_scan_check_count(s, sb_scan_size(s), 2, "bounding entities") : 0; b > 0; b--)
                sb_scan_int(s);
        }
}

static sb_index add_node(reader *r, long number) {
    if (sb_map_insert(&r->vertex_of, number, r->mesh->n_vertices) != r->mesh->n_vertices)
        sb_scan_fail(&r->s, "node %ld is defined twice", number);
    return sb_mesh_add_vertex(r->mesh, (sb_vertex){0});
}

static void read_coordinates(reader *r, sb_index vertex) {
    for (int a = 0; a < 3; a++)
        r->mesh->vertices[vertex].x[a] = sb_scan_double(&r->s);
}

// In version 2 a section's count is text even in a binary file.
static long read_count_2(sb_scanner *s, const char *things) {
    char rest[2];
    s->binary = false;
    const long count = sb_scan_check_count(s, sb_scan_int(s), 6, things);
    if (s->has_binary)
        sb_scan_line(s, rest, sizeof rest);
    s->binary = s->has_binary;
    return count;
}

// The header of a version 4 section. Returns the number of blocks.
static long read_header_4(sb_scanner *s, const char *things) {
    const long blocks = sb_scan_check_count(s, sb_scan_size(s), 6, "blocks");
    sb_scan_check_count(s, sb_scan_size(s), 4, things);
    sb_scan_size(s); // the lowest number
    sb_scan_size(s); // the highest
    return blocks;
}

static void read_nodes(reader *r) {
    sb_scanner *s = &r->s;
    if (r->version == 2) {
        for (long n = read_count_2(s, "nodes"); n > 0 && !s->failed; n--)
            read_coordinates(r, add_node(r, sb_scan_int(s)));
        return;
    }
    for (long blocks = read_header_4(s, "nodes"); blocks > 0 && !s->failed; blocks--) {
        const long dim = sb_scan_int(s);
        sb_scan_int(s); // the entity
        const bool parametric = sb_scan_int(s) != 0;
        const sb_index first = r->mesh->n_vertices;
        for (long n = sb_scan_check_count(s, sb_scan_size(s), 8, "nodes"); n > 0 && !s->failed; n--)
            add_node(r, sb_scan_size(s));
        for (sb_index v = first; v < r->mesh->n_vertices && !s->failed; v++) {
            read_coordinates(r, v);
            for (int i = 0; parametric && i < SB_MIN(dim, 3); i++)
                sb_scan_double(s);
        }
    }
}

// Version 2 follows each node with the dimension and the number of its entity, and its coordinates on a curve or
// surface.
static void read_parametric_nodes(reader *r) {
    sb_scanner *s = &r->s;
    for (long n = read_count_2(s, "nodes"); n > 0 && !s->failed; n--) {
        read_coordinates(r, add_node(r, sb_scan_int(s)));
        const long dim = sb_scan_int(s);
        sb_scan_int(s);
        for (int i = 0; dim < 3 && i < dim; i++)
            sb_scan_double(s);
    }
}

static void read_element(reader *r, long number, group_list groups) {
    const sb_gmsh_type *type = &r->type;
    sb_index lattice[SB_MAX_LATTICE];
    for (int i = 0; i < sb_power(type->order + 1, type->dim); i++)
        lattice[i] = SB_NO_NODE;
    for (int i = 0; i < type->nodes; i++) {
        const long node = r->version == 2 ? sb_scan_int(&r->s) : sb_scan_size(&r->s);
        lattice[type->places[i]] = sb_map_find(&r->vertex_of, node);
        if (lattice[type->places[i]] < 0)
            sb_scan_fail(&r->s, "element %ld names node %ld, which $Nodes does not define", number, node);
    }
    if (sb_mesh_is_full(r->mesh))
        sb_scan_fail(&r->s, "the elements have more nodes in all than the limit of %d", SB_INDEX_MAX);
    r->memberships += groups.count;
    if (r->memberships > MEMBERSHIPS_PER_BYTE * (r->s.end - r->s.begin))
        sb_scan_fail(&r->s, "the elements are in too many physical groups: more than %d for each byte of the file",
                     MEMBERSHIPS_PER_BYTE);
    if (r->s.failed)
        return;
    if (!type->foreign) {
        const sb_index element = sb_mesh_add_lattice(r->mesh, type->dim, type->order, lattice, number);
        for (int g = 0; g < groups.count; g++)
            sb_mesh_add_member(r->mesh, groups.groups[g], element);
    } else if (type->dim > r->foreign.dim) {
        r->foreign.dim = type->dim;
        r->foreign.number = number;
        r->foreign.name = type->foreign;
        r->foreign.at = r->s.at;
    }
}

static void read_elements_2(reader *r) {
    sb_scanner *s = &r->s;
    long in_block = 0; // binary files give the type and the number of tags once for a block of elements
    long tags = 0;
    for (long n = read_count_2(s, "elements"); n > 0 && !s->failed; n--) {
        if (s->binary && in_block <= 0) {
            read_type(r);
            in_block = sb_scan_int(s);
            tags = sb_scan_int(s);
        }
        in_block--;
        const long number = sb_scan_int(s);
        if (!s->binary) {
            read_type(r);
            tags = sb_scan_int(s);
        }
        const long physical = sb_scan_check_count(s, tags, 2, "tags") > 0 ? sb_scan_int(s) : 0;
        for (long t = 1; t < tags && !s->failed; t++)
            sb_scan_int(s);
        int group = physical ? group_index(r, r->type.dim, physical, NULL) : -1;
        read_element(r, number, (group_list){.count = group >= 0, .groups = &group});
    }
}

static void read_elements(reader *r) {
    sb_scanner *s = &r->s;
    if (r->version == 2) {
        read_elements_2(r);
        return;
    }
    for (long blocks = read_header_4(s, "elements"); blocks > 0 && !s->failed; blocks--) {
        const long dim = sb_scan_int(s);
        const sb_index entity = sb_map_find(&r->entity_of, entity_key(dim, sb_scan_int(s)));
        read_type(r);
        if (r->type.dim != dim)
            sb_scan_fail(s, "a block of dimension %ld holds elements of dimension %d", dim, r->type.dim);
        for (long n = sb_scan_check_count(s, sb_scan_size(s), 4, "elements"); n > 0 && !s->failed; n--)
            read_element(r, sb_scan_size(s), entity < 0 ? (group_list){0} : r->entities[entity]);
    }
}

static void refuse_partitions(reader *r) {
    sb_scan_fail(&r->s, "the mesh is partitioned: save it whole");
}

static void read_section(reader *r, const char *name) {
    static const struct {
        const char *name;
        bool always_text;
        void (*read)(reader *);
    } sections[] = {
        {.name = "MeshFormat", .read = read_format, .always_text = true},
        {.name = "PhysicalNames", .read = read_names, .always_text = true},
        {.name = "Entities", .read = read_entities},
        {.name = "PartitionedEntities", .read = refuse_partitions},
        {.name = "Nodes", .read = read_nodes},
        {.name = "ParametricNodes", .read = read_parametric_nodes},
        {.name = "Elements", .read = read_elements},
    };
    sb_scanner *s = &r->s;
    char word[80];
    bool known = false;
    sb_scan_line(s, word, sizeof word);
    for (int i = 0; i < SB_LENGTH(sections); i++)
        if (strcasecmp(name, sections[i].name) == 0) {
            if (!r->version && i > 0)
                sb_scan_fail(s, "$%s comes before $MeshFormat", name);
            s->binary = s->has_binary && !sections[i].always_text;
            sections[i].read(r);
            s->binary = false;
            known = true;
        }
    for (bool ended = false; !ended && !s->failed;) {
        sb_scan_word(s, word, sizeof word);
        ended = strncasecmp(word, "$End", 4) == 0 && strcasecmp(word + 4, name) == 0;
        if (!ended && s->at == s->end)
            sb_scan_fail(s, "the file ends before $End%s: it is truncated", name);
        else if (!ended && known)
            sb_scan_fail(s, "expected $End%s, found '%s': the section has more entries than its header counts", name,
                         word);
    }
}

static void read_file(reader *r) {
    sb_scanner *s = &r->s;
    char word[64];
    sb_scan_word(s, word, sizeof word);
    while (*word == '$') {
        read_section(r, word + 1);
        sb_scan_word(s, word, sizeof word);
    }
    if (!r->version)
        sb_scan_fail(s, "this is not a Gmsh mesh: it does not begin with $MeshFormat");
    else if (*word && *word != '\x1a')
        sb_scan_fail(s, "expected a section, found '%s'", word);
    else if (r->mesh->input.n_elements == 0 && !r->foreign.name)
        sb_scan_fail(s, "the file has no elements: it is truncated, or was saved before meshing");
    if (r->foreign.name && !s->failed) {
        s->at = r->foreign.at;
        sb_scan_fail(s,
                     "the mesh has %s (element %ld), but cells must be quadrilaterals or hexahedra: in Gmsh, set "
                     "Mesh.SubdivisionAlgorithm = %d",
                     r->foreign.name, r->foreign.number, r->foreign.dim - 1);
    }
}

static sb_scanner start_scanning(const sb_mesh_source *source, sb_error *error) {
    return (sb_scanner){.name = source->path,
                        .begin = source->data,
                        .at = source->data,
                        .end = source->data + source->size,
                        .error = error};
}

bool sb_gmsh_recognise(const sb_mesh_source *source) {
    sb_scanner s = start_scanning(source, NULL);
    char word[2];
    sb_scan_word(&s, word, sizeof word);
    return *word == '$';
}

bool sb_gmsh_read(const sb_mesh_source *source, sb_mesh *mesh, sb_error *error) {
    reader r = {.s = start_scanning(source, error), .mesh = mesh};
    read_file(&r);
    for (sb_index e = 0; e < r.n_entities; e++)
        free(r.entities[e].groups);
    free(r.entities);
    sb_map_clear(&r.vertex_of);
    sb_map_clear(&r.entity_of);
    return !r.s.failed;
}

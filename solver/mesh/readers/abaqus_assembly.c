#include "solver/mesh/readers/abaqus_assembly.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"

static const double FREE_ITEMS = 4e6;
static const double ITEMS_PER_BYTE = 4;

bool sb_inp_spend(sb_inp_assembly *assembly, sb_inp_place place, double items) {
    assembly->allowance -= items;
    if (assembly->allowance < 0 || sb_mesh_is_full(assembly->mesh))
        sb_inp_fail(assembly->lines, place,
                    "instances and sets make more nodes, elements and members than the limit of %.0f million, and %g "
                    "for each byte read",
                    FREE_ITEMS / 1e6, ITEMS_PER_BYTE);
    return !assembly->lines->failed;
}

sb_count sb_inp_name_key(const char *name, size_t length) {
    uint64_t key = 0;
    for (size_t i = 0; i < length; i++)
        key = sb_hash(key + 1 + (uint64_t)toupper((unsigned char)name[i]));
    return (sb_count)key;
}

static sb_count key_of(const char *name) {
    return sb_inp_name_key(name, strlen(name));
}

static void add_instance(sb_inp_assembly *a, const sb_inp_scope *named, const sb_inp_scope *part) {
    if (sb_map_insert(&a->instance_of, key_of(named->name), a->n_instances) != a->n_instances)
        sb_inp_fail(a->lines, named->place, "the instance %s is defined twice", named->name);
    SB_APPEND(a->instances, a->n_instances,
              (sb_inp_instance){.name = named->name, .scopes = {part, named == part ? NULL : named}});
    SB_APPEND(a->mesh->input.instances, a->mesh->input.n_instances, sb_format("%s", named->name));
}

// In a file that has parts but no instances, each part stands once where it is.
static void list_instances(sb_inp_assembly *a) {
    const sb_inp_scope *scopes = a->deck->scopes;
    SB_APPEND(a->instances, a->n_instances, (sb_inp_instance){.scopes = {NULL, &scopes[0]}});
    sb_map part_of = {0};
    for (int s = 1; s < a->deck->n_scopes; s++)
        if (!scopes[s].part && sb_map_insert(&part_of, key_of(scopes[s].name), s) != s)
            sb_inp_fail(a->lines, scopes[s].place, "the part %s is defined twice", scopes[s].name);
    for (int s = 1; s < a->deck->n_scopes; s++) {
        if (!scopes[s].part)
            continue;
        const sb_index part = sb_map_find(&part_of, key_of(scopes[s].part));
        if (part < 0)
            sb_inp_fail(a->lines, scopes[s].place, "there is no part %s", scopes[s].part);
        else
            add_instance(a, &scopes[s], &scopes[part]);
    }
    const bool has_instances = a->n_instances > 1;
    for (int s = 1; s < a->deck->n_scopes && !has_instances; s++)
        add_instance(a, &scopes[s], &scopes[s]);
    sb_map_clear(&part_of);
}

static void enter(sb_inp_assembly *a, sb_inp_table *table, sb_count key, sb_inp_place place) {
    if (sb_map_insert(&table->index_of, key, table->n) != table->n)
        sb_inp_fail(a->lines, place, "%s %s is defined twice", table == &a->nodes ? "node" : "element",
                    sb_mesh_label(a->mesh, key).text);
    SB_APPEND(table->keys, table->n, key);
}

// Rodrigues: R r = cos(t) r + sin(t) n x r + (1 - cos(t)) (n . r) n.
static sb_vertex position(const sb_inp_scope *instance, const double x[3]) {
    sb_vertex vertex = {0};
    for (int i = 0; i < 3; i++)
        vertex.x[i] = x[i] + (instance ? instance->shift[i] : 0);
    if (!instance || instance->degrees == 0)
        return vertex;
    double n[3];
    double r[3];
    for (int i = 0; i < 3; i++) {
        n[i] = instance->axis[1][i] - instance->axis[0][i];
        r[i] = vertex.x[i] - instance->axis[0][i];
    }
    const double length = hypot(hypot(n[0], n[1]), n[2]);
    for (int i = 0; i < 3; i++)
        n[i] /= length;
    const double along = n[0] * r[0] + n[1] * r[1] + n[2] * r[2];
    const double angle = instance->degrees * M_PI / 180;
    for (int i = 0; i < 3; i++) {
        const double across = n[(i + 1) % 3] * r[(i + 2) % 3] - n[(i + 2) % 3] * r[(i + 1) % 3];
        vertex.x[i] = instance->axis[0][i] + cos(angle) * r[i] + sin(angle) * across + (1 - cos(angle)) * along * n[i];
    }
    return vertex;
}

static double distance(const sb_mesh *mesh, sb_index v, sb_index w) {
    const double *x = mesh->vertices[v].x;
    const double *y = mesh->vertices[w].x;
    return hypot(hypot(x[0] - y[0], x[1] - y[1]), x[2] - y[2]);
}

// Of a line only the ends matter. Abaqus and Gmsh list its middle node second, and meshio third. The third node of a
// cubic beam only orients it, and is no nearer than the second.
static void find_ends(const sb_mesh *mesh, sb_index nodes[3], int count) {
    if (count == 3 && distance(mesh, nodes[0], nodes[2]) > distance(mesh, nodes[0], nodes[1]))
        nodes[1] = nodes[2];
}

static sb_index add_to_mesh(sb_inp_assembly *a, int instance, const sb_inp_scope *scope,
                            const sb_inp_element *element) {
    const sb_inp_type *type = &a->deck->types[element->type];
    const sb_count key = sb_inp_key(instance, element->number);
    const int count = element->nodes.end - element->nodes.begin;
    sb_index lattice[27];
    for (int i = 0; i < SB_LENGTH(lattice); i++)
        lattice[i] = SB_NO_NODE;
    for (int i = 0; i < count; i++) {
        const sb_count number = scope->element_nodes[element->nodes.begin + i];
        const sb_index vertex = sb_map_find(&a->nodes.index_of, sb_inp_key(instance, number));
        const bool optional = i > 20 && number == 0; // the centre of a C3D27's face
        if (vertex < 0 && !optional)
            sb_inp_fail(a->lines, element->place, "element %s names node %ld, which is not defined",
                        sb_mesh_label(a->mesh, key).text, (long)number);
        lattice[sb_inp_node_place(type, i)] = vertex;
    }
    if (a->lines->failed)
        return -1;
    if (type->dim == 1)
        find_ends(a->mesh, lattice, count);
    return sb_mesh_add_lattice(a->mesh, type->dim, type->dim == 1 ? 1 : type->order, lattice, key);
}

static void place_nodes(sb_inp_assembly *a, int i, const sb_inp_scope *scope) {
    SB_EACH (const sb_inp_node, node, scope->nodes, scope->n_nodes) {
        if (!sb_inp_spend(a, node->place, 1))
            return;
        enter(a, &a->nodes, sb_inp_key(i, node->number), node->place);
        sb_mesh_add_vertex(a->mesh, position(a->instances[i].scopes[1], node->x));
    }
}

static void place_elements(sb_inp_assembly *a, int i, const sb_inp_scope *scope) {
    SB_EACH (const sb_inp_element, element, scope->elements, scope->n_elements) {
        if (!sb_inp_spend(a, element->place, 1))
            return;
        const sb_inp_type *type = &a->deck->types[element->type];
        sb_index n = a->elements.n;
        const sb_inp_placed placed = {.type = type, .in_mesh = type->order ? add_to_mesh(a, i, scope, element) : -1};
        SB_APPEND(a->placed, n, placed);
        enter(a, &a->elements, sb_inp_key(i, element->number), element->place);
    }
}

// Triangles beside hexahedra can only be a shell or a rigid surface, and are left out like springs.
static void refuse_other_cells(sb_inp_assembly *a, const sb_inp_scope *scope) {
    SB_EACH (const sb_inp_element, element, scope->elements, scope->n_elements) {
        const sb_inp_type *type = &a->deck->types[element->type];
        if (type->order == 0 && type->dim >= SB_MAX(a->mesh->dim, 2))
            sb_inp_fail(
                a->lines, element->place, "element %ld is a %s, but cells must be quadrilaterals or hexahedra, not %s",
                (long)element->number, type->name, type->dim == 2 ? "triangles" : "tetrahedra, wedges or pyramids");
    }
}

void sb_inp_assemble(sb_inp_assembly *a, sb_inp_lines *lines, const sb_inp_deck *deck, sb_mesh *mesh) {
    const double allowance = fmin(FREE_ITEMS + ITEMS_PER_BYTE * lines->distinct_bytes, SB_INDEX_MAX / 2.);
    *a = (sb_inp_assembly){.lines = lines, .deck = deck, .mesh = mesh, .allowance = allowance};
    if (!lines->failed)
        list_instances(a);
    for (int i = 0; i < a->n_instances && !lines->failed; i++) {
        sb_inp_instance *instance = &a->instances[i];
        instance->nodes.begin = a->nodes.n;
        instance->elements.begin = a->elements.n;
        for (int s = 0; s < 2; s++)
            if (instance->scopes[s])
                place_nodes(a, i, instance->scopes[s]);
        for (int s = 0; s < 2; s++)
            if (instance->scopes[s])
                place_elements(a, i, instance->scopes[s]);
        instance->nodes.end = a->nodes.n;
        instance->elements.end = a->elements.n;
    }
    for (int i = 0; i < a->n_instances && !lines->failed; i++)
        for (int s = 0; s < 2; s++)
            if (a->instances[i].scopes[s])
                refuse_other_cells(a, a->instances[i].scopes[s]);
}

void sb_inp_assembly_clear(sb_inp_assembly *a) {
    sb_map_clear(&a->instance_of);
    sb_map_clear(&a->nodes.index_of);
    sb_map_clear(&a->elements.index_of);
    free(a->nodes.keys);
    free(a->elements.keys);
    free(a->placed);
    free(a->instances);
}

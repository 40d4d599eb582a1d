#include "solver/mesh/readers/abaqus_sets.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "solver/mesh/entities.h"

// What a set costs of the allowance, in members.
static const double SET_COST = 8;

typedef struct {
    sb_inp_set_kind kind;
    char *name;
    bool of_part; // it gathers a part's set from all its instances
    bool internal, used_by_surface;
    char *flaw;
    sb_index n, *members; // vertices, indices into the table of elements, or for a surface the mesh's elements
} set;

typedef struct {
    sb_inp_assembly *assembly;
    int n_sets;
    set *sets;
    sb_map set_of;
    sb_index *last_set[2]; // [vertex] and [element of the mesh]: 1 + the last group that got it

    // What is being read:
    const sb_inp_set_block *block;
    const sb_inp_entry *entry;
    int targets[2]; // the set, and the part's set or -1
} gatherer;

static sb_count set_key(sb_inp_set_kind kind, const char *name, sb_count part) {
    return (sb_count)(sb_hash((uint64_t)sb_inp_name_key(name, strlen(name)) + kind) + (uint64_t)part);
}

// Takes over the name.
static int find_or_add(gatherer *g, char *name, sb_count part) {
    const sb_inp_set_kind kind = g->block->kind == SB_INP_NODES_OF_ELEMENTS ? SB_INP_NODE_SET : g->block->kind;
    const int s = sb_map_insert(&g->set_of, set_key(kind, name, part), g->n_sets);
    if (s == g->n_sets)
        SB_APPEND(g->sets, g->n_sets,
                  (set){.kind = kind, .name = name, .of_part = part, .internal = g->block->internal});
    else
        free(name);
    return s;
}

// The caller frees it.
static char *qualified(const gatherer *g, int instance, const char *name) {
    return instance ? sb_format("%s.%s", g->assembly->instances[instance].name, name) : sb_format("%s", name);
}

static void copy_flaw(gatherer *g, const char *flaw) {
    for (int t = 0; t < 2; t++)
        if (g->targets[t] >= 0 && !g->sets[g->targets[t]].flaw)
            g->sets[g->targets[t]].flaw = sb_format("%s", flaw);
}

// Files carry sets that are wrong and that nobody uses, as meshio writes them. So a flaw waits until its set is used.
static void SB_PRINTF(2) add_flaw(gatherer *g, const char *format, ...) {
    if (g->sets[g->targets[0]].flaw)
        return;
    const sb_inp_place place = g->entry ? g->entry->place : g->block->place;
    char cause[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    char *flaw = sb_format("%s:%d: %s %s", sb_inp_path(g->assembly->lines, place), place.line, g->block->name, cause);
    copy_flaw(g, flaw);
    free(flaw);
}

static void append(gatherer *g, sb_index member) {
    for (int t = 0; t < 2; t++)
        if (g->targets[t] >= 0 && sb_inp_spend(g->assembly, g->entry->place, 1))
            SB_APPEND(g->sets[g->targets[t]].members, g->sets[g->targets[t]].n, member);
}

static void append_face(gatherer *g, const sb_inp_placed *placed) {
    sb_mesh *mesh = g->assembly->mesh;
    const sb_element element = mesh->input.elements[placed->in_mesh];
    const int face = sb_inp_face(placed->type, g->entry->face);
    if (!*g->entry->face || (face == SB_INP_WHOLE_SIDE && element.dim < mesh->dim)) {
        append(g, placed->in_mesh);
    } else if (face < 0) {
        add_flaw(g, "names the face '%s' of element %s, which a %s does not have in a %dD mesh", g->entry->face,
                 sb_mesh_label(mesh, element.number).text, placed->type->name, mesh->dim);
    } else {
        int corners[8];
        sb_index vertices[8];
        const int n = sb_entity_corners(element.dim, sb_face_entity(element.dim, face), corners);
        for (int i = 0; i < n; i++)
            vertices[i] = element.vertices[corners[i]];
        append(g, sb_mesh_add_element(mesh, element.dim - 1, -1, vertices, element.number));
    }
}

static void append_nodes(gatherer *g, const sb_inp_placed *placed) {
    const sb_mesh *mesh = g->assembly->mesh;
    const sb_element *element = &mesh->input.elements[placed->in_mesh];
    const sb_index *nodes = element->order > 1 ? mesh->lattices + element->lattice : element->vertices;
    if (element->order < placed->type->order)
        add_flaw(g, "takes the nodes of a %s, of which only the corners are kept", placed->type->name);
    for (int i = 0; i < sb_power(element->order + 1, element->dim); i++)
        if (nodes[i] != SB_NO_NODE)
            append(g, nodes[i]);
}

static bool lists_nodes(const gatherer *g) {
    return g->block->kind == SB_INP_NODE_SET || g->block->kind == SB_INP_NODE_SURFACE;
}

// Takes the node or the element with that index in its table.
static void take(gatherer *g, sb_index index) {
    if (lists_nodes(g) || g->block->kind == SB_INP_ELEMENT_SET)
        append(g, index);
    else if (g->assembly->placed[index].in_mesh < 0)
        add_flaw(g, "names a %s, which is no part of the mesh", g->assembly->placed[index].type->name);
    else if (g->block->kind == SB_INP_SURFACE)
        append_face(g, &g->assembly->placed[index]);
    else
        append_nodes(g, &g->assembly->placed[index]);
}

// Runs through the range of numbers, or through the instance's members if there are fewer of them.
static void take_numbers(gatherer *g, int instance, sb_count first, sb_count last, sb_count step) {
    sb_inp_assembly *a = g->assembly;
    const sb_inp_table *table = lists_nodes(g) ? &a->nodes : &a->elements;
    const sb_range all = lists_nodes(g) ? a->instances[instance].nodes : a->instances[instance].elements;
    const sb_count count = (last - first) / step + 1;
    if (g->entry->generated && count > all.end - all.begin) {
        for (sb_index i = all.begin; i < all.end && sb_inp_spend(a, g->entry->place, 0.25); i++) {
            const sb_count number = table->keys[i] - sb_inp_key(instance, 0);
            if (number >= first && number <= last && (number - first) % step == 0)
                take(g, i);
        }
        return;
    }
    for (sb_count number = first; number <= last && sb_inp_spend(a, g->entry->place, 0.25); number += step) {
        const sb_index index = sb_map_find(&table->index_of, sb_inp_key(instance, number));
        if (index >= 0)
            take(g, index);
        else if (!g->entry->generated)
            add_flaw(g, "names %s %s, which is not defined", lists_nodes(g) ? "node" : "element",
                     sb_mesh_label(a->mesh, sb_inp_key(instance, number)).text);
    }
}

// A set, as far as it has come, or "instance.number".
static void take_named(gatherer *g, int instance, const char *name) {
    sb_inp_assembly *a = g->assembly;
    char *full = qualified(g, instance, name);
    const int s = sb_map_find(&g->set_of, set_key(lists_nodes(g) ? SB_INP_NODE_SET : SB_INP_ELEMENT_SET, full, 0));
    free(full);
    const char *dot = strchr(name, '.');
    const int other = dot ? sb_map_find(&a->instance_of, sb_inp_name_key(name, dot - name)) : -1;
    sb_count number;
    if (s >= 0) {
        const sb_index n = g->sets[s].n;
        for (sb_index m = 0; m < n && sb_inp_spend(a, g->entry->place, 0.25); m++)
            take(g, g->sets[s].members[m]);
        g->sets[s].used_by_surface |= g->block->kind == SB_INP_SURFACE;
        if (g->sets[s].flaw)
            copy_flaw(g, g->sets[s].flaw);
    } else if (other > 0 && sb_inp_parse_number(dot + 1, &number)) {
        take_numbers(g, other, number, number, 1);
    } else {
        add_flaw(g, "names '%s', which is neither the number nor an earlier set of %s", name,
                 lists_nodes(g) ? "nodes" : "elements");
    }
}

static void read_block(gatherer *g, int instance, const sb_inp_scope *scope, const sb_inp_set_block *block) {
    sb_inp_assembly *a = g->assembly;
    const sb_inp_scope *part = a->instances[instance].scopes[0];
    g->block = block;
    g->entry = NULL;
    g->targets[1] = part ? find_or_add(g, sb_format("%s", block->name), part - a->deck->scopes) : -1;
    g->targets[0] = find_or_add(g, qualified(g, instance, block->name), 0);
    if (block->instance)
        instance = sb_map_find(&a->instance_of, sb_inp_name_key(block->instance, strlen(block->instance)));
    if (instance < 0) {
        add_flaw(g, "names the instance %s, which is not defined", block->instance);
        return;
    }
    for (sb_index e = block->entries.begin; e < block->entries.end && sb_inp_spend(a, block->place, 0.25); e++) {
        g->entry = &scope->entries[e];
        if (g->entry->name)
            take_named(g, instance, g->entry->name);
        else
            take_numbers(g, instance, g->entry->first, g->entry->last, g->entry->step);
    }
}

// A surface may come before the sets that it names.
static void read_instance(gatherer *g, int instance) {
    for (int surfaces = 0; surfaces < 2; surfaces++)
        for (int s = 0; s < 2; s++) {
            const sb_inp_scope *scope = g->assembly->instances[instance].scopes[s];
            for (sb_index b = 0; scope && b < scope->n_blocks; b++) {
                const sb_inp_set_block *block = &scope->blocks[b];
                if (!sb_inp_spend(g->assembly, block->place, SET_COST))
                    return;
                if ((block->kind == SB_INP_SURFACE || block->kind == SB_INP_NODE_SURFACE) == surfaces)
                    read_block(g, instance, scope, block);
            }
        }
}

static int add_group(sb_mesh *mesh, const set *s, int dim) {
    static const int precedence[] = {[SB_INP_ELEMENT_SET] = 2, [SB_INP_NODE_SURFACE] = 1, [SB_INP_SURFACE] = 3};
    const sb_group group = {.name = sb_format("%s", s->name),
                            .number = -1,
                            .dim = dim,
                            .is_node_set = dim == 0,
                            .precedence = precedence[s->kind] + (s->of_part ? 0 : 4),
                            .flaw = s->flaw ? sb_format("%s", s->flaw) : NULL};
    SB_APPEND(mesh->input.groups, mesh->input.n_groups, group);
    return mesh->input.n_groups - 1;
}

// An element set gives a group for each dimension that it has. One with a flaw might have had any.
static void publish(gatherer *g, const set *s) {
    sb_mesh *mesh = g->assembly->mesh;
    const bool of_nodes = s->kind == SB_INP_NODE_SET || s->kind == SB_INP_NODE_SURFACE;
    const int own_dim = of_nodes ? 0 : mesh->dim - 1;
    int groups[4] = {-1, -1, -1, -1};
    if (s->kind != SB_INP_ELEMENT_SET || (s->flaw && s->n == 0))
        groups[own_dim] = add_group(mesh, s, own_dim);
    if (s->kind == SB_INP_ELEMENT_SET && s->flaw && s->n == 0)
        groups[mesh->dim] = add_group(mesh, s, mesh->dim);
    for (sb_index m = 0; m < s->n; m++) {
        const sb_index member =
            s->kind == SB_INP_ELEMENT_SET ? g->assembly->placed[s->members[m]].in_mesh : s->members[m];
        if (member < 0)
            continue;
        const int dim = s->kind == SB_INP_ELEMENT_SET ? mesh->input.elements[member].dim : own_dim;
        if (groups[dim] < 0)
            groups[dim] = add_group(mesh, s, dim);
        sb_index *last = &g->last_set[!of_nodes][member];
        if (*last != groups[dim] + 1)
            sb_mesh_add_member(mesh, groups[dim], member);
        *last = groups[dim] + 1;
    }
}

void sb_inp_make_groups(sb_inp_assembly *assembly) {
    gatherer g = {.assembly = assembly};
    for (int i = 1; i <= assembly->n_instances && !assembly->lines->failed; i++)
        read_instance(&g, i % assembly->n_instances); // the model's sets last, since they name those of instances
    g.last_set[0] = sb_alloc(assembly->mesh->n_vertices, sizeof(sb_index));
    g.last_set[1] = sb_alloc(assembly->mesh->input.n_elements, sizeof(sb_index));
    SB_EACH (set, s, g.sets, g.n_sets) {
        if (!assembly->lines->failed && !(s->internal && s->used_by_surface))
            publish(&g, s);
        free(s->name);
        free(s->flaw);
        free(s->members);
    }
    free(g.last_set[0]);
    free(g.last_set[1]);
    free(g.sets);
    sb_map_clear(&g.set_of);
}

#include "solver/mesh/readers/abaqus_deck.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

// Each keyword's function begins on its line, and returns on the next keyword.
typedef struct {
    sb_inp_lines *lines;
    sb_inp_deck *deck;
    int scope; // the part or instance that is open, or 0
} parser;

#define FAIL(p, ...) sb_inp_fail((p)->lines, (p)->lines->place, __VA_ARGS__)

static sb_inp_scope *open_scope(const parser *p) {
    return &p->deck->scopes[p->scope];
}

static bool next_data(const parser *p) {
    const sb_inp_scope *scope = open_scope(p);
    if (SB_MAX(scope->n_nodes, SB_MAX(scope->n_element_nodes, scope->n_entries)) > SB_INDEX_MAX / 2 - 100)
        FAIL(p, "there are more nodes, or more nodes of elements, than the limit of %d", SB_INDEX_MAX / 2);
    return sb_inp_next(p->lines);
}

static void skip_data(const parser *p) {
    while (next_data(p))
        continue;
}

static char *copy_name(const parser *p, const char *name) {
    if (strlen(name) > SB_INP_MAX_NAME)
        FAIL(p, "the name '%.40s...' is longer than the limit of %d bytes", name, SB_INP_MAX_NAME);
    return sb_format("%.*s", SB_INP_MAX_NAME, name);
}

static const char *required(const parser *p, const char *parameter) {
    const char *value = sb_inp_parameter(p->lines, parameter);
    if (!value || !*value)
        FAIL(p, "*%s needs %s=", p->lines->fields[0], parameter);
    return value ? value : "";
}

static void begin_block(const parser *p, sb_inp_set_kind kind, const char *name) {
    sb_inp_scope *scope = open_scope(p);
    const char *instance = sb_inp_parameter(p->lines, "INSTANCE");
    const sb_inp_set_block block = {.kind = kind,
                                    .name = copy_name(p, name),
                                    .instance = instance ? copy_name(p, instance) : NULL,
                                    .internal = sb_inp_parameter(p->lines, "INTERNAL"),
                                    .entries = {scope->n_entries, scope->n_entries},
                                    .place = p->lines->place};
    SB_APPEND(scope->blocks, scope->n_blocks, block);
}

static void add_entry(const parser *p, sb_inp_entry entry) {
    sb_inp_scope *scope = open_scope(p);
    entry.place = p->lines->place;
    SB_APPEND(scope->entries, scope->n_entries, entry);
    scope->blocks[scope->n_blocks - 1].entries.end = scope->n_entries;
}

// Adds a number to the set that *NODE or *ELEMENT names. Most numbers extend the last range.
static void add_to_own_set(const parser *p, sb_count number) {
    sb_inp_scope *scope = open_scope(p);
    const sb_range entries = scope->blocks[scope->n_blocks - 1].entries;
    if (entries.end > entries.begin && scope->entries[entries.end - 1].last + 1 == number)
        scope->entries[entries.end - 1].last = number;
    else
        add_entry(p, (sb_inp_entry){.first = number, .last = number, .step = 1});
}

// Begins the set that the parameter names, if it is there, and turns to the INPUT file, if there is one.
static bool begin_list(const parser *p, sb_inp_set_kind kind, const char *parameter) {
    const char *set = sb_inp_parameter(p->lines, parameter);
    if (set && *set)
        begin_block(p, kind, set);
    if (sb_inp_parameter(p->lines, "INPUT"))
        sb_inp_include(p->lines);
    return set && *set;
}

// Three more fields may follow a node's coordinates, for the normal of a shell. In a line without a decimal point,
// fields that are no normal come of decimal commas.
static void check_normal(const parser *p) {
    const sb_inp_lines *lines = p->lines;
    const double length = hypot(hypot(sb_inp_real(p->lines, 4), sb_inp_real(p->lines, 5)), sb_inp_real(p->lines, 6));
    const bool has_point = memchr(lines->buffer, '.', lines->fields[lines->n_fields - 1] - lines->buffer);
    if (lines->n_fields > 7 || (!has_point && fabs(length - 1) > 1e-2))
        FAIL(p, "a node has three coordinates, and this has %d: is one of the commas a decimal comma?",
             lines->n_fields - 1);
}

static void read_nodes(parser *p) {
    const char *system = sb_inp_parameter(p->lines, "SYSTEM");
    if (system && !sb_inp_abbreviates(system, "RECTANGULAR"))
        FAIL(p, "SYSTEM=%.20s is not supported: give the nodes' Cartesian coordinates", system);
    const bool has_set = begin_list(p, SB_INP_NODE_SET, "NSET");
    sb_inp_scope *scope = open_scope(p);
    while (next_data(p)) {
        sb_inp_node node = {.number = sb_inp_number(p->lines, 0), .place = p->lines->place};
        for (int a = 0; a < 3; a++)
            node.x[a] = sb_inp_real(p->lines, 1 + a);
        if (p->lines->n_fields > 4)
            check_normal(p);
        SB_APPEND(scope->nodes, scope->n_nodes, node);
        if (has_set)
            add_to_own_set(p, node.number);
    }
}

// Reads an element's lines, and returns on the line after them. Where the number of nodes is not known, a comma says
// that another line follows. Surplus nodes are ignored in two cases: a beam's last node only orients it, and CalculiX
// lets a cell of second order become one of first order by a change of its type and the deletion of its second line.
static void read_element(const parser *p, int t, bool has_set) {
    const sb_inp_type *type = &p->deck->types[t];
    const int fewest = type->dim == 1 ? 2 : type->nodes;
    sb_inp_lines *lines = p->lines;
    sb_inp_scope *scope = open_scope(p);
    sb_inp_element element = {.number = sb_inp_number(lines, 0), .type = t, .place = lines->place};
    element.nodes.begin = scope->n_element_nodes;
    if (has_set)
        add_to_own_set(p, element.number);
    int count = 0;
    bool more = true;
    for (int first = 1; more && lines->kind == SB_INP_DATA; first = 0) {
        const int given = lines->n_fields - first;
        const int taken = SB_MIN(given, type->nodes - count);
        const bool may_have_more =
            type->dim == 1 || type->order == 0 || (first == 1 && lines->ends_with_comma && given > 8);
        for (int f = first; type->order > 0 && f < first + taken; f++)
            SB_APPEND(scope->element_nodes, scope->n_element_nodes, sb_inp_number(lines, f));
        if (given > taken && !may_have_more)
            sb_inp_fail(lines, element.place, "element %ld does not have the %d nodes of a %s", (long)element.number,
                        type->nodes, type->name);
        count += taken;
        more = type->nodes ? count < fewest : lines->ends_with_comma;
        next_data(p);
    }
    if (count < fewest)
        sb_inp_fail(lines, element.place, "element %ld has only %d of the %d nodes of a %s%s", (long)element.number,
                    count, fewest, type->name, lines->kind == SB_INP_END ? ": the file is truncated" : "");
    element.nodes.end = scope->n_element_nodes;
    SB_APPEND(scope->elements, scope->n_elements, element);
}

static void read_elements(parser *p) {
    SB_APPEND(p->deck->types, p->deck->n_types, sb_inp_type_find(required(p, "TYPE")));
    const bool has_set = begin_list(p, SB_INP_ELEMENT_SET, "ELSET");
    next_data(p);
    while (p->lines->kind == SB_INP_DATA)
        read_element(p, p->deck->n_types - 1, has_set);
}

static sb_inp_entry named_or_numbered(const parser *p, const char *text) {
    sb_count number;
    if (sb_inp_parse_number(text, &number))
        return (sb_inp_entry){.first = number, .last = number, .step = 1};
    return (sb_inp_entry){.name = copy_name(p, text)};
}

static void read_range(const parser *p) {
    sb_inp_entry entry = {.step = 1, .generated = true};
    entry.first = sb_inp_number(p->lines, 0);
    entry.last = sb_inp_number(p->lines, 1);
    if (p->lines->n_fields > 2)
        entry.step = sb_inp_number(p->lines, 2);
    if (p->lines->n_fields > 3 || entry.last < entry.first || entry.step == 0)
        FAIL(p, "GENERATE needs a first number, a last that is no smaller, and perhaps a step above 0");
    add_entry(p, entry);
}

// *NSET, ELSET=name gives the nodes of those elements.
static void read_set(const parser *p, sb_inp_set_kind kind, const char *parameter) {
    const bool generated = sb_inp_parameter(p->lines, "GENERATE");
    const char *elements = kind == SB_INP_NODE_SET ? sb_inp_parameter(p->lines, "ELSET") : NULL;
    begin_block(p, elements ? SB_INP_NODES_OF_ELEMENTS : kind, required(p, parameter));
    if (elements && *elements)
        add_entry(p, named_or_numbered(p, elements));
    while (next_data(p))
        if (generated)
            read_range(p);
        else
            for (int f = 0; f < p->lines->n_fields; f++)
                if (*p->lines->fields[f])
                    add_entry(p, named_or_numbered(p, p->lines->fields[f]));
}

static void read_node_set(parser *p) {
    read_set(p, SB_INP_NODE_SET, "NSET");
}

static void read_element_set(parser *p) {
    read_set(p, SB_INP_ELEMENT_SET, "ELSET");
}

static void note_skipped(const parser *p, const char *detail) {
    enum { MAX_NAMED = 100 };
    sb_inp_deck *deck = p->deck;
    char *keyword = sb_format("*%.40s%s", p->lines->fields[0], detail);
    bool known = deck->n_skipped == MAX_NAMED;
    for (int k = 0; k < deck->n_skipped && !known; k++)
        known = sb_inp_same(deck->skipped[k], keyword);
    if (known)
        free(keyword);
    else
        SB_APPEND(deck->skipped, deck->n_skipped, keyword);
}

static void read_surface(parser *p) {
    const char *type = sb_inp_parameter(p->lines, "TYPE");
    const bool of_nodes = type && sb_inp_abbreviates(type, "NODE");
    if ((type && !of_nodes && !sb_inp_abbreviates(type, "ELEMENT")) || sb_inp_parameter(p->lines, "COMBINE") ||
        sb_inp_parameter(p->lines, "CROP")) {
        note_skipped(p, " (analytical, combined or cropped)");
        skip_data(p);
        return;
    }
    begin_block(p, of_nodes ? SB_INP_NODE_SURFACE : SB_INP_SURFACE, required(p, "NAME"));
    while (next_data(p)) {
        sb_inp_entry entry = named_or_numbered(p, p->lines->fields[0]);
        if (!of_nodes && p->lines->n_fields > 1)
            snprintf(entry.face, sizeof entry.face, "%s", p->lines->fields[1]);
        add_entry(p, entry);
    }
}

static void begin_scope(parser *p, char *part) {
    if (p->scope > 0)
        FAIL(p, "*%s stands within %s, which has not ended", p->lines->fields[0], open_scope(p)->name);
    if (p->deck->n_scopes > SB_INP_MAX_INSTANCES)
        FAIL(p, "there are more parts and instances than the limit of %d", SB_INP_MAX_INSTANCES);
    const sb_inp_scope scope = {.name = copy_name(p, required(p, "NAME")), .part = part, .place = p->lines->place};
    p->scope = p->deck->n_scopes;
    SB_APPEND(p->deck->scopes, p->deck->n_scopes, scope);
}

static void read_part(parser *p) {
    begin_scope(p, NULL);
    skip_data(p);
}

static void read_instance(parser *p) {
    begin_scope(p, copy_name(p, required(p, "PART")));
    sb_inp_scope *instance = open_scope(p);
    if (!next_data(p))
        return;
    if (p->lines->n_fields > 3)
        FAIL(p, "an instance's first line is a translation, of three numbers");
    for (int a = 0; a < 3; a++)
        instance->shift[a] = sb_inp_real(p->lines, a);
    if (!next_data(p))
        return;
    double length = 0;
    for (int a = 0; a < 3; a++) {
        instance->axis[0][a] = sb_inp_real(p->lines, a);
        instance->axis[1][a] = sb_inp_real(p->lines, 3 + a);
        length = hypot(length, instance->axis[1][a] - instance->axis[0][a]);
    }
    instance->degrees = sb_inp_real(p->lines, 6);
    if (p->lines->n_fields != 7 || (instance->degrees != 0 && !isnormal(length)))
        FAIL(p, "an instance's second line is a rotation: two different points of its axis, and the angle");
    if (next_data(p))
        FAIL(p, "an instance has two lines of data at most");
}

static void end_scope(parser *p) {
    if (p->scope == 0)
        FAIL(p, "*%s ends nothing", p->lines->fields[0]);
    p->scope = 0;
    skip_data(p);
}

static void pass_over(parser *p) {
    skip_data(p);
}

static void skip_keyword(parser *p) {
    note_skipped(p, "");
    skip_data(p);
}

// These keywords make or move nodes and elements, so the mesh would be wrong without them. An empty *SYSTEM does
// nothing.
static void refuse(parser *p) {
    const sb_inp_place place = p->lines->place;
    const char *keyword = sb_inp_match_keyword(p->lines->fields[0]).name;
    if (p->lines->keyword != SB_INP_KEY_SYSTEM || next_data(p))
        sb_inp_fail(p->lines, place,
                    "*%s is not supported: write the mesh out with every node and element in its place", keyword);
}

static void read_keyword(parser *p) {
    static void (*const readers[SB_INP_KEY_OTHER + 1])(parser *) = {
        [SB_INP_KEY_NODE] = read_nodes,        [SB_INP_KEY_ELEMENT] = read_elements,
        [SB_INP_KEY_NSET] = read_node_set,     [SB_INP_KEY_ELSET] = read_element_set,
        [SB_INP_KEY_SURFACE] = read_surface,   [SB_INP_KEY_PART] = read_part,
        [SB_INP_KEY_END_PART] = end_scope,     [SB_INP_KEY_INSTANCE] = read_instance,
        [SB_INP_KEY_END_INSTANCE] = end_scope, [SB_INP_KEY_ASSEMBLY] = pass_over,
        [SB_INP_KEY_END_ASSEMBLY] = pass_over, [SB_INP_KEY_HEADING] = pass_over,
        [SB_INP_KEY_OTHER] = skip_keyword,
    };
    if (readers[p->lines->keyword])
        readers[p->lines->keyword](p);
    else
        refuse(p);
}

void sb_inp_deck_read(sb_inp_lines *lines, sb_inp_deck *deck) {
    *deck = (sb_inp_deck){0};
    SB_APPEND(deck->scopes, deck->n_scopes, (sb_inp_scope){.name = NULL});
    parser p = {.lines = lines, .deck = deck};
    if (lines->kind == SB_INP_DATA) // a title
        skip_data(&p);
    while (lines->kind == SB_INP_KEYWORD)
        read_keyword(&p);
    if (p.scope > 0)
        sb_inp_fail(lines, open_scope(&p)->place, "%s has no *END %s: the file is truncated", open_scope(&p)->name,
                    open_scope(&p)->part ? "INSTANCE" : "PART");
}

void sb_inp_deck_clear(sb_inp_deck *deck) {
    SB_EACH (sb_inp_scope, scope, deck->scopes, deck->n_scopes) {
        SB_EACH (sb_inp_set_block, block, scope->blocks, scope->n_blocks) {
            free(block->name);
            free(block->instance);
        }
        SB_EACH (sb_inp_entry, entry, scope->entries, scope->n_entries)
            free(entry->name);
        void *arrays[] = {scope->name,          scope->part,   scope->nodes,  scope->elements,
                          scope->element_nodes, scope->blocks, scope->entries};
        for (int i = 0; i < SB_LENGTH(arrays); i++)
            free(arrays[i]);
    }
    for (int k = 0; k < deck->n_skipped; k++)
        free(deck->skipped[k]);
    free(deck->skipped);
    free(deck->types);
    free(deck->scopes);
}

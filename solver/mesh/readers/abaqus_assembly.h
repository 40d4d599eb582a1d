// The instances of an Abaqus model, with their nodes and elements placed in one mesh.
#pragma once

#include "solver/mesh/readers/abaqus_deck.h"

// Nodes or elements, in the order in which they were placed. A key is a number with its instance, as in sb_mesh_label.
typedef struct {
    sb_map index_of;
    sb_index n;
    sb_count *keys;
} sb_inp_table;

// Instance 0 is what the model has outside all parts.
typedef struct {
    const char *name;
    const sb_inp_scope *scopes[2]; // its part's and its own; either may be NULL
    sb_range nodes, elements;      // in the tables
} sb_inp_instance;

typedef struct {
    const sb_inp_type *type;
    sb_index in_mesh; // -1 for one that has no place there, such as a spring
} sb_inp_placed;

typedef struct {
    sb_inp_lines *lines;
    const sb_inp_deck *deck;
    sb_mesh *mesh;
    double allowance; // of further nodes, elements and members of sets
    int n_instances;
    sb_inp_instance *instances;
    sb_map instance_of;           // from sb_inp_name_key
    sb_inp_table nodes, elements; // a node's index is its vertex
    sb_inp_placed *placed;        // [element]
} sb_inp_assembly;

void sb_inp_assemble(sb_inp_assembly *assembly, sb_inp_lines *lines, const sb_inp_deck *deck, sb_mesh *mesh);
void sb_inp_assembly_clear(sb_inp_assembly *assembly);

// Instances, GENERATE and sets of sets let a few lines make any amount of work. This charges `items` to an allowance
// that grows with the files' size, and fails when the allowance is used up.
bool sb_inp_spend(sb_inp_assembly *assembly, sb_inp_place place, double items);

static inline sb_count sb_inp_key(int instance, sb_count number) {
    return (sb_count)instance << SB_INSTANCE_SHIFT | number;
}

// A hash of a name in any letter case. Two of 10^6 names collide with a chance of 10^-7.
sb_count sb_inp_name_key(const char *name, size_t length);

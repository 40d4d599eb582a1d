// Gmsh's types of element, and the order in which it lists their nodes.
#pragma once

#include "solver/mesh/mesh.h"

typedef struct {
    int number, dim, order, nodes;
    const char *foreign;        // what such elements are called, if they are no boxes
    int places[SB_MAX_LATTICE]; // of each node in the lattice. Without inner nodes, the list is the same but shorter
} sb_gmsh_type;

// False for a number that we do not know.
bool sb_gmsh_type_find(long number, sb_gmsh_type *type);

// Abaqus's types of element, the order of their nodes, and the labels of their faces.
#pragma once

#include "solver/mesh/mesh.h"

typedef struct {
    char name[16];
    int dim;   // 0 for springs, masses and all else that has no shape we know
    int nodes; // 0 if dim is 0
    int order; // 0 for triangles, tetrahedra, wedges and pyramids
    bool is_shell, is_plane_strain;
} sb_inp_type;

sb_inp_type sb_inp_type_find(const char *name);

// Where node i of an element with an order stands in its lattice.
int sb_inp_node_place(const sb_inp_type *type, int i);

// What a label such as S3 means for that type: the face 2 * axis + side, or one of these two values.
enum { SB_INP_NO_SUCH_FACE = -1, SB_INP_WHOLE_SIDE = -2 };
int sb_inp_face(const sb_inp_type *type, const char *label);

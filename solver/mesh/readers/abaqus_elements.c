#include "solver/mesh/readers/abaqus_elements.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// A name is a family, the number of nodes, and letters for the formulation, which means nothing to the mesh.
static bool is_among(const char *word, size_t length, const char *list) {
    for (const char *item = list; *item; item += strcspn(item, " ") + 1)
        if (strcspn(item, " ") == length && strncasecmp(item, word, length) == 0)
            return true;
    return false;
}

static size_t family_length(const char *name) {
    size_t length = 0;
    while (isalpha((unsigned char)name[length]))
        length++;
    const bool has_dimension =
        (name[length] == '2' || name[length] == '3') && toupper((unsigned char)name[length + 1]) == 'D';
    return length + (has_dimension ? 2 : 0);
}

sb_inp_type sb_inp_type_find(const char *name) {
    sb_inp_type type = {0};
    snprintf(type.name, sizeof type.name, "%s", name);
    const size_t length = family_length(name);
    const long count = isdigit((unsigned char)name[length]) ? strtol(name + length, NULL, 10) : 0;
    if (count < 2 || count > 65)
        return type;
    if (is_among(name, length, "C3D DC3D DCC3D AC3D EC3D EMC3D Q3D QC3D F3D COH3D GK3D SC CSS ")) {
        type.dim = 3;
        type.nodes = (int)count;
        type.order = count == 8 ? 1 : 2 * (count == 20 || count == 27);
    } else if (is_among(name, length,
                        "CPE CPEG CPS CAX CGAX DC2D DCC2D DCAX AC2D ACAX COH2D COHAX M3D SFM3D R3D S DS ")) {
        type.dim = 2;
        type.nodes = (int)count;
        type.order = count == 4 ? 1 : 2 * (count == 8 || count == 9);
    } else if (is_among(name, length, "STRI ")) {
        type.dim = 2;
        type.nodes = count == 3 ? 3 : 6;
    } else if (is_among(name, length, "T2D T3D R2D ") && count <= 3) {
        type.dim = 1;
        type.nodes = (int)count;
        type.order = (int)count - 1;
    }
    type.is_shell = is_among(name, length, "S DS ");
    type.is_plane_strain = is_among(name, length, "CPE ");
    if (is_among(name, length, "B ") && count > 20 && count < 40) { // beams, which meshio makes of lines
        type.dim = 1;
        type.nodes = count % 10 == 1 ? 2 : 3; // at most
        type.order = type.nodes - 1;
    }
    return type;
}

// The corners run around the bottom and around the top. Then come the middles of the bottom's edges, of the top's and
// of the upright ones, the centre, and the centres of the faces S1 to S6.
int sb_inp_node_place(const sb_inp_type *type, int i) {
    static const int linear[8] = {0, 1, 3, 2, 4, 5, 7, 6};
    static const int square[9] = {0, 2, 8, 6, 1, 5, 7, 3, 4};
    static const int cube[27] = {0,  2,  8, 6,  18, 20, 26, 24, 1,  5,  7,  3,  19, 23,
                                 25, 21, 9, 11, 17, 15, 13, 4,  22, 10, 14, 16, 12};
    if (type->dim == 1)
        return i;
    if (type->order == 1)
        return linear[i];
    return type->dim == 2 ? square[i] : cube[i];
}

// A shell's edges are E1 to E4. CalculiX calls them S3 to S6, and its two sides S1 and S2.
int sb_inp_face(const sb_inp_type *type, const char *label) {
    static const int square[4] = {2, 1, 3, 0};
    static const int cube[6] = {4, 5, 2, 1, 3, 0};
    if (type->dim < 3 && is_among(label, strlen(label), "SPOS SNEG SP SN "))
        return SB_INP_WHOLE_SIDE;
    const int letter = toupper((unsigned char)label[0]);
    int index = strlen(label) == 2 ? label[1] - '1' : -1;
    if (index < 0)
        return SB_INP_NO_SUCH_FACE;
    if (type->dim == 3)
        return letter == 'S' && index < 6 ? cube[index] : SB_INP_NO_SUCH_FACE;
    if (type->is_shell && letter == 'S')
        index -= 2;
    if (index < 0)
        return SB_INP_WHOLE_SIDE;
    return type->dim == 2 && (letter == 'S' || letter == 'E') && index < 4 ? square[index] : SB_INP_NO_SUCH_FACE;
}

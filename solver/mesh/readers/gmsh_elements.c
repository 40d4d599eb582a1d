// Gmsh lists the corners, the inner nodes of each edge, those of each face, and those of the interior. The inner nodes
// of a face or of the interior are in turn listed like an element whose order is lower by two.
#include "solver/mesh/readers/gmsh_elements.h"

// A box within a lattice: the place of its first corner, and the step from node to node along each of its axes.
typedef struct {
    int dim, order;
    int origin, step[3];
} block;

// Gmsh's corners run around the bottom, and then around the top.
static int corner_place(const block *b, int corner) {
    static const int vertex[8] = {0, 1, 3, 2, 4, 5, 7, 6};
    int place = b->origin;
    for (int a = 0; a < b->dim; a++)
        place += (vertex[corner] >> a & 1) * b->order * b->step[a];
    return place;
}

static int step_between(const block *b, int from, int to) {
    return (corner_place(b, to) - corner_place(b, from)) / b->order;
}

static block interior(block b) {
    b.order -= 2;
    for (int a = 0; a < b.dim; a++)
        b.origin += b.step[a];
    return b;
}

// Returns where the list goes on.
static int *list_places(block b, int *places) {
    static const int square_edges[4][2] = {{0, 1}, {1, 2}, {2, 3}, {3, 0}};
    static const int cube_edges[12][2] = {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 5}, {2, 3},
                                          {2, 6}, {3, 7}, {4, 5}, {4, 7}, {5, 6}, {6, 7}};
    // A face's first corner, and its neighbours along the face's two axes.
    static const int cube_faces[6][3] = {{0, 3, 1}, {0, 1, 4}, {0, 4, 3}, {1, 2, 5}, {2, 3, 6}, {4, 5, 7}};
    static const int n_edges[4] = {0, 1, 4, 12};
    if (b.order < 0)
        return places;
    for (int corner = 0; corner < (b.order == 0 ? 1 : 1 << b.dim); corner++)
        *places++ = corner_place(&b, corner);
    if (b.order < 2)
        return places;
    for (int e = 0; e < n_edges[b.dim]; e++) {
        const int *edge = b.dim == 3 ? cube_edges[e] : square_edges[e];
        for (int i = 1; i < b.order; i++)
            *places++ = corner_place(&b, edge[0]) + i * step_between(&b, edge[0], edge[1]);
    }
    for (int f = 0; b.dim == 3 && f < 6; f++) {
        const int *corners = cube_faces[f];
        const block face = {
            .dim = 2,
            .order = b.order,
            .origin = corner_place(&b, corners[0]),
            .step = {step_between(&b, corners[0], corners[1]), step_between(&b, corners[0], corners[2])}};
        places = list_places(interior(face), places);
    }
    return b.dim >= 2 ? list_places(interior(b), places) : places;
}

static bool find_box(long number, sb_gmsh_type *type) {
    // By dimension, for the orders 1 to 4.
    static const int complete[4][SB_MAX_ORDER] = {{15}, {1, 8, 26, 27}, {3, 10, 36, 37}, {5, 12, 92, 93}};
    static const int edges_only[4][SB_MAX_ORDER] = {[2] = {0, 16, 39, 40}, [3] = {0, 17, 99, 100}};
    for (int dim = 0; dim < 4 && number != 0; dim++)
        for (int order = 1; order <= SB_MAX_ORDER; order++) {
            if (number != complete[dim][order - 1] && number != edges_only[dim][order - 1])
                continue;
            const int n = order + 1;
            *type = (sb_gmsh_type){.number = (int)number, .dim = dim, .order = order, .nodes = sb_power(n, dim)};
            if (number == edges_only[dim][order - 1])
                type->nodes = (1 << dim) + (dim == 2 ? 4 : 12) * (order - 1);
            list_places((block){.dim = dim, .order = order, .step = {1, n, n * n}}, type->places);
            return true;
        }
    return false;
}

bool sb_gmsh_type_find(long number, sb_gmsh_type *type) {
    static const struct {
        const char *name;
        int dim, numbers[3], nodes[3];
    } others[] = {
        {.name = "triangles", .dim = 2, .numbers = {2, 9, 21}, .nodes = {3, 6, 10}},
        {.name = "tetrahedra", .dim = 3, .numbers = {4, 11, 29}, .nodes = {4, 10, 20}},
        {.name = "prisms", .dim = 3, .numbers = {6, 13, 18}, .nodes = {6, 18, 15}},
        {.name = "pyramids", .dim = 3, .numbers = {7, 14, 19}, .nodes = {5, 14, 13}},
    };
    for (int o = 0; o < SB_LENGTH(others); o++)
        for (int i = 0; i < 3; i++)
            if (number == others[o].numbers[i]) {
                *type = (sb_gmsh_type){.number = (int)number,
                                       .dim = others[o].dim,
                                       .nodes = others[o].nodes[i],
                                       .foreign = others[o].name};
                return true;
            }
    return find_box(number, type);
}

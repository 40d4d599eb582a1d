// The coarse mesh of quadrilaterals or hexahedra, of which every rank sees the whole.
//
// A cell's vertices count with x running fastest. Its 3^dim entities (vertices, edges, faces, interior) count the same
// way in base 3, where a digit says whether the entity lies at the low end of that axis (0), along it (1) or at its
// high end (2). The first cell that has an entity is its home. Faces count as 2 * axis + side.
//
//     2-------3      6---7---8      +---3---+
//     |       |      |       |      |       |      y
//     |       |      3   4   5      0       1      |
//     |       |      |       |      |       |      +--x
//     0-------1      0---1---2      +---2---+
//      vertices       entities        faces
//
// A cell of higher order has a lattice of (order + 1)^dim nodes as well, which count like the vertices.
#pragma once

#include "base/error.h"
#include "base/map.h"

enum {
    SB_ENTITIES = 27,
    SB_NO_AXIS = 3,
    SB_MAX_COARSE_CELLS = SB_INDEX_MAX / SB_ENTITIES,
    SB_MAX_COPIES = 64, // of a built-in body
    SB_MAX_ORDER = 4,
    SB_MAX_LATTICE = (SB_MAX_ORDER + 1) * (SB_MAX_ORDER + 1) * (SB_MAX_ORDER + 1),
    SB_NO_NODE = -1, // in a lattice, where the input gives only the nodes of the edges
};

// How a point of an entity is seen from its home: the home's axis b runs along axis[b] of this cell, or SB_NO_AXIS if
// the entity does not extend along it, and is measured from the high end if bit b of `flips` is set.
typedef struct {
    sb_index cell;
    uint8_t axis[3], flips;
} sb_home;

// A node of the input, whether or not it is the corner of a cell.
typedef struct {
    double x[3];
    int circle; // 1 + the index of the circle that it lies on, or 0
} sb_vertex;

// A cylinder along z. Refinement makes an arc of an edge between two vertices that lie on it.
typedef struct {
    double centre[2];
} sb_circle;

typedef struct {
    sb_index vertices[8];
    sb_count number;   // in the input, for messages
    sb_index sheet[3]; // of its edges along each axis. A sheet is a layer of parallel edges, which are split together.
    sb_index lattice;  // where its nodes begin in sb_mesh.lattices, if its order is above 1
    uint32_t at_home;  // a bit for each entity whose home it is
    float sides[3];    // the mean length of its edges along each axis, over the shortest such mean
    uint8_t order;
    bool curved; // some of its nodes lie off the straight cell between its corners
} sb_coarse_cell;

// A cell, face, edge or vertex of the input.
typedef struct {
    sb_index vertices[8];
    sb_count number;
    sb_index lattice;
    sb_index entity; // its sb_mesh_entity_id once the mesh is finished; -1 if no cell has it
    int group;       // the first that it is in, or -1
    uint8_t dim, order;
} sb_element;

typedef struct {
    char *name;       // may be NULL
    long number;      // -1 in a format without numbers
    int dim;          // in a group of faces, a cell stands for those of its faces that are on the body's surface
    bool is_node_set; // its members are vertices, and it stands for each entity whose nodes are all members
    int precedence;   // a name that several groups share means the one with the highest
    char *flaw;       // why it cannot be used, or NULL
    sb_index n_members, *members;
} sb_group;

// What a reader found. It serves to bind a problem, and is dropped after that.
typedef struct {
    sb_index n_elements;
    sb_element *elements;
    int n_groups;
    sb_group *groups;
    sb_map group_of;     // from a dimension and a number
    sb_index n_vertices; // before sb_mesh_finish added those that curved cells lacked
    int n_instances;
    char **instances; // the names of an assembly's instances; see sb_mesh_label
} sb_mesh_input;

// A box along the axes.
typedef struct {
    double low[3], high[3];
} sb_extent;

typedef struct {
    int dim;
    sb_index n_vertices, n_lattice_nodes;
    sb_vertex *vertices;
    sb_index *lattices; // into `vertices`
    int n_circles;
    sb_circle circles[3 * SB_MAX_COPIES];
    bool corners_only; // set this before sb_mesh_finish to keep all cells straight
    sb_mesh_input input;
    int n_notices, n_included;
    char **notices;  // what the reader left out, for the user
    char **included; // the paths of further files that it read

    // From sb_mesh_finish:
    sb_index n_cells, n_sheets;
    sb_coarse_cell *cells;  // in an order in which any range is compact
    sb_home *homes;         // [cell][SB_ENTITIES]
    int order;              // the highest of its curved cells, or 1
    sb_count n_entities[4]; // of each dimension

    // From sb_mesh_measure, so that a solve on the unrefined mesh need not walk all of it on every rank:
    sb_extent extent; // of the cells' nodes
    double volume;
    double aspect; // the root mean square of the cells' longest side over their shortest

    bool borrows_arrays; // its vertices, lattices, cells and homes are not its own to free
} sb_mesh;

sb_mesh *sb_mesh_create(void);
void sb_mesh_drop_input(sb_mesh *mesh);
void sb_mesh_destroy(sb_mesh *mesh);

// Each returns the new index. sb_mesh_group finds the group if it exists. The group of an element may be -1.
sb_index sb_mesh_add_vertex(sb_mesh *mesh, sb_vertex vertex);
int sb_mesh_group(sb_mesh *mesh, int dim, long number, const char *name);
sb_index sb_mesh_add_element(sb_mesh *mesh, int dim, int group, const sb_index *vertices, sb_count number);
sb_index sb_mesh_add_lattice(sb_mesh *mesh, int dim, int order, const sb_index *nodes, sb_count number);
void sb_mesh_add_member(sb_mesh *mesh, int group, sb_index member);

// Whether one more element could overflow an index. Readers ask this before they add an element.
static inline bool sb_mesh_is_full(const sb_mesh *mesh) {
    return SB_MAX(mesh->n_lattice_nodes, mesh->input.n_elements) > SB_INDEX_MAX - SB_MAX_LATTICE;
}

// Makes cells of the elements of the highest dimension, mirrors the left-handed ones, and connects them.
bool sb_mesh_finish(sb_mesh *mesh, sb_error *error);

static inline bool sb_mesh_is_curved(const sb_mesh *mesh) {
    return mesh->order > 1;
}

// The coordinates [2^dim][dim] of a cell's vertices.
void sb_mesh_corners(const sb_mesh *mesh, sb_index cell, double *corners);

// What messages call the element with that number: "12", or in an assembly "Bolt-2.12". There the bits of a number
// from SB_INSTANCE_SHIFT up hold 1 + the index of the instance.
enum { SB_INSTANCE_SHIFT = 40 };
typedef struct {
    char text[128];
} sb_label;
sb_label sb_mesh_label(const sb_mesh *mesh, sb_count number);

// A group's name, or else its number.
sb_label sb_group_label(const sb_group *group);

static inline int sb_entity_digit(int entity, int axis) {
    return entity / sb_power(3, axis) % 3;
}

// Where the entity's home keeps it: home cell * SB_ENTITIES + the entity's number there.
sb_index sb_mesh_entity_id(const sb_mesh *mesh, sb_index cell, int entity);

// Where the nodes of a level lie in the background grids, and which of those grids suits each node.
//
// All grids are Cartesian and nested, and have a node at the low corner of the body's bounding box. Coordinates count
// the boxes of the grid of octave 0, which suits the mesh's typical cell. Each further octave doubles the boxes'
// shorter edges, and each lower one halves all edges.
#pragma once

#include "solver/space/space.h"

typedef struct {
    double x[3];
    float octave; // of the grid that should be the next coarser level here
    int phase;    // nodes of materials that differ much in stiffness never share a coarse node
} sb_site;

enum { SB_OCTAVES = 96 };

typedef struct {
    int dim;
    int top;                          // the first octave in which one box spans the body
    uint8_t doublings[SB_OCTAVES][3]; // [octave][axis], since octave 0
} sb_octaves;

// Collective. The sites [node] of a space of degree 1, with its ghosts. Release with free.
sb_site *sb_sites_of_mesh(const sb_space *space, sb_octaves *octaves);

// The box of one octave that holds a point.
typedef struct {
    double low[3], length[3];
    double t[3]; // where the point is along each edge, in [0, 1)
} sb_box;

sb_box sb_box_at(const sb_octaves *octaves, int octave, const double x[3]);

// A hash of a point of the grids, and of one more number.
sb_count sb_point_key(const double x[3], int tag);

// Collective. The octave [node] of each node's leaf in an octree of boxes, whose leaves are about as large as the
// nodes within them ask for. The tree does not depend on the partition. Release with free.
int *sb_sites_find_leaves(const sb_space *space, const sb_octaves *octaves, const sb_site *sites);

// The nodes of the next coarser level, and the prolongation P from them.
//
// A fine node takes the multilinear interpolant of the corners of its leaf, with one weight for all components, so P
// holds all linear fields. Where the fine nodes under a grid node fall into pieces that no coupling connects, as on the
// two sides of a slot, each piece gets a coarse node of its own.
//
//     A-------B-------C       B stands for two coarse nodes, one for the fine nodes
//     | o o o | o o o |       on each side of the slot
//     | o o o |=======|
//     | o o o | o o o |
//
// Each thread lists the coarse nodes that its fine nodes and ghosts draw on. These *parents* are copies: a coarse node
// may be a parent in several threads, and even twice in one.
#pragma once

#include "solver/linear/background/couplings.h"
#include "solver/linear/background/sites.h"

typedef struct {
    sb_count key; // the same for all copies, and for any partition
    sb_site site;
    int rank;      // of the thread that gives the coarse node the most weight,
    float share;   // and where that thread is among the rank's, in (0, 1)
    bool original; // true in exactly one copy
} sb_parent;

typedef struct {
    const sb_space *fine;
    sb_interpolation interpolation; // from the parents to the fine nodes and their ghosts
    sb_range *shares;               // [thread], of the parents
    sb_index n_parents;
    sb_parent *parents;
    double global_nodes; // of the coarse level
} sb_coarsening;

// Collective.
sb_coarsening *sb_coarsening_create(const sb_couplings *fine, const sb_octaves *octaves, const sb_site *sites);
void sb_coarsening_destroy(sb_coarsening *coarsening);

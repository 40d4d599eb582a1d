// Gives each coarse node an owner, and each block of the Galerkin product a place in its owner's row.
//
// The coarse level runs on every stride-th rank of the fine level, and a node goes to the rank that stands for the
// group in which it has the most weight. Its space has nodes, ghosts and a halo, but no cells.
//
//     ranks of the fine level     0   1   2   3   4   5   6   7
//     stride 4                    |___|___|___|   |___|___|___|
//     ranks of the coarse one     0               1
#pragma once

#include "solver/linear/background/galerkin.h"

typedef struct {
    // On the ranks of the coarse level; else the space is NULL.
    sb_team team;
    sb_space *space;
    sb_site *sites;        // [node]
    sb_block_rows pattern; // without blocks; a row begins with its diagonal

    // On the ranks of the fine level.
    sb_halo *node_halo;   // the parents are its ghosts
    sb_halo *block_halo;  // whose nodes are slots
    sb_range *own_slots;  // [thread]: the blocks of its rows, at the places that they have in the pattern
    sb_range *away_slots; // [thread]: its part of the blocks of others' rows
    sb_index n_slots;
} sb_placement;

// Collective over the fine level. Sets the slots of the rows. A rank of the coarse level has at most `threads` threads.
sb_placement *sb_placement_create(const sb_coarsening *coarsening, sb_galerkin_row *rows, int stride, int threads);
void sb_placement_destroy(sb_placement *placement);

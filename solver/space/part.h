// One thread's share of a space, and the blocks of cells in which the thread visits it. space.h draws the layout.
#pragma once

#include "base/index.h"

typedef struct {
    sb_range nodes;
    sb_range fixed; // into sb_part.fixed_dofs
} sb_segment;

typedef struct {
    sb_range cells;
    sb_range fresh;    // the owned nodes that no earlier block touches
    sb_range finished; // into sb_part.segments: the nodes that no later block, thread or rank touches
} sb_block;

typedef struct {
    sb_range cells;   // its own
    sb_range padded;  // and up to a whole group of idle cells, whose nodes are all the thread's last ghost, a zero
    sb_range parents; // others' cells that contain cells of this thread on the next finer level
    sb_range owned, ghosts;
    int n_blocks;
    sb_range boundary; // the blocks that touch ghosts; those before and after overlap the halo exchange
    sb_block *blocks;  // [n_blocks + 1]; the last has no cells, and finishes the nodes that others share
    sb_segment *segments;
    sb_index n_fixed, *fixed_dofs; // the owned prescribed components, by segment
} sb_part;

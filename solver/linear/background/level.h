// What a background level holds.
#pragma once

#include "solver/linear/background/placement.h"
#include "solver/operator/matrix.h"

typedef struct sb_background {
    sb_precision precision;
    sb_octaves octaves;
    bool last; // one box spans the body
    sb_couplings fine;
    sb_coarsening *coarsening;
    sb_galerkin_row *galerkin_rows;
    sb_placement *placement;
    sb_block_rows exact;                // in double, followed by the blocks that are on their way to other rows
    sb_block_rows rounded;              // in the level's precision
    double global_blocks, blocks_above; // on all ranks; the mesh has none
    void *parent_values;                // of a vector in a transfer
    sb_matrix *matrix;                  // or NULL
} sb_background;

static inline double *sb_background_block(const sb_background *level, sb_index slot) {
    return (double *)level->exact.blocks + (size_t)slot * level->octaves.dim * level->octaves.dim;
}

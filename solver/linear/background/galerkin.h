// The Galerkin product P^T A P. Each thread forms it for its own share of A, in rows and columns that are its parents.
#pragma once

#include "solver/linear/background/coarsening.h"

typedef struct {
    sb_index parent;
    sb_index slot; // where the block is summed, which the caller chooses
} sb_galerkin_entry;

typedef struct {
    sb_index count;
    sb_galerkin_entry *entries;
} sb_galerkin_row;

// The rows [parent] of the product, without their slots.
sb_galerkin_row *sb_galerkin_pattern(const sb_couplings *fine, const sb_coarsening *coarsening);

// Adds each block of the product to blocks[slot], which is [dim][dim]. No two threads may have the same slot.
void sb_galerkin_add(const sb_couplings *fine, const sb_coarsening *coarsening, const sb_galerkin_row *rows,
                     double *blocks);

// The lists by which a transfer finds the fine nodes within each coarse cell.
#pragma once

#include "kernels/level/level_kernels.h"
#include "solver/space/space.h"

// The patches that cover a thread's fine cells. They list each fine node that the thread owns once.
sb_patches sb_patches_create(const sb_space *fine, const sb_space *coarse, int thread);

void sb_patches_clear(sb_patches *patches);

// Of the lists that a transfer reads.
double sb_patches_bytes(const sb_patches *patches, int dim);

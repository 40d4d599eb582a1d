// Between two levels that differ in the length of their cells along some axes, in degree, or in both.
#pragma once

#include "solver/space/space.h"

typedef struct sb_transfer sb_transfer;

// Over all ranks.
double sb_transfer_bytes(const sb_grid *fine, const sb_grid *coarse);

// `coarse` must have been created with `fine` as its finer space.
sb_transfer *sb_transfer_create(const sb_space *fine, const sb_space *coarse);
void sb_transfer_destroy(sb_transfer *transfer);

// fine += P coarse, where P embeds the coarse space in the fine one.
void sb_transfer_prolongate(const sb_transfer *transfer, sb_precision precision, void *coarse, void *fine);

// coarse = P^T fine, with zeros in the prescribed components.
void sb_transfer_restrict(const sb_transfer *transfer, sb_precision precision, const void *fine, void *coarse);

// coarse = the fine function at the coarse nodes. Brings the ghosts of `coarse` up to date.
void sb_transfer_interpolate(const sb_transfer *transfer, const double *fine, double *coarse);

// A factorization of the whole tangent's symmetric part, definite or not: the preconditioner of last resort.
#pragma once

#include "solver/linear/factorization.h"
#include "solver/linear/preconditioners/preconditioner.h"

typedef struct {
    sb_preconditioner interface;
    sb_matrix *matrix; // for the caller to assemble
    sb_factorization *factorization;
    double *z;
} sb_direct;

// Orders the unknowns. NULL, with the reason, if the factorization would not fit into the memory.
sb_direct *sb_direct_create(const sb_space *space, sb_error *why_not);
void sb_direct_destroy(sb_direct *direct);

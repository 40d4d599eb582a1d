// What a Cholesky factorization would cost, estimated by nested dissection of a cloud of points. It needs no matrix, so
// the choice of the coarsest level can rest on it before anything is assembled.
#pragma once

#include "base/index.h"

typedef struct {
    float x[3];
    float reach[3]; // the width of a layer of points that separates the body here, across each axis
} sb_fill_point;

typedef struct {
    double entries; // of the factor
    double flops;   // of the factorization
} sb_fill;

// Each point stands for that many unknowns.
sb_fill sb_fill_estimate(const sb_fill_point *points, sb_index count, double unknowns);

// Operations on n vectors at once, such as a Krylov basis. Each passes over every vector once, and is collective.
#pragma once

#include "solver/space/space.h"

enum { SB_MAX_BASIS = 64 };

// dots[i] = basis[i] . x
void sb_multivector_dots(const sb_space *space, sb_precision precision, int n, void *const basis[], const void *x,
                         double *dots);

// x = factor x + the sum of weights[i] basis[i]. Returns the norm of x.
double sb_multivector_combine(const sb_space *space, sb_precision precision, int n, void *const basis[],
                              const double *weights, double factor, void *x);

// x += the sum of weights[i] basis[i], where x is in double.
void sb_multivector_add(const sb_space *space, sb_precision precision, int n, void *const basis[],
                        const double *weights, double *x);

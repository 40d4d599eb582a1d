// Vectors of all the unknowns. One begins with a vector on the space, and can be passed for one. In the mixed
// formulation the pressure's coefficients follow, as kernels/mixed/mixed.h lays them out:
//
//     | owned nodes | ghosts | pressure of thread 0's cells | of thread 1's |
//
// Operations act on the owned nodes and on the pressure, each thread on its own share, and are collective.
#pragma once

#include "solver/space/vector.h"

static inline bool sb_space_is_mixed(const sb_space *space) {
    return space->problem->formulation == SB_FORMULATION_MIXED;
}

// Zeroed. Release with sb_free_aligned.
void *sb_unknowns_create(const sb_space *space, sb_precision precision);

// Where the pressure begins.
void *sb_unknowns_pressure(const sb_space *space, sb_precision precision, const void *x);

void sb_unknowns_zero(const sb_space *space, sb_precision precision, void *x);
void sb_unknowns_copy(const sb_space *space, const double *x, double *y);
void sb_unknowns_combine(const sb_space *space, double a, const double *x, double b, double *y); // y = a x + b y
double sb_unknowns_norm(const sb_space *space, const double *x);

// x . y over the pressure alone.
double sb_unknowns_pressure_dot(const sb_space *space, const double *x, const double *y);

// y = factor x, from double to `precision`.
void sb_unknowns_from_double(const sb_space *space, sb_precision precision, double factor, const double *x, void *y);

// The next three take a basis of n vectors, and pass over all of them once.
enum { SB_MAX_BASIS = 64 };

// dots[i] = basis[i] . x
void sb_unknowns_project(const sb_space *space, sb_precision precision, int n, void *const basis[], const void *x,
                         double *dots);

// x = factor x + the sum of weights[i] basis[i]. Returns the norm of x.
double sb_unknowns_update(const sb_space *space, sb_precision precision, int n, void *const basis[],
                          const double *weights, double factor, void *x);

// x += the sum of weights[i] basis[i], where x is in double.
void sb_unknowns_accumulate(const sb_space *space, sb_precision precision, int n, void *const basis[],
                            const double *weights, double *x);

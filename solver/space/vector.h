// Vectors on a space, in either precision. A vector holds the displacement of the nodes. If the space has a pressure,
// its coefficients follow, as kernels/mixed/mixed.h lays them out:
//
//     | owned nodes | ghosts | pressure of thread 0's cells | of thread 1's |
//
// Operations act on the owned nodes and on the pressure, each thread on its own share, and are collective.
#pragma once

#include "base/memory.h"
#include "solver/space/space.h"

static inline double sb_real_get(sb_precision precision, const void *x, size_t i) {
    return precision == SB_DOUBLE ? ((const double *)x)[i] : ((const float *)x)[i];
}

static inline void sb_real_set(sb_precision precision, void *x, size_t i, double value) {
    if (precision == SB_DOUBLE)
        ((double *)x)[i] = value;
    else
        ((float *)x)[i] = (float)value;
}

typedef enum { SB_DISPLACEMENT, SB_PRESSURE, SB_FIELDS } sb_field;

// Entries of a vector.
typedef struct {
    size_t begin, end;
} sb_span;

// The entries of one field that a thread owns.
sb_span sb_vector_share(const sb_space *space, int thread, sb_field field);

// Where the pressure begins.
void *sb_vector_pressure(const sb_space *space, sb_precision precision, const void *x);

// The bytes of one vector on a grid, over all ranks and without ghosts.
double sb_vector_bytes(const sb_problem *problem, const sb_grid *grid, sb_precision precision);

// Zeroed by the threads that will use it. Release with sb_free_aligned.
void *sb_vector_create(const sb_space *space, sb_precision precision);

void sb_vector_zero_nodes(const sb_space *space, sb_precision precision, sb_range nodes, void *x); // this thread only
void sb_vector_zero(const sb_space *space, sb_precision precision, void *x);                       // with the ghosts
void sb_vector_zero_fixed(const sb_space *space, sb_precision precision, void *x);
void sb_vector_copy(const sb_space *space, sb_precision precision, const void *x, void *y);
void sb_vector_combine(const sb_space *space, sb_precision precision, double a, const void *x, double b,
                       void *y); // y = a x + b y
double sb_vector_dot(const sb_space *space, sb_precision precision, const void *x, const void *y);
double sb_vector_field_dot(const sb_space *space, sb_field field, const double *x, const double *y);
double sb_vector_norm(const sb_space *space, const double *x);

// y = factor x, between double and `precision`.
void sb_vector_from_double(const sb_space *space, sb_precision precision, double factor, const double *x, void *y);
void sb_vector_to_double(const sb_space *space, sb_precision precision, double factor, const void *x, double *y);

// Sets the displacement to noise in [-1, 1) that does not depend on the partition, and to zero where it is prescribed.
void sb_vector_noise(const sb_space *space, sb_precision precision, uint64_t seed, void *x);

// Copies the owned values to all their ghosts, or adds the ghosts' values to their owners.
void sb_vector_update_ghosts(const sb_space *space, sb_precision precision, void *x);
void sb_vector_add_to_owners(const sb_space *space, sb_precision precision, void *x);

// Sums that threads build side by side, and that come out the same in every run.
typedef struct {
    _Alignas(64) double terms[4];
} sb_partial_sums;

sb_partial_sums *sb_partial_sums_create(const sb_space *space); // [thread]

// Collective: the first n sums over all threads and ranks. Releases `partial`.
void sb_partial_sums_reduce(const sb_space *space, sb_partial_sums *partial, int n, double *sums);

// The undeformed positions of all nodes, as a new vector in double.
double *sb_space_positions(const sb_space *space);

#include "solver/operator/unknowns.h"

#include <math.h>
#include <string.h>

#include "kernels/mixed/mixed.h"

#define INLINE static inline __attribute__((always_inline))

// Entries of a vector. A chunk of one stays in the level-1 cache while a basis passes by.
typedef struct {
    size_t begin, end;
} span;

enum { DISPLACEMENT, PRESSURE, FIELDS };
enum { CHUNK = 2048 };

static size_t pressure_start(const sb_space *space) {
    return sb_round_up((sb_count)space->n_nodes * space->dim + SB_GROUP, SB_GROUP);
}

static size_t modes(const sb_space *space) {
    return sb_space_is_mixed(space) ? sb_pressure_modes(space->dim, space->grid.degree) : 0;
}

static span share(const sb_space *space, int thread, int field) {
    const sb_part *part = &space->parts[thread];
    if (field == DISPLACEMENT)
        return (span){.begin = (size_t)part->owned.begin * space->dim, .end = (size_t)part->owned.end * space->dim};
    return (span){.begin = pressure_start(space) + modes(space) * part->padded.begin,
                  .end = pressure_start(space) + modes(space) * part->padded.end};
}

static span chunk_at(span whole, size_t begin) {
    return (span){.begin = begin, .end = SB_MIN(begin + CHUNK, whole.end)};
}

void *sb_unknowns_create(const sb_space *space, sb_precision precision) {
    const size_t bytes = sb_real_bytes(precision);
    const size_t nodal = (size_t)space->n_nodes * space->dim;
    char *x = sb_alloc_aligned(pressure_start(space) + modes(space) * space->n_cells, bytes);
    memset(x + nodal * bytes, 0, (pressure_start(space) - nodal) * bytes); // vector loads may run into this gap
    sb_unknowns_zero(space, precision, x);
    return x;
}

void *sb_unknowns_pressure(const sb_space *space, sb_precision precision, const void *x) {
    return (char *)x + pressure_start(space) * sb_real_bytes(precision);
}

void sb_unknowns_zero(const sb_space *space, sb_precision precision, void *x) {
    sb_vector_zero(space, precision, x);
    if (!sb_space_is_mixed(space))
        return;
    const size_t bytes = sb_real_bytes(precision);
    SB_EACH_THREAD (t, space->team) {
        const span s = share(space, t, PRESSURE);
        memset((char *)x + s.begin * bytes, 0, (s.end - s.begin) * bytes);
    }
}

void sb_unknowns_copy(const sb_space *space, const double *x, double *y) {
    sb_unknowns_from_double(space, SB_DOUBLE, 1, x, y);
}

void sb_unknowns_combine(const sb_space *space, double a, const double *x, double b, double *y) {
    sb_vector_combine(space, SB_DOUBLE, a, x, b, y);
    if (!sb_space_is_mixed(space))
        return;
    SB_EACH_THREAD (t, space->team) {
        const span s = share(space, t, PRESSURE);
        for (size_t i = s.begin; i < s.end; i++)
            y[i] = a * x[i] + b * y[i];
    }
}

void sb_unknowns_from_double(const sb_space *space, sb_precision precision, double factor, const double *x, void *y) {
    sb_vector_from_double(space, precision, factor, x, y);
    if (!sb_space_is_mixed(space))
        return;
    SB_EACH_THREAD (t, space->team) {
        const span s = share(space, t, PRESSURE);
        for (size_t i = s.begin; i < s.end; i++)
            sb_real_set(precision, y, i, factor * x[i]);
    }
}

// A chunk is short enough to be summed in its own precision.
INLINE double chunk_dot(sb_precision precision, span s, const void *x, const void *y) {
    if (precision == SB_FLOAT) {
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t i = s.begin; i < s.end; i++)
            sum += ((const float *)x)[i] * ((const float *)y)[i];
        return sum;
    }
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = s.begin; i < s.end; i++)
        sum += ((const double *)x)[i] * ((const double *)y)[i];
    return sum;
}

// y = a x + b y
INLINE void chunk_combine(sb_precision precision, span s, double a, const void *x, double b, void *y) {
    if (precision == SB_FLOAT) {
#pragma omp simd
        for (size_t i = s.begin; i < s.end; i++)
            ((float *)y)[i] = (float)a * ((const float *)x)[i] + (float)b * ((float *)y)[i];
        return;
    }
#pragma omp simd
    for (size_t i = s.begin; i < s.end; i++)
        ((double *)y)[i] = a * ((const double *)x)[i] + b * ((double *)y)[i];
}

static double reduce(const sb_space *space, sb_partial_sums *partial) {
    double sum;
    sb_partial_sums_reduce(space, partial, 1, &sum);
    return sum;
}

double sb_unknowns_pressure_dot(const sb_space *space, const double *x, const double *y) {
    if (!sb_space_is_mixed(space))
        return 0;
    sb_partial_sums *partial = sb_partial_sums_create(space);
    SB_EACH_THREAD (t, space->team)
        partial[t].terms[0] = chunk_dot(SB_DOUBLE, share(space, t, PRESSURE), x, y);
    return reduce(space, partial);
}

double sb_unknowns_norm(const sb_space *space, const double *x) {
    return sqrt(sb_vector_dot(space, SB_DOUBLE, x, x) + sb_unknowns_pressure_dot(space, x, x));
}

void sb_unknowns_project(const sb_space *space, sb_precision precision, int n, void *const basis[], const void *x,
                         double *dots) {
    double(*partial)[SB_MAX_BASIS] = sb_alloc(space->n_parts, sizeof *partial);
    SB_EACH_THREAD (t, space->team) {
        double sums[SB_MAX_BASIS] = {0};
        for (int field = 0; field < FIELDS; field++) {
            const span s = share(space, t, field);
            for (size_t begin = s.begin; begin < s.end; begin += CHUNK)
                for (int i = 0; i < n; i++)
                    sums[i] += chunk_dot(precision, chunk_at(s, begin), basis[i], x);
        }
        memcpy(partial[t], sums, sizeof sums);
    }
    for (int i = 0; i < n; i++) {
        dots[i] = 0;
        for (int t = 0; t < space->n_parts; t++)
            dots[i] += partial[t][i];
    }
    free(partial);
    sb_team_sum_each(space->team, dots, n);
}

double sb_unknowns_update(const sb_space *space, sb_precision precision, int n, void *const basis[],
                          const double *weights, double factor, void *x) {
    sb_partial_sums *partial = sb_partial_sums_create(space);
    SB_EACH_THREAD (t, space->team)
        for (int field = 0; field < FIELDS; field++) {
            const span s = share(space, t, field);
            for (size_t begin = s.begin; begin < s.end; begin += CHUNK) {
                const span chunk = chunk_at(s, begin);
                if (factor != 1)
                    chunk_combine(precision, chunk, 0, x, factor, x);
                for (int i = 0; i < n; i++)
                    chunk_combine(precision, chunk, weights[i], basis[i], 1, x);
                partial[t].terms[0] += chunk_dot(precision, chunk, x, x);
            }
        }
    return sqrt(reduce(space, partial));
}

void sb_unknowns_accumulate(const sb_space *space, sb_precision precision, int n, void *const basis[],
                            const double *weights, double *x) {
    SB_EACH_THREAD (t, space->team)
        for (int field = 0; field < FIELDS; field++) {
            const span s = share(space, t, field);
            for (size_t begin = s.begin; begin < s.end; begin += CHUNK) {
                const span chunk = chunk_at(s, begin);
                for (int i = 0; i < n; i++)
#pragma omp simd
                    for (size_t k = chunk.begin; k < chunk.end; k++)
                        x[k] += weights[i] * sb_real_get(precision, basis[i], k);
            }
        }
}

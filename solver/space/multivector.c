#include "solver/space/multivector.h"

#include <math.h>
#include <string.h>

#include "solver/space/vector.h"
#include "solver/space/work.h"

#define INLINE static inline __attribute__((always_inline))

// So many entries of one vector stay in the level-1 cache while the basis passes by.
enum { CHUNK = 2048 };

static sb_span chunk_at(sb_span whole, size_t begin) {
    return (sb_span){.begin = begin, .end = SB_MIN(begin + CHUNK, whole.end)};
}

// A chunk is short enough to be summed in its own precision.
INLINE double chunk_dot(sb_precision precision, sb_span s, const void *x, const void *y) {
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
INLINE void chunk_combine(sb_precision precision, sb_span s, double a, const void *x, double b, void *y) {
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

void sb_multivector_dots(const sb_space *space, sb_precision precision, int n, void *const basis[], const void *x,
                         double *dots) {
    double(*partial)[SB_MAX_BASIS] = sb_alloc(space->n_parts, sizeof *partial);
    SB_EACH_THREAD (t, space->team) {
        double sums[SB_MAX_BASIS] = {0};
        for (sb_field field = 0; field < SB_FIELDS; field++) {
            const sb_span s = sb_vector_share(space, t, field);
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
    sb_count_vectors(space, precision, 2 * n, n + 1, 0);
    sb_team_sum_each(space->team, dots, n);
}

double sb_multivector_combine(const sb_space *space, sb_precision precision, int n, void *const basis[],
                              const double *weights, double factor, void *x) {
    sb_partial_sums *partial = sb_partial_sums_create(space);
    SB_EACH_THREAD (t, space->team)
        for (sb_field field = 0; field < SB_FIELDS; field++) {
            const sb_span s = sb_vector_share(space, t, field);
            for (size_t begin = s.begin; begin < s.end; begin += CHUNK) {
                const sb_span chunk = chunk_at(s, begin);
                if (factor != 1)
                    chunk_combine(precision, chunk, 0, x, factor, x);
                for (int i = 0; i < n; i++)
                    chunk_combine(precision, chunk, weights[i], basis[i], 1, x);
                partial[t].terms[0] += chunk_dot(precision, chunk, x, x);
            }
        }
    sb_count_vectors(space, precision, 3 * (n + (factor != 1)) + 2, n, 1);
    double square;
    sb_partial_sums_reduce(space, partial, 1, &square);
    return sqrt(square);
}

void sb_multivector_add(const sb_space *space, sb_precision precision, int n, void *const basis[],
                        const double *weights, double *x) {
    SB_EACH_THREAD (t, space->team)
        for (sb_field field = 0; field < SB_FIELDS; field++) {
            const sb_span s = sb_vector_share(space, t, field);
            for (size_t begin = s.begin; begin < s.end; begin += CHUNK) {
                const sb_span chunk = chunk_at(s, begin);
                for (int i = 0; i < n; i++)
#pragma omp simd
                    for (size_t k = chunk.begin; k < chunk.end; k++)
                        x[k] += weights[i] * sb_real_get(precision, basis[i], k);
            }
        }
    sb_count_vectors(space, precision, 0, n, 0);
    sb_count_vectors(space, SB_DOUBLE, 2 * n, 0, 1);
}

#include "solver/predictor.h"

#include <math.h>

#include "solver/space/vector.h"

enum { LAST = SB_PATH_MEMORY - 1 };

// A trusted term is at most this share of the one before it.
static const double SHRINKAGE = 0.7;

static double *difference(sb_predictor *predictor, int k) {
    if (!predictor->differences[k])
        predictor->differences[k] = sb_vector_create(predictor->space, SB_DOUBLE);
    return predictor->differences[k];
}

void sb_predictor_recall(const sb_predictor *predictor, double *u) {
    sb_profile_enter(predictor->space->profile, SB_PHASE_DOT, 0);
    if (predictor->differences[0])
        sb_vector_copy(predictor->space, SB_DOUBLE, predictor->differences[0], u);
    else
        sb_vector_zero(predictor->space, SB_DOUBLE, u);
}

// A secant whose next term is too large is no better than that term, and Newton's own tangent takes its place.
int sb_predictor_points(const sb_predictor *predictor, double load) {
    for (int k = 2; k < predictor->count; k++)
        if (fabs(load - predictor->loads[k - 1]) * predictor->norms[k] > SHRINKAGE * predictor->norms[k - 1])
            return k == 2 ? 1 : k;
    return predictor->count;
}

double *sb_predictor_change(sb_predictor *predictor, int points, double load) {
    const sb_space *space = predictor->space;
    double *change = difference(predictor, LAST);
    predictor->count = SB_MIN(predictor->count, LAST);
    if (points < SB_PATH_MEMORY)
        sb_vector_zero(space, SB_DOUBLE, change);
    for (int k = points - 1; k > 0; k--) { // by Horner's rule
        const double factor = load - predictor->loads[k - 1];
        sb_vector_combine(space, SB_DOUBLE, k == LAST ? 0 : factor, predictor->differences[k], factor, change);
    }
    return change;
}

static double norm(const sb_predictor *predictor, int k) {
    const double *d = predictor->differences[k];
    return sqrt(sb_vector_field_dot(predictor->space, SB_DISPLACEMENT, d, d));
}

void sb_predictor_add_tangent(sb_predictor *predictor, double load) {
    const double weight = 1 / (load - predictor->loads[0]);
    sb_vector_from_double(predictor->space, SB_DOUBLE, weight, predictor->differences[LAST], difference(predictor, 1));
    predictor->loads[1] = predictor->loads[0];
    predictor->count = 2;
}

// The new D_k is (the new D_(k-1) - the old D_(k-1)) / (s - the old s_(k-1)), and takes over the old one's vector.
void sb_predictor_add(sb_predictor *predictor, double load, const double *u, int most) {
    const sb_space *space = predictor->space;
    const sb_predictor old = *predictor;
    sb_profile_enter(space->profile, SB_PHASE_DOT, 0);
    const bool drops_tangent = old.count == 3 && old.loads[1] == old.loads[2]; // which has only a few digits
    predictor->count = SB_MIN(old.count + !drops_tangent, most);
    for (int k = 0; k < SB_PATH_MEMORY; k++)
        predictor->differences[k] = old.differences[(k + LAST) % SB_PATH_MEMORY];
    predictor->loads[0] = load;
    sb_vector_copy(space, SB_DOUBLE, u, difference(predictor, 0));
    sb_vector_update_ghosts(space, SB_DOUBLE, predictor->differences[0]);
    for (int k = 1; k < predictor->count; k++) {
        const double weight = 1 / (load - old.loads[k - 1]);
        double *next = difference(predictor, k);
        sb_vector_combine(space, SB_DOUBLE, weight, predictor->differences[k - 1], -weight, next);
        predictor->loads[k] = old.loads[k - 1];
        predictor->norms[k] = norm(predictor, k);
    }
    for (int k = predictor->count; k < SB_PATH_MEMORY; k++) {
        sb_free_aligned(predictor->differences[k]);
        predictor->differences[k] = NULL;
    }
}

void sb_predictor_clear(sb_predictor *predictor) {
    for (int k = 0; k < SB_PATH_MEMORY; k++)
        sb_free_aligned(predictor->differences[k]);
}

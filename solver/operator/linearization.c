#include "solver/operator/linearization.h"

#include "solver/space/vector.h"

sb_linearization *sb_linearization_create(const sb_space *space, sb_variant variant, sb_precision precision) {
    sb_linearization *k = sb_alloc(1, sizeof *k);
    k->space = space;
    k->precision = precision;
    if (space->pressure_modes > 0)
        k->mixed = sb_mixed_tangent_create(space, precision);
    else
        k->tangent = sb_tangent_create(space, variant, precision);
    k->face_load = sb_face_load_create(space);
    return k;
}

void sb_linearization_destroy(sb_linearization *k) {
    if (!k)
        return;
    sb_tangent_destroy(k->tangent);
    sb_mixed_tangent_destroy(k->mixed);
    sb_face_load_destroy(k->face_load);
    free(k);
}

double sb_linearization_cache_bytes(const sb_linearization *k) {
    if (k->tangent)
        return sb_tangent_cache_bytes(k->tangent);
    return k->space->global_cells * (double)k->mixed->kernel->batch_bytes / sb_lanes(k->precision);
}

void sb_linearization_update(sb_linearization *k, const double *u, double load, double share) {
    k->u = u;
    if (k->mixed)
        sb_mixed_tangent_linearize(k->mixed, u, share);
    else
        sb_tangent_linearize(k->tangent, u);
    if (k->face_load)
        sb_face_load_linearize(k->face_load, u, load);
}

void sb_linearization_apply(const sb_linearization *k, const void *rhs, void *src, void *dst) {
    if (k->mixed)
        sb_mixed_tangent_apply(k->mixed, rhs, src, dst);
    else
        sb_tangent_apply(k->tangent, src, dst, NULL);
    if (k->face_load)
        sb_face_load_add_product(k->face_load, k->precision, src, dst);
}

void sb_linearization_assemble(const sb_linearization *k, sb_matrix *matrix) {
    if (k->mixed)
        sb_mixed_tangent_condense(k->mixed, matrix);
    else
        sb_matrix_assemble(matrix, k->u);
    if (k->face_load)
        sb_face_load_add_to_matrix(k->face_load, matrix);
}

// With the diagonal S that stands for the Schur complement, the preconditioner of [A B^T; B -C] is
//
//     [ M   0 ]                                     [ A   B^T ]
//     [ B  -S ]    for an M like A's shear part,    [ B   -S  ]    for M = A + B^T S^-1 B.
//
// In both, z_p = S^-1 (B z_u - r_p). The block operator finds it within the product K z, which needs B z_u too.
#include "solver/linear/preconditioners/preconditioner.h"
#include "solver/space/vector.h"

static void multiply(sb_operator *k, const void *pressure_rhs, void *z, void *w) {
    sb_profile_enter(k->space->profile, SB_PHASE_TANGENT, 0);
    k->apply(k, &(sb_product){.src = z, .dst = w, .pressure_rhs = pressure_rhs});
}

static void precondition(sb_preconditioner *m, const sb_operator *k, const void *r, void *z) {
    sb_vector_copy(k->space, k->precision, m->apply(m, k->precision, r, 1), z);
}

void sb_precondition_and_apply(sb_preconditioner *m, sb_operator *k, const void *r, void *z, void *w) {
    if (m->apply_with_product) {
        m->apply_with_product(m, k, r, z, w);
        return;
    }
    precondition(m, k, r, z);
    multiply(k, NULL, z, w);
}

static void apply_triangular(sb_preconditioner *m, sb_operator *k, const void *r, void *z, void *w) {
    precondition(((sb_block_preconditioner *)m)->inner, k, r, z);
    multiply(k, r, z, w);
}

// M z_u = r_u + B^T S^-1 r_p, whose last term comes from a product with z_u = 0.
static void apply_condensed(sb_preconditioner *m, sb_operator *k, const void *r, void *z, void *w) {
    sb_vector_zero(k->space, k->precision, z);
    multiply(k, r, z, w);
    sb_vector_combine(k->space, k->precision, 1, r, -1, w);
    precondition(((sb_block_preconditioner *)m)->inner, k, w, z);
    multiply(k, r, z, w);
}

sb_block_preconditioner sb_block_preconditioner_on(sb_preconditioner *inner, bool condensed) {
    return (sb_block_preconditioner){
        .interface = {.apply_with_product = condensed ? apply_condensed : apply_triangular},
        .inner = inner,
    };
}

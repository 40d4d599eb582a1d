#include "solver/linear/preconditioners/direct.h"

#include <math.h>

#include "solver/space/vector.h"

static const void *apply(sb_preconditioner *m, sb_precision precision, const void *r, double norm) {
    (void)precision;
    (void)norm;
    sb_direct *direct = (sb_direct *)m;
    sb_profile_enter(direct->matrix->space->profile, SB_PHASE_COARSE, 0);
    sb_factorization_solve(direct->factorization, r, direct->z);
    return direct->z;
}

static bool fits(const sb_team *team, double bytes, sb_error *why_not) {
    const bool ok = sb_team_has_room(team, bytes, why_not);
    if (!ok)
        sb_error_prefix(why_not, "a direct solve does not fit");
    return ok;
}

sb_direct *sb_direct_create(const sb_space *space, sb_error *why_not) {
    const sb_team *team = space->team;
    const double analysis = sb_factorization_analysis_bytes(&space->grid, team->ranks);
    if (!isfinite(analysis)) {
        sb_error_set(why_not, "a direct solve is past the index range of this PETSc");
        return NULL;
    }
    if (!fits(team, sb_matrix_bytes(&space->grid) / team->ranks + analysis, why_not))
        return NULL;
    sb_direct *direct = sb_alloc(1, sizeof *direct);
    direct->interface.apply = apply;
    direct->z = sb_vector_create(space, SB_DOUBLE);
    direct->matrix = sb_matrix_create(space);
    sb_matrix_assemble(direct->matrix, direct->z);
    direct->factorization = sb_factorization_create(direct->matrix, true);
    if (fits(team, sb_factorization_cost(direct->factorization).bytes, why_not))
        return direct;
    sb_direct_destroy(direct);
    return NULL;
}

void sb_direct_destroy(sb_direct *direct) {
    if (!direct)
        return;
    sb_factorization_destroy(direct->factorization);
    sb_matrix_destroy(direct->matrix);
    sb_free_aligned(direct->z);
    free(direct);
}

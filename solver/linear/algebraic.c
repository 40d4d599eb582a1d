#include "solver/linear/algebraic.h"

#include <petscksp.h>

#include "solver/linear/factorization.h"
#include "solver/linear/petsc_matrix.h"
#include "solver/space/vector.h"

struct sb_algebraic {
    const sb_team *team;
    const sb_matrix *matrix;
    sb_algebraic_method method;
    sb_factorization *factorization; // of the direct method, which needs none of the rest
    Mat mat;
    PC pc; // NULL before the first update, and after one that failed
    Vec r, z;
    double threshold;
};

static const char *const prefixes[] = {
    [SB_ALGEBRAIC_ML] = "ml_", [SB_ALGEBRAIC_GAMG] = "gamg_", [SB_ALGEBRAIC_HYPRE] = "hypre_"};

// PETSC_OPTIONS overrides these, with the prefixes above. GAMG drops weak links on its finest level alone: below that,
// doing so leaves small aggregates and nearly dense matrices, whose products then take most of the solve.
// hypre coarsens each component apart, with one Gauss-Seidel sweep each way. Nodal coarsening, which alone uses the
// rotations, costs more than it gains.
// GMRES estimates the eigenvalues. Where a matrix is indefinite, PETSc 3.18's CG stops early and goes on to read
// entries that it has not set, which can make it loop for ever.
static const char *const options[] = {
    [SB_ALGEBRAIC_ML] =
        "-ml_pc_type ml -ml_pc_ml_nullspace block -ml_pc_ml_maxCoarseSize 2000 -ml_mg_levels_ksp_type chebyshev "
        "-ml_mg_levels_ksp_max_it 2 -ml_mg_levels_pc_type jacobi -ml_mg_levels_esteig_ksp_type gmres",
    [SB_ALGEBRAIC_GAMG] = "-gamg_pc_type gamg -gamg_pc_gamg_threshold 0.03 -gamg_pc_gamg_coarse_eq_limit 1000 "
                          "-gamg_pc_gamg_reuse_interpolation false -gamg_pc_gamg_esteig_ksp_type gmres "
                          "-gamg_pc_gamg_threshold_scale 0 -gamg_mg_levels_ksp_max_it 1 "
                          "-gamg_mg_levels_esteig_ksp_type gmres",
    [SB_ALGEBRAIC_HYPRE] =
        "-hypre_pc_type hypre -hypre_pc_hypre_type boomeramg -hypre_pc_hypre_boomeramg_strong_threshold 0.5 "
        "-hypre_pc_hypre_boomeramg_coarsen_type HMIS -hypre_pc_hypre_boomeramg_interp_type ext+i "
        "-hypre_pc_hypre_boomeramg_P_max 4 -hypre_pc_hypre_boomeramg_agg_nl 1 -hypre_pc_hypre_boomeramg_no_CF true "
        "-hypre_pc_hypre_boomeramg_relax_type_down SOR/Jacobi "
        "-hypre_pc_hypre_boomeramg_relax_type_up backward-SOR/Jacobi",
};

bool sb_algebraic_check(sb_algebraic_method method, double rows, double local_entries, sb_error *error) {
#ifndef PETSC_HAVE_ML
    if (method == SB_ALGEBRAIC_ML)
        return SB_FAIL(error, "this PETSc was built without ML: configure it with --download-ml, or use amg-gamg");
#endif
#ifndef PETSC_HAVE_HYPRE
    if (method == SB_ALGEBRAIC_HYPRE)
        return SB_FAIL(error,
                       "this PETSc was built without hypre: configure it with --download-hypre, or use amg-gamg");
#endif
    (void)method;
    if (rows > (double)PETSC_MAX_INT || local_entries > (double)PETSC_MAX_INT)
        return SB_FAIL(error,
                       "a matrix of %.3g rows, with %.3g entries on a rank, is past the index range of this PETSc",
                       rows, local_entries);
    return true;
}

// PETSc's copy takes 12 bytes an entry. The rest, for the coarser levels and their set-up, is fitted to measured peaks.
double sb_algebraic_bytes(const sb_grid *grid, sb_algebraic_method method) {
    return (method == SB_ALGEBRAIC_HYPRE ? 40 : 36) * sb_matrix_entries(grid);
}

sb_algebraic *sb_algebraic_create(const sb_matrix *matrix, sb_algebraic_method method, double threshold) {
    sb_algebraic *algebraic = sb_alloc(1, sizeof *algebraic);
    *algebraic =
        (sb_algebraic){.team = matrix->space->team, .matrix = matrix, .method = method, .threshold = threshold};
    if (method == SB_ALGEBRAIC_DIRECT) {
        algebraic->factorization = sb_factorization_create(matrix, false);
        return algebraic;
    }
    algebraic->mat = sb_petsc_matrix_create(matrix, MATAIJ);
    algebraic->r = sb_petsc_view_create(matrix->space);
    algebraic->z = sb_petsc_view_create(matrix->space);
    return algebraic;
}

void sb_algebraic_destroy(sb_algebraic *algebraic) {
    if (!algebraic)
        return;
    sb_factorization_destroy(algebraic->factorization);
    SB_PETSC_FREE(PCDestroy(&algebraic->pc));
    SB_PETSC_FREE(MatDestroy(&algebraic->mat));
    SB_PETSC_FREE(VecDestroy(&algebraic->r));
    SB_PETSC_FREE(VecDestroy(&algebraic->z));
    free(algebraic);
}

// The rigid-body modes of the deformed body. hypre interpolates the translations anyway, and wants the rotations alone.
static void attach_rigid_modes(const sb_algebraic *algebraic, const double *u) {
    double *x = sb_space_positions(algebraic->matrix->space);
    sb_vector_combine(algebraic->matrix->space, SB_DOUBLE, 1, u, 1, x);
    MatNullSpace modes, chosen;
    SB_PETSC(VecPlaceArray(algebraic->r, x));
    SB_PETSC(MatNullSpaceCreateRigidBody(algebraic->r, &modes));
    const Vec *vectors;
    PetscInt count;
    const int left_out = algebraic->method == SB_ALGEBRAIC_HYPRE ? algebraic->matrix->space->dim : 0;
    SB_PETSC(MatNullSpaceGetVecs(modes, NULL, &count, &vectors));
    SB_PETSC(MatNullSpaceCreate(algebraic->team->comm, PETSC_FALSE, count - left_out, vectors + left_out, &chosen));
    SB_PETSC(MatSetNearNullSpace(algebraic->mat, chosen));
    SB_PETSC(MatNullSpaceDestroy(&chosen));
    SB_PETSC(MatNullSpaceDestroy(&modes));
    SB_PETSC(VecResetArray(algebraic->r));
    sb_free_aligned(x);
}

// AMG has no answer to a matrix that is plainly indefinite, as that of an inverted cell is.
static bool has_positive_diagonal(const sb_algebraic *algebraic) {
    Vec diagonal;
    PetscReal least, norm;
    SB_PETSC(MatCreateVecs(algebraic->mat, NULL, &diagonal));
    SB_PETSC(MatGetDiagonal(algebraic->mat, diagonal));
    SB_PETSC(VecMin(diagonal, NULL, &least));
    SB_PETSC(VecSum(diagonal, &norm));
    SB_PETSC(VecDestroy(&diagonal));
    return least > 0 && isfinite(norm);
}

// An error handler that notes how many ranks raise the error together.
static PetscErrorCode count_raisers(MPI_Comm comm, int line, const char *function, const char *file,
                                    PetscErrorCode code, PetscErrorType type, const char *message, void *raisers) {
    (void)line, (void)function, (void)file, (void)message;
    if (type == PETSC_ERROR_INITIAL)
        MPI_Comm_size(comm, raisers);
    return code;
}

// Whether PCSetUp succeeds on all ranks. An error that PETSc raises on the whole communicator brings every rank back
// here. Any other leaves the remaining ranks waiting inside PETSc, where nothing can reach them, and so must end the
// program.
static bool set_up(const sb_algebraic *algebraic) {
    int raisers = 0;
    SB_PETSC(PetscPushErrorHandler(count_raisers, &raisers));
    const PetscErrorCode code = PCSetUp(algebraic->pc);
    SB_PETSC(PetscPopErrorHandler());
    // These errors are what an indefinite matrix causes in a factorization or in an eigenvalue estimate.
    const bool pivot = code == PETSC_ERR_MAT_CH_ZRPVT || code == PETSC_ERR_MAT_LU_ZRPVT;
    const bool indefinite = pivot || code == PETSC_ERR_PLIB || code == PETSC_ERR_NOT_CONVERGED || code == PETSC_ERR_FP;
    if (!indefinite || raisers != algebraic->team->ranks)
        sb_petsc_check(code, "PCSetUp");
    PCFailedReason reason;
    SB_PETSC(PCGetFailedReason(algebraic->pc, &reason));
    return sb_team_all(algebraic->team, code == 0 && reason == PC_NOERROR);
}

// PETSc's own count on this rank, which stays at zero where it was built without logging.
static double petsc_flops(void) {
    PetscLogDouble flops = 0;
    SB_PETSC(PetscGetFlops(&flops));
    return flops;
}

// An application reads an entry for each two flops: a real, and in AMG an index as well.
static sb_tally work_of_application(const sb_algebraic *algebraic, double flops) {
    const bool direct = algebraic->method == SB_ALGEBRAIC_DIRECT;
    const double bytes = flops / 2 * (double)(sizeof(PetscScalar) + (direct ? 0 : sizeof(PetscInt)));
    return (sb_tally){.flops = flops, .bytes = bytes, .working_set = bytes / 2}; // down and up again
}

static bool update_amg(sb_algebraic *algebraic, const double *u) {
    sb_petsc_matrix_fill(algebraic->matrix, algebraic->mat);
    if (!has_positive_diagonal(algebraic))
        return false;
    if (algebraic->method == SB_ALGEBRAIC_GAMG || algebraic->method == SB_ALGEBRAIC_HYPRE)
        attach_rigid_modes(algebraic, u);
    char *defaults = algebraic->method == SB_ALGEBRAIC_ML
                         ? sb_format("%s -ml_pc_ml_Threshold %.17g", options[algebraic->method], algebraic->threshold)
                         : sb_format("%s", options[algebraic->method]);
    sb_lent_options lent = sb_petsc_lend_options(defaults);
    free(defaults);
    SB_PETSC(PCDestroy(&algebraic->pc));
    SB_PETSC(PCCreate(algebraic->team->comm, &algebraic->pc));
    SB_PETSC(PCSetOptionsPrefix(algebraic->pc, prefixes[algebraic->method]));
    SB_PETSC(PCSetOperators(algebraic->pc, algebraic->mat, algebraic->mat));
    SB_PETSC(PCSetFromOptions(algebraic->pc));
    const bool ok = set_up(algebraic);
    sb_petsc_withdraw_options(&lent);
    if (!ok)
        SB_PETSC(PCDestroy(&algebraic->pc));
    return ok;
}

// A coarse level cannot bend as the body does. The stress that this adds may make it just indefinite in a stable body,
// and it then serves better with a small shift than not at all.
static bool factorize(sb_factorization *factorization) {
    return sb_factorization_update(factorization, 0) == SB_POSITIVE_DEFINITE ||
           sb_factorization_update_shifted(factorization, 0.1);
}

bool sb_algebraic_update(sb_algebraic *algebraic, const double *u) {
    const double before = petsc_flops();
    const bool ok = algebraic->factorization ? factorize(algebraic->factorization) : update_amg(algebraic, u);
    sb_profile_count(algebraic->matrix->space->profile, (sb_tally){.flops = petsc_flops() - before});
    return ok;
}

static void apply_amg(sb_algebraic *algebraic, const double *r, double *z) {
    SB_PETSC(VecPlaceArray(algebraic->r, r));
    SB_PETSC(VecPlaceArray(algebraic->z, z));
    SB_PETSC(PCApply(algebraic->pc, algebraic->r, algebraic->z));
    SB_PETSC(VecResetArray(algebraic->r));
    SB_PETSC(VecResetArray(algebraic->z));
    sb_vector_zero_fixed(algebraic->matrix->space, SB_DOUBLE, z);
}

void sb_algebraic_apply(sb_algebraic *algebraic, const double *r, double *z) {
    const double before = petsc_flops();
    if (algebraic->factorization)
        sb_factorization_solve(algebraic->factorization, r, z);
    else
        apply_amg(algebraic, r, z);
    sb_profile_count(algebraic->matrix->space->profile, work_of_application(algebraic, petsc_flops() - before));
}

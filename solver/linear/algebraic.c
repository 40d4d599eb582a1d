#include "solver/linear/algebraic.h"

#include <omp.h>
#include <petscksp.h>

#include "solver/linear/petsc_matrix.h"
#include "solver/space/vector.h"

struct sb_algebraic {
    const sb_team *team;
    const sb_matrix *matrix;
    sb_algebraic_method method;
    Mat mat;
    PC pc; // NULL before the first update, and after one that failed
    Vec r, z;
    double threshold;
};

static const char *const prefixes[] = {"direct_", "ml_", "gamg_", "hypre_"};

// PETSC_OPTIONS overrides these, with the prefixes above. GAMG drops weak links on its finest level alone: below that,
// doing so leaves small aggregates and nearly dense matrices, whose products then take most of the solve.
// hypre coarsens each component apart, with one Gauss-Seidel sweep each way. Nodal coarsening, which alone uses the
// rotations, costs more than it gains.
static const char *const options[] = {
    [SB_ALGEBRAIC_DIRECT] = "-direct_pc_type redundant -direct_redundant_pc_type cholesky "
#ifdef PETSC_HAVE_SUITESPARSE
                            "-direct_redundant_pc_factor_mat_solver_type cholmod "
                            "-direct_redundant_mat_cholmod_print 0",
#else
                            "-direct_redundant_pc_factor_mat_ordering_type nd",
#endif
    [SB_ALGEBRAIC_ML] =
        "-ml_pc_type ml -ml_pc_ml_nullspace block -ml_pc_ml_maxCoarseSize 2000 -ml_mg_levels_ksp_type chebyshev "
        "-ml_mg_levels_ksp_max_it 2 -ml_mg_levels_pc_type jacobi -ml_mg_levels_esteig_ksp_type cg",
    [SB_ALGEBRAIC_GAMG] = "-gamg_pc_type gamg -gamg_pc_gamg_threshold 0.03 -gamg_pc_gamg_coarse_eq_limit 1000 "
                          "-gamg_pc_gamg_reuse_interpolation false -gamg_pc_gamg_esteig_ksp_type cg "
                          "-gamg_pc_gamg_threshold_scale 0 -gamg_mg_levels_ksp_max_it 1",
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

// PETSc's solvers read their settings from one database for the whole process. Ours stand in it only while a solver is
// set up, and only where the user has given none, so that no other solver meets them.
typedef struct {
    char *words; // names and values by turns
    int count;
    const char **names; // of those that were put in
} lent_options;

static lent_options lend_options(const sb_algebraic *algebraic) {
    const char *defaults = options[algebraic->method];
    lent_options lent = {.words = algebraic->method == SB_ALGEBRAIC_ML
                                      ? sb_format("%s -ml_pc_ml_Threshold %.17g", defaults, algebraic->threshold)
                                      : sb_format("%s", defaults)};
    for (char *rest = lent.words; rest;) {
        const char *name = strsep(&rest, " ");
        const char *value = strsep(&rest, " ");
        PetscBool present;
        SB_PETSC(PetscOptionsHasName(NULL, NULL, name, &present));
        if (present)
            continue;
        SB_PETSC(PetscOptionsSetValue(NULL, name, value));
        SB_APPEND(lent.names, lent.count, name);
    }
    return lent;
}

static void withdraw_options(lent_options *lent) {
    for (int i = 0; i < lent->count; i++)
        SB_PETSC(PetscOptionsClearValue(NULL, lent->names[i]));
    free(lent->names);
    free(lent->words);
}

sb_algebraic *sb_algebraic_create(const sb_matrix *matrix, sb_algebraic_method method, double threshold) {
    const sb_space *space = matrix->space;
    sb_algebraic *algebraic = sb_alloc(1, sizeof *algebraic);
    *algebraic = (sb_algebraic){.team = space->team,
                                .matrix = matrix,
                                .method = method,
                                .mat = sb_petsc_matrix_create(matrix, MATAIJ),
                                .threshold = threshold};
    const PetscInt n = space->n_owned * space->dim;
    Vec *vectors[] = {&algebraic->r, &algebraic->z};
    for (int v = 0; v < SB_LENGTH(vectors); v++)
        SB_PETSC(algebraic->team->ranks == 1
                     ? VecCreateSeqWithArray(algebraic->team->comm, space->dim, n, NULL, vectors[v])
                     : VecCreateMPIWithArray(algebraic->team->comm, space->dim, n, PETSC_DETERMINE, NULL, vectors[v]));
    return algebraic;
}

void sb_algebraic_destroy(sb_algebraic *algebraic) {
    if (!algebraic)
        return;
    SB_PETSC(PCDestroy(&algebraic->pc));
    SB_PETSC(MatDestroy(&algebraic->mat));
    SB_PETSC(VecDestroy(&algebraic->r));
    SB_PETSC(VecDestroy(&algebraic->z));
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

// The preconditioner that does the work: for the direct solver, the factorization of this rank's copy of the matrix.
static PC inner_preconditioner(PC pc) {
    PetscBool redundant;
    SB_PETSC(PetscObjectTypeCompare((PetscObject)pc, PCREDUNDANT, &redundant));
    if (!redundant)
        return pc;
    KSP solver;
    PC inner;
    SB_PETSC(PCRedundantGetKSP(pc, &solver));
    SB_PETSC(KSPGetPC(solver, &inner));
    return inner;
}

// On one thread. CHOLMOD would start four, however few cores the rank has, and only a limit on the active levels stops
// it. OpenBLAS must be told as well, or it waits for ever for threads that it does not get.
static PetscErrorCode factorize(PC pc) {
    const int levels = omp_get_max_active_levels();
    const int threads = omp_get_max_threads();
    omp_set_max_active_levels(0);
    omp_set_num_threads(1);
    PetscErrorCode code = PCSetUp(pc);
    if (!code) // newer versions of PETSc would leave the factorization, and its failure, to the first PCApply
        code = PCSetUp(inner_preconditioner(pc));
    omp_set_num_threads(threads);
    omp_set_max_active_levels(levels);
    return code;
}

// Whether PCSetUp succeeds on all ranks. An error that PETSc raises on the whole communicator brings every rank back
// here. So does one in the direct solver's factorization, which comes after its last message. Any other leaves the
// remaining ranks waiting inside PETSc, where nothing can reach them, and so must end the program.
static bool set_up(const sb_algebraic *algebraic) {
    int raisers = 0;
    SB_PETSC(PetscPushErrorHandler(count_raisers, &raisers));
    const PetscErrorCode code =
        algebraic->method == SB_ALGEBRAIC_DIRECT ? factorize(algebraic->pc) : PCSetUp(algebraic->pc);
    SB_PETSC(PetscPopErrorHandler());
    // These errors are what an indefinite matrix causes in a factorization or in an eigenvalue estimate.
    const bool pivot = code == PETSC_ERR_MAT_CH_ZRPVT || code == PETSC_ERR_MAT_LU_ZRPVT;
    const bool indefinite = pivot || code == PETSC_ERR_PLIB || code == PETSC_ERR_NOT_CONVERGED || code == PETSC_ERR_FP;
    const bool all_return = raisers == algebraic->team->ranks || (pivot && algebraic->method == SB_ALGEBRAIC_DIRECT);
    if (!indefinite || !all_return)
        sb_petsc_check(code, "PCSetUp");
    PCFailedReason reason;
    SB_PETSC(PCGetFailedReason(inner_preconditioner(algebraic->pc), &reason));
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

bool sb_algebraic_update(sb_algebraic *algebraic, const double *u) {
    sb_petsc_matrix_fill(algebraic->matrix, algebraic->mat);
    if (!has_positive_diagonal(algebraic))
        return false;
    if (algebraic->method == SB_ALGEBRAIC_GAMG || algebraic->method == SB_ALGEBRAIC_HYPRE)
        attach_rigid_modes(algebraic, u);
    if (algebraic->method != SB_ALGEBRAIC_DIRECT) // a factorization keeps its ordering; the others start afresh
        SB_PETSC(PCDestroy(&algebraic->pc));
    lent_options lent = lend_options(algebraic);
    if (!algebraic->pc) {
        SB_PETSC(PCCreate(algebraic->team->comm, &algebraic->pc));
        SB_PETSC(PCSetOptionsPrefix(algebraic->pc, prefixes[algebraic->method]));
        SB_PETSC(PCSetOperators(algebraic->pc, algebraic->mat, algebraic->mat));
        SB_PETSC(PCSetFromOptions(algebraic->pc));
    }
    const double before = petsc_flops();
    const bool ok = set_up(algebraic);
    sb_profile_count(algebraic->matrix->space->profile, (sb_tally){.flops = petsc_flops() - before});
    withdraw_options(&lent);
    if (!ok)
        SB_PETSC(PCDestroy(&algebraic->pc));
    return ok;
}

void sb_algebraic_apply(sb_algebraic *algebraic, const double *r, double *z) {
    SB_PETSC(VecPlaceArray(algebraic->r, r));
    SB_PETSC(VecPlaceArray(algebraic->z, z));
    const double before = petsc_flops();
    SB_PETSC(PCApply(algebraic->pc, algebraic->r, algebraic->z));
    sb_profile_count(algebraic->matrix->space->profile, work_of_application(algebraic, petsc_flops() - before));
    SB_PETSC(VecResetArray(algebraic->r));
    SB_PETSC(VecResetArray(algebraic->z));
    sb_vector_zero_fixed(algebraic->matrix->space, SB_DOUBLE, z);
}

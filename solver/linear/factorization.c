#include "solver/linear/factorization.h"

#include <math.h>

#include "solver/linear/one_thread.h"
#include "solver/linear/petsc_matrix.h"
#include "solver/space/vector.h"

#ifdef PETSC_HAVE_MUMPS
enum { HAS_MUMPS = true };
#else
enum { HAS_MUMPS = false };
#endif
#ifdef PETSC_HAVE_SUITESPARSE
enum { HAS_CHOLMOD = true };
#else
enum { HAS_CHOLMOD = false };
#endif

// MUMPS adds a share of the factor's memory, in percent, for the pivots that it delays.
enum { FIRST_ROOM = 50, MOST_ROOM = 400 };

typedef enum { CHOLMOD, MUMPS, PLAIN_PETSC } package;

struct sb_factorization {
    const sb_matrix *matrix;
    package package;
    Mat mat;
    Mat operand; // what is factored: mat, or this rank's copy of all of it
    Mat factor;
    MatFactorInfo info;
    Vec r, x;
    VecScatter gather; // with a copy: from r to all_r
    Vec all_r, all_x;
    int room;
    double last_shift; // that made an indefinite matrix positive
    sb_factor_cost cost;
    sb_one_thread one_thread;
};

// The entries of the factor of a compact body, after nested dissection.
static double modelled_fill(const sb_grid *grid) {
    const double n = sb_grid_dofs(grid);
    return sb_matrix_entries(grid) / 2 + n * (grid->mesh->dim == 2 ? 6 * log2(n) : 20 * cbrt(n));
}

// PETSc's copy of the matrix takes 12 bytes an entry, and the factorization's own copy as many.
double sb_factor_bytes(double matrix_entries, double factor_entries) {
    return 24 * matrix_entries + sizeof(double) * factor_entries;
}

double sb_factorization_bytes(const sb_grid *grid) {
    return sb_factor_bytes(sb_matrix_entries(grid), modelled_fill(grid));
}

// Beside those two copies, MUMPS has the graph that it orders. PETSc's own analysis takes the whole factor at once.
double sb_factorization_analysis_bytes(const sb_grid *grid, int ranks) {
    const double entries = HAS_MUMPS ? sb_matrix_entries(grid) / ranks : sb_matrix_entries(grid) + modelled_fill(grid);
    return fmax(entries, sb_grid_dofs(grid)) > (double)PETSC_MAX_INT ? INFINITY : (HAS_MUMPS ? 36 : 24) * entries;
}

static void analyse_by_mumps(sb_factorization *f) {
    (void)f;
#ifdef PETSC_HAVE_MUMPS
    SB_PETSC(MatMumpsSetIcntl(f->factor, 13, 1)); // no ScaLAPACK for the root, which would hide its inertia
    SB_PETSC(MatMumpsSetIcntl(f->factor, 14, f->room));
    SB_PETSC(MatCholeskyFactorSymbolic(f->factor, f->operand, NULL, &f->info));
    MatFactorError error;
    PetscInt megabytes;
    SB_PETSC(MatFactorGetError(f->factor, &error));
    SB_PETSC(MatMumpsGetInfo(f->factor, 15, &megabytes));
    SB_PETSC(MatMumpsGetRinfog(f->factor, 1, &f->cost.flops));
    f->cost.bytes = error == MAT_FACTOR_NOERROR ? 1e6 * megabytes : INFINITY;
#endif
}

static void analyse(sb_factorization *f) {
    static const char *const names[] = {[CHOLMOD] = "cholmod", [MUMPS] = "mumps", [PLAIN_PETSC] = "petsc"};
    // For a small matrix CHOLMOD would choose L D L^T, and take negative pivots without a word.
    sb_lent_options lent = sb_petsc_lend_options("-direct_mat_cholmod_print 0 -direct_mat_cholmod_final_asis false "
                                                 "-direct_mat_cholmod_final_ll true");
    sb_one_thread_begin(&f->one_thread);
    SB_PETSC(MatDestroy(&f->factor));
    SB_PETSC(MatSetOptionsPrefix(f->operand, "direct_"));
    SB_PETSC(MatGetFactor(f->operand, names[f->package], MAT_FACTOR_CHOLESKY, &f->factor));
    SB_PETSC(MatSetOptionsPrefix(f->factor, "direct_"));
    if (f->package == MUMPS) {
        analyse_by_mumps(f);
    } else {
        IS rows = NULL;
        IS columns = NULL;
        if (f->package == PLAIN_PETSC)
            SB_PETSC(MatGetOrdering(f->operand, MATORDERINGND, &rows, &columns));
        SB_PETSC(MatCholeskyFactorSymbolic(f->factor, f->operand, rows, &f->info));
        SB_PETSC(ISDestroy(&rows));
        SB_PETSC(ISDestroy(&columns));
    }
    sb_one_thread_end(&f->one_thread);
    sb_petsc_withdraw_options(&lent);
}

static void take_values(sb_factorization *f, double shift) {
    sb_petsc_matrix_fill(f->matrix, f->mat);
    if (shift > 0) {
        Vec diagonal;
        SB_PETSC(MatCreateVecs(f->mat, NULL, &diagonal));
        SB_PETSC(MatGetDiagonal(f->mat, diagonal));
        SB_PETSC(VecAbs(diagonal));
        SB_PETSC(VecScale(diagonal, shift));
        SB_PETSC(MatDiagonalSet(f->mat, diagonal, ADD_VALUES));
        SB_PETSC(VecDestroy(&diagonal));
    }
    if (f->gather)
        SB_PETSC(MatCreateRedundantMatrix(f->mat, f->matrix->space->team->ranks, MPI_COMM_SELF,
                                          f->operand ? MAT_REUSE_MATRIX : MAT_INITIAL_MATRIX, &f->operand));
    else
        f->operand = f->mat;
}

sb_factorization *sb_factorization_create(const sb_matrix *matrix, bool may_be_indefinite) {
    const sb_space *space = matrix->space;
    sb_factorization *f = sb_alloc(1, sizeof *f);
    f->matrix = matrix;
    if (space->team->ranks == 1 && !may_be_indefinite)
        f->package = HAS_CHOLMOD ? CHOLMOD : PLAIN_PETSC;
    else
        f->package = HAS_MUMPS ? MUMPS : PLAIN_PETSC;
    f->room = FIRST_ROOM;
    f->one_thread = sb_one_thread_create();
    f->mat = sb_petsc_matrix_create(matrix, MATAIJ);
    f->r = sb_petsc_view_create(space);
    f->x = sb_petsc_view_create(space);
    if (f->package != MUMPS && space->team->ranks > 1) {
        SB_PETSC(VecScatterCreateToAll(f->r, &f->gather, &f->all_r));
        SB_PETSC(VecDuplicate(f->all_r, &f->all_x));
    }
    SB_PETSC(MatFactorInfoInitialize(&f->info));
    f->info.fill = 5;
    return f;
}

void sb_factorization_destroy(sb_factorization *f) {
    if (!f)
        return;
    SB_PETSC_FREE(MatDestroy(&f->factor));
    if (f->gather)
        SB_PETSC_FREE(MatDestroy(&f->operand));
    SB_PETSC_FREE(MatDestroy(&f->mat));
    SB_PETSC_FREE(VecScatterDestroy(&f->gather));
    SB_PETSC_FREE(VecDestroy(&f->all_r));
    SB_PETSC_FREE(VecDestroy(&f->all_x));
    SB_PETSC_FREE(VecDestroy(&f->r));
    SB_PETSC_FREE(VecDestroy(&f->x));
    free(f);
}

sb_factor_cost sb_factorization_cost(sb_factorization *f) {
    if (!f->factor) {
        take_values(f, 0);
        analyse(f);
    }
    const sb_space *space = f->matrix->space;
    if (f->package != MUMPS) // which alone tells its flops
        f->cost.flops = 2 * pow(modelled_fill(&space->grid), 2) / space->global_dofs * space->team->ranks;
    return f->cost;
}

static PetscErrorCode factor_on_one_thread(sb_factorization *f) {
    sb_one_thread_begin(&f->one_thread);
    SB_PETSC(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
    const PetscErrorCode code = MatCholeskyFactorNumeric(f->factor, f->operand, &f->info);
    SB_PETSC(PetscPopErrorHandler());
    sb_one_thread_end(&f->one_thread);
    return code;
}

// The worst outcome on any rank. A factor that has failed takes no further matrix, and is replaced.
static MatFactorError try_to_factor(sb_factorization *f) {
    MatFactorError error = MAT_FACTOR_NUMERIC_ZEROPIVOT;
    const PetscErrorCode code = factor_on_one_thread(f);
    if (code != PETSC_ERR_MAT_CH_ZRPVT) {
        sb_petsc_check(code, "MatCholeskyFactorNumeric");
        SB_PETSC(MatFactorGetError(f->factor, &error));
    }
    error = (MatFactorError)sb_team_max(f->matrix->space->team, error);
    if (error == MAT_FACTOR_OUTMEMORY && f->room < MOST_ROOM)
        f->room *= 2;
    if (error != MAT_FACTOR_NOERROR)
        analyse(f);
    return error;
}

sb_definiteness sb_factorization_update(sb_factorization *f, double shift) {
    f->cost.updates++;
    take_values(f, shift);
    if (!f->factor)
        analyse(f);
    MatFactorError error;
    int room;
    do {
        room = f->room;
        error = try_to_factor(f);
    } while (f->room > room);
    if (error != MAT_FACTOR_NOERROR)
        return SB_SINGULAR;
    PetscInt negative = 0;
    if (f->package != CHOLMOD)
        SB_PETSC(MatGetInertia(f->factor, &negative, NULL, NULL));
    f->cost.negative_pivots = (int)sb_team_max(f->matrix->space->team, negative);
    return f->cost.negative_pivots == 0 ? SB_POSITIVE_DEFINITE : SB_INDEFINITE;
}

// The search starts a little below the last shift. One of 1e-14 is round-off.
bool sb_factorization_update_shifted(sb_factorization *f, double largest) {
    double growth = f->last_shift > 0 ? 4 : 30;
    f->last_shift = fmax(f->last_shift / 16, 1e-14);
    while (sb_factorization_update(f, f->last_shift) != SB_POSITIVE_DEFINITE) {
        if (f->last_shift > largest)
            return false;
        f->last_shift *= growth;
        growth = fmin(1.5 * growth, 30);
    }
    return true;
}

void sb_factorization_solve(sb_factorization *f, const double *r, double *x) {
    sb_one_thread_begin(&f->one_thread);
    SB_PETSC(VecPlaceArray(f->r, r));
    SB_PETSC(VecPlaceArray(f->x, x));
    if (f->gather) {
        SB_PETSC(VecScatterBegin(f->gather, f->r, f->all_r, INSERT_VALUES, SCATTER_FORWARD));
        SB_PETSC(VecScatterEnd(f->gather, f->r, f->all_r, INSERT_VALUES, SCATTER_FORWARD));
        SB_PETSC(MatSolve(f->factor, f->all_r, f->all_x));
        SB_PETSC(VecScatterBegin(f->gather, f->all_x, f->x, INSERT_VALUES, SCATTER_REVERSE));
        SB_PETSC(VecScatterEnd(f->gather, f->all_x, f->x, INSERT_VALUES, SCATTER_REVERSE));
    } else {
        SB_PETSC(MatSolve(f->factor, f->r, f->x));
    }
    SB_PETSC(VecResetArray(f->r));
    SB_PETSC(VecResetArray(f->x));
    sb_one_thread_end(&f->one_thread);
    sb_vector_zero_fixed(f->matrix->space, SB_DOUBLE, x);
}

#include "solver/linear/petsc_matrix.h"

#include <math.h>

#include "solver/space/vector.h"
#include "solver/space/work.h"

void sb_petsc_check(PetscErrorCode code, const char *call) {
    if (!code)
        return;
    const char *kind = NULL;
#if PETSC_VERSION_GE(3, 25, 0)
    const char *detail = NULL;
#else
    char *detail = NULL;
#endif
    (void)PetscErrorMessage(code, &kind, &detail);
    sb_abort("PETSc failed in %s: %s: %s", call, kind ? kind : "error", detail ? detail : "");
}

static int stop_petsc(MPI_Comm self, int key, void *value, void *state) {
    (void)self;
    (void)key;
    (void)value;
    (void)state;
    PetscFinalize();
    return MPI_SUCCESS;
}

static void initialize(void) {
    SB_PETSC(PetscOptionsSetValue(NULL, "-no_signal_handler", NULL));
    SB_PETSC(PetscInitializeNoArguments());
    SB_PETSC(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
}

void sb_petsc_start(void) {
    if (PetscInitializeCalled)
        return;
    initialize();
    int key; // MPI_Finalize begins by deleting the attributes of MPI_COMM_SELF
    MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, stop_petsc, &key, NULL);
    MPI_Comm_set_attr(MPI_COMM_SELF, key, NULL);
}

MPI_Comm sb_petsc_start_alone(void) {
    MPI_Comm before = PETSC_COMM_WORLD;
    MPI_Errhandler handler; // which PETSc replaces on its world
    MPI_Comm_get_errhandler(MPI_COMM_SELF, &handler);
    PETSC_COMM_WORLD = MPI_COMM_SELF;
    initialize();
    MPI_Comm_set_errhandler(MPI_COMM_SELF, handler);
    MPI_Errhandler_free(&handler);
    return before;
}

void sb_petsc_stop_alone(MPI_Comm before) {
    SB_PETSC(PetscPopErrorHandler());
    SB_PETSC(PetscFinalize());
    PETSC_COMM_WORLD = before;
    PetscFinalizeCalled = PETSC_FALSE;
}

// The global number of each local node, in its first component.
static double *global_nodes(const sb_space *space) {
    sb_count first = 0;
    const sb_count owned = space->n_owned;
    MPI_Scan(&owned, &first, 1, MPI_INT64_T, MPI_SUM, space->team->comm);
    double *numbers = sb_vector_create(space, SB_DOUBLE);
    for (sb_index node = 0; node < space->n_owned; node++)
        numbers[(size_t)node * space->dim] = (double)(first - owned + node);
    sb_vector_update_ghosts(space, SB_DOUBLE, numbers);
    return numbers;
}

// Upper bounds on each owned node's blocks within and beyond this rank's columns, in components 0 and 1. A ghost's
// part of a row counts towards both.
static double *count_blocks(const sb_matrix *matrix) {
    const sb_space *space = matrix->space;
    const sb_csr *csr = &matrix->csr;
    double *counts = sb_vector_create(space, SB_DOUBLE);
    for (sb_index node = 0; node < space->n_nodes; node++)
        for (sb_count k = csr->starts[node]; k < csr->starts[node + 1]; k++) {
            counts[(size_t)node * space->dim]++;
            counts[(size_t)node * space->dim + 1] +=
                node >= space->n_owned || csr->columns[k] >= space->n_owned * space->dim;
        }
    sb_vector_add_to_owners(space, SB_DOUBLE, counts);
    return counts;
}

Mat sb_petsc_matrix_create(const sb_matrix *matrix, MatType type) {
    const sb_space *space = matrix->space;
    const int dim = space->dim;
    sb_petsc_start();
    double *counts = count_blocks(matrix);
    PetscInt *within = sb_alloc(space->n_owned, sizeof *within);
    PetscInt *beyond = sb_alloc(space->n_owned, sizeof *beyond);
    for (sb_index node = 0; node < space->n_owned; node++) {
        within[node] = (PetscInt)fmin(counts[(size_t)node * dim], space->n_owned);
        beyond[node] = (PetscInt)fmin(counts[(size_t)node * dim + 1], space->global_dofs / dim - space->n_owned);
    }
    Mat mat;
    SB_PETSC(MatCreate(space->team->comm, &mat));
    SB_PETSC(MatSetSizes(mat, space->n_owned * dim, space->n_owned * dim, PETSC_DETERMINE, PETSC_DETERMINE));
    SB_PETSC(MatSetType(mat, type));
    SB_PETSC(MatXAIJSetPreallocation(mat, dim, within, beyond, NULL, NULL));
    SB_PETSC(MatSetOption(mat, MAT_SYMMETRIC, PETSC_TRUE));
    SB_PETSC(MatSetOption(mat, MAT_SYMMETRY_ETERNAL, PETSC_TRUE));
    free(within);
    free(beyond);
    sb_free_aligned(counts);
    return mat;
}

void sb_petsc_matrix_fill(const sb_matrix *matrix, Mat mat) {
    const sb_space *space = matrix->space;
    const sb_csr *csr = &matrix->csr;
    const int dim = space->dim;
    double *numbers = global_nodes(space);
    double largest = 0; // of the diagonal
    PetscInt *columns = sb_alloc(space->n_nodes, sizeof *columns);
    SB_PETSC(MatZeroEntries(mat));
    for (sb_index node = 0; node < space->n_nodes; node++) {
        const PetscInt row = (PetscInt)numbers[(size_t)node * dim];
        const PetscInt n = sb_csr_runs(csr, node);
        const double *values = sb_csr_row(csr, node, 0);
        for (PetscInt k = 0; k < n; k++) {
            columns[k] = (PetscInt)numbers[csr->columns[csr->starts[node] + k]];
            if (columns[k] == row)
                largest = fmax(largest, values[(size_t)k * dim]);
        }
        SB_PETSC(MatSetValuesBlocked(mat, n > 0, &row, n, columns, values, ADD_VALUES));
    }
    largest = sb_team_max(space->team, largest);
    SB_EACH (const sb_part, part, space->parts, space->n_parts)
        for (sb_index f = 0; f < part->n_fixed; f++) {
            const sb_index component = part->fixed_dofs[f] % dim;
            const PetscInt row = (PetscInt)numbers[part->fixed_dofs[f] - component] * dim + component;
            SB_PETSC(MatSetValue(mat, row, row, largest > 0 ? largest : 1, ADD_VALUES));
        }
    SB_PETSC(MatAssemblyBegin(mat, MAT_FINAL_ASSEMBLY));
    SB_PETSC(MatAssemblyEnd(mat, MAT_FINAL_ASSEMBLY));
    free(columns);
    sb_free_aligned(numbers);
    const double entries = (double)(sb_csr_row(csr, space->n_nodes, 0) - sb_csr_row(csr, 0, 0)) * space->team->ranks;
    sb_count_pass(space, (sb_pass){.read = entries * sizeof(double), // PETSc's values are zeroed, and then summed
                                   .written = entries * (2 * sizeof(PetscScalar) + sizeof(PetscInt))});
}

Vec sb_petsc_view_create(const sb_space *space) {
    const PetscInt n = space->n_owned * space->dim;
    Vec view;
    if (space->team->ranks == 1)
        SB_PETSC(VecCreateSeqWithArray(space->team->comm, space->dim, n, NULL, &view));
    else
        SB_PETSC(VecCreateMPIWithArray(space->team->comm, space->dim, n, PETSC_DETERMINE, NULL, &view));
    return view;
}

sb_lent_options sb_petsc_lend_options(const char *options) {
    sb_lent_options lent = {.words = sb_format("%s", options)};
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

void sb_petsc_withdraw_options(sb_lent_options *lent) {
    for (int i = 0; i < lent->count; i++)
        SB_PETSC(PetscOptionsClearValue(NULL, lent->names[i]));
    free(lent->names);
    free(lent->words);
}

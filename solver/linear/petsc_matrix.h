// An sb_matrix as a PETSc Mat, whose local rows are the space's owned DoFs in their order. Prescribed components get a
// unit diagonal, at the scale of the other entries.
#pragma once

#include <petscmat.h>

#include "solver/operator/matrix.h"

// Starts PETSc on first use, with errors returned and not printed. It stops with MPI.
void sb_petsc_start(void);

// For a guest in another program, whose other ranks may never come here: starts PETSc on this rank alone, and stops it.
// The first returns what the second needs to leave PETSc as if it had never run.
MPI_Comm sb_petsc_start_alone(void);
void sb_petsc_stop_alone(MPI_Comm before);

// Ends the program if PETSc reports an error that no input should cause.
#define SB_PETSC(call) sb_petsc_check(call, #call)
void sb_petsc_check(PetscErrorCode code, const char *call);

// For a call that destroys an object. Once the library's caller has stopped PETSc or MPI, the object must stay.
#define SB_PETSC_FREE(call) (PetscInitializeCalled && sb_mpi_is_running() ? SB_PETSC(call) : (void)0)

// Collective. `type` is MATAIJ or MATBAIJ.
Mat sb_petsc_matrix_create(const sb_matrix *matrix, MatType type);
void sb_petsc_matrix_fill(const sb_matrix *matrix, Mat mat);

// A Vec of the space's owned DoFs without an array of its own, for VecPlaceArray.
Vec sb_petsc_view_create(const sb_space *space);

// PETSc's solvers read their settings from one database for the whole process. Ours stand in it only while a solver is
// set up, and only where the user has given none, so that no other solver meets them.
typedef struct {
    char *words;
    int count;
    const char **names; // of those that were put in
} sb_lent_options;

// `options` has names and values by turns, between single spaces.
sb_lent_options sb_petsc_lend_options(const char *options);
void sb_petsc_withdraw_options(sb_lent_options *lent);

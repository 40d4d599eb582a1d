#include "solver/library/call.h"

#include <fenv.h>
#include <petscsys.h>

#include "base/subnormals.h"
#include "solver/linear/petsc_matrix.h"

static _Thread_local fenv_t callers_mode;
static const sb_team *calling_team; // during a call

// PETSc is one for the whole process, so this is too.
static struct {
    int solvers;
    bool ours;
    MPI_Comm callers_comm;
} petsc;

// A rank that merely exits leaves the others waiting, under launchers that do not watch for it.
static void abort_calling_team(int status) {
    if (calling_team && sb_mpi_is_running())
        MPI_Abort(calling_team->comm, status);
}

static void set_own_mode(void) {
    fesetenv(FE_DFL_ENV);
    sb_subnormals_flush();
}

// The floating-point mode is set within a parallel region and again after it: GNU's OpenMP lets each thread keep its
// own, while LLVM's gives all threads that of the first, and undoes any change at the region's end.
sb_call sb_call_begin(const sb_team *team) {
    sb_call call = {
        .threads = team->threads,
        .own_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0),
        .guards_petsc = PetscInitializeCalled && !petsc.ours,
    };
    calling_team = team;
    sb_abort_set_handler(abort_calling_team);
    call.callers_locale = uselocale(call.own_locale);
#pragma omp parallel num_threads(call.threads)
    {
        fegetenv(&callers_mode);
        set_own_mode();
    }
    set_own_mode();
    if (call.guards_petsc)
        SB_PETSC(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
    return call;
}

strainbench_status sb_call_end(sb_call *call, strainbench_status status) {
    if (call->guards_petsc)
        SB_PETSC(PetscPopErrorHandler());
#pragma omp parallel num_threads(call->threads)
    fesetenv(&callers_mode);
    fesetenv(&callers_mode); // after the region too, as above
    uselocale(call->callers_locale);
    freelocale(call->own_locale);
    calling_team = NULL;
    return status == STRAINBENCH_OK ? status : sb_library_fail(status, call->error.message);
}

strainbench_status sb_call_end_checked(sb_call *call, bool ok) {
    return sb_call_end(call, ok ? STRAINBENCH_OK : STRAINBENCH_BAD_INPUT);
}

strainbench_status sb_call_refuse(const char *message) {
    return sb_library_fail(STRAINBENCH_BAD_INPUT, message);
}

bool sb_call_accepts(const void *handle, const char *kind) {
    if (handle && sb_mpi_is_running())
        return true;
    sb_error error;
    sb_error_set(&error, handle ? "MPI has been finalized, so the %s can only be destroyed" : "the %s is NULL", kind);
    sb_call_refuse(error.message);
    return false;
}

void sb_petsc_borrow(void) {
    if (petsc.solvers++ > 0 || PetscInitializeCalled)
        return;
    petsc.ours = true;
    petsc.callers_comm = sb_petsc_start_alone();
}

void sb_petsc_give_back(void) {
    if (--petsc.solvers > 0 || !petsc.ours || !sb_mpi_is_running())
        return;
    sb_petsc_stop_alone(petsc.callers_comm);
    petsc.ours = false;
}

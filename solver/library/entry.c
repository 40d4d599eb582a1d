// The functions of strainbench.h that need no handle. They run on any CPU, and give out no handle on a CPU that lacks
// the instructions of the rest of the library.
#include "solver/library/entry.h"

#include "base/cpu_features.h"
#include "base/error.h"
#include "base/version.h"

static sb_error last_error;

const char *strainbench_error_message(void) {
    return last_error.message;
}

const char *strainbench_version(void) {
    return SB_VERSION;
}

strainbench_status sb_library_fail(strainbench_status status, const char *message) {
    snprintf(last_error.message, sizeof last_error.message, "%s", message);
    return status;
}

// NULL if nothing is wrong.
static const char *check_communicator(MPI_Comm comm) {
    int started, stopped, is_inter;
    MPI_Initialized(&started);
    MPI_Finalized(&stopped);
    if (!started || stopped)
        return "MPI is not running: call MPI_Init first";
    if (comm == MPI_COMM_NULL)
        return "the communicator is MPI_COMM_NULL";
    MPI_Comm_test_inter(comm, &is_inter);
    return is_inter ? "the communicator is an intercommunicator" : NULL;
}

// Collective, since a job's nodes may differ. All ranks get the cause of the first one that fails.
static bool check_cpus(MPI_Comm comm) {
    char cause[512] = "";
    int rank, ranks;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    int first = sb_cpu_suits_build(cause, sizeof cause) ? ranks : rank;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm);
    if (first == ranks)
        return true;
    MPI_Bcast(cause, sizeof cause, MPI_CHAR, first, comm);
    snprintf(last_error.message, sizeof last_error.message, "on rank %d, %s: %s", first, cause, SB_CPU_REMEDY);
    return false;
}

static strainbench_status create(MPI_Comm comm, const char *argument, bool is_path, strainbench_problem **result) {
    if (!result)
        return sb_library_fail(STRAINBENCH_BAD_INPUT, "the place for the problem is NULL");
    *result = NULL;
    const char *complaint = check_communicator(comm);
    if (complaint)
        return sb_library_fail(STRAINBENCH_BAD_INPUT, complaint);
    return check_cpus(comm) ? sb_library_create_problem(comm, argument, is_path, result) : STRAINBENCH_BAD_INPUT;
}

strainbench_status strainbench_problem_from_file(MPI_Comm comm, const char *path, strainbench_problem **problem) {
    return create(comm, path, true, problem);
}

strainbench_status strainbench_problem_from_string(MPI_Comm comm, const char *text, strainbench_problem **problem) {
    return create(comm, text, false, problem);
}

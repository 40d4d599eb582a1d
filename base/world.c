#include "base/world.h"

#include <errno.h>
#include <omp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/slurm_step.h"
#include "base/subnormals.h"

static bool started;
static long lone_tasks = 1; // that srun has started without a PMI
static int output_errno;    // of the first write to standard output that failed
static sb_team world = SB_TEAM_OF_ONE;

bool sb_parallel_launched(void) {
    return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMI_SIZE") || getenv("PMIX_RANK");
}

// The scripts behind make set STRAINBENCH_RANKS, since srun without a PMI sets neither of the others. Slurm's own count
// is no guide: an interactive shell has it too.
bool sb_parallel_check_launcher(sb_error *error) {
    if (lone_tasks > 1)
        return SB_FAIL(error,
                       "srun started %ld tasks, but each finds itself alone: use srun with its --mpi option, as in "
                       "--mpi=pmix",
                       lone_tasks);
    static const char *const sizes[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "STRAINBENCH_RANKS"};
    for (int i = 0; i < SB_LENGTH(sizes); i++) {
        const char *size = getenv(sizes[i]);
        const long launched = size ? strtol(size, NULL, 10) : 1;
        if (started && launched > 1 && world.ranks == 1)
            return SB_FAIL(error,
                           "%ld ranks were launched (%s), but each finds itself alone: use the mpiexec of the MPI that "
                           "this program was built with, or srun with its --mpi option",
                           launched, sizes[i]);
    }
    return true;
}

static void abort_all_ranks(int status) {
    MPI_Abort(MPI_COMM_WORLD, status);
}

// A single process needs no daemon and no network, and Open MPI takes longer to start those than a small solve does.
// It needs no session folder either. All such processes of a user would share one, and each removes it as it ends.
static void isolate_open_mpi(void) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
}

void sb_parallel_start(int *argc, char ***argv) {
    sb_subnormals_flush(); // before there is a second thread
    lone_tasks = sb_slurm_step_leave();
    if (!sb_parallel_launched() && !getenv("SLURM_PROCID"))
        isolate_open_mpi();
    int provided;
    MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &provided);
    // By OpenMP's default, every rank would start a thread for each CPU of the node.
    const int default_threads = omp_get_max_threads();
    omp_set_num_threads(1);
    world = sb_team_create(MPI_COMM_WORLD);
    omp_set_num_threads(default_threads);
    if (world.ranks > 1)
        sb_abort_set_handler(abort_all_ranks);
    started = true;
}

void sb_parallel_request_threads(int threads) {
    omp_set_dynamic(0); // a pinned thread must be there in every parallel region
    omp_set_num_threads(threads);
    sb_team_destroy(&world);
    world = sb_team_create(MPI_COMM_WORLD);
    omp_set_num_threads(world.threads);
}

void sb_parallel_stop(void) {
    if (!started)
        return;
    sb_abort_set_handler(NULL);
    sb_team_destroy(&world);
    MPI_Finalize();
    started = false;
}

const sb_team *sb_world(void) {
    return &world;
}

void sb_say(const char *format, ...) {
    if (world.rank != 0)
        return;
    va_list arguments;
    va_start(arguments, format);
    const bool written = vprintf(format, arguments) >= 0 && fflush(stdout) == 0;
    va_end(arguments);
    if (!written && !output_errno)
        output_errno = errno;
}

bool sb_stdout_check(sb_error *error) {
    if (fflush(stdout) != 0 && !output_errno)
        output_errno = errno;
    return !ferror(stdout) ||
           SB_FAIL(error, "cannot write the standard output: %s", strerror(output_errno ? output_errno : EIO));
}

void sb_warn(const char *format, ...) {
    if (world.rank != 0)
        return;
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fprintf(stderr, "strainbench: %s\n", line);
}

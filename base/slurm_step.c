#include "base/slurm_step.h"

#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

#ifdef OPEN_MPI
static long count_in(const char *variable) {
    const char *text = getenv(variable);
    return text ? strtol(text, NULL, 10) : 1;
}

// Whether a launcher other than srun, such as mpiexec within the step, has started this process.
static bool has_other_launcher(void) {
    const char *job = getenv("PMIX_NAMESPACE");
    return getenv("OMPI_COMM_WORLD_SIZE") || count_in("PMI_SIZE") > 1 || (job && !sb_starts_with(job, "slurm."));
}

// Up to version 4, Open MPI can be built with Slurm's PMI-1 library, which needs no variables of its own.
static bool has_slurms_pmi1(void) {
    int provided;
    int index;
    if (MPI_T_init_thread(MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS)
        return false;
    const bool found = MPI_T_cvar_get_index("pmix_s1_priority", &index) == MPI_SUCCESS;
    // The tools' interface stays open, since Open MPI 4 cannot start once it has been closed.
    return found;
}

static bool is_child_of_slurm(void) {
    char path[64];
    char name[32] = "";
    snprintf(path, sizeof path, "/proc/%ld/comm", (long)getppid());
    FILE *file = fopen(path, "r");
    const bool found = file && fgets(name, sizeof name, file) && sb_starts_with(name, "slurmstepd");
    if (file)
        fclose(file);
    return found;
}

static void remove_variables(const char *prefix) {
    for (char **entry = environ; *entry;) {
        char name[128];
        snprintf(name, sizeof name, "%.*s", (int)strcspn(*entry, "="), *entry);
        if (sb_starts_with(name, prefix) && getenv(name) && unsetenv(name) == 0)
            entry = environ;
        else
            entry++;
    }
}

long sb_slurm_step_leave(void) {
    if ((!getenv("SLURM_PROCID") && !getenv("SLURM_STEP_ID")) || has_other_launcher())
        return 1;
    const long tasks = count_in("SLURM_STEP_NUM_TASKS");
    const bool has_pmi = getenv("PMIX_RANK") || getenv("PMI_RANK") || getenv("PALS_RANKID");
    if (tasks > 1 && (has_pmi || has_slurms_pmi1()))
        return 1;
    static const char *const prefixes[] = {"SLURM_JOBID", "SLURM_NODELIST", "SLURM_PROCID",   "SLURM_STEP",
                                           "PMI_",        "PMIX_RANK",      "PMIX_NAMESPACE", "PMIX_SERVER_URI",
                                           "PMIX_DSTORE", "PMIX_GDS"};
    for (int p = 0; p < SB_LENGTH(prefixes); p++)
        remove_variables(prefixes[p]);
    return is_child_of_slurm() ? tasks : 1;
}
#else
long sb_slurm_step_leave(void) {
    return 1;
}
#endif

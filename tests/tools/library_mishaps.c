// library_mishaps late|late-petsc|starved PROBLEM: a program that destroys its handles after MPI_Finalize, with or
// without a PETSc of its own, or that runs out of memory in a solve. If it gets no problem, it prints why and exits
// with 3.
#include <petscsys.h>
#include <stdbool.h>
#include <strainbench.h>
#include <sys/resource.h>
#include <unistd.h>

// Takes the place of MPI's own, through the profiling interface.
int MPI_Abort(MPI_Comm comm, int status) {
    (void)comm;
    dprintf(STDOUT_FILENO, "MPI_Abort\n");
    _exit(status);
}

int main(int argc, char **argv) {
    strainbench_problem *problem;
    strainbench_solver *solver;
    MPI_Init(&argc, &argv);
    const bool has_petsc = strcmp(argv[1], "late-petsc") == 0;
    if (has_petsc && PetscInitializeNoArguments() != 0)
        return 1;
    if (strainbench_problem_from_file(MPI_COMM_WORLD, argv[2], &problem) != STRAINBENCH_OK) {
        puts(strainbench_error_message());
        strainbench_problem_destroy(problem);
        MPI_Finalize();
        return 3;
    }
    if (strainbench_solver_create(problem, &solver) != STRAINBENCH_OK)
        return 1;
    if (strcmp(argv[1], "starved") == 0)
        setrlimit(RLIMIT_AS, &(struct rlimit){.rlim_cur = 1, .rlim_max = 1});
    if (strainbench_step(solver, 0.01) != STRAINBENCH_OK || (has_petsc && PetscFinalize() != 0))
        return 1;
    MPI_Finalize();
    const bool refused = strainbench_solve(solver) == STRAINBENCH_BAD_INPUT;
    puts(strainbench_error_message());
    strainbench_problem_destroy(problem);
    strainbench_solver_destroy(solver);
    return !refused;
}

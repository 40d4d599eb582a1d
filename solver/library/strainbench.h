// strainbench: finite-strain hyperelasticity by matrix-free Newton-multigrid, as a library for C and C++.
//
//     cc solve.c $(pkg-config --cflags --libs strainbench)
//
// MPI must be running. A function that returns a status is collective over the problem's communicator, takes the same
// arguments on all its ranks but for their arrays, and gives all of them the same status and message. The functions
// that destroy are collective too. After MPI_Finalize they free what they can, and all others refuse. Only one thread
// of a process may be in the library at a time.
//
// The library prints nothing, and leaves MPI, OpenMP's settings, the threads' binding, the locale and the
// floating-point mode as it finds them. A program that uses PETSc itself starts it before its first solver, and stops
// it after its last. Otherwise PETSc runs only while a solver exists.
//
// One kind of error is not returned: if an allocation fails or PETSc reports an internal error, that rank prints one
// line and calls MPI_Abort with status 2, since it cannot tell the others in the middle of a collective.
#ifndef STRAINBENCH_H
#define STRAINBENCH_H

#include <mpi.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    STRAINBENCH_OK = 0,
    STRAINBENCH_FAILED = 1,   // the work ran, but found no equilibrium or met an inverted cell
    STRAINBENCH_BAD_INPUT = 2 // the call changed nothing
} strainbench_status;

// One line on the cause of the last status other than STRAINBENCH_OK.
const char *strainbench_error_message(void);

const char *strainbench_version(void);

// ---- A problem: a mesh with its materials and loads, as a problem file states them.

typedef struct strainbench_problem strainbench_problem;

// Only rank 0's path or text is read. A text names its mesh file from the working folder. The problem's solvers use as
// many threads as OpenMP grants during this call. A CPU that lacks the build's instructions is refused. After an error
// *problem is NULL.
strainbench_status strainbench_problem_from_file(MPI_Comm comm, const char *path, strainbench_problem **problem);
strainbench_status strainbench_problem_from_string(MPI_Comm comm, const char *text, strainbench_problem **problem);

// For the solvers that are created from now on. Names and values are those of the options of `strainbench solve`,
// such as degree, refine, steps, solver or escalate. Only json, vtu, plan and quiet are left out, and
// check-stability does nothing, since strainbench_stability is that test.
strainbench_status strainbench_problem_set(strainbench_problem *problem, const char *name, const char *value);

int strainbench_problem_dimension(const strainbench_problem *problem);

// Takes NULL. The problem's solvers stay usable.
void strainbench_problem_destroy(strainbench_problem *problem);

// ---- A solver: the discretised body, in equilibrium at some load. Load 0 is the undeformed body, where it begins, and
// load 1 is that of the problem file.

typedef struct strainbench_solver strainbench_solver;

// Refuses a problem that would not fit into memory. After an error *solver is NULL.
strainbench_status strainbench_solver_create(strainbench_problem *problem, strainbench_solver **solver);

// Takes NULL.
void strainbench_solver_destroy(strainbench_solver *solver);

// Goes to load 1, through those of the problem's steps that lie ahead.
strainbench_status strainbench_solve(strainbench_solver *solver);

// Goes to any load, higher or lower, in parts if need be. After STRAINBENCH_FAILED, here and above, the solver stands
// at the last equilibrium that it found, and can go on from there.
strainbench_status strainbench_step(strainbench_solver *solver, double load);

double strainbench_load(const strainbench_solver *solver);

// *snaps = how often the body has jumped to a distant equilibrium on its way. *stable = 1 if the present equilibrium
// is stable, 0 if a real body would buckle away from it, and -1 if the linear solver cannot tell. Either pointer may
// be NULL. The call costs about one linear solve.
strainbench_status strainbench_stability(strainbench_solver *solver, int *snaps, int *stable);

// Why a sparse direct solver has taken over from the iterative one, or NULL if none has. It takes far more memory, and
// the option escalate = off forbids it.
const char *strainbench_escalation(const strainbench_solver *solver);

// ---- Results at that load. Each rank owns some of the nodes. A vector is an array of this rank's `local` entries,
// with the components of each node side by side.

// Either pointer may be NULL.
void strainbench_vector_size(const strainbench_solver *solver, int64_t *local, int64_t *global);

// Vectors of the nodes' undeformed positions, and of their displacement.
strainbench_status strainbench_positions(strainbench_solver *solver, double *x);
strainbench_status strainbench_displacement(strainbench_solver *solver, double *u);

// The displacement at a [probe NAME], and the force that a [boundary NAME] exerts on the body. In 2D the third is 0.
strainbench_status strainbench_probe(strainbench_solver *solver, const char *name, double displacement[3]);
strainbench_status strainbench_reaction(strainbench_solver *solver, const char *name, double force[3]);

strainbench_status strainbench_strain_energy(strainbench_solver *solver, double *energy);

// ---- The parts of Newton's method, for a nonlinear solver of your own. They work on your vectors, of which the result
// may be the argument, and leave the solver's equilibrium alone.

// With `formulation = mixed` the pressure is unknown too, and the functions below need this call first. Their vectors
// then have this rank's coefficients of the pressure after its displacements, and the sizes that this call gives.
// Without mixed elements the sizes are those of strainbench_vector_size. Either pointer may be NULL.
void strainbench_append_pressure(strainbench_solver *solver, int64_t *local, int64_t *global);

// r = the internal force at u less the loads. In a prescribed component, r is u less its prescribed value.
strainbench_status strainbench_residual(strainbench_solver *solver, double load, const double *u, double *r);

// Sets the state for the next two. The first of them to be called after it does the work.
strainbench_status strainbench_linearize(strainbench_solver *solver, double load, const double *u);

// y = (dr/du) x. It is symmetric if no boundary has a pressure load, and x is zero in the prescribed components.
strainbench_status strainbench_apply_tangent(strainbench_solver *solver, const double *x, double *y);

// z = one V-cycle on r, and z = r in the prescribed components. It is symmetric and positive definite up to the
// round-off of float, so it suits a flexible Krylov method best. With a pressure among the unknowns it is block
// triangular, and needs GMRES.
strainbench_status strainbench_apply_vcycle(strainbench_solver *solver, const double *r, double *z);

#ifdef __cplusplus
}
#endif

#endif

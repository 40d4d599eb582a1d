// The Krylov methods. They know vectors, an operator and a preconditioner, and of elasticity only a vector's two
// fields.
#pragma once

#include "solver/linear/preconditioners/preconditioner.h"

enum { SB_CG_VECTORS = 3, SB_LONGEST_RESTART = 40 };

static inline int sb_gmres_vectors(int restart) {
    return 2 * restart + 1;
}

// K x = r, and the room in which to solve it.
typedef struct {
    sb_operator *k; // whose precision the iteration takes
    sb_preconditioner *m;
    double tolerance; // of the residual's norm
    int max_iterations;
    int restart; // of GMRES
    void **work; // the method's vectors in K's precision. It makes those that are NULL when it first needs them.
} sb_krylov;

typedef enum {
    SB_KRYLOV_CONVERGED,
    SB_KRYLOV_TOO_SLOW, // it has reached max_iterations, or stagnates before
    SB_KRYLOV_NEGATIVE_CURVATURE,
    SB_KRYLOV_BAD_PRECONDITIONER, // it is not positive definite, or some value is not finite
} sb_krylov_outcome;

typedef struct {
    sb_krylov_outcome outcome;
    int iterations;
    double residual;  // its norm
    double curvature; // x . K x with the sign of the pressure's rows reversed; negative only if the body is unstable
    double digits;    // gained: by CG in the energy norm and before its last iteration, by GMRES in the residual
    bool indefinite;  // it has met a negative eigenvalue of K M^-1; GMRES tells only an odd number of them
} sb_krylov_result;

// Each solves from x = 0. In float the true residual is larger than the reported one, by the round-off of K x.
typedef sb_krylov_result sb_krylov_method(const sb_krylov *system, const double *r, double *x);

// Conjugate gradients, in the flexible form that tolerates a preconditioner with the round-off of float. In float it
// also stops where that round-off takes over. Whatever the outcome, x is a direction of descent or zero.
sb_krylov_method sb_cg_solve;

// Restarted flexible GMRES (Saad, 1993), which takes any operator.
sb_krylov_method sb_gmres_solve;

// The result's `curvature`, for an x that solves K x = r.
double sb_krylov_curvature(const sb_space *space, const double *x, const double *r);

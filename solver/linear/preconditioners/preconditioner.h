// An approximate inverse M^-1 of the tangent, as a Krylov method sees it.
//
//     vcycle.c    one cycle of geometric multigrid
//     amg.c       one cycle of algebraic multigrid
//     direct.c    a factorization of the whole tangent
//     block.c     for mixed elements: one of the three for the displacement, and a diagonal for the pressure
#pragma once

#include "solver/linear/multigrid.h"
#include "solver/operator/operator.h"

typedef struct sb_preconditioner sb_preconditioner;
struct sb_preconditioner {
    // M^-1 r, valid until the next call. `norm` is roughly that of r. The precision is double, or float if there is a
    // `noise` below and the levels are in float.
    const void *(*apply)(sb_preconditioner *m, sb_precision precision, const void *r, double norm);
    // In place of apply, where the two share their work: z = M^-1 r and w = K z, for an r of norm 1.
    void (*apply_with_product)(sb_preconditioner *m, sb_operator *k, const void *r, void *z, void *w);
    // Optional: what rounding x to the levels' precision does to the product K x.
    sb_noise_level (*noise)(const sb_preconditioner *m, const double *x);

    // The rest belongs to the preconditioners that `--solver` names.

    // Makes M that of u, whose ghosts must be up to date. False if the tangent there is not positive definite.
    bool (*update)(sb_preconditioner *m, const double *u, sb_update_depth depth);
    // As sb_multigrid_describe. An algebraic solver has one level.
    int (*describe)(const sb_preconditioner *m, sb_level_info levels[SB_MAX_LEVELS], const char **coarse_solver);
    void (*destroy)(sb_preconditioner *m);
    // Optional: the tangent of the displacement that `update` linearises. CG can use it, and needs none of its own.
    sb_operator *shared;
};

// One of those that `--solver` names.
typedef struct {
    // Whether this build and this PETSc can make it on that many ranks.
    bool (*check)(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings, int ranks,
                  sb_error *error);
    // *has_operator tells whether it will apply the tangent itself, as a matrix or on a level with a smoother.
    sb_footprint (*footprint)(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings,
                              bool *has_operator);
    sb_preconditioner *(*create)(const sb_space *space, const sb_settings *settings);
} sb_preconditioner_kind;

extern const sb_preconditioner_kind sb_vcycle, sb_amg;

static inline const sb_preconditioner_kind *sb_preconditioner_kind_of(sb_solver solver) {
    return sb_solver_is_matrix_free(solver) ? &sb_vcycle : &sb_amg;
}

// z = M^-1 r and w = K z, in K's precision, for an r of norm 1.
void sb_precondition_and_apply(sb_preconditioner *m, sb_operator *k, const void *r, void *z, void *w);

// The preconditioner of a block operator, which takes `inner` for the displacement. It holds nothing of its own.
typedef struct {
    sb_preconditioner interface;
    sb_preconditioner *inner;
} sb_block_preconditioner;

// `condensed` says that `inner` inverts A + B^T S^-1 B, and not the shear part of A.
sb_block_preconditioner sb_block_preconditioner_on(sb_preconditioner *inner, bool condensed);

// How a problem is solved.
#pragma once

#include "kernels/kernels.h"

#define SB_SOLVERS(X)                                                                                                  \
    X(GMG, "gmg")                                                                                                      \
    X(GMG_PAPER, "gmg-paper")                                                                                          \
    X(AMG_ML, "amg-ml") X(AMG_GAMG, "amg-gamg") X(AMG_HYPRE, "amg-hypre") X(PMG_AMG, "pmg-amg")

#define SB_SOLVER_ENUMERATOR(id, name) SB_SOLVER_##id,
typedef enum { SB_SOLVERS(SB_SOLVER_ENUMERATOR) SB_SOLVER_COUNT } sb_solver;

// Why the variants are what they are.
typedef enum { SB_REASON_GIVEN, SB_REASON_CACHES, SB_REASON_ASSUMED, SB_REASON_MEASURED } sb_variant_reason;

typedef enum {
    SB_COARSE_AUTO,
    SB_COARSE_DIRECT,
    SB_COARSE_AMG,
    SB_COARSE_CHEBYSHEV,
    SB_COARSE_BACKGROUND
} sb_coarse_solver;

// What the levels of the mesh apply: the tangent itself, or the cheaper SB_VARIANT_cellwise.
typedef enum { SB_LEVELS_AUTO, SB_LEVELS_EXACT, SB_LEVELS_CELLWISE } sb_level_operator;

typedef struct {
    sb_solver solver;
    sb_variant variant;        // of the operator that the Krylov iteration applies
    sb_variant level_variant;  // of the multigrid levels; with SB_VARIANT_AUTO they follow `variant`
    double bandwidth_per_core; // in bytes per second, for SB_VARIANT_AUTO to go by; 0 to have it measured
    sb_variant_reason variant_reason;

    int steps; // of the load, or 0 for the problem's own
    bool exact_newton;
    double residual_tolerance;                    // of the step's load increment
    double update_tolerance;                      // of the displacement
    double linear_tolerance;                      // of exact Newton
    int max_newton_iterations, max_cg_iterations; // or 0, to go on for as long as they converge
    bool escalate;        // a solver that stalls may give way to a direct one; never in a benchmark
    bool check_stability; // of the last equilibrium; never in a benchmark
    bool reuse;           // keep the preconditioner across Newton steps while that pays

    // Geometric multigrid
    sb_level_operator level_operator;
    sb_precision level_precision;
    bool adaptive_coarsening;  // in h and p, by the cells' shapes; otherwise in h alone, down to the coarse mesh
    bool pointwise;            // the smoother inverts the diagonal, not its blocks
    int smoother_degree;       // or 0, to choose for each level
    int smoothing_steps;       // before and after the coarse correction
    double smoothing_range[2]; // as multiples of the largest eigenvalue; the lower may be 0, to suit the degree
    int eigenvalue_iterations;
    sb_coarse_solver coarse_solver;
    double coarse_tolerance; // of the Chebyshev coarse solver

    double aggregation_threshold; // of ML
} sb_settings;

const char *sb_solver_name(sb_solver solver);

static inline bool sb_solver_is_matrix_free(sb_solver solver) {
    return solver == SB_SOLVER_GMG || solver == SB_SOLVER_GMG_PAPER || solver == SB_SOLVER_PMG_AMG;
}

static inline sb_variant sb_settings_level_variant(const sb_settings *settings) {
    return settings->level_variant == SB_VARIANT_AUTO ? settings->variant : settings->level_variant;
}

// Whether CG starts out on the operator of the finest level, and in its precision. Exact Newton needs double.
static inline bool sb_settings_share_tangent(const sb_settings *settings) {
    return sb_solver_is_matrix_free(settings->solver) &&
           (settings->level_precision == SB_DOUBLE || !settings->exact_newton);
}

sb_settings sb_settings_default(sb_solver solver);

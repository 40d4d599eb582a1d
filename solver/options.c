#include "solver/options.h"

sb_solver_options sb_solver_options_default(sb_solver solver) {
    sb_solver_options options = {.degree = -1, .refine = -1, .settings = sb_settings_default(solver)};
    options.settings.escalate = true;
    options.settings.check_stability = true;
    return options;
}

static sb_option whole(const char *name, int *target, int low, int high, const char *help) {
    return (sb_option){.name = name, .argument = "N", .help = help, .integer = target, .low = low, .high = high};
}

static sb_option real(const char *name, double *target, double low, double high, const char *help) {
    return (sb_option){.name = name, .argument = "X", .help = help, .number = target, .low = low, .high = high};
}

static sb_option either(const char *name, bool *target, const char *const *choices, const char *help) {
    return (sb_option){.name = name, .argument = "WORD", .help = help, .flag = target, .choices = choices};
}

// The target is an enumeration, whose value `first` has the first of the names.
static sb_option one_of(const char *name, void *target, const char *const *choices, int first, const char *help) {
    return (sb_option){
        .name = name, .argument = "WORD", .help = help, .integer = target, .choices = choices, .first_choice = first};
}

#define NAME(id, name) name,
static const char *const VARIANTS[] = {"auto", SB_VARIANTS(NAME) NULL};
static const char *const SOLVERS[] = {SB_SOLVERS(NAME) NULL};
static const char *const SCHEMES[] = {"inexact", "exact", NULL};
static const char *const OFF_ON[] = {"off", "on", NULL};
static const char *const PRECISIONS[] = {"double", "float", NULL};
static const char *const LEVEL_OPERATORS[] = {"auto", "exact", "cellwise", NULL};
static const char *const COARSENINGS[] = {"h", "adaptive", NULL};
static const char *const DIAGONALS[] = {"block", "point", NULL};
static const char *const COARSE_SOLVERS[] = {"auto", "direct", "amg", "chebyshev", "background", NULL};

sb_option_table sb_solver_option_table(sb_solver_options *options) {
    sb_settings *s = &options->settings;
    sb_option bandwidth = real("bandwidth-per-core", &s->bandwidth_per_core, 1e-3, 1e6,
                               "in GB/s: what auto is to assume, in place of measuring");
    bandwidth.unit = 1e9;
    return (sb_option_table){{
        whole("degree", &options->degree, 1, SB_MAX_DEGREE, "polynomial degree, 1 to 8 (default: the problem's)"),
        whole("refine", &options->refine, 0, 1000, "uniform refinements (default: the problem's)"),
        whole("steps", &s->steps, 1, SB_MAX_STEPS, "load steps (default: the problem's)"),
        one_of("tangent", &s->variant, VARIANTS, SB_VARIANT_AUTO, "matrix-free variant (default: auto)"),
        bandwidth,
        one_of("solver", &s->solver, SOLVERS, 0, "linear solver (default: gmg)"),
        either("newton", &s->exact_newton, SCHEMES, "scheme (default: inexact, and exact for gmg-paper)"),
        real("residual-tolerance", &s->residual_tolerance, 1e-16, 1, "of the step's load increment (1e-8)"),
        real("update-tolerance", &s->update_tolerance, 0, 0.1,
             "of the displacement, where round-off holds the residual up (1e-9)"),
        real("linear-tolerance", &s->linear_tolerance, 1e-15, 0.9, "of each solve of exact Newton (1e-6)"),
        whole("max-newton-iterations", &s->max_newton_iterations, 1, 10000,
              "in one load step (no cap while it converges)"),
        whole("max-cg-iterations", &s->max_cg_iterations, 1, 1000000,
              "in one linear solve (no cap while it converges)"),
        either("escalate", &s->escalate, OFF_ON, "change to a direct solver if the iterative one stalls (on)"),
        either("check-stability", &s->check_stability, OFF_ON, "of the last equilibrium (on)"),
        either("reuse", &s->reuse, OFF_ON, "keep the preconditioner while that pays (on; gmg-paper: off)"),
        one_of("level-operator", &s->level_operator, LEVEL_OPERATORS, 0,
               "of multigrid (auto: cellwise where that is faster)"),
        one_of("level-precision", &s->level_precision, PRECISIONS, 0, "of multigrid (float; gmg-paper: double)"),
        either("coarsening", &s->adaptive_coarsening, COARSENINGS, "of multigrid (adaptive; gmg-paper: h)"),
        either("diagonal", &s->pointwise, DIAGONALS, "that the smoother inverts (block; gmg-paper: point)"),
        whole("smoother-degree", &s->smoother_degree, 1, 100, "of the Chebyshev polynomial (by level; gmg-paper: 4)"),
        whole("smoothing-steps", &s->smoothing_steps, 1, 100,
              "before and after the coarse correction (1; gmg-paper: 2)"),
        real("smoothing-low", &s->smoothing_range[0], 1e-6, 0.99,
             "times the largest eigenvalue (by degree; gmg-paper: 0.6)"),
        real("smoothing-high", &s->smoothing_range[1], 1, 10, "times the largest eigenvalue (1.1; gmg-paper: 1.2)"),
        whole("eigenvalue-iterations", &s->eigenvalue_iterations, 2, 1000,
              "of CG, for that eigenvalue (10; gmg-paper: 30)"),
        one_of("coarse-solver", &s->coarse_solver, COARSE_SOLVERS, 0,
               "(auto: direct where that is cheap, else background; pmg-amg: amg)"),
        real("coarse-tolerance", &s->coarse_tolerance, 1e-12, 0.9, "of the Chebyshev coarse solver (1e-3)"),
        real("aggregation-threshold", &s->aggregation_threshold, 0, 1, "of amg-ml (1e-4)"),
    }};
}

sb_grid sb_solver_options_grid(const sb_solver_options *options, const sb_problem *problem) {
    return sb_problem_grid_at(problem, options->degree < 0 ? problem->degree : options->degree,
                              options->refine < 0 ? problem->refine : options->refine);
}

#include "bench/commands/solve_options.h"

#include "solver/problem/problem.h"

#define VARIANT_NAME(id, name) name,
#define SOLVER_NAME(id, name) name,
static const char *const variants[] = {"auto", SB_VARIANTS(VARIANT_NAME) NULL};
static const char *const solvers[] = {SB_SOLVERS(SOLVER_NAME) NULL};

// Fills in what the command line gives, and leaves the rest of the settings as they are.
static bool read_over(sb_solve_options *o, int argc, char **argv, sb_error *error) {
    sb_settings *s = &o->settings;
    int solver = s->solver;
    int variant = s->variant;
    double gigabytes = s->bandwidth_per_core / 1e9;
    int precision = s->level_precision;
    int coarse = s->coarse_solver;
    const sb_option options[] = {
        sb_option_degree(&o->degree, "polynomial degree, 1 to 8 (default: the problem's)"),
        sb_option_refine(&o->refine, "uniform refinements (default: the problem's)"),
        {.name = "steps",
         .argument = "N",
         .help = "load steps (default: the problem's)",
         .integer = &s->steps,
         .low = 1,
         .high = SB_MAX_STEPS},
        {.name = "tangent",
         .argument = "T",
         .help = "matrix-free variant (default: auto)",
         .integer = &variant,
         .choices = variants,
         .first_choice = SB_VARIANT_AUTO},
        {.name = "bandwidth-per-core",
         .argument = "GB_PER_S",
         .help = "what auto is to assume, in place of measuring",
         .number = &gigabytes,
         .low = 1e-3,
         .high = 1e6},
        {.name = "solver",
         .argument = "S",
         .help = "linear solver (default: gmg)",
         .integer = &solver,
         .choices = solvers},
        {.name = "newton",
         .argument = "N",
         .help = "scheme (default: inexact, and exact for gmg-paper)",
         .flag = &s->exact_newton,
         .choices = SB_CHOICES("inexact", "exact")},
        {.name = "json", .argument = "FILE", .help = "write the results", .text = &o->json},
        {.name = "vtu", .argument = "DIR", .help = "write each load step for ParaView", .text = &o->vtu},
        sb_option_plan(&o->plan_ranks, "RANKS", "do not solve: give sizes, memory and halos for that many ranks"),
        {.name = "quiet", .help = "print no progress", .flag = &o->quiet},
        {.name = "residual-tolerance",
         .argument = "X",
         .help = "of the step's load increment (1e-8)",
         .number = &s->residual_tolerance,
         .low = 1e-16,
         .high = 0.1},
        {.name = "update-tolerance",
         .argument = "X",
         .help = "of the displacement, where round-off holds the residual up (1e-9)",
         .number = &s->update_tolerance,
         .high = 0.1},
        {.name = "linear-tolerance",
         .argument = "X",
         .help = "of each solve of exact Newton (1e-6)",
         .number = &s->linear_tolerance,
         .low = 1e-15,
         .high = 0.9},
        {.name = "max-newton-iterations",
         .argument = "N",
         .help = "in one load step (no cap while it converges)",
         .integer = &s->max_newton_iterations,
         .low = 1,
         .high = 10000},
        {.name = "max-cg-iterations",
         .argument = "N",
         .help = "in one linear solve (no cap while it converges)",
         .integer = &s->max_cg_iterations,
         .low = 1,
         .high = 1e6},
        {.name = "escalate",
         .argument = "E",
         .help = "change to a direct solver if the iterative one stalls (on)",
         .flag = &s->escalate,
         .choices = SB_CHOICES("off", "on")},
        {.name = "reuse",
         .argument = "R",
         .help = "keep the preconditioner while that pays (on; gmg-paper: off)",
         .flag = &s->reuse,
         .choices = SB_CHOICES("off", "on")},
        {.name = "level-precision",
         .argument = "P",
         .help = "of multigrid (float; gmg-paper: double)",
         .integer = &precision,
         .choices = SB_CHOICES("double", "float")},
        {.name = "coarsening",
         .argument = "C",
         .help = "of multigrid (adaptive; gmg-paper: h)",
         .flag = &s->adaptive_coarsening,
         .choices = SB_CHOICES("h", "adaptive")},
        {.name = "diagonal",
         .argument = "D",
         .help = "that the smoother inverts (block; gmg-paper: point)",
         .flag = &s->pointwise,
         .choices = SB_CHOICES("block", "point")},
        {.name = "smoother-degree",
         .argument = "K",
         .help = "of the Chebyshev polynomial (by level; gmg-paper: 4)",
         .integer = &s->smoother_degree,
         .low = 1,
         .high = 100},
        {.name = "smoothing-steps",
         .argument = "N",
         .help = "before and after the coarse correction (1; gmg-paper: 2)",
         .integer = &s->smoothing_steps,
         .low = 1,
         .high = 100},
        {.name = "smoothing-low",
         .argument = "X",
         .help = "times the largest eigenvalue (by degree; gmg-paper: 0.6)",
         .number = &s->smoothing_range[0],
         .low = 1e-6,
         .high = 0.99},
        {.name = "smoothing-high",
         .argument = "X",
         .help = "times the largest eigenvalue (1.1; gmg-paper: 1.2)",
         .number = &s->smoothing_range[1],
         .low = 1,
         .high = 10},
        {.name = "eigenvalue-iterations",
         .argument = "N",
         .help = "of CG, for that eigenvalue (10; gmg-paper: 30)",
         .integer = &s->eigenvalue_iterations,
         .low = 2,
         .high = 1000},
        {.name = "coarse-solver",
         .argument = "C",
         .help = "(auto: direct where that is small; pmg-amg: amg)",
         .integer = &coarse,
         .choices = SB_CHOICES("auto", "direct", "amg", "chebyshev")},
        {.name = "coarse-tolerance",
         .argument = "X",
         .help = "of the Chebyshev coarse solver (1e-3)",
         .number = &s->coarse_tolerance,
         .low = 1e-12,
         .high = 0.9},
        {.name = "aggregation-threshold",
         .argument = "X",
         .help = "of amg-ml (1e-4)",
         .number = &s->aggregation_threshold,
         .high = 1},
        {0},
    };
    sb_command_line line = {
        .usage = "solve PROBLEM [OPTIONS]",
        .about = "Solves a problem by load steps and Newton's method. PROBLEM is a problem file, or one of\n"
                 "holes-2d, holes-3d, holes-3d-clamped, cook-2d and squeezed-block.",
        .example = "mpirun -np 2 strainbench solve holes-3d --degree 2 --refine 2 --json holes.json",
        .options = options,
        .n_operands = 1,
        .operands = &o->problem,
    };
    const bool run = sb_command_line_read(&line, argc, argv, error);
    o->status = line.status;
    s->solver = solver;
    s->variant = variant;
    s->bandwidth_per_core = 1e9 * gigabytes;
    s->level_precision = precision;
    s->coarse_solver = coarse;
    return run;
}

// The solver decides the defaults of the other options, so the line is read once to find it, and once more.
bool sb_solve_options_read(sb_solve_options *options, int argc, char **argv, sb_error *error) {
    *options = (sb_solve_options){.degree = -1, .refine = -1, .settings = sb_settings_default(SB_SOLVER_GMG)};
    if (!read_over(options, argc, argv, error))
        return false;
    options->settings = sb_settings_default(options->settings.solver);
    options->settings.escalate = true;
    return read_over(options, argc, argv, error);
}

// Benchmarks come in families. To add one, write benchmarks/NAME.c and name it in SB_FAMILIES.
#pragma once

#include "bench/benchmarks/fixture.h"
#include "bench/plugin/load.h"
#include "harness/json.h"
#include "solver/operator/patch.h"
#include "solver/plan.h"

// clang-format off
#define SB_FAMILIES(X) \
    X(read_write) X(sum_factorization) X(quadrature) X(tangent) X(plugin) X(spmv) \
    X(halo) X(residual) X(linearize) X(smoother) X(transfer) X(vcycle) X(setup) X(mixed) \
    X(solve) X(linear_solve)
// clang-format on

// A problem at one refinement. Without a problem, the benchmarks that would run on it are left out.
typedef struct {
    const sb_problem *problem;
    int refine;
} sb_body;

// One dimension and degree of a size, with the mesh for each kind of benchmark.
typedef struct {
    int dim, degree;
    sb_body kernels;  // the matrix-free product and its stages
    sb_body csr;      // the assembled matrix, and the products that it is compared with
    sb_body in_cache; // of which each rank has a copy to itself
    int ranks;
    const sb_plugins *plugins; // that run on the kernels' mesh; may be NULL
    const sb_problem *sweep;   // each of its refinements that is smaller than the kernels' mesh; may be NULL
    const char *law;           // the name of the law that `by_law` is made of
    sb_body by_law;
    sb_body phases; // the solver's functions, one by one
    sb_body mixed_product;
    sb_body solves;           // on which the solvers' whole solves are compared
    unsigned solvers;         // a bit for each sb_solver that does so under inexact Newton,
    unsigned exact;           // and under exact Newton
    int baseline_repetitions; // of those solves, for every solver but gmg
    int large_repetitions;
    sb_body large;           // the large gmg solve
    sb_body mixed;           // the solve with mixed elements
    sb_body unrefined;       // a solve whose cells all come from the coarse mesh,
    sb_body refined;         // and one on the same cells from refinement
    sb_body linear;          // the finest mesh of the linear solves
    int first_linear_refine; // and the refinement of their coarsest
    unsigned linear_solvers; // a bit for each sb_solver that does them
} sb_case;

// The parts of a run, in their order: kernels first, so that an interrupted run has a whole roofline.
typedef enum {
    SB_PART_KERNELS,
    SB_PART_IN_CACHE,
    SB_PART_LAWS,
    SB_PART_PHASES,
    SB_PART_SOLVES,
    SB_PART_LINEAR_SOLVES,
    SB_PART_COUNT
} sb_run_part;

typedef struct sb_family sb_family;

typedef struct {
    const sb_family *family;
    char name[96];
    sb_run_part part;
    const sb_problem *problem;
    int degree, refine;
    int replicas; // of the mesh: 1, or in SB_PART_IN_CACHE one for each rank
    sb_variant variant;
    sb_precision precision;
    const sb_plugin *plugin; // in place of a variant
    sb_settings settings;    // of a kernel, only the bandwidth
    int repetitions;         // at most; 0 for no limit
} sb_benchmark;

typedef struct {
    int count;
    sb_benchmark *items;
} sb_benchmark_list;

// Roughly, in seconds of one core of a recent server. The progress line corrects them by the pace that it sees.
typedef struct {
    double once; // set-up and checks
    double each; // one call, with whatever comes anew for each repetition
} sb_cost;

// `list`, `footprint` and `cost` work without the other ranks. The rest is collective.
struct sb_family {
    bool uses_fixture;
    bool is_solve;    // it is not warmed up, and every repetition is checked
    bool times_setup; // it is set up anew for each repetition
    void (*list)(const sb_case *c, sb_benchmark_list *list);
    sb_footprint (*footprint)(const sb_benchmark *b);          // without the fixture's
    bool (*can_run)(const sb_benchmark *b, sb_error *why_not); // optional: any limit besides that memory
    sb_cost (*cost)(const sb_benchmark *b);
    void *(*setup)(const sb_benchmark *b, sb_fixture *fixture);
    // Returns the seconds within it that do not count. Only if it is `checked` need it keep what `check` wants.
    double (*call)(void *state, bool checked);
    // Compares the last call's output with a plain reference. Returns the error, and says how much is allowed. The
    // output is then spoiled, so each check needs a call of its own.
    double (*check)(void *state, double *tolerance);
    const char *(*failure)(void *state); // optional: why a check has failed, or NULL if its error says it all
    void (*describe)(void *state, json_t *counters); // after each repetition
    sb_sample (*sample)(void *state); // optional, of a kernel: what `explain` times in the cache and steps through
    void (*teardown)(void *state);
};

#define SB_DECLARE_FAMILY(name) extern const sb_family sb_family_##name;
SB_FAMILIES(SB_DECLARE_FAMILY)

// The timed loop, which `make check-model` finds by this name. Returns the seconds that do not count.
double sb_timed_calls(const sb_family *family, void *state, long calls, bool checked);

// Appends a benchmark named PREFIX/<dim>d/p<degree>SUFFIX, and returns it.
sb_benchmark *sb_benchmark_add(sb_benchmark_list *list, const sb_family *family, const sb_case *c, sb_body body,
                               const char *prefix, const char *suffix);

static inline sb_grid sb_benchmark_grid(const sb_benchmark *b) {
    return sb_problem_grid_at(b->problem, b->degree, b->refine);
}

static inline double sb_benchmark_dofs(const sb_benchmark *b) {
    const sb_grid grid = sb_benchmark_grid(b);
    return b->replicas * sb_grid_dofs(&grid);
}

static inline double sb_benchmark_cells(const sb_benchmark *b) {
    const sb_grid grid = sb_benchmark_grid(b);
    return b->replicas * sb_grid_cells(&grid);
}

// Of quadrature.
static inline double sb_benchmark_points(const sb_benchmark *b) {
    return sb_benchmark_cells(b) * sb_power(b->degree + 1, b->problem->mesh->dim);
}

double sb_body_dofs(sb_body body, int degree);

// How many refinements of the case's sweep, from 0 up, have fewer DoFs than `above`.
int sb_sweep_length(const sb_case *c, sb_body above);

// The settings of a solver in a benchmark: the same Newton scheme and reuse for all, and no change of solver.
sb_settings sb_benchmark_settings(sb_solver solver, bool exact_newton);

// The variants that a matrix-free solver has chosen, and why.
void sb_variants_describe(json_t *counters, const sb_settings *settings);

// Per call and summed over ranks.
typedef struct {
    double flops, bytes;
    double stored; // the part of the bytes that goes to memory, not from it
    double memory; // what an operator keeps, without the vectors; 0 for a stage
} sb_kernel_model;

void sb_kernel_describe(json_t *counters, sb_kernel_model model);

// A sample in double, of the fixture's dimension, degree and first material.
sb_sample sb_fixture_sample(const sb_fixture *fixture, double (*run)(const sb_patch *, sb_range, const void *));

// Fills an output with NaN, so that the next check passes only if the calls until then write all of it again.
void sb_spoil(void *values, sb_precision precision, size_t n);

// For a kernel that gives one number for each cell. Spoiled; release with sb_free_aligned.
double *sb_cell_results_create(const sb_space *space);

// The largest relative error of work[cell] against `expected`, over a spread of about 2000 cells for each thread.
// Infinite unless as many cells have a result as the grid has. Spoils `work`.
double sb_check_cells(const sb_space *space, double *work, double (*expected)(const void *state, sb_index cell),
                      const void *state);

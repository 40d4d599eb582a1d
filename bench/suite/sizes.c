#include "bench/suite/sizes.h"

#include "solver/linear/settings.h"
#include "solver/operator/variants.h"

enum {
    GMG = 1 << SB_SOLVER_GMG,
    GMG_PAPER = 1 << SB_SOLVER_GMG_PAPER,
    PMG_AMG = 1 << SB_SOLVER_PMG_AMG,
    ML = 1 << SB_SOLVER_AMG_ML,
    GAMG = 1 << SB_SOLVER_AMG_GAMG,
    HYPRE = 1 << SB_SOLVER_AMG_HYPRE,
    BOTH_GMG = GMG | GMG_PAPER,
    PAPERS = BOTH_GMG | ML,
    ALL = PAPERS | PMG_AMG | GAMG | HYPRE,
};

// clang-format off
#define PER_CORE(dofs) {.dofs_per_core = (dofs)}
#define REFINE(times) {.fixed = true, .refine = (times)}
#define MERIT_OPERATOR PER_CORE(850e3)
#define MERIT_SOLVE PER_CORE(285e3)

// A core's share of the kernels' mesh is several times its share of the caches. An assembled matrix takes it
// at most 0.65 GB.
static const sb_size_row node[] = {
    {.dim = 2, .degree = 1, .kernels = PER_CORE(720e3), .csr = PER_CORE(720e3),
     .solves = PER_CORE(5.8e3), .solvers = ALL, .exact = PAPERS},
    {.dim = 2, .degree = 2, .kernels = PER_CORE(1080e3), .csr = PER_CORE(1080e3), .in_cache = PER_CORE(3e3), .sweep = true,
     .solves = PER_CORE(5.8e3), .solvers = ALL, .exact = PAPERS,
     .phases = PER_CORE(360e3), .large = PER_CORE(360e3), .linear = PER_CORE(270e3), .linear_solvers = ALL},
    {.dim = 2, .degree = 4, .kernels = PER_CORE(720e3), .csr = PER_CORE(720e3),
     .solves = PER_CORE(5.8e3), .solvers = ALL, .exact = PAPERS,
     .large = PER_CORE(360e3)},
    {.dim = 2, .degree = 8, .kernels = PER_CORE(720e3), .csr = PER_CORE(360e3),
     .solves = PER_CORE(5.8e3), .solvers = PAPERS, .exact = PAPERS},
    {.dim = 3, .degree = 1, .kernels = PER_CORE(285e3), .csr = PER_CORE(285e3),
     .solves = PER_CORE(5.2e3), .solvers = ALL, .exact = PAPERS},
    {.dim = 3, .degree = 2, .kernels = MERIT_OPERATOR, .csr = PER_CORE(285e3), .in_cache = PER_CORE(10e3), .sweep = true,
     .by_law = PER_CORE(285e3), .solves = PER_CORE(5.2e3), .solvers = ALL, .exact = PAPERS,
     .phases = MERIT_SOLVE, .mixed_product = PER_CORE(200e3), .unrefined = PER_CORE(175e3),
     .mixed = PER_CORE(54e3), .large = MERIT_SOLVE, .linear = PER_CORE(285e3), .linear_solvers = ALL},
    {.dim = 3, .degree = 3, .kernels = PER_CORE(945e3), .csr = PER_CORE(122e3),
     .solves = PER_CORE(16e3), .solvers = BOTH_GMG, .exact = GMG},
    {.dim = 3, .degree = 4, .kernels = PER_CORE(850e3), .csr = PER_CORE(110e3),
     .solves = PER_CORE(38e3), .solvers = GMG, .exact = GMG},
    {0},
};

static const sb_size_row quick[] = {
    {.dim = 2, .degree = 1, .kernels = PER_CORE(90e3), .csr = PER_CORE(90e3),
     .solves = PER_CORE(1.5e3), .solvers = GMG, .exact = GMG},
    {.dim = 2, .degree = 2, .kernels = PER_CORE(90e3), .csr = PER_CORE(90e3), .in_cache = PER_CORE(3e3), .sweep = true,
     .solves = PER_CORE(1.5e3), .solvers = ALL, .exact = PAPERS,
     .linear = PER_CORE(23e3), .linear_solvers = ALL},
    {.dim = 2, .degree = 4, .kernels = PER_CORE(90e3), .csr = PER_CORE(90e3),
     .solves = PER_CORE(1.5e3), .solvers = GMG, .exact = GMG},
    {.dim = 3, .degree = 1, .kernels = PER_CORE(38e3), .csr = PER_CORE(38e3),
     .solves = PER_CORE(5.2e3), .solvers = GMG, .exact = GMG},
    {.dim = 3, .degree = 2, .kernels = PER_CORE(285e3), .csr = PER_CORE(38e3), .in_cache = PER_CORE(10e3), .sweep = true,
     .by_law = PER_CORE(38e3), .solves = PER_CORE(5.2e3), .solvers = ALL, .exact = GMG,
     .phases = PER_CORE(38e3), .mixed_product = PER_CORE(7e3), .unrefined = PER_CORE(20e3),
     .linear = PER_CORE(5.2e3), .linear_solvers = ALL},
    {.dim = 3, .degree = 4, .kernels = PER_CORE(285e3), .csr = PER_CORE(38e3)},
    {0},
};

// Tables 1 and 2.
static const sb_size_row paper[] = {
    {.dim = 2, .degree = 1, .kernels = REFINE(7), .csr = REFINE(7), .large = REFINE(7),
     .solves = REFINE(3), .solvers = ALL, .exact = PAPERS},
    {.dim = 2, .degree = 2, .kernels = REFINE(6), .csr = REFINE(6), .large = REFINE(6), .in_cache = PER_CORE(3e3), .sweep = true,
     .phases = REFINE(6), .solves = REFINE(2), .solvers = ALL, .exact = PAPERS, .linear = REFINE(6), .linear_solvers = ALL},
    {.dim = 2, .degree = 3, .kernels = REFINE(5), .csr = REFINE(5), .large = REFINE(5),
     .solves = REFINE(1), .solvers = BOTH_GMG, .exact = BOTH_GMG},
    {.dim = 2, .degree = 4, .kernels = REFINE(5), .csr = REFINE(5), .large = REFINE(5),
     .solves = REFINE(1), .solvers = ALL, .exact = PAPERS},
    {.dim = 2, .degree = 5, .kernels = REFINE(5), .csr = REFINE(5), .large = REFINE(5),
     .solves = REFINE(1), .solvers = BOTH_GMG, .exact = BOTH_GMG},
    {.dim = 2, .degree = 6, .kernels = REFINE(4), .csr = REFINE(4), .large = REFINE(4),
     .solves = REFINE(0), .solvers = GMG, .exact = GMG},
    {.dim = 2, .degree = 7, .kernels = REFINE(4), .csr = REFINE(4), .large = REFINE(4),
     .solves = REFINE(0), .solvers = GMG, .exact = GMG},
    {.dim = 2, .degree = 8, .kernels = REFINE(4), .csr = REFINE(4), .large = REFINE(4),
     .solves = REFINE(0), .solvers = GMG, .exact = GMG},
    {.dim = 3, .degree = 1, .kernels = REFINE(4), .csr = REFINE(4), .large = REFINE(4),
     .solves = REFINE(1), .solvers = ALL, .exact = PAPERS},
    {.dim = 3, .degree = 2, .kernels = REFINE(3), .csr = REFINE(3), .large = REFINE(3), .in_cache = PER_CORE(10e3), .sweep = true,
     .phases = REFINE(3), .mixed_product = REFINE(3), .unrefined = REFINE(2),
     .by_law = REFINE(2), .solves = REFINE(0), .solvers = ALL, .exact = PAPERS, .linear = REFINE(3), .linear_solvers = ALL},
    {.dim = 3, .degree = 3, .kernels = REFINE(2), .csr = REFINE(2), .large = REFINE(2),
     .solves = REFINE(0), .solvers = GMG, .exact = GMG},
    {.dim = 3, .degree = 4, .kernels = REFINE(2), .csr = REFINE(2), .large = REFINE(2),
     .solves = REFINE(0), .solvers = GMG, .exact = GMG},
    {0},
};

// For the regression gate: within the caches, since the memory of a shared machine is the noisiest part of it.
static const sb_size_row gate[] = {
    {.dim = 2, .degree = 2, .kernels = REFINE(1), .csr = REFINE(1), .phases = REFINE(1), .solves = REFINE(1), .solvers = GMG},
    {.dim = 2, .degree = 4, .kernels = REFINE(0)},
    {.dim = 3, .degree = 1, .solves = REFINE(1), .solvers = GMG, .unrefined = REFINE(1)},
    {.dim = 3, .degree = 2, .kernels = REFINE(0), .csr = REFINE(0), .phases = REFINE(0), .mixed_product = REFINE(0)},
    {0},
};

// The rows of the paper's Tables 3 and 4, with about as many DoFs for each core as the paper.
static const sb_size_row speedup[] = {
    {.dim = 2, .degree = 2, .kernels = PER_CORE(180e3)},
    {.dim = 2, .degree = 4, .kernels = PER_CORE(180e3)},
    {.dim = 2, .degree = 6, .kernels = PER_CORE(100e3)},
    {.dim = 3, .degree = 2, .kernels = PER_CORE(150e3)},
    {.dim = 3, .degree = 4, .kernels = PER_CORE(150e3)},
    {0},
};

// The meshes on which the size node times the two figures of merit.
static const sb_size_row merit[] = {
    {.dim = 3, .degree = 2, .kernels = MERIT_OPERATOR, .large = MERIT_SOLVE},
    {0},
};
// clang-format on

static const sb_size_table tables[] = {
    [SB_SIZE_NODE] =
        {
            .rows = node,
            .follows_the_node = true,
            .repetitions = 9,
            .min_seconds = 0.012,
            .baseline_repetitions = 3,
            .large_repetitions = 5,
            .linear_seconds = 1.5,
            .candidate_seconds = 150,
            .own_solvers = GMG | PMG_AMG | GAMG,
            .own_degrees = 4,
            .interleaves = true,
        },
    [SB_SIZE_QUICK] =
        {
            .rows = quick,
            .follows_the_node = true,
            .repetitions = 5,
            .min_seconds = 0.005,
            .baseline_repetitions = 1,
            .large_repetitions = 3,
            .linear_seconds = 0.3,
            .candidate_seconds = 5,
            .own_solvers = GMG,
            .own_degrees = 2,
            .interleaves = true,
        },
    [SB_SIZE_PAPER] =
        {
            .rows = paper,
            .repetitions = 9,
            .min_seconds = 0.02,
            .baseline_repetitions = 3,
            .large_repetitions = 3,
            .linear_seconds = 60,
            .candidate_seconds = 150,
            .own_solvers = ALL,
            .own_degrees = 4,
            .interleaves = true,
        },
    // The gate interleaves two builds, benchmark by benchmark.
    [SB_SIZE_GATE] =
        {
            .rows = gate,
            .repetitions = 5,
            .min_seconds = 0.001,
            .bandwidth_per_core = SB_CACHE_BANDWIDTH,
            .own_solvers = GMG,
        },
    [SB_SIZE_SPEEDUP] =
        {
            .rows = speedup,
            .follows_the_node = true,
            .least_cores = 4, // a core by itself has the cache of many
            .repetitions = 5,
            .min_seconds = 0.04,
            .bandwidth_per_core = SB_CACHE_BANDWIDTH,
            .own_solvers = GMG,
            .interleaves = true,
        },
    [SB_SIZE_MERIT] =
        {
            .rows = merit,
            .follows_the_node = true,
            .repetitions = 10,
            .min_seconds = 0.15,
            .spread_seconds = 25,
            .most_rounds = 25,
            .own_solvers = GMG,
            .interleaves = true,
        },
};

const char *sb_size_name(sb_size size) {
    return (const char *const[]){SB_SIZE_NAMES}[size];
}

const sb_size_table *sb_size_table_of(sb_size size) {
    return &tables[size];
}

// The sizes of a run: which dimensions and degrees it has, on how large a mesh, and for how long they are timed.
#pragma once

#include "base/index.h"

#define SB_SIZE_NAMES "node", "quick", "paper", "gate", "speedup", "merit"
typedef enum { SB_SIZE_NODE, SB_SIZE_QUICK, SB_SIZE_PAPER, SB_SIZE_GATE, SB_SIZE_SPEEDUP, SB_SIZE_MERIT } sb_size;

// How a mesh is chosen. With neither, the benchmarks that would run on it are left out.
typedef struct {
    double dofs_per_core; // the body is refined and lengthened to about that
    bool fixed;           // or it is refined this often, on any node
    int refine;
} sb_mesh_rule;

// One dimension and degree. The fields are those of sb_case, which has the meshes that these rules give.
typedef struct {
    int dim, degree;
    sb_mesh_rule kernels, csr, in_cache, by_law, phases, mixed_product, solves, large, mixed, linear;
    sb_mesh_rule unrefined; // a cube; if it is fixed, with 6 * 2^refine cells along each edge
    bool sweep;
    unsigned solvers, exact, linear_solvers;
} sb_size_row;

typedef struct {
    const sb_size_row *rows;   // ends with an empty one
    int least_cores;           // a run on fewer gets the meshes of this many, unless it names its DoFs per core
    int repetitions;           // of a kernel, and at most of a solve
    double min_seconds;        // of a repetition
    double spread_seconds;     // if positive, all benchmarks go on in rounds until their timed calls add up to this,
    int most_rounds;           // or there are this many rounds; `repetitions` is then the least number
    int baseline_repetitions;  // of the whole solves of every solver but gmg
    double linear_seconds;     // a linear solver goes on to the next mesh if a solve there takes at most this long,
    double candidate_seconds;  // or this long, if it is matrix-free or the fastest AMG
    unsigned own_solvers;      // that are compared on a user's problem
    int own_degrees;           // its kernels run at these degrees from 1 up, and at its own
    double bandwidth_per_core; // that `auto` assumes, where its choice must be the same in every run; or 0
    int large_repetitions;     // of the large solves
    bool follows_the_node;     // the meshes grow with the number of cores
    bool interleaves;          // the benchmarks of one mesh are timed round by round
} sb_size_table;

const char *sb_size_name(sb_size size);
const sb_size_table *sb_size_table_of(sb_size size);

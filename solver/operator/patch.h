// A kernel on a patch: a few undeformed cells of its own, whose data stays in the level-2 cache. Its time there is the
// time in the core of base/ecm.h. It is also what the benchmarks step through to count instructions.
#pragma once

#include "base/team.h"
#include "kernels/kernels.h"

typedef struct sb_patch sb_patch;

// What runs on a patch.
typedef struct {
    int dim, degree;
    sb_precision precision;
    const sb_material *material;
    const sb_tangent_kernel *tangent; // whose cache the patch holds; may be NULL
    // Runs on the first cells of the patch, on this thread alone. Returns how many cells' worth of work that was.
    double (*run)(const sb_patch *patch, sb_range cells, const void *context);
    const void *context;
    bool has_halo; // on a mesh, the kernel exchanges ghosts
} sb_sample;

// Its cells follow Morton's curve, and share their nodes as those within a mesh do.
struct sb_patch {
    sb_sample sample;
    sb_basis basis;
    sb_cells cells;
    sb_index n_cells;
    sb_index *entries;   // [n_cells + 1]: of a vector, that the cells before this one touch
    void *u, *src, *dst; // u is zero
    void *cache;         // of the tangent at u
    double *local;       // zeros, for each component at each node of each cell
};

sb_patch *sb_patch_create(sb_sample sample);
void sb_patch_destroy(sb_patch *patch);

// What the cell loop does before a block of cells: zeroes their part of dst, and lists as much to prefetch.
void sb_patch_begin_block(const sb_patch *patch, sb_range cells, sb_lookahead *ahead);

// The whole product of a tangent, as a block of the cell loop runs it.
sb_sample sb_tangent_sample(const sb_tangent_kernel *kernel, const sb_material *material, int dim, int degree,
                            sb_precision precision);

// Over the threads of all ranks. They differ where cores do, or where other work shares some of them.
typedef struct {
    double mean, slowest;
} sb_cell_seconds;

// Collective. The seconds for one cell while all threads run, each on a patch of its own. A thread takes the median of
// that many passes, of some tens of microseconds each.
sb_cell_seconds sb_sample_seconds(const sb_team *team, sb_sample sample, int passes);

// A plug-in is a shared library with a tangent product y = K(u) x, which `strainbench bench --plugin FILE` checks and
// times beside its own. The plug-in does the work on the cells. strainbench does the halo exchange, zeroes y, and
// applies the constraints. This header needs C99 or C++, and a plug-in links against nothing of strainbench.
//
// The product. With F = I + du/dX, J = det F, b = F F^T, grad = (d/dX) F^-1 and g = grad x, a cell adds to its node a
//
//     y_a += sum over the points of  weight det(dX/dxi) (mu g b + (mu - 2 lambda ln J) g^T + 2 lambda tr(g) I) grad N_a
//
// The cells. The unit cell is [0, 1]^dim. It has n = degree + 1 nodes and n Gauss points in each direction, so n^dim of
// each. Nodes, points and vertices are numbered with the first coordinate running fastest. In 2D at degree 2:
//
//     6 - 7 - 8        2 ----- 3
//     3   4   5        |       |
//     0 - 1 - 2        0 ----- 1
//       nodes          vertices
//
// Threads. Each thread of each rank has a share of the cells, and a kernel of its own for that share. The threads call
// their kernels at the same time, so guard whatever your kernels have in common. No two shares have a node in common.
//
// Errors. A function that returns `const char *` returns NULL for success, or else one line that says why not. The text
// must outlive the call. No C++ exception may leave a function.
//
// Versions. A later version only appends fields to these structures, and zero in a new field of yours means what
// happened without it. So a plug-in keeps working, as source and as a binary, with every later strainbench.
#ifndef STRAINBENCH_PLUGIN_H
#define STRAINBENCH_PLUGIN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define STRAINBENCH_PLUGIN_VERSION 1

// What all cells of a benchmark have in common.
typedef struct strainbench_element {
    int dim;                   // 2 (plane strain) or 3
    int degree;                // 1 or more
    int curved;                // 0 if every cell is the bi- or trilinear image of its vertices
    const double *nodes;       // [n]: the Gauss-Lobatto nodes of the 1D Lagrange basis
    const double *points;      // [n]: the Gauss points
    const double *weights;     // [n]: their weights, which add up to 1
    const double *values;      // [point][node]: the basis at the points
    const double *derivatives; // [point][node]
} strainbench_element;

// One thread's cells, of which there is at least one. All of it is read-only, and stays valid until `destroy` returns.
typedef struct strainbench_share {
    const strainbench_element *element;
    int32_t n_cells;
    int32_t n_nodes;           // u, x and y are [n_nodes][dim]; touch only the nodes of your own cells
    const int32_t *cell_nodes; // [cell][n^dim]
    const double *vertices;    // [cell][2^dim][dim]: undeformed
    const double *jacobians;   // [cell][point][i][k]: dX_i/dxi_k, of straight and of curved cells
    const double *mu, *lambda; // [cell]: of the energy mu/2 (tr b - dim - 2 ln J) + lambda ln^2 J
    int32_t n_blocks;
    const int32_t *block_starts; // [n_blocks + 1]: the first cell of each block, and then n_cells
    int index_on_host;           // counts the shares of all ranks on this computer from 0, say to choose a GPU

    // Zeroed memory for large arrays, as strainbench's own kernels get it: aligned to 64 bytes, and on huge pages where
    // the system allows. NULL if there is none. Call it from `create`; strainbench releases it after `destroy`.
    void *(*allocate)(const struct strainbench_share *share, size_t bytes);
} strainbench_share;

// What `create` fills in. It starts as zeros.
typedef struct strainbench_kernel {
    void *state;     // yours: the other functions get it
    int whole_share; // 1 to get one call of `apply` for all cells, in place of one for each block
    double flops;    // of one product on this share; 0 if you do not say
    double bytes;    // that this product reads besides x and y, such as cached values and indices; 0 likewise
} strainbench_kernel;

typedef struct strainbench_plugin {
    int version;       // STRAINBENCH_PLUGIN_VERSION
    const char *name;  // NAME in plugin/NAME/3d/p2: 1 to 24 letters, digits, '-' or '_'
    const char *about; // optional: one line for the report, such as your library's version

    // Optional. Returns why you do not take this element, and the benchmark is then skipped. It runs before any
    // `create`, and must give the same answer on all ranks.
    const char *(*decline)(const strainbench_element *element);

    // Not timed. It may copy the share into any layout. If it fails, `destroy` is not called.
    const char *(*create)(const strainbench_share *share, strainbench_kernel *kernel);

    // Not timed. Caches what `apply` needs at the displacement u, which stays valid until the next call.
    const char *(*linearize)(void *state, const double *u);

    // Timed. Adds to y what the cells from block_starts[block] up to block_starts[block + 1] give. One product calls
    // the blocks in order, and meanwhile exchanges the halo and zeroes y just ahead of them, as for strainbench's own
    // kernels. So x and y are valid only at the nodes of this block, and only during this call.
    //
    // With `whole_share`, block is 0 and stands for all cells. The halo exchange then comes before and after the call.
    //
    // x and y are aligned to 64 bytes, and a vector load may run up to 64 bytes past their ends.
    const char *(*apply)(void *state, int32_t block, const double *x, double *y);

    // Optional.
    void (*destroy)(void *state);
} strainbench_plugin;

#ifdef __GNUC__
#define STRAINBENCH_PLUGIN_EXPORT __attribute__((visibility("default")))
#else
#define STRAINBENCH_PLUGIN_EXPORT
#endif

// The one function that a plug-in exports. Each rank calls it once, on one thread, so start here a library whose
// start-up is not thread-safe. The structure must last as long as the process.
STRAINBENCH_PLUGIN_EXPORT const strainbench_plugin *strainbench_get_plugin(void);

#ifdef __cplusplus
}
#endif

#endif

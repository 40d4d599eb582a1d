// The kernels, as the solver sees them: functions over a range of cells, looked up once by dimension, degree and
// precision. `void *` arrays hold reals of that precision, with a node's dim components side by side.
#pragma once

#include "kernels/cell/basis.h"
#include "kernels/laws/material.h"
#include "kernels/simd/lanes.h"

// Ranges of cells begin and end at multiples of SB_GROUP. Nodes, points and vertices count with x running fastest.
typedef struct {
    int dim;
    const sb_basis *basis;
    const sb_index *nodes;    // [cell / SB_GROUP][node][cell % SB_GROUP]: where in a vector the node starts
    const double *vertices;   // [cell][2^dim][dim]
    const double *jacobians;  // [cell / SB_GROUP][point][dim][dim][cell % SB_GROUP]: dX/dxi of curved cells, or NULL
    const uint16_t *material; // [cell], into materials
    const sb_material *materials;
    bool shear_only; // tangents take only the part of each material that kernels/mixed/shear_part.h keeps
} sb_cells;

// Where in sb_cells.nodes a cell's node is.
static inline size_t sb_node_slot(int cell_nodes, sb_index cell, int node) {
    return ((size_t)cell / SB_GROUP * cell_nodes + node) * SB_GROUP + (size_t)cell % SB_GROUP;
}

// Where in sb_cells.jacobians the entry dX_i/dxi_k is, at a cell's point q.
static inline size_t sb_jacobian_slot(int dim, int points, sb_index cell, int q, int i, int k) {
    return sb_node_slot(points * dim * dim, cell, (q * dim + i) * dim + k);
}

// Memory that the caller will need next, which a kernel prefetches little by little while it works.
typedef struct {
    int count;
    size_t lines; // of 64 bytes, in all ranges
    struct {
        uintptr_t begin, end;
    } ranges[40];
} sb_lookahead;

static inline void sb_lookahead_add(sb_lookahead *ahead, const void *array, size_t begin, size_t end) {
    ahead->ranges[ahead->count].begin = (uintptr_t)array + begin;
    ahead->ranges[ahead->count].end = (uintptr_t)array + end;
    ahead->count++;
    ahead->lines += (end - begin + 63) / 64;
}

// The flops for each cell of a kernel that evaluates that strain energy.
typedef int sb_cell_flops(const sb_energy *energy);

// One way to apply the tangent. Its cache holds batch_bytes for each batch of sb_lanes cells, counted from cell 0.
typedef struct {
    size_t batch_bytes;
    bool reads_state;       // apply reads the displacement u
    bool straight_only;     // it takes the geometry from the vertices
    bool caches_points;     // linearize reads the displacement, and not the cell's shape alone
    int flops, point_flops; // per cell: of apply, and of quadrature
    sb_cell_flops *linearize_flops;
    void (*linearize)(const sb_cells *cells, sb_range range, const void *u, void *cache);
    // dst += K(u) src
    void (*apply)(const sb_cells *cells, sb_range range, const void *cache, const void *u, const void *src, void *dst,
                  const sb_lookahead *ahead);
    // The quadrature loop of apply alone; NULL if reads_state or cellwise. All cells get the gradients
    // h[point][dim][dim] with respect to the unit cell, and work[cell] is the sum of h : flux(h) over the points.
    void (*quadrature)(const sb_cells *cells, sb_range range, const void *cache, const double *h, void *work);
    // As sb_diagonal_kernel, but from the cache. NULL for an exact tangent, whose diagonal that kernel gives.
    void (*diagonal)(const sb_cells *cells, sb_range range, const void *cache, void *diagonal, void *off_diagonal);
    int diagonal_flops; // per cell
} sb_tangent_kernel;

// The variants, as users name them.
#define SB_VARIANTS(X)                                                                                                 \
    X(scalar, "scalar")                                                                                                \
    X(tensor2, "tensor2")                                                                                              \
    X(tensor4, "tensor4")                                                                                              \
    X(tensor4_ns, "tensor4-ns")                                                                                        \
    X(jacobian, "jacobian")                                                                                            \
    X(recompute, "recompute")                                                                                          \
    X(invariant, "invariant")                                                                                          \
    X(coefficients, "coefficients")

// Their kernels: the file in tangents/, its variant, and the widest class of laws that it takes. A variant may have a
// kernel for each class, the narrowest first.
#define SB_TANGENT_KERNELS(X)                                                                                          \
    X(scalar, scalar, SB_CLASS_NEO_HOOKEAN)                                                                            \
    X(tensor2, tensor2, SB_CLASS_NEO_HOOKEAN)                                                                          \
    X(tensor4, tensor4, SB_CLASS_ANY)                                                                                  \
    X(tensor4_ns, tensor4_ns, SB_CLASS_ANY)                                                                            \
    X(jacobian, jacobian, SB_CLASS_NEO_HOOKEAN)                                                                        \
    X(recompute, recompute, SB_CLASS_NEO_HOOKEAN)                                                                      \
    X(invariant, invariant, SB_CLASS_I1)                                                                               \
    X(invariant_i2, invariant, SB_CLASS_I2)                                                                            \
    X(coefficients, coefficients, SB_CLASS_I1)                                                                         \
    X(coefficients_i2, coefficients, SB_CLASS_I2)

#define SB_VARIANT_ENUMERATOR(id, name) SB_VARIANT_##id,
typedef enum {
    SB_VARIANTS(SB_VARIANT_ENUMERATOR) SB_VARIANT_COUNT, // of the exact ones
    SB_VARIANT_cellwise, // for the levels of multigrid alone, since it only approximates: see level/cellwise.c
    SB_VARIANT_AUTO = -1,
} sb_variant;

const char *sb_variant_name(sb_variant variant);
bool sb_variant_takes(sb_variant variant, sb_law_class laws);

// The other two stages of a tangent's apply, alone. Double only.
typedef struct {
    int read_write_flops, sum_factorization_flops; // per cell
    // dst += src, once for each cell at a node.
    void (*read_write)(const sb_cells *cells, sb_range range, const double *src, double *dst,
                       const sb_lookahead *ahead);
    // Copies the cells' values to local[batch][dim][node][lane].
    void (*extract)(const sb_cells *cells, sb_range range, const double *src, double *local);
    // work[cell] = v . G^T G v, where v is the cell's part of local, and G gives its gradients in the unit cell.
    void (*sum_factorization)(const sb_cells *cells, sb_range range, const double *local, double *work);
} sb_stage_kernels;

typedef struct {
    double energy; // the integral of the strain energy
    bool inverted; // J is not positive at some point, and the results mean nothing
} sb_strain_summary;

// force += the internal force at u, and adds to the summary. Double only.
typedef void sb_residual_kernel(const sb_cells *cells, sb_range range, const double *u, double *force,
                                sb_strain_summary *summary);

// Adds each node's dim x dim block of K(u): (xx, yy, zz) to diagonal, and (yz, xz, xy) or (xy, 0) to off_diagonal.
typedef void sb_diagonal_kernel(const sb_cells *cells, sb_range range, const void *u, void *diagonal,
                                void *off_diagonal);

// Hands out the cells' matrices, the dim rows of one node at a time. The entry of row r, node j and component c is
// rows[((r * dim + c) * cell_nodes + j) * stride]. Double only.
typedef void sb_row_sink(void *context, sb_index cell, int node, const double *rows, int stride);
typedef void sb_cell_matrix_kernel(const sb_cells *cells, sb_range range, const double *u, sb_row_sink *sink,
                                   void *context);

// Each gives NULL for a specialisation that this build leaves out.
const sb_tangent_kernel *sb_tangent_kernel_find(sb_variant variant, sb_law_class laws, int dim, int degree,
                                                sb_precision precision);
const sb_stage_kernels *sb_stage_kernels_find(int dim, int degree);
sb_residual_kernel *sb_residual_kernel_find(int dim, int degree);
sb_diagonal_kernel *sb_diagonal_kernel_find(int dim, int degree, sb_precision precision);
sb_cell_matrix_kernel *sb_cell_matrix_kernel_find(int dim, int degree);
sb_cell_flops *sb_residual_flops_find(int dim, int degree);
sb_cell_flops *sb_diagonal_flops_find(int dim, int degree, sb_precision precision);
sb_cell_flops *sb_cell_matrix_flops_find(int dim, int degree);

// The modelled flops and bytes of a pass over a space. A function that makes such a pass counts it in the space's
// profile, so the work of a phase, a level or a whole solve is the sum of the passes that really ran. The sum leaves
// out the face loads, the mixed residual and linearisation, the assembled product, and Newton's tests of an iterate.
//
// Bytes are the traffic of data that no cache holds from one pass to the next. A node that several cells touch counts
// once, and what is written counts twice, since its cache line is first read.
#pragma once

#include "solver/space/space.h"

// Summed over the ranks of the space.
typedef struct {
    sb_precision precision; // of the flops
    double flops;
    double read, written; // bytes; what is updated in place is only `written`
} sb_pass;

void sb_count_pass(const sb_space *space, sb_pass pass);

// A pass with that many flops for each DoF, which reads and writes that many vectors. The few entries of
// a pressure are left out.
void sb_count_vectors(const sb_space *space, sb_precision precision, double flops, double read, double written);

// A scaled copy of a vector from one precision to another.
void sb_count_conversion(const sb_space *space, sb_precision from, sb_precision to);

static inline double sb_displacement_bytes(const sb_space *space, sb_precision precision) {
    return space->global_dofs * (double)sb_real_bytes(precision);
}

// Of the cells' node indices.
static inline double sb_index_bytes(const sb_space *space) {
    return space->global_cells * space->cell_nodes * sizeof(sb_index);
}

// Of the cells' vertices and materials, and the Jacobians of curved cells.
double sb_geometry_bytes(const sb_space *space);

// Of all cells, for a kernel that evaluates the law. Each region's law counts alike, whatever the region's size.
double sb_law_kernel_flops(const sb_space *space, sb_cell_flops *flops);

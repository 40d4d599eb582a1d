// A level's symmetric matrix A, as the next coarser level reads it: in blocks of dim x dim entries that add up to a
// matrix H with A = H + H^T. So of two coupled nodes only one lists the other, and the diagonal blocks are halved.
#pragma once

#include "kernels/level/sparse_kernels.h"
#include "solver/space/space.h"

typedef struct {
    const sb_space *space;
    const sb_block_rows *rows; // in double, of the owned nodes; NULL for the matrices of the space's cells,
    const double *u;           // which are those of the tangent at u
} sb_couplings;

// Gets a part of one node's row. `blocks` is [count][dim][dim], with zeros for the prescribed components.
typedef void sb_coupling_visitor(void *context, sb_index node, int count, const sb_index *others, const double *blocks);

// Visits a thread's share of H. Without `values` the blocks are NULL, u is not needed, and either of two nodes may
// list the other.
void sb_couplings_visit(const sb_couplings *couplings, int thread, bool values, sb_coupling_visitor *visit,
                        void *context);

// A loop over a thread's owned nodes and ghosts, without the zero that ends the ghosts.
// NOLINTBEGIN(bugprone-macro-parentheses): node is declared here
#define SB_EACH_NODE(node, part)                                                                                       \
    for (sb_index node = sb_part_node_from(part, (part)->owned.begin); node < (part)->ghosts.end - 1;                  \
         node = sb_part_node_from(part, node + 1))
// NOLINTEND(bugprone-macro-parentheses)

static inline sb_index sb_part_node_from(const sb_part *part, sb_index node) {
    return node == part->owned.end ? part->ghosts.begin : node;
}

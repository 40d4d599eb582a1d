#include "solver/linear/background/couplings.h"

enum { CORNERS = 8, BLOCK = 9 };

typedef struct {
    const sb_space *space;
    sb_range cells;
    sb_coupling_visitor *visit;
    void *context;
} cell_walk;

static inline __attribute__((always_inline)) void list_corners(const int dim, const sb_space *space, sb_index cell,
                                                               sb_index nodes[CORNERS]) {
    for (int a = 0; a < 1 << dim; a++)
        nodes[a] = space->cells.nodes[sb_node_slot(1 << dim, cell, a)] / dim;
}

// A corner lists itself and the corners with higher indices. Those lie to one side of it, and so have few parents.
// Returns how many there are, with their corners and their nodes.
static inline int list_others(int corners, const sb_index nodes[CORNERS], int corner, int picked[CORNERS],
                              sb_index others[CORNERS]) {
    int count = 0;
    for (int other = 0; other < corners; other++) {
        picked[count] = other;
        others[count] = nodes[other];
        count += nodes[other] >= nodes[corner];
    }
    return count;
}

static inline __attribute__((always_inline)) void visit_corner(const int dim, const cell_walk *walk, sb_index cell,
                                                               int corner, const double *rows, int stride) {
    const int corners = 1 << dim;
    const uint8_t *fixed = walk->space->fixed;
    sb_index nodes[CORNERS], others[CORNERS];
    int picked[CORNERS];
    double blocks[CORNERS * BLOCK];
    list_corners(dim, walk->space, cell, nodes);
    const int count = list_others(corners, nodes, corner, picked, others);
    for (ptrdiff_t k = 0; k < count; k++) {
        double *block = blocks + k * dim * dim;
        const double share = picked[k] == corner ? 0.5 : 1;
        for (int entry = 0; entry < dim * dim; entry++)
            block[entry] = share * rows[(ptrdiff_t)(entry * corners + picked[k]) * stride];
        if (!fixed[nodes[corner]] && !fixed[others[k]])
            continue;
        for (int entry = 0; entry < dim * dim; entry++)
            if (fixed[nodes[corner]] >> entry / dim & 1 || fixed[others[k]] >> entry % dim & 1)
                block[entry] = 0;
    }
    walk->visit(walk->context, nodes[corner], count, others, blocks);
}

static void take_rows(void *context, sb_index cell, int corner, const double *rows, int stride) {
    const cell_walk *walk = context;
    if (cell >= walk->cells.end) // an idle cell
        return;
    if (walk->space->dim == 2)
        visit_corner(2, walk, cell, corner, rows, stride);
    else
        visit_corner(3, walk, cell, corner, rows, stride);
}

static void visit_cell_pattern(const cell_walk *walk) {
    const sb_space *space = walk->space;
    for (sb_index cell = walk->cells.begin; cell < walk->cells.end; cell++) {
        sb_index nodes[CORNERS];
        if (space->dim == 2)
            list_corners(2, space, cell, nodes);
        else
            list_corners(3, space, cell, nodes);
        for (int corner = 0; corner < 1 << space->dim; corner++)
            walk->visit(walk->context, nodes[corner], (1 << space->dim) - corner, nodes + corner, NULL);
    }
}

// Of two nodes, the one with the lower key lists the other. Keys are the same on all ranks.
static void visit_rows(const sb_couplings *couplings, int thread, bool values, sb_coupling_visitor *visit,
                       void *context) {
    const sb_space *space = couplings->space;
    const sb_block_rows *rows = couplings->rows;
    const int entries = space->dim * space->dim;
    for (sb_index node = space->parts[thread].owned.begin; node < space->parts[thread].owned.end; node++)
        for (sb_index k = rows->starts[node]; k < rows->starts[node + 1]; k++) {
            const sb_index other = rows->columns[k];
            if (space->keys[other] < space->keys[node])
                continue;
            double block[BLOCK];
            for (int e = 0; values && e < entries; e++)
                block[e] = (other == node ? 0.5 : 1) * ((const double *)rows->blocks)[(size_t)k * entries + e];
            visit(context, node, 1, &other, values ? block : NULL);
        }
}

void sb_couplings_visit(const sb_couplings *couplings, int thread, bool values, sb_coupling_visitor *visit,
                        void *context) {
    const sb_space *space = couplings->space;
    const sb_part *part = &space->parts[thread];
    cell_walk walk = {.space = space, .cells = part->cells, .visit = visit, .context = context};
    if (couplings->rows) {
        visit_rows(couplings, thread, values, visit, context);
    } else if (values) {
        const sb_cells cells = sb_space_level_cells(space);
        sb_cell_matrix_kernel_find(space->dim, 1)(&cells, part->padded, couplings->u, take_rows, &walk);
    } else {
        visit_cell_pattern(&walk);
    }
}

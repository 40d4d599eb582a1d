// Recursive coordinate bisection: the cells are halved across the longest side of the box around their centres.
#include "solver/mesh/order.h"

#include <math.h>

#include "base/memory.h"

typedef struct {
    double centre[3];
    const sb_coarse_cell *cell;
} placed_cell;

// Ties go by the cells' numbers, so that the order does not depend on where a file lists a cell.
static inline bool precedes(const placed_cell *p, const placed_cell *q, int axis) {
    if (p->centre[axis] != q->centre[axis])
        return p->centre[axis] < q->centre[axis];
    return p->cell->number != q->cell->number ? p->cell->number < q->cell->number : p->cell < q->cell;
}

static inline void swap(placed_cell *p, placed_cell *q) {
    const placed_cell kept = *p;
    *p = *q;
    *q = kept;
}

// Moves the first `count` cells along the axis to the front, in linear time, by Hoare's selection.
static void select_first(placed_cell *cells, sb_index n, sb_index count, int axis) {
    sb_range open = {0, n};
    while (open.begin < count && count < open.end) {
        placed_cell *pivot = &cells[open.end - 1];
        swap(pivot, &cells[open.begin + sb_hash(open.begin + 3ULL * open.end) % (open.end - open.begin)]);
        sb_index before = open.begin;
        for (sb_index c = open.begin; c < open.end - 1; c++) { // without a branch, which would be unpredictable
            const bool goes_first = precedes(&cells[c], pivot, axis);
            swap(&cells[c], &cells[before]);
            before += goes_first;
        }
        swap(pivot, &cells[before]);
        if (before < count)
            open.begin = before + 1;
        else
            open.end = before;
    }
}

static void bisect(placed_cell *cells, sb_index n) {
    if (n < 2)
        return;
    double low[3] = {INFINITY, INFINITY, INFINITY};
    double high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (sb_index c = 0; c < n; c++)
        for (int a = 0; a < 3; a++) {
            low[a] = SB_MIN(low[a], cells[c].centre[a]);
            high[a] = SB_MAX(high[a], cells[c].centre[a]);
        }
    int longest = 0;
    for (int a = 1; a < 3; a++)
        longest = high[a] - low[a] > high[longest] - low[longest] ? a : longest;
    select_first(cells, n, n / 2, longest);
    bisect(cells, n / 2);
    bisect(cells + n / 2, n - n / 2);
}

void sb_mesh_order_cells(sb_mesh *mesh) {
    placed_cell *placed = sb_alloc(mesh->n_cells, sizeof *placed);
    for (sb_index c = 0; c < mesh->n_cells; c++) {
        placed[c].cell = &mesh->cells[c];
        for (int v = 0; v < 1 << mesh->dim; v++)
            for (int a = 0; a < mesh->dim; a++)
                placed[c].centre[a] += mesh->vertices[mesh->cells[c].vertices[v]].x[a] / 8;
    }
    bisect(placed, mesh->n_cells);
    sb_coarse_cell *ordered = sb_alloc(mesh->n_cells, sizeof *ordered);
    for (sb_index c = 0; c < mesh->n_cells; c++)
        ordered[c] = *placed[c].cell;
    free(mesh->cells);
    mesh->cells = ordered;
    free(placed);
}

#include "kernels/cell/visit.h"

#include "kernels/cell/point_loop.h"

typedef struct {
    point_needs needs;
    point_visitor *visit;
    void *context;
} visitor;

INLINE void visit_point(void *context, int q, const cell_state *cell, point_state *point, tensor flux) {
    (void)flux;
    const visitor *v = context;
    if (v->needs == NEEDS_STRESS || v->needs == NEEDS_TANGENT)
        point_state_respond(cell, v->needs, point);
    v->visit(v->context, q, cell, point);
}

void visit_points(const sb_cells *cells, const line_basis *line, sb_index first, const real *u, point_needs needs,
                  point_visitor *visit, void *context) {
    visitor v = {.needs = needs, .visit = visit, .context = context};
    cell_state cell;
    field values[DIM];
    cell_state_load(cells, first, &cell);
    read_batch(batch_nodes(cells, first), u, values, NO_STREAM);
    for_each_point(line, &cell, values, needs, visit_point, &v, false);
}

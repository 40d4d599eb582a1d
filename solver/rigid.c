#include "solver/rigid.h"

#include <math.h>

#include "base/sets.h"

// The sum of m m^T over a body's prescribed components, where m holds that component of each rigid motion. It is
// singular exactly if some combination of the motions moves none of them.
typedef struct {
    const double *origin; // its first prescribed vertex
    double gram[6][6];
} body;

static void add_component(body *b, int dim, const double x[3], int c) {
    b->origin = b->origin ? b->origin : x;
    double m[6] = {0};
    m[c] = 1;
    for (int axis = dim == 2 ? 2 : 0, k = dim; axis < 3; axis++, k++) {
        const int i = (axis + 1) % 3, j = (axis + 2) % 3;
        m[k] = c == i ? b->origin[j] - x[j] : c == j ? x[i] - b->origin[i] : 0;
    }
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            b->gram[i][j] += m[i] * m[j];
}

static bool is_held(body *b, int dim) {
    const int modes = dim == 2 ? 3 : 6;
    const double scale[2] = {b->gram[0][0] + b->gram[1][1], b->gram[dim][dim] + b->gram[4][4] + b->gram[5][5]};
    for (int k = 0; k < modes; k++) {
        if (!(b->gram[k][k] > 1e-12 * scale[k >= dim]))
            return false;
        for (int i = k + 1; i < modes; i++)
            for (int j = k + 1; j < modes; j++)
                b->gram[i][j] -= b->gram[i][k] * b->gram[k][j] / b->gram[k][k];
    }
    return true;
}

sb_index sb_rigid_find_loose_cell(const sb_mesh *mesh, uint8_t (*held_by)[3]) {
    const int dim = mesh->dim;
    sb_index *sets = sb_sets_create(mesh->n_cells), loose = -1;
    for (sb_index c = 0; c < mesh->n_cells; c++)
        for (int entity = 0; entity < sb_power(3, dim); entity++)
            sb_sets_join(sets, c, mesh->homes[c * SB_ENTITIES + entity].cell);
    body *bodies = sb_alloc(mesh->n_cells, sizeof *bodies); // at each body's first cell; the other pages stay untouched
    for (sb_index c = 0; c < mesh->n_cells; c++)
        for (int v = 0; v < 1 << dim; v++)
            for (int component = 0; component < dim; component++) // held_by is set at an entity's home only
                if (held_by[c * SB_ENTITIES + 2 * (v & 1) + 6 * (v >> 1 & 1) + 18 * (v >> 2)][component])
                    add_component(&bodies[sb_sets_find(sets, c)], dim, mesh->vertices[mesh->cells[c].vertices[v]].x, component);
    for (sb_index c = 0; c < mesh->n_cells && loose < 0; c++)
        if (sets[c] == c && !is_held(&bodies[c], dim))
            loose = c;
    free(bodies);
    free(sets);
    return loose;
}

#include "solver/distortion.h"

#include <math.h>

#include "base/memory.h"

// The change is v - back u.
typedef struct {
    const double *u, *v;
    double back;
} change;

// The greater of `largest` and the square of the distortion along the cell's edges at its first vertex. A curved edge
// counts as its chord. It is inlined for each dimension, so that the loop over the components unrolls.
static inline __attribute__((always_inline)) double of_cell(const sb_space *space, const int dim, sb_index cell,
                                                            change how, double largest) {
    const double *vertices = sb_space_vertices(space, cell);
    const sb_index *nodes = space->cells.nodes + sb_node_slot(space->cell_nodes, cell, 0);
    size_t stride = SB_GROUP;
    for (int axis = 0; axis < dim; axis++, stride *= space->basis.n)
        for (int i = 0; i < space->grid.degree; i++) {
            const sb_index from = nodes[i * stride];
            const sb_index to = nodes[(i + 1) * stride];
            const double share = space->basis.nodes[i + 1] - space->basis.nodes[i];
            double length = 0;
            double moved = 0;
            for (int c = 0; c < dim; c++) {
                const double du = how.u ? how.u[to + c] - how.u[from + c] : 0;
                const double segment = share * (vertices[(dim << axis) + c] - vertices[c]) + du;
                const double difference = how.v[to + c] - how.v[from + c] - how.back * du;
                length += segment * segment;
                moved += difference * difference;
            }
            if (moved > largest * length)
                largest = moved / length;
        }
    return largest;
}

static double distortion(const sb_space *space, change how) {
    sb_profile_enter(space->profile, SB_PHASE_DOT, 0);
    double *of_thread = sb_alloc(space->n_parts, sizeof *of_thread);
    SB_EACH_THREAD (t, space->team) {
        double largest = 0;
        for (sb_index cell = space->parts[t].cells.begin; cell < space->parts[t].cells.end; cell++)
            largest = space->dim == 2 ? of_cell(space, 2, cell, how, largest) : of_cell(space, 3, cell, how, largest);
        of_thread[t] = largest;
    }
    double largest = 0;
    for (int t = 0; t < space->n_parts; t++)
        largest = fmax(largest, of_thread[t]);
    free(of_thread);
    return sqrt(sb_team_max(space->team, largest));
}

double sb_distortion_by(const sb_space *space, const double *u, const double *d) {
    return distortion(space, (change){.u = u, .v = d});
}

double sb_distortion_between(const sb_space *space, const double *from, const double *to) {
    return distortion(space, (change){.u = from, .v = to, .back = 1});
}

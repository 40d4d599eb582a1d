#include "solver/linear/background/sites.h"

#include <math.h>
#include <string.h>

#include "base/map.h"
#include "solver/linear/background/ask.h"
#include "solver/linear/background/couplings.h"
#include "solver/space/vector.h"

// A box of the first grid is this many cells long.
static const double CELLS_PER_BOX = 3;
// Materials belong to one phase if their shear moduli are within the same power of this, from the softest.
static const double PHASE_CONTRAST = 10;
// A point that is nearer than this share of an edge to a box's face lies on it. Else a grid node could get weights so
// small that its stiffness underflows in float.
static const double ON_FACE = 1e-4;
// Regular meshes give exact ties, which round-off would decide differently on each number of ranks.
static const double TIE_BREAKER = 1e-3;

// log2 of a cell's extent along each axis, as the root of the squares of its mean edges' components. That is the edge
// of a cube however the cube is turned.
static void measure_cell(const sb_space *space, const double *positions, sb_index cell, double logs[3]) {
    const int dim = space->dim;
    const double *x[8];
    for (int v = 0; v < 1 << dim; v++)
        x[v] = positions + space->cells.nodes[sb_node_slot(1 << dim, cell, v)];
    for (int a = 0; a < dim; a++) {
        double squares = 0;
        for (int k = 0; k < dim; k++) {
            double edges = 0;
            for (int v = 0; v < 1 << dim; v++)
                edges += v >> k & 1 ? x[v][a] : -x[v][a];
            squares += edges * edges;
        }
        logs[a] = log2(squares) / 2 - (dim - 1);
    }
}

// Sums over the cells at each node, in the components of two vectors.
typedef struct {
    double *sizes;  // log2 of the cells' size, and the number of cells
    double *phases; // 2^(PHASE_BITS phase), whose sum's exponent gives the stiffest phase
} node_sums;

enum { PHASE_BITS = 10, MAX_PHASE = 100 };

static double *phase_terms(const sb_problem *problem) {
    double softest = INFINITY;
    for (int r = 0; r < problem->n_regions; r++)
        softest = fmin(softest, problem->materials[r].moduli[SB_MU]);
    double *terms = sb_alloc(problem->n_regions, sizeof *terms);
    for (int r = 0; r < problem->n_regions; r++) {
        const double phase = log(problem->materials[r].moduli[SB_MU] / softest) / log(PHASE_CONTRAST) + TIE_BREAKER;
        terms[r] = ldexp(1, PHASE_BITS * (int)fmin(phase, MAX_PHASE));
    }
    return terms;
}

// Also gives the mean over all cells of measure_cell.
static node_sums sum_over_cells(const sb_space *space, const double *positions, double mean_logs[3]) {
    const int dim = space->dim;
    const node_sums sums = {.sizes = sb_vector_create(space, SB_DOUBLE), .phases = sb_vector_create(space, SB_DOUBLE)};
    double *terms = phase_terms(space->problem);
    sb_partial_sums *partial = sb_partial_sums_create(space);
    SB_EACH_THREAD (t, space->team)
        for (sb_index cell = space->parts[t].cells.begin; cell < space->parts[t].cells.end; cell++) {
            double logs[3] = {0};
            measure_cell(space, positions, cell, logs);
            for (int a = 0; a < 3; a++)
                partial[t].terms[a] += logs[a] / space->global_cells;
            for (int corner = 0; corner < space->cell_nodes; corner++) {
                const size_t at = space->cells.nodes[sb_node_slot(space->cell_nodes, cell, corner)];
                sums.sizes[at] += (logs[0] + logs[1] + logs[2]) / dim;
                sums.sizes[at + 1]++;
                sums.phases[at] += terms[space->cells.material[cell]];
            }
        }
    sb_partial_sums_reduce(space, partial, 3, mean_logs);
    free(terms);
    double *vectors[] = {sums.sizes, sums.phases};
    for (int v = 0; v < SB_LENGTH(vectors); v++) {
        sb_vector_add_to_owners(space, SB_DOUBLE, vectors[v]);
        sb_vector_update_ghosts(space, SB_DOUBLE, vectors[v]);
    }
    return sums;
}

static void find_bounds(const sb_space *space, const double *positions, double low[3], double extent[3]) {
    double bounds[2][3] = {{-INFINITY, -INFINITY, -INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (size_t node = 0; node < (size_t)space->n_owned; node++)
        for (int a = 0; a < SB_MIN(space->dim, 3); a++) {
            bounds[0][a] = SB_MAX(bounds[0][a], -positions[node * space->dim + a]);
            bounds[1][a] = SB_MAX(bounds[1][a], positions[node * space->dim + a]);
        }
    sb_team_max_each(space->team, (double *)bounds, 6);
    for (int a = 0; a < 3; a++) {
        low[a] = -bounds[0][a];
        extent[a] = bounds[1][a] - low[a];
    }
}

// A point smoother leaves error that oscillates along the cells' long edges. So where the cells are longer along one
// axis, a box holds fewer of them. A body that is only a box or so thick does not count as thin cells, since that would
// leave nothing to coarsen. A whole number of boxes spans the body, so that its flat sides cut no slivers from them.
static void count_boxes(int dim, const double extent[3], const double mean_logs[3], double boxes[3]) {
    double shortest = INFINITY;
    for (int a = 0; a < dim; a++)
        if (extent[a] > (1.5 + TIE_BREAKER) * CELLS_PER_BOX * exp2(mean_logs[a]))
            shortest = fmin(shortest, exp2(mean_logs[a]));
    for (int a = 0; a < dim; a++) {
        const double cell = exp2(mean_logs[a]);
        const double cells = fmax(fmin(round(CELLS_PER_BOX * shortest / cell + TIE_BREAKER), CELLS_PER_BOX), 1);
        boxes[a] = fmax(round(extent[a] / (cells * cell) + TIE_BREAKER), 1);
    }
}

// Each octave doubles the edges that are less than 1.5 times the shortest, unless one box spans the body there.
static sb_octaves plan_octaves(int dim, const double extent[3], const double boxes[3]) {
    sb_octaves octaves = {.dim = dim};
    for (; octaves.top + 1 < SB_OCTAVES; octaves.top++) {
        const uint8_t *now = octaves.doublings[octaves.top];
        double edges[3] = {INFINITY, INFINITY, INFINITY};
        for (int a = 0; a < dim; a++)
            if (ldexp(1, now[a]) < boxes[a])
                edges[a] = ldexp(extent[a] / boxes[a], now[a]);
        const double shortest = fmin(fmin(edges[0], edges[1]), edges[2]);
        if (isinf(shortest))
            break;
        for (int a = 0; a < dim; a++)
            octaves.doublings[octaves.top + 1][a] = now[a] + (edges[a] < (1.5 + TIE_BREAKER) * shortest);
    }
    return octaves;
}

sb_site *sb_sites_of_mesh(const sb_space *space, sb_octaves *octaves) {
    const int dim = SB_MIN(space->dim, 3);
    double *positions = sb_space_positions(space);
    double mean_logs[3] = {0};
    double low[3] = {0};
    double extent[3] = {0};
    double boxes[3] = {0};
    const node_sums sums = sum_over_cells(space, positions, mean_logs);
    const double mean_log = (mean_logs[0] + mean_logs[1] + mean_logs[2]) / dim;
    find_bounds(space, positions, low, extent);
    count_boxes(dim, extent, mean_logs, boxes);
    *octaves = plan_octaves(dim, extent, boxes);
    sb_site *sites = sb_alloc(space->n_nodes, sizeof *sites);
    SB_EACH_THREAD (t, space->team)
        SB_EACH_NODE (node, &space->parts[t]) {
            const size_t at = (size_t)node * dim;
            for (int a = 0; a < dim; a++)
                sites[node].x[a] = (positions[at + a] - low[a]) / extent[a] * boxes[a];
            sites[node].octave = (float)(sums.sizes[at] / sums.sizes[at + 1] - mean_log);
            sites[node].phase = ilogb(sums.phases[at]) / PHASE_BITS;
        }
    sb_free_aligned(positions);
    sb_free_aligned(sums.sizes);
    sb_free_aligned(sums.phases);
    return sites;
}

sb_box sb_box_at(const sb_octaves *octaves, int octave, const double x[3]) {
    sb_box box = {0};
    for (int a = 0; a < octaves->dim; a++) {
        box.length[a] = ldexp(1, octave < 0 ? octave : octaves->doublings[SB_MIN(octave, octaves->top)][a]);
        const double index = floor(x[a] / box.length[a] + ON_FACE);
        const double t = x[a] / box.length[a] - index;
        box.low[a] = index * box.length[a];
        box.t[a] = t < ON_FACE ? 0 : t;
    }
    return box;
}

sb_count sb_point_key(const double x[3], int tag) {
    uint64_t key = (uint64_t)tag;
    for (int a = 0; a < 3; a++) {
        uint64_t bits;
        memcpy(&bits, &x[a], sizeof bits);
        key = sb_hash(key + bits + 1);
    }
    return (sb_count)key;
}

// What the nodes within a box ask for: from one thread, and in the answer from all.
typedef struct {
    sb_count box;
    double octaves, nodes;
} census;

static void add_up_censuses(void *context, void *questions, sb_index count) {
    (void)context;
    census *all = questions;
    sb_map first_of = {0};
    for (sb_index q = 0; q < count; q++) {
        const sb_index first = sb_map_insert(&first_of, all[q].box, q);
        if (first != q) {
            all[first].octaves += all[q].octaves;
            all[first].nodes += all[q].nodes;
        }
    }
    for (sb_index q = 0; q < count; q++)
        all[q] = all[sb_map_find(&first_of, all[q].box)];
    sb_map_clear(&first_of);
}

// Lists the boxes of the thread's nodes that have come down to this octave, and notes in box_of[node] which is whose.
static sb_questions take_census(const sb_part *part, const sb_octaves *octaves, const sb_site *sites, const int *leaves,
                                int octave, sb_index *box_of) {
    census *boxes = NULL;
    sb_index count = 0;
    sb_map index_of = {0};
    SB_EACH_NODE (node, part) {
        if (leaves[node] != octave)
            continue;
        const sb_count key = sb_point_key(sb_box_at(octaves, octave, sites[node].x).low, 0);
        box_of[node] = sb_map_insert(&index_of, key, count);
        if (!boxes || box_of[node] == count)
            SB_APPEND(boxes, count, (census){.box = key});
        if (node < part->owned.end) {
            boxes[box_of[node]].octaves += sites[node].octave;
            boxes[box_of[node]].nodes++;
        }
    }
    sb_map_clear(&index_of);
    return (sb_questions){.items = boxes, .count = count};
}

// From the largest boxes down: a box is split if the mean octave of its nodes is nearer to the next smaller grid.
int *sb_sites_find_leaves(const sb_space *space, const sb_octaves *octaves, const sb_site *sites) {
    double extremes[2] = {-INFINITY, -INFINITY};
    for (sb_index node = 0; node < space->n_owned; node++) {
        extremes[0] = SB_MAX(extremes[0], -sites[node].octave);
        extremes[1] = SB_MAX(extremes[1], sites[node].octave);
    }
    sb_team_max_each(space->team, extremes, 2);
    const int lowest = (int)round(TIE_BREAKER - extremes[0]);
    const int highest = (int)round(TIE_BREAKER + extremes[1]);
    int *leaves = sb_alloc(space->n_nodes, sizeof *leaves);
    sb_index *box_of = sb_alloc(space->n_nodes, sizeof *box_of);
    for (sb_index node = 0; node < space->n_nodes; node++)
        leaves[node] = highest;
    for (int octave = highest; octave > lowest; octave--) {
        sb_questions *lists = sb_alloc(space->n_parts, sizeof *lists);
        SB_EACH_THREAD (t, space->team)
            lists[t] = take_census(&space->parts[t], octaves, sites, leaves, octave, box_of);
        sb_ask_directory(space->team, lists, sizeof(census), add_up_censuses);
        SB_EACH_THREAD (t, space->team)
            SB_EACH_NODE (node, &space->parts[t])
                if (leaves[node] == octave) {
                    const census *box = (const census *)lists[t].items + box_of[node];
                    leaves[node] -= box->octaves / box->nodes + TIE_BREAKER < octave - 0.5;
                }
        sb_questions_destroy(lists, space->n_parts);
    }
    free(box_of);
    return leaves;
}

#include "solver/operator/patch.h"

#include <string.h>

#include "base/clock.h"
#include "base/map.h"
#include "base/memory.h"
#include "solver/space/vector.h"

// The largest cache, of 45 values at each point, then takes 600 KB.
enum { PATCH_POINTS = 1700 };

// Coordinate i of the cell has every dim-th bit of the cell's number, from bit i on.
static int morton_coordinate(sb_index cell, int dim, int i) {
    int coordinate = 0;
    for (int bit = 0; cell >> bit * dim; bit++)
        coordinate |= (cell >> (bit * dim + i) & 1) << bit;
    return coordinate;
}

// The place of a cell's node in the lattice of all nodes.
static sb_count node_key(sb_index cell, int node, int dim, int degree) {
    sb_count key = 0;
    for (int i = 0; i < dim; i++, node /= degree + 1)
        key = key << 20 | (morton_coordinate(cell, dim, i) * degree + node % (degree + 1));
    return key;
}

// Nodes are numbered as the cells first touch them.
static sb_index *number_nodes(sb_patch *patch) {
    const int dim = patch->sample.dim;
    const int cell_nodes = sb_power(patch->basis.n, dim);
    sb_index *nodes = sb_alloc_aligned((size_t)patch->n_cells * cell_nodes, sizeof *nodes);
    sb_map numbers = {0};
    for (sb_index cell = 0; cell < patch->n_cells; cell++) {
        for (int a = 0; a < cell_nodes; a++) {
            const sb_count key = node_key(cell, a, dim, patch->sample.degree);
            nodes[sb_node_slot(cell_nodes, cell, a)] = dim * sb_map_insert(&numbers, key, (sb_index)numbers.size);
        }
        patch->entries[cell + 1] = dim * (sb_index)numbers.size;
    }
    sb_map_clear(&numbers);
    return nodes;
}

static double *unit_cells(int dim, sb_index n_cells) {
    double *vertices = sb_alloc((size_t)n_cells << dim, dim * sizeof *vertices);
    for (sb_index vertex = 0; vertex < n_cells << dim; vertex++)
        for (int i = 0; i < dim; i++)
            vertices[vertex * dim + i] = vertex >> i & 1;
    return vertices;
}

static void *zeros(size_t n, size_t size) {
    return memset(sb_alloc_aligned(n, size), 0, n * size);
}

sb_patch *sb_patch_create(sb_sample sample) {
    const int cell_nodes = sb_power(sample.degree + 1, sample.dim);
    sb_patch *patch = sb_alloc(1, sizeof *patch);
    patch->sample = sample;
    sb_basis_init(&patch->basis, sample.degree);
    patch->n_cells = (sb_index)sb_round_up(PATCH_POINTS / cell_nodes, SB_GROUP);
    patch->entries = sb_alloc(patch->n_cells + 1, sizeof *patch->entries);
    patch->cells = (sb_cells){
        .dim = sample.dim,
        .basis = &patch->basis,
        .nodes = number_nodes(patch),
        .vertices = unit_cells(sample.dim, patch->n_cells),
        .material = sb_alloc(patch->n_cells, sizeof(uint16_t)),
        .materials = sample.material,
    };
    const size_t entries = patch->entries[patch->n_cells];
    const size_t real = sb_real_bytes(sample.precision);
    patch->u = zeros(entries, real);
    patch->src = zeros(entries, real);
    patch->dst = zeros(entries, real);
    for (size_t i = 0; i < entries; i++)
        sb_real_set(sample.precision, patch->src, i, sb_noise(i));
    patch->local = zeros((size_t)patch->n_cells * cell_nodes, sample.dim * sizeof(double));
    if (sample.tangent) {
        patch->cache = sb_alloc_aligned(patch->n_cells / sb_lanes(sample.precision), sample.tangent->batch_bytes);
        sample.tangent->linearize(&patch->cells, (sb_range){0, patch->n_cells}, patch->u, patch->cache);
    }
    return patch;
}

void sb_patch_destroy(sb_patch *patch) {
    sb_free_aligned(patch->cache);
    sb_free_aligned(patch->local);
    sb_free_aligned(patch->dst);
    sb_free_aligned(patch->src);
    sb_free_aligned(patch->u);
    sb_free_aligned((void *)patch->cells.nodes);
    free((void *)patch->cells.vertices);
    free((void *)patch->cells.material);
    free(patch->entries);
    free(patch);
}

// Within a mesh each cell brings degree^dim new nodes. The patch's first cells bring more, which are not counted.
void sb_patch_begin_block(const sb_patch *patch, sb_range cells, sb_lookahead *ahead) {
    const sb_sample *sample = &patch->sample;
    const size_t node_bytes = sample->dim * sb_real_bytes(sample->precision);
    const size_t fresh_bytes = node_bytes * cells.end * sb_power(sample->degree, sample->dim);
    memset(patch->dst, 0, fresh_bytes);
    ahead->count = 0;
    ahead->lines = 0;
    sb_lookahead_add(ahead, patch->cells.nodes, 0,
                     sizeof(sb_index) * cells.end * sb_power(patch->basis.n, sample->dim));
    sb_lookahead_add(ahead, patch->src, 0, fresh_bytes);
    sb_lookahead_add(ahead, patch->dst, 0, fresh_bytes);
    if (sample->tangent && sample->tangent->reads_state)
        sb_lookahead_add(ahead, patch->u, 0, fresh_bytes);
}

static double apply_tangent(const sb_patch *patch, sb_range cells, const void *context) {
    (void)context;
    sb_lookahead ahead;
    sb_patch_begin_block(patch, cells, &ahead);
    patch->sample.tangent->apply(&patch->cells, cells, patch->cache, patch->u, patch->src, patch->dst, &ahead);
    return cells.end;
}

sb_sample sb_tangent_sample(const sb_tangent_kernel *kernel, const sb_material *material, int dim, int degree,
                            sb_precision precision) {
    return (sb_sample){.dim = dim,
                       .degree = degree,
                       .precision = precision,
                       .material = material,
                       .tangent = kernel,
                       .run = apply_tangent,
                       .has_halo = true};
}

static double median_seconds(sb_sample sample, int passes) {
    sb_patch *patch = sb_patch_create(sample);
    double *sorted = sb_alloc(passes, sizeof *sorted);
    for (int pass = 0; pass < passes; pass++) {
        const double start = sb_now();
        const double cells = sample.run(patch, (sb_range){0, patch->n_cells}, sample.context);
        const double seconds = (sb_now() - start) / cells;
        int place = pass;
        for (; place > 0 && sorted[place - 1] > seconds; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = seconds;
    }
    const double median = sorted[passes / 2];
    free(sorted);
    sb_patch_destroy(patch);
    return median;
}

sb_cell_seconds sb_sample_seconds(const sb_team *team, sb_sample sample, int passes) {
    double *seconds = sb_alloc(team->threads, sizeof *seconds);
    SB_EACH_THREAD (t, team)
        seconds[t] = median_seconds(sample, passes);
    double sum = 0;
    double slowest = 0;
    for (int t = 0; t < team->threads; t++) {
        sum += seconds[t];
        slowest = SB_MAX(slowest, seconds[t]);
    }
    free(seconds);
    return (sb_cell_seconds){.mean = sb_team_sum(team, sum) / sb_team_sum(team, team->threads),
                             .slowest = sb_team_max(team, slowest)};
}

// Prolongation and restriction, by sum factorization on a group of patches at once. Values lie in the order
// [component][z][y][x][patch], so SIMD runs across the patches.
#pragma once

#include "kernels/level/level_kernels.h"
#include "kernels/simd/transpose.h"

enum { MAX_FINE_N = 2 * SB_MAX_DEGREE + 1, BATCHES = SB_GROUP / LANES };

typedef real line_weights[MAX_FINE_N][SB_MAX_N]; // [fine node][coarse node]

// Up to degree 2, with 2n - 1 fine nodes, every other one of these is a coarse node, and its row of W is a unit vector.
INLINE bool nested(const int n, int fine_n) {
    return n <= 3 && fine_n == 2 * n - 1;
}

INLINE vec combination(const int n, const real weights[], const vec line[]) {
    vec sum = weights[0] * line[0];
    UNROLLED (c, n - 1)
        sum += weights[c + 1] * line[c + 1];
    return sum;
}

// out[outer][f][inner] = W_fc in[outer][c][inner]
INLINE void expand(const int n, int fine_n, const line_weights w, int outer, int inner, const vec *restrict in,
                   vec *restrict out) {
    for (int o = 0; o < outer; o++)
        for (int i = 0; i < inner; i++) {
            vec line[SB_MAX_N] = {0};
            UNROLLED (c, n)
                line[c] = in[(o * n + c) * inner + i];
            vec *to = out + (ptrdiff_t)o * fine_n * inner + i;
            if (nested(n, fine_n))
                UNROLLED (f, 2 * n - 1)
                    to[(ptrdiff_t)f * inner] = f % 2 ? combination(n, w[f], line) : line[f / 2];
            else
                ROLLED (f, fine_n)
                    to[(ptrdiff_t)f * inner] = combination(n, w[f], line);
        }
}

// out[outer][c][inner] = W_fc in[outer][f][inner]
INLINE void reduce(const int n, int fine_n, const line_weights w, int outer, int inner, const vec *restrict in,
                   vec *restrict out) {
    for (int o = 0; o < outer; o++)
        for (int i = 0; i < inner; i++) {
            const vec *from = in + (ptrdiff_t)o * fine_n * inner + i;
            vec line[SB_MAX_N] = {0};
            if (nested(n, fine_n)) {
                UNROLLED (c, n)
                    line[c] = from[(ptrdiff_t)2 * c * inner];
                UNROLLED (odd, n - 1)
                    UNROLLED (c, n)
                        line[c] += w[2 * odd + 1][c] * from[(ptrdiff_t)(2 * odd + 1) * inner];
            } else {
                ROLLED (f, fine_n)
                    UNROLLED (c, n)
                        line[c] += w[f][c] * from[(ptrdiff_t)f * inner];
            }
            UNROLLED (c, n)
                out[(o * n + c) * inner + i] = line[c];
        }
}

// The values of a group's patches, with that many nodes in each.
typedef struct {
    vec *at;
    int nodes;
} patch_values;

// A row is the node at one place of every patch.
INLINE void read_row(const real *vector, const sb_index *row, int place, patch_values values) {
    UNROLLED (batch, BATCHES) {
        vec node[3];
        load_nodes(vector, row + (ptrdiff_t)batch * LANES, node);
        UNROLLED (c, DIM)
            values.at[(c * values.nodes + place) * BATCHES + batch] = node[c];
    }
}

INLINE void add_row(real *vector, const sb_index *row, int place, patch_values values) {
    UNROLLED (batch, BATCHES) {
        vec node[3] = {0};
        UNROLLED (c, DIM)
            node[c] = values.at[(c * values.nodes + place) * BATCHES + batch];
        add_to_nodes(vector, row + (ptrdiff_t)batch * LANES, node);
    }
}

// Keeps a loop over single nodes from being vectorised with gather instructions, which are far slower.
INLINE void one_by_one(void) {
    __asm__ volatile("");
}

// A fine node that a patch does not list counts as zero in it.
INLINE void read_fine(const sb_patches *patches, const sb_patch_group *group, const real *vector, patch_values values) {
    memset(values.at, 0, sizeof(vec) * DIM * BATCHES * values.nodes);
    for (sb_index row = group->rows.begin; row < group->rows.end; row++)
        read_row(vector, patches->row_nodes[row], patches->row_places[row], values);
    for (sb_index s = group->singles.begin; s < group->singles.end; s++) {
        const sb_single_node single = patches->singles[s];
        one_by_one();
        UNROLLED (c, DIM)
            ((real *)values.at)[c * values.nodes * SB_GROUP + single.slot] = vector[single.node + c];
    }
}

INLINE void add_fine(const sb_patches *patches, const sb_patch_group *group, real *vector, patch_values values) {
    for (sb_index row = group->rows.begin; row < group->rows.end; row++)
        add_row(vector, patches->row_nodes[row], patches->row_places[row], values);
    for (sb_index s = group->singles.begin; s < group->singles.end; s++) {
        const sb_single_node single = patches->singles[s];
        one_by_one();
        UNROLLED (c, DIM)
            vector[single.node + c] += ((const real *)values.at)[c * values.nodes * SB_GROUP + single.slot];
    }
}

// Both embeddings, [split], in the precision of the kernel.
typedef struct {
    int fine_n[2];
    line_weights weights[2];
} line_transfers;

// Applies W, or its transpose, along each direction that has more fine nodes than coarse ones. `spare` is as large as
// the values may get.
INLINE patch_values sweep(const int n, bool up, const line_transfers *lines, const uint8_t split[3],
                          patch_values values, vec *spare) {
    int inner = BATCHES;
    int outer = DIM * values.nodes;
    ROLLED (d, DIM) {
        const int fine_n = lines->fine_n[split[d]];
        outer /= up ? n : fine_n;
        if (fine_n != n) {
            if (up)
                expand(n, fine_n, lines->weights[split[d]], outer, inner, values.at, spare);
            else
                reduce(n, fine_n, lines->weights[split[d]], outer, inner, values.at, spare);
            vec *result = spare;
            spare = values.at;
            values.at = result;
        }
        inner *= up ? fine_n : n;
    }
    values.nodes = inner / BATCHES;
    return values;
}

// Not inlined, so that only the sweeps have code of their own for each degree.
__attribute__((noinline)) static patch_values sweep_at_degree(int degree, bool up, const line_transfers *lines,
                                                              const uint8_t split[3], patch_values values, vec *spare) {
    UNROLLED (lower, SB_MAX_DEGREE)
        if (degree == lower + 1)
            values = sweep(lower + 2, up, lines, split, values, spare);
    return values;
}

static void line_transfers_init(line_transfers *lines, const sb_embedding embeddings[2], int n) {
    for (int split = 0; split < 2; split++) {
        lines->fine_n[split] = embeddings[split].fine_n;
        for (int f = 0; f < embeddings[split].fine_n; f++)
            for (int c = 0; c < n; c++)
                lines->weights[split][f][c] = (real)embeddings[split].weights[f][c];
    }
}

static int fine_nodes_of(const sb_patch_group *group, const sb_embedding embeddings[2]) {
    int nodes = 1;
    UNROLLED (d, DIM)
        nodes *= embeddings[group->split[d]].fine_n;
    return nodes;
}

static void prolongate(const sb_patches *patches, const sb_embedding embeddings[2], const void *coarse, void *fine) {
    const int n = patches->coarse_n;
    const patch_values given = {.at = patches->scratch[0], .nodes = sb_power(n, DIM)};
    line_transfers lines;
    line_transfers_init(&lines, embeddings, n);
    for (sb_index g = 0; g < patches->n_groups; g++) {
        const sb_patch_group *group = &patches->groups[g];
        for (int place = 0; place < given.nodes; place++)
            read_row(coarse, patches->coarse_nodes[(size_t)g * given.nodes + place], place, given);
        add_fine(patches, group, fine, sweep_at_degree(n - 1, true, &lines, group->split, given, patches->scratch[1]));
    }
}

// Neighbours along x are added far apart in time, for the reason given in add_batch.
static void restrict_(const sb_patches *patches, const sb_embedding embeddings[2], const void *fine, void *coarse) {
    const int n = patches->coarse_n;
    line_transfers lines;
    line_transfers_init(&lines, embeddings, n);
    for (sb_index g = 0; g < patches->n_groups; g++) {
        const sb_patch_group *group = &patches->groups[g];
        const patch_values given = {.at = patches->scratch[0], .nodes = fine_nodes_of(group, embeddings)};
        read_fine(patches, group, fine, given);
        const patch_values sums = sweep_at_degree(n - 1, false, &lines, group->split, given, patches->scratch[1]);
        for (int x = 0; x < n; x++)
            for (int place = x; place < sums.nodes; place += n)
                add_row(coarse, patches->coarse_nodes[(size_t)g * sums.nodes + place], place, sums);
    }
}

// The operations that `expand` or `reduce` takes for one line.
static int line_operations(int n, int fine_n, bool up) {
    const int weighted = nested(n, fine_n) ? n - 1 : fine_n;
    return fine_n == n ? 0 : weighted * (up ? 2 * n - 1 : 2 * n);
}

// Without idle patches, but otherwise as a counter sees them: add_to_nodes takes a register of four floats for a node.
static double transfer_flops(const sb_patches *patches, const sb_embedding embeddings[2], bool up) {
    enum { NODE_FLOPS = WHOLE_NODES ? 4 : SB_BITS == 32 && SB_VECTOR_BYTES >= 32 ? DIM + 2 : DIM };
    const int n = patches->coarse_n;
    double flops = 0;
    SB_EACH (const sb_patch_group, group, patches->groups, patches->n_groups) {
        int nodes = up ? sb_power(n, DIM) : fine_nodes_of(group, embeddings);
        for (int d = 0; d < DIM; d++) {
            const int fine_n = embeddings[group->split[d]].fine_n;
            const int lines = nodes / (up ? n : fine_n);
            flops += group->count * DIM * lines * line_operations(n, fine_n, up);
            nodes = lines * (up ? fine_n : n);
        }
        flops += group->count * NODE_FLOPS * (up ? group->rows.end - group->rows.begin : nodes);
        flops += up ? DIM * (group->singles.end - group->singles.begin) : 0;
    }
    return flops;
}

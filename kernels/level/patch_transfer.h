// Prolongation and restriction, by sum factorization on each coarse cell. Cells differ in the directions in which they
// are split, so SIMD runs across a node's components here, not across cells.
#pragma once

#include "kernels/level/level_kernels.h"
#include "kernels/simd/simd.h"

typedef real node_value __attribute__((vector_size((DIM == 2 ? 2 : 4) * sizeof(real))));

enum { MAX_FINE_N = 2 * SB_MAX_DEGREE + 1, MAX_PATCH = MAX_FINE_N * MAX_FINE_N * (DIM == 3 ? MAX_FINE_N : 1) };

// Keeps a loop over nodes from being vectorised again, with gather instructions, which are far slower.
INLINE void one_by_one(void) {
    __asm__ volatile("");
}

// In 3D the fourth entry belongs to the next node, and is carried along unused.
INLINE void load_node(const real *from, node_value *value) {
    one_by_one();
    memcpy(value, from, sizeof *value);
}

INLINE void add_node(real *to, const node_value *value) {
    typedef real pair __attribute__((vector_size(2 * sizeof(real)), aligned(sizeof(real))));
    one_by_one();
    *(pair *)to += (pair){(*value)[0], (*value)[1]};
    if (DIM == 3)
        to[2] += (*value)[DIM - 1];
}

typedef real line_weights[MAX_FINE_N][SB_MAX_N]; // [fine node][coarse node]

// Up to degree 2, with 2n - 1 fine nodes, every other one of these is a coarse node, and its row of W is a unit vector.
INLINE bool nested(const int n, const int fine_n) {
    return n <= 3 && fine_n == 2 * n - 1;
}

INLINE node_value combination(const int n, const real weights[], const node_value line[]) {
    node_value sum = weights[0] * line[0];
    UNROLLED (c, n - 1)
        sum += weights[c + 1] * line[c + 1];
    return sum;
}

// out[outer][f][inner] = W_fc in[outer][c][inner]
INLINE void expand(const int n, const int fine_n, const line_weights w, const int outer, const int inner,
                   const node_value *restrict in, node_value *restrict out) {
    for (int o = 0; o < outer; o++)
        for (int i = 0; i < inner; i++) {
            one_by_one();
            node_value line[SB_MAX_N];
            UNROLLED (c, n)
                line[c] = in[(o * n + c) * inner + i];
            node_value *to = out + o * fine_n * inner + i;
            if (nested(n, fine_n))
                UNROLLED (f, 2 * n - 1)
                    to[f * inner] = f % 2 ? combination(n, w[f], line) : line[f / 2];
            else
                for (int f = 0; f < fine_n; f++)
                    to[f * inner] = combination(n, w[f], line);
        }
}

// out[outer][c][inner] = W_fc in[outer][f][inner]
INLINE void reduce(const int n, const int fine_n, const line_weights w, const int outer, const int inner,
                   const node_value *restrict in, node_value *restrict out) {
    const int step = nested(n, fine_n) ? 2 : 1;
    for (int o = 0; o < outer; o++)
        for (int i = 0; i < inner; i++) {
            one_by_one();
            node_value line[SB_MAX_N];
            UNROLLED (c, n)
                line[c] = step == 2 ? in[(o * fine_n + 2 * c) * inner + i] : (node_value){0};
            for (int f = step - 1; f < fine_n; f += step)
                UNROLLED (c, n)
                    line[c] += w[f][c] * in[(o * fine_n + f) * inner + i];
            UNROLLED (c, n)
                out[(o * n + c) * inner + i] = line[c];
        }
}

// What a run of patches of one shape works on.
typedef struct {
    const sb_patches *patches;
    const real *from;
    real *to;
    line_weights weights[2]; // [split]
    _Alignas(64) node_value buffers[2][(MAX_PATCH + 7) / 8 * 8];
} patch_work;

// The patches of one shape, with n coarse nodes and fine_n[d] fine ones along each direction. Where they are as many,
// nothing is to do.
INLINE void transfer_run(const int n, const int fine_n[3], const bool up, const sb_patch_run *run, patch_work *work) {
    const int coarse_nodes = DIM == 2 ? n * n : n * n * n;
    const int fine_nodes = fine_n[0] * fine_n[1] * (DIM == 3 ? fine_n[2] : 1);
    const sb_patches *patches = work->patches;
    const sb_index *fine = patches->fine_nodes;
    const uint16_t *places = patches->places;
    const real *restrict from = work->from;
    real *restrict to = work->to;
    for (sb_index patch = run->patches.begin; patch < run->patches.end; patch++) {
        const sb_index *coarse = patches->coarse_nodes + (size_t)patch * coarse_nodes;
        const sb_range listed = {patches->starts[patch], patches->starts[patch + 1]};
        node_value *values = work->buffers[0];
        node_value *spare = work->buffers[1];
        if (up) {
            for (int c = 0; c < coarse_nodes; c++)
                load_node(from + coarse[c], &values[c]);
        } else {
            for (size_t v = 0; v * sizeof(vec) < fine_nodes * sizeof *values; v++) { // memset takes long to start
                one_by_one();
                memset((char *)values + v * sizeof(vec), 0, sizeof(vec));
            }
            for (sb_index f = listed.begin; f < listed.end; f++)
                load_node(from + fine[f], &values[places[f]]);
        }
        int inner = 1;
        int outer = up ? coarse_nodes : fine_nodes;
        UNROLLED (d, DIM) {
            outer /= up ? n : fine_n[d];
            if (fine_n[d] != n) {
                if (up)
                    expand(n, fine_n[d], work->weights[run->split[d]], outer, inner, values, spare);
                else
                    reduce(n, fine_n[d], work->weights[run->split[d]], outer, inner, values, spare);
                node_value *result = spare;
                spare = values;
                values = result;
            }
            inner *= up ? fine_n[d] : n;
        }
        if (up)
            for (sb_index f = listed.begin; f < listed.end; f++)
                add_node(to + fine[f], &values[places[f]]);
        else
            for (int c = 0; c < coarse_nodes; c++)
                add_node(to + coarse[c], &values[c]);
    }
}

// Most patches lead to a low degree and have n or 2n - 1 fine nodes each way. These get code with constant sizes.
INLINE void transfer_sized(const int n, const bool up, const sb_patch_run *run, const sb_embedding embeddings[2],
                           patch_work *work) {
    const int fine_n[3] = {embeddings[run->split[0]].fine_n, embeddings[run->split[1]].fine_n,
                           DIM == 3 ? embeddings[run->split[2]].fine_n : n};
    UNROLLED (doubled, n <= (DIM == 2 ? 5 : 3) ? 1 << DIM : 0) {
        const int sizes[3] = {doubled & 1 ? 2 * n - 1 : n, doubled & 2 ? 2 * n - 1 : n, doubled & 4 ? 2 * n - 1 : n};
        if (fine_n[0] == sizes[0] && fine_n[1] == sizes[1] && fine_n[2] == sizes[2]) {
            transfer_run(n, sizes, up, run, work);
            return;
        }
    }
    transfer_run(n, fine_n, up, run, work);
}

INLINE void transfer(const bool up, const sb_patches *patches, const sb_embedding embeddings[2], const real *from,
                     real *to) {
    patch_work work;
    work.patches = patches;
    work.from = from;
    work.to = to;
    for (int split = 0; split < 2; split++)
        for (int f = 0; f < embeddings[split].fine_n; f++)
            for (int c = 0; c < patches->coarse_n; c++)
                work.weights[split][f][c] = (real)embeddings[split].weights[f][c];
    SB_EACH (const sb_patch_run, run, patches->runs, patches->n_runs)
        UNROLLED (degree, SB_MAX_DEGREE)
            if (patches->coarse_n == degree + 2)
                transfer_sized(degree + 2, up, run, embeddings, &work);
}

static void prolongate(const sb_patches *patches, const sb_embedding embeddings[2], const void *coarse, void *fine) {
    transfer(true, patches, embeddings, coarse, fine);
}

static void restrict_(const sb_patches *patches, const sb_embedding embeddings[2], const void *fine, void *coarse) {
    transfer(false, patches, embeddings, fine, coarse);
}

// The operations on node values that `expand` or `reduce` takes for one line.
INLINE int line_operations(int n, int fine_n, bool up) {
    const int weighted = nested(n, fine_n) ? n - 1 : fine_n;
    return fine_n == n ? 0 : weighted * (up ? 2 * n - 1 : 2 * n);
}

// As a counter sees them: an operation on a node takes a whole register of at least 16 bytes, unused lanes included.
static double transfer_flops(const sb_patches *patches, const sb_embedding embeddings[2], bool up) {
    enum { PAIR_LANES = 16 / sizeof(real), NODE_LANES = DIM == 2 ? PAIR_LANES : 4, ADD_FLOPS = PAIR_LANES + DIM - 2 };
    const int n = patches->coarse_n;
    double flops = 0;
    SB_EACH (const sb_patch_run, run, patches->runs, patches->n_runs) {
        int nodes = 1;
        for (int d = 0; d < DIM; d++)
            nodes *= up ? n : embeddings[run->split[d]].fine_n;
        int operations = 0;
        for (int d = 0; d < DIM; d++) {
            const int fine_n = embeddings[run->split[d]].fine_n;
            const int lines = nodes / (up ? n : fine_n);
            operations += lines * line_operations(n, fine_n, up);
            nodes = lines * (up ? fine_n : n);
        }
        const double count = run->patches.end - run->patches.begin;
        const double listed = patches->starts[run->patches.end] - patches->starts[run->patches.begin];
        flops += count * operations * NODE_LANES + (up ? listed : count * nodes) * ADD_FLOPS;
    }
    return flops;
}

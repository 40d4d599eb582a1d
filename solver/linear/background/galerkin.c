// The fine matrix is never assembled. Its blocks stream through a window of a few neighbouring fine nodes and their
// parents, in which H P and P^T H P are dense arrays with a bit set of the columns in use. When the window is full, its
// part of the product goes to the sparse rows. All sums are in double: in float, the round-off of a stiff or slender
// body's rigid motions would exceed the energy of its softest modes.
#include "solver/linear/background/galerkin.h"

#include <string.h>

#include "base/memory.h"

#define INLINE static inline __attribute__((always_inline))
// NOLINTNEXTLINE(bugprone-macro-parentheses): i is declared here
#define EACH_BIT(i, set) for (uint64_t rest = (set), i = 0; rest && (i = __builtin_ctzll(rest), 1); rest &= rest - 1)

enum { FINE = 192, COARSE = 64, CORNERS = 8 };

// A dense row of blocks. The first eight entries of each fill a cache line, and the ninth is kept apart.
typedef double block_head __attribute__((vector_size(8 * sizeof(double))));
typedef struct {
    block_head heads[COARSE];
    double tails[COARSE + 8]; // the padding keeps the rows out of each other's cache sets
} dense_row;

typedef struct {
    sb_index node;
    int n_parents;
    uint8_t parents[CORNERS]; // places in the window
    double weights[CORNERS];
    uint64_t parent_set;
    uint64_t columns; // of its row of H P
} fine_node;

typedef struct {
    const sb_coarsening *coarsening;
    sb_galerkin_row *rows;
    double *blocks;                     // NULL while the pattern is sought
    uint8_t *fine_place, *coarse_place; // [node] and [parent]: 1 + the place in the window, or 0
    int n_fine, n_coarse;
    fine_node fine[FINE];
    sb_index coarse[COARSE];
    uint64_t columns[COARSE]; // of the rows of P^T H P
    dense_row half[FINE];     // H P
    dense_row whole[COARSE];  // P^T H P
} window;

// NULL if the window has no room for the node and its parents.
static fine_node *enter(window *w, sb_index node) {
    const int dim = w->coarsening->fine->dim;
    const sb_index *parents = w->coarsening->interpolation.parents + ((size_t)node << dim);
    const float *weights = w->coarsening->interpolation.weights + ((size_t)node << dim);
    int arrivals = 0;
    for (int corner = 0; corner < 1 << dim; corner++)
        arrivals += !w->coarse_place[parents[corner]];
    if (w->n_fine == FINE || w->n_coarse + arrivals > COARSE)
        return NULL;
    fine_node *f = &w->fine[w->n_fine++];
    w->fine_place[node] = (uint8_t)w->n_fine;
    *f = (fine_node){.node = node};
    for (int corner = 0; corner < 1 << dim; corner++) {
        if (weights[corner] == 0)
            continue;
        uint8_t *place = &w->coarse_place[parents[corner]];
        if (!*place) {
            w->coarse[w->n_coarse++] = parents[corner];
            *place = (uint8_t)w->n_coarse;
        }
        f->parents[f->n_parents] = *place - 1;
        f->weights[f->n_parents++] = weights[corner];
        f->parent_set |= (uint64_t)1 << (*place - 1);
    }
    return f;
}

INLINE fine_node *find(window *w, sb_index node) {
    return w->fine_place[node] ? &w->fine[w->fine_place[node] - 1] : enter(w, node);
}

// Takes more columns into use in a dense row, with zeros.
INLINE void widen(dense_row *row, uint64_t *columns, uint64_t more) {
    EACH_BIT (j, more & ~*columns) {
        row->heads[j] = (block_head){0};
        row->tails[j] = 0;
    }
    *columns |= more;
}

INLINE double entry_of(const dense_row *row, ptrdiff_t column, int e) {
    return e < 8 ? row->heads[column][e] : row->tails[column];
}

static void extend_pattern(window *w) {
    SB_EACH (const fine_node, f, w->fine, w->n_fine)
        for (int p = 0; p < f->n_parents; p++)
            w->columns[f->parents[p]] |= f->columns;
    for (int i = 0; i < w->n_coarse; i++)
        EACH_BIT (j, w->columns[i])
            w->columns[j] |= (uint64_t)1 << i;
    for (int i = 0; i < w->n_coarse; i++) {
        sb_galerkin_row *row = &w->rows[w->coarse[i]];
        uint64_t missing = w->columns[i];
        for (sb_index k = 0; k < row->count && missing; k++) {
            const int place = w->coarse_place[row->entries[k].parent];
            missing &= ~((uint64_t)(place > 0) << ((place - 1) & (COARSE - 1)));
        }
        EACH_BIT (j, missing)
            SB_APPEND(row->entries, row->count, (sb_galerkin_entry){.parent = w->coarse[j]});
    }
}

// Adds P^T H P and its transpose to the sparse rows.
INLINE void add_product(const int dim, window *w) {
    const int entries = dim * dim;
    for (int i = 0; i < w->n_fine; i++) {
        const fine_node *f = &w->fine[i];
        const dense_row *half = &w->half[i];
        for (int p = 0; p < f->n_parents; p++) {
            dense_row *row = &w->whole[f->parents[p]];
            const double weight = f->weights[p];
            widen(row, &w->columns[f->parents[p]], f->columns);
            EACH_BIT (j, f->columns) {
                row->heads[j] += weight * half->heads[j];
                row->tails[j] += weight * half->tails[j];
            }
        }
    }
    for (int i = 0; i < w->n_coarse; i++)
        SB_EACH (const sb_galerkin_entry, entry, w->rows[w->coarse[i]].entries, w->rows[w->coarse[i]].count) {
            const ptrdiff_t j = w->coarse_place[entry->parent] - 1;
            if (j < 0)
                continue;
            double *sum = w->blocks + (size_t)entry->slot * entries;
            if (w->columns[i] >> j & 1)
                for (int e = 0; e < entries; e++)
                    sum[e] += entry_of(&w->whole[i], j, e);
            if (w->columns[j] >> i & 1)
                for (int e = 0; e < entries; e++)
                    sum[e] += entry_of(&w->whole[j], i, e % dim * dim + e / dim);
        }
}

static void flush(window *w) {
    if (!w->blocks)
        extend_pattern(w);
    else if (w->coarsening->fine->dim == 2)
        add_product(2, w);
    else
        add_product(3, w);
    for (int i = 0; i < w->n_fine; i++)
        w->fine_place[w->fine[i].node] = 0;
    for (int i = 0; i < w->n_coarse; i++) {
        w->coarse_place[w->coarse[i]] = 0;
        w->columns[i] = 0;
    }
    w->n_fine = 0;
    w->n_coarse = 0;
}

// Adds blocks of H to H P. With no entries, it only notes the columns.
INLINE void add_couplings(const int entries, window *w, sb_index node, int count, const sb_index *others,
                          const double *blocks) {
    for (int k = 0; k < count; k++) {
        fine_node *own;
        const fine_node *other;
        while (!(own = find(w, node)) || !(other = find(w, others[k])))
            flush(w);
        if (entries == 0) {
            own->columns |= other->parent_set;
            continue;
        }
        dense_row *row = &w->half[own - w->fine];
        const double *block = blocks + (ptrdiff_t)k * entries;
        const double tail = block[entries - 1];
        block_head head = {0};
        for (int e = 0; e < SB_MIN(entries, 8); e++)
            head[e] = block[e];
        widen(row, &own->columns, other->parent_set);
        for (int p = 0; p < other->n_parents; p++) {
            const ptrdiff_t j = other->parents[p];
            const double weight = other->weights[p];
            row->heads[j] += weight * head;
            row->tails[j] += weight * tail;
        }
    }
}

static void take_couplings(void *context, sb_index node, int count, const sb_index *others, const double *blocks) {
    window *w = context;
    if (!blocks)
        add_couplings(0, w, node, count, others, NULL);
    else if (w->coarsening->fine->dim == 2)
        add_couplings(4, w, node, count, others, blocks);
    else
        add_couplings(9, w, node, count, others, blocks);
}

static void stream(const sb_couplings *fine, const sb_coarsening *coarsening, sb_galerkin_row *rows, double *blocks) {
    uint8_t *fine_place = sb_alloc(fine->space->n_nodes, 1); // threads use disjoint entries of these two
    uint8_t *coarse_place = sb_alloc(coarsening->n_parents, 1);
    SB_EACH_THREAD (t, fine->space->team) {
        window *w = sb_alloc_aligned(1, sizeof *w);
        memset(w, 0, offsetof(window, half));
        w->coarsening = coarsening;
        w->rows = rows;
        w->blocks = blocks;
        w->fine_place = fine_place;
        w->coarse_place = coarse_place;
        sb_couplings_visit(fine, t, blocks != NULL, take_couplings, w);
        flush(w);
        sb_free_aligned(w);
    }
    free(fine_place);
    free(coarse_place);
}

sb_galerkin_row *sb_galerkin_pattern(const sb_couplings *fine, const sb_coarsening *coarsening) {
    sb_galerkin_row *rows = sb_alloc(coarsening->n_parents, sizeof *rows);
    stream(fine, coarsening, rows, NULL);
    return rows;
}

void sb_galerkin_add(const sb_couplings *fine, const sb_coarsening *coarsening, const sb_galerkin_row *rows,
                     double *blocks) {
    stream(fine, coarsening, (sb_galerkin_row *)rows, blocks);
}

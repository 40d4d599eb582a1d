#include "solver/space/numbering.h"

#include <string.h>

#include "base/memory.h"
#include "kernels/kernels.h"

// The nodes that a block of cells adds: few enough that several vectors' worth stay in the level-2 cache.
enum { BLOCK_NODES = 1024 };

static bool touches_ghost(const sb_numbering *numbering, sb_index cell) {
    const int cell_nodes = numbering->nodes_per_cell;
    for (int a = 0; a < cell_nodes; a++)
        if (numbering->nodes[numbering->cell_nodes[(size_t)cell * cell_nodes + a]].ghost)
            return true;
    return false;
}

static void add_blocks(sb_part *part, sb_index begin, sb_index end, sb_index size) {
    for (sb_index first = begin; first < end; first += size)
        SB_APPEND(part->blocks, part->n_blocks,
                  (sb_block){.cells = {part->cells.begin + first, part->cells.begin + SB_MIN(first + size, end)}});
}

// Half of the inner cells, the cells that touch ghosts, and the other half.
static void order_cells(sb_numbering *numbering, const sb_grid *grid, sb_part *part) {
    bool *outer = sb_alloc(numbering->n_own, sizeof *outer);
    sb_index n_outer = 0;
    for (sb_index c = 0; c < numbering->n_own; c++)
        n_outer += outer[c] = touches_ghost(numbering, c);
    const sb_index half = (numbering->n_own - n_outer) / 2 / SB_GROUP * SB_GROUP;
    numbering->order = sb_alloc(numbering->n_cells, sizeof *numbering->order);
    for (sb_index c = 0, inner = 0, next_outer = half; c < numbering->n_cells; c++)
        if (c >= numbering->n_own)
            numbering->order[c] = c;
        else if (outer[c])
            numbering->order[next_outer++] = c;
        else if (inner < half)
            numbering->order[inner++] = c;
        else
            numbering->order[n_outer + inner++] = c;
    free(outer);

    const sb_index size = (sb_index)sb_round_up(BLOCK_NODES / sb_power(grid->degree, grid->mesh->dim), SB_GROUP);
    const sb_index resume = (sb_index)sb_round_up(half + n_outer, SB_GROUP);
    add_blocks(part, 0, half, size);
    part->boundary.begin = part->n_blocks;
    add_blocks(part, half, resume, size);
    part->boundary.end = part->n_blocks;
    add_blocks(part, resume, part->padded.end - part->padded.begin, size);
    SB_APPEND(part->blocks, part->n_blocks, (sb_block){0});
    part->n_blocks--;
}

// A stable counting sort of items[n] by key[item], which is below `keys`. Returns where each key begins, [keys + 1].
static sb_index *sort_by(sb_index *items, sb_index n, const sb_index *key, sb_index keys) {
    sb_index *starts = sb_alloc(keys + 2, sizeof *starts);
    sb_index *sorted = sb_alloc(n, sizeof *sorted);
    for (sb_index i = 0; i < n; i++)
        starts[key[items[i]] + 2]++;
    for (sb_index k = 2; k <= keys; k++)
        starts[k] += starts[k - 1];
    for (sb_index i = 0; i < n; i++)
        sorted[starts[key[items[i]] + 1]++] = items[i];
    memcpy(items, sorted, n * sizeof *items);
    free(sorted);
    return starts;
}

// Cuts the sorted nodes where their last block changes, and lists the pieces by that block.
static void make_segments(sb_part *part, const sb_index *sorted, const sb_index *last) {
    sb_index n = 0, *starts = NULL, n_starts = 0, *owner = NULL;
    for (sb_index i = 0; i < part->owned.end - part->owned.begin; i++)
        if (i == 0 || last[sorted[i]] != last[sorted[i - 1]]) {
            SB_APPEND(starts, n_starts, part->owned.begin + i);
            SB_APPEND(owner, n, last[sorted[i]]);
        }
    SB_APPEND(starts, n_starts, part->owned.end);
    sb_index *pieces = sb_alloc(n, sizeof *pieces);
    for (sb_index s = 0; s < n; s++)
        pieces[s] = s;
    sb_index *by_block = sort_by(pieces, n, owner, part->n_blocks + 1);
    part->segments = sb_alloc(n, sizeof *part->segments);
    for (sb_index s = 0; s < n; s++)
        part->segments[s].nodes = (sb_range){starts[pieces[s]], starts[pieces[s] + 1]};
    for (int b = 0; b <= part->n_blocks; b++)
        part->blocks[b].finished = (sb_range){by_block[b], by_block[b + 1]};
    free(starts);
    free(owner);
    free(pieces);
    free(by_block);
}

void sb_numbering_order(sb_numbering *numbering, const sb_grid *grid, sb_part *part) {
    order_cells(numbering, grid, part);
    sb_index *first = sb_alloc(numbering->n_nodes, sizeof *first);
    sb_index *last = sb_alloc(numbering->n_nodes, sizeof *last);
    sb_index *sorted = sb_alloc(numbering->n_nodes, sizeof *sorted);
    sb_index n_owned = 0;
    memset(first, 0xff, numbering->n_nodes * sizeof *first);
    for (int b = 0; b < part->n_blocks; b++)
        for (sb_index c = part->blocks[b].cells.begin; c < SB_MIN(part->blocks[b].cells.end, part->cells.end); c++)
            for (int a = 0; a < numbering->nodes_per_cell; a++) {
                const sb_index node =
                    numbering
                        ->cell_nodes[(size_t)numbering->order[c - part->cells.begin] * numbering->nodes_per_cell + a];
                if (first[node] < 0 && !numbering->nodes[node].ghost) {
                    first[node] = b;
                    sorted[n_owned++] = node;
                }
                last[node] = numbering->nodes[node].shared ? part->n_blocks : b;
            }
    free(sort_by(sorted, n_owned, last, part->n_blocks + 1));
    sb_index *starts = sort_by(sorted, n_owned, first, part->n_blocks + 1);
    for (int b = 0; b < part->n_blocks; b++)
        part->blocks[b].fresh = (sb_range){part->owned.begin + starts[b], part->owned.begin + starts[b + 1]};
    make_segments(part, sorted, last);

    for (sb_index i = 0; i < n_owned; i++)
        numbering->nodes[sorted[i]].index = part->owned.begin + i;
    for (sb_index node = 0, next = part->ghosts.begin; node < numbering->n_nodes; node++)
        if (numbering->nodes[node].ghost)
            numbering->nodes[node].index = next++;
    free(first);
    free(last);
    free(sorted);
    free(starts);
}

void sb_numbering_clear(sb_numbering *numbering) {
    free(numbering->cells);
    free(numbering->cell_nodes);
    free(numbering->nodes);
    free(numbering->order);
    sb_map_clear(&numbering->node_of);
}

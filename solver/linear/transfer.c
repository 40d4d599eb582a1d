#include "solver/linear/transfer.h"

#include <math.h>
#include <string.h>

#include "base/map.h"
#include "kernels/level/level_kernels.h"
#include "solver/space/vector.h"
#include "solver/space/work.h"

struct sb_transfer {
    const sb_space *fine, *coarse;
    sb_patches *patches;        // [thread]
    sb_embedding embeddings[2]; // [split]
    sb_embedding samplings[2];  // with which a restriction interpolates
    double flops[2][2];         // [precision][up], on this rank
};

// Where fine node f lies along a coarse cell that consists of that many pieces.
static double fine_position(const sb_basis *fine, int pieces, int f) {
    const int degree = fine->n - 1;
    const int piece = SB_MIN(f / degree, pieces - 1);
    return (piece + fine->nodes[f - piece * degree]) / pieces;
}

static void init_embedding(sb_embedding *embedding, const sb_basis *fine, const sb_basis *coarse, int pieces) {
    embedding->fine_n = pieces * (fine->n - 1) + 1;
    for (int f = 0; f < embedding->fine_n; f++)
        sb_basis_evaluate(coarse, fine_position(fine, pieces, f), embedding->weights[f], NULL);
}

// The ends are fine nodes. A coarse node between them gets the polynomial through the nearest fine nodes between them,
// averaged with its mirror image. So it draws only on fine nodes within its own edge, face or cell, and these have the
// same weight in whichever patch lists them.
static void init_sampling(sb_embedding *sampling, const sb_basis *fine, const sb_basis *coarse, int pieces) {
    const int last = pieces * (fine->n - 1);
    const int points = SB_MIN(coarse->n, last - 1);
    *sampling = (sb_embedding){.fine_n = last + 1};
    sampling->weights[0][0] = 1;
    sampling->weights[last][coarse->n - 1] = 1;
    for (int c = 1; c < coarse->n - 1; c++) {
        const double x = coarse->nodes[c];
        int first = 1;
        while (first + points < last &&
               fine_position(fine, pieces, first + points) - x < x - fine_position(fine, pieces, first))
            first++;
        for (int f = first; f < first + points; f++) {
            double lagrange = 1;
            for (int other = first; other < first + points; other++)
                if (other != f)
                    lagrange *= (x - fine_position(fine, pieces, other)) /
                                (fine_position(fine, pieces, f) - fine_position(fine, pieces, other));
            sampling->weights[f][c] += lagrange / 2;
            sampling->weights[last - f][coarse->n - 1 - c] += lagrange / 2;
        }
    }
}

// A coarse cell with those of a thread's fine cells that lie in it.
typedef struct {
    sb_index parent;
    sb_index children[8]; // a bit of the index for each axis on which it is the high half; -1 for none
} family;

static bool is_split(const sb_transfer *transfer, sb_cell cell, int axis) {
    return axis < transfer->fine->dim && sb_grid_coarsening(&transfer->fine->grid, cell.coarse, axis) !=
                                             sb_grid_coarsening(&transfer->coarse->grid, cell.coarse, axis);
}

// In the order of the thread's fine cells.
static family *find_families(const sb_transfer *transfer, int thread, sb_index *count) {
    const sb_space *fine = transfer->fine;
    const sb_space *coarse = transfer->coarse;
    const sb_part *part = &coarse->parts[thread];
    sb_map cell_at = {0};
    for (sb_index cell = part->cells.begin; cell < part->parents.end; cell++)
        sb_map_insert(&cell_at, sb_grid_position(&coarse->grid, coarse->places[cell]), cell);
    const size_t parents = part->parents.end - part->cells.begin;
    family *families = sb_alloc(parents, sizeof *families);
    family **family_of = sb_alloc(parents, sizeof(family *));
    *count = 0;
    for (sb_index cell = fine->parts[thread].cells.begin; cell < fine->parts[thread].cells.end; cell++) {
        const sb_cell place = fine->places[cell];
        const sb_cell whole = sb_grid_parent(&coarse->grid, place);
        const sb_index parent = sb_map_find(&cell_at, sb_grid_position(&coarse->grid, whole));
        family **own = &family_of[parent - part->cells.begin];
        if (!*own) {
            *own = &families[(*count)++];
            **own = (family){.parent = parent, .children = {-1, -1, -1, -1, -1, -1, -1, -1}};
        }
        int halves = 0;
        for (int a = 0; a < SB_MIN(fine->dim, 3); a++)
            halves |= (place.origin[a] != whole.origin[a]) << a;
        (*own)->children[halves] = cell;
    }
    sb_map_clear(&cell_at);
    free(family_of);
    return families;
}

// Lists the owned nodes of the family's children that no earlier patch has claimed, from `next` on. Returns their end.
static sb_index list_fine_nodes(const sb_transfer *transfer, const family *members, const uint8_t split[3],
                                bool *claimed, sb_index next, sb_patches *patches) {
    const sb_space *fine = transfer->fine;
    const int n = fine->basis.n;
    const int row = transfer->embeddings[split[0]].fine_n;
    const int layer = row * transfer->embeddings[split[1]].fine_n;
    for (int halves = 0; halves < 1 << fine->dim; halves++) {
        if (members->children[halves] < 0)
            continue;
        const int corner = (n - 1) * ((halves & 1) + (halves >> 1 & 1) * row + (halves >> 2) * layer);
        for (int z = 0, a = 0; z < (fine->dim == 3 ? n : 1); z++)
            for (int y = 0; y < n; y++)
                for (int x = 0; x < n; x++, a++) {
                    const sb_index node = sb_space_node(fine, members->children[halves], a);
                    if (node >= fine->n_owned || claimed[node])
                        continue;
                    claimed[node] = true;
                    patches->fine_nodes[next] = node * fine->dim;
                    patches->places[next++] = (uint16_t)(corner + x + y * row + z * layer);
                }
    }
    return next;
}

static void build_patches(sb_transfer *transfer, int thread, bool *claimed) {
    const sb_space *coarse = transfer->coarse;
    const sb_range owned = transfer->fine->parts[thread].owned;
    sb_index count;
    family *families = find_families(transfer, thread, &count);
    sb_patches patches = {
        .coarse_n = coarse->basis.n,
        .coarse_nodes = sb_alloc((size_t)count * coarse->cell_nodes, sizeof(sb_index)),
        .starts = sb_alloc(count + 1, sizeof(sb_index)),
        .fine_nodes = sb_alloc(owned.end - owned.begin, sizeof(sb_index)),
        .places = sb_alloc(owned.end - owned.begin, sizeof(uint16_t)),
    };
    for (sb_index patch = 0; patch < count; patch++) {
        const sb_index parent = families[patch].parent;
        sb_patch_run run = {.patches = {patch, patch + 1}};
        for (int a = 0; a < 3; a++)
            run.split[a] = is_split(transfer, coarse->places[parent], a);
        if (patch > 0 && memcmp(run.split, patches.runs[patches.n_runs - 1].split, sizeof run.split) == 0)
            patches.runs[patches.n_runs - 1].patches.end++;
        else
            SB_APPEND(patches.runs, patches.n_runs, run);
        for (int a = 0; a < coarse->cell_nodes; a++)
            patches.coarse_nodes[(size_t)patch * coarse->cell_nodes + a] =
                sb_space_node(coarse, parent, a) * coarse->dim;
        patches.starts[patch + 1] =
            list_fine_nodes(transfer, &families[patch], run.split, claimed, patches.starts[patch], &patches);
    }
    transfer->patches[thread] = patches;
    free(families);
}

// Each fine node once with its place, and each coarse cell's nodes.
double sb_transfer_bytes(const sb_grid *fine, const sb_grid *coarse) {
    const int cell_nodes = sb_power(coarse->degree + 1, coarse->mesh->dim);
    return sb_grid_nodes(fine) * (sizeof(sb_index) + sizeof(uint16_t)) +
           sb_grid_cells(coarse) * (cell_nodes + 1) * sizeof(sb_index);
}

sb_transfer *sb_transfer_create(const sb_space *fine, const sb_space *coarse) {
    sb_transfer *transfer = sb_alloc(1, sizeof *transfer);
    transfer->fine = fine;
    transfer->coarse = coarse;
    transfer->patches = sb_alloc(fine->n_parts, sizeof *transfer->patches);
    for (int split = 0; split < 2; split++) {
        init_embedding(&transfer->embeddings[split], &fine->basis, &coarse->basis, 1 + split);
        init_sampling(&transfer->samplings[split], &fine->basis, &coarse->basis, 1 + split);
    }
    bool *claimed = sb_alloc(fine->n_owned, sizeof *claimed); // threads use disjoint entries
    SB_EACH_THREAD (t, fine->team)
        build_patches(transfer, t, claimed);
    free(claimed);
    for (sb_precision precision = SB_DOUBLE; precision <= SB_FLOAT; precision++)
        SB_EACH (const sb_patches, patches, transfer->patches, fine->n_parts)
            for (int up = 0; up < 2; up++)
                transfer->flops[precision][up] +=
                    sb_level_kernels_find(fine->dim, precision)->transfer_flops(patches, transfer->embeddings, up);
    return transfer;
}

void sb_transfer_destroy(sb_transfer *transfer) {
    if (!transfer)
        return;
    SB_EACH (sb_patches, patches, transfer->patches, transfer->fine->n_parts) {
        free(patches->runs);
        free(patches->coarse_nodes);
        free(patches->starts);
        free(patches->fine_nodes);
        free(patches->places);
    }
    free(transfer->patches);
    free(transfer);
}

// A restriction writes the coarse vector twice: it zeroes it, and then sums into it.
static void count_transfer(const sb_transfer *transfer, sb_precision precision, bool up) {
    const sb_space *fine = transfer->fine;
    const sb_space *coarse = transfer->coarse;
    const double lists = fine->global_dofs / fine->dim * (sizeof(sb_index) + sizeof(uint16_t)) +
                         sb_index_bytes(coarse) + coarse->global_cells * sizeof(sb_index);
    sb_count_pass(
        fine, (sb_pass){
                  .precision = precision,
                  .flops = transfer->flops[precision][up] * fine->team->ranks,
                  .read = lists + sb_displacement_bytes(up ? coarse : fine, precision),
                  .written = up ? sb_displacement_bytes(fine, precision) : 2 * sb_displacement_bytes(coarse, precision),
              });
}

void sb_transfer_prolongate(const sb_transfer *transfer, sb_precision precision, void *coarse, void *fine) {
    const sb_level_kernels *kernels = sb_level_kernels_find(transfer->fine->dim, precision);
    sb_vector_update_ghosts(transfer->coarse, precision, coarse);
    SB_EACH_THREAD (t, transfer->fine->team)
        kernels->prolongate(&transfer->patches[t], transfer->embeddings, coarse, fine);
    count_transfer(transfer, precision, true);
}

// coarse = W^T fine
static void sum_into_coarse(const sb_transfer *transfer, const sb_embedding weights[2], sb_precision precision,
                            const void *fine, void *coarse) {
    const sb_space *space = transfer->coarse;
    SB_EACH_THREAD (t, space->team) {
        sb_vector_zero_nodes(space, precision, space->parts[t].owned, coarse);
        sb_vector_zero_nodes(space, precision, space->parts[t].ghosts, coarse);
        sb_level_kernels_find(space->dim, precision)->restrict_(&transfer->patches[t], weights, fine, coarse);
    }
    count_transfer(transfer, precision, false);
    sb_vector_add_to_owners(space, precision, coarse);
}

void sb_transfer_restrict(const sb_transfer *transfer, sb_precision precision, const void *fine, void *coarse) {
    sum_into_coarse(transfer, transfer->embeddings, precision, fine, coarse);
    sb_vector_zero_fixed(transfer->coarse, precision, coarse);
}

void sb_transfer_interpolate(const sb_transfer *transfer, const double *fine, double *coarse) {
    sum_into_coarse(transfer, transfer->samplings, SB_DOUBLE, fine, coarse);
    sb_vector_update_ghosts(transfer->coarse, SB_DOUBLE, coarse);
}

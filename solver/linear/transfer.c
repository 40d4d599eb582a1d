#include "solver/linear/transfer.h"

#include <math.h>

#include "solver/linear/patches.h"
#include "solver/space/vector.h"
#include "solver/space/work.h"

struct sb_transfer {
    const sb_space *fine, *coarse;
    sb_patches *patches;        // [thread]
    sb_embedding embeddings[2]; // [split]
    sb_embedding samplings[2];  // with which a restriction interpolates
    double flops[2][2];         // [precision][up], on this rank
    double list_bytes;          // on this rank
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

// Each fine node once, about half of them as single ones, and each coarse cell's nodes.
double sb_transfer_bytes(const sb_grid *fine, const sb_grid *coarse) {
    const int cell_nodes = sb_power(coarse->degree + 1, coarse->mesh->dim);
    return sb_grid_nodes(fine) * (sizeof(sb_index) + sizeof(sb_single_node)) / 2 +
           sb_grid_cells(coarse) * cell_nodes * sizeof(sb_index);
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
    SB_EACH_THREAD (t, fine->team)
        transfer->patches[t] = sb_patches_create(fine, coarse, t);
    SB_EACH (const sb_patches, patches, transfer->patches, fine->n_parts)
        transfer->list_bytes += sb_patches_bytes(patches, fine->dim);
    for (sb_precision precision = SB_DOUBLE; precision <= SB_FLOAT; precision++)
        SB_EACH (const sb_patches, patches, transfer->patches, fine->n_parts)
            for (int up = 0; up < 2; up++)
                transfer->flops[precision][up] +=
                    sb_level_kernels_find(fine->dim, precision)->transfer_flops(patches, transfer->embeddings, up);
    sb_count_pass(fine, (sb_pass){.read = sb_index_bytes(fine) + sb_index_bytes(coarse),
                                  .written = transfer->list_bytes * fine->team->ranks});
    return transfer;
}

void sb_transfer_destroy(sb_transfer *transfer) {
    if (!transfer)
        return;
    SB_EACH (sb_patches, patches, transfer->patches, transfer->fine->n_parts)
        sb_patches_clear(patches);
    free(transfer->patches);
    free(transfer);
}

// A restriction writes the coarse vector twice: it zeroes it, and then sums into it.
static void count_transfer(const sb_transfer *transfer, sb_precision precision, bool up) {
    const sb_space *fine = transfer->fine;
    const sb_space *coarse = transfer->coarse;
    const double lists = transfer->list_bytes * fine->team->ranks;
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

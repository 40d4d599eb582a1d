// What a cycle asks of a background level: its transfers, its product and its diagonal.
#include "solver/linear/background/background.h"
#include "solver/linear/background/level.h"
#include "solver/space/vector.h"
#include "solver/space/work.h"

// The rows whose product is still in the level-1 cache for the epilogue.
enum { EPILOGUE_NODES = 128 };

static const sb_sparse_kernels *kernels_of(const sb_background *level) {
    return sb_sparse_kernels_find(level->octaves.dim, level->precision);
}

static void count_transfer(const sb_background *level, bool writes_fine) {
    const sb_space *above = level->fine.space;
    const double nodes = above->global_dofs / above->dim;
    const double fine = sb_displacement_bytes(above, level->precision);
    const double coarse = sb_background_dofs(level) * (double)sb_real_bytes(level->precision);
    sb_count_pass(above, (sb_pass){.precision = level->precision,
                                   .flops = nodes * sb_interpolation_flops(above->dim),
                                   .read = nodes * sb_interpolation_bytes(above->dim) + (writes_fine ? coarse : fine),
                                   .written = writes_fine ? fine : coarse});
}

void sb_background_restrict(const sb_background *level, const void *fine, void *coarse) {
    const sb_coarsening *coarsening = level->coarsening;
    const sb_space *above = coarsening->fine;
    const sb_space *space = level->placement->space;
    sb_halo *halo = level->placement->node_halo;
#pragma omp parallel num_threads(above->team->threads)
    {
        SB_EACH_SHARE (t, above->team) {
            if (space && t < space->n_parts)
                sb_vector_zero_nodes(space, level->precision, space->parts[t].owned, coarse);
            sb_vector_zero_nodes(above, level->precision, coarsening->shares[t], level->parent_values);
            kernels_of(level)->restrict_(&coarsening->interpolation, above->parts[t].owned, fine, level->parent_values);
        }
        sb_halo_add_to_owners_begin(halo, level->precision, level->parent_values);
        sb_halo_add_to_owners_end(halo, level->precision, coarse);
    }
    sb_profile_move_to_halo(above->profile, sb_halo_complete(halo));
    count_transfer(level, false);
}

// The halo's time stays with the caller's phase: most of it is spent waiting for the coarser levels.
void sb_background_prolongate(const sb_background *level, const void *coarse, void *fine) {
    const sb_coarsening *coarsening = level->coarsening;
    const sb_space *above = coarsening->fine;
    sb_halo *halo = level->placement->node_halo;
#pragma omp parallel num_threads(above->team->threads)
    {
        sb_halo_update_ghosts_begin(halo, level->precision, coarse);
        sb_halo_update_ghosts_end(halo, level->precision, level->parent_values);
        SB_EACH_SHARE (t, above->team)
            kernels_of(level)->prolongate(&coarsening->interpolation, above->parts[t].owned, level->parent_values,
                                          fine);
    }
    sb_halo_complete(halo);
    count_transfer(level, true);
}

void sb_background_apply(const sb_background *level, void *src, void *dst, const sb_epilogue *epilogue) {
    const sb_space *space = level->placement->space;
#pragma omp parallel num_threads(space->team->threads)
    {
        sb_halo_update_ghosts_begin(space->halo, level->precision, src);
        sb_halo_update_ghosts_end(space->halo, level->precision, src);
        SB_EACH_SHARE (t, space->team) {
            const sb_range owned = space->parts[t].owned;
            for (sb_index first = owned.begin; first < owned.end; first += EPILOGUE_NODES) {
                const sb_range nodes = {first, SB_MIN(first + EPILOGUE_NODES, owned.end)};
                kernels_of(level)->multiply(&level->rounded, nodes, src, dst);
                if (epilogue)
                    epilogue->call(epilogue->context, t, nodes);
            }
        }
    }
    sb_profile_move_to_halo(space->profile, sb_halo_complete(space->halo));
    const double vector = sb_displacement_bytes(space, level->precision);
    sb_count_pass(space, (sb_pass){.precision = level->precision,
                                   .flops = level->global_blocks * sb_block_flops(space->dim),
                                   .read = level->global_blocks * sb_block_bytes(space->dim, level->precision) + vector,
                                   .written = vector});
}

// Where xy, or yz, xz and xy, are in a block.
static int off_diagonal_entry(int dim, int c) {
    return dim == 2 ? 1 : c == 0 ? 5 : 3 - c;
}

void sb_background_diagonal(const sb_background *level, void *diagonal, void *off_diagonal) {
    const sb_space *space = level->placement->space;
    const int dim = space->dim;
    SB_EACH_THREAD (t, space->team)
        for (sb_index node = space->parts[t].owned.begin; node < space->parts[t].owned.end; node++) {
            const double *block = sb_background_block(level, level->exact.starts[node]);
            for (int c = 0; c < dim; c++) {
                sb_real_set(level->precision, diagonal, (size_t)node * dim + c, block[c * dim + c]);
                sb_real_set(level->precision, off_diagonal, (size_t)node * dim + c, block[off_diagonal_entry(dim, c)]);
            }
        }
}

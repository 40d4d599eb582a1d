#include "solver/linear/background/background.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "solver/linear/background/level.h"
#include "solver/space/vector.h"
#include "solver/space/work.h"

// A level that does not have this many times fewer nodes than the one above costs more than it is worth.
static const double LEAST_SHRINKAGE = 1.5;
// Grid nodes that share a few fine nodes make P^T A P singular. For a factorization its diagonal grows by this share,
// which is far above the round-off of the sums, and below the softest mode of a beam that is 300 times as long as
// thick.
static const double DIAGONAL_SHIFT = 1e-11;
// The layers of nodes that separate a level. Cells that straddle a box's face couple nodes that are two boxes apart.
static const double SEPARATOR_LAYERS = 1.5;

// Fitted to meshes of tetrahedra that are cut into hexahedra, whose levels have more blocks than those of regular ones.
double sb_background_bytes(const sb_grid *grid, sb_precision precision) {
    const int dim = grid->mesh->dim;
    const double blocks_per_node = dim == 2 ? 3.5 : 4;
    const double per_block = sb_block_bytes(dim, SB_DOUBLE) + sizeof(sb_galerkin_entry) +
                             (precision == SB_FLOAT ? sb_block_bytes(dim, SB_FLOAT) : 0);
    return sb_grid_nodes(grid) * (sb_interpolation_bytes(dim) + blocks_per_node * per_block);
}

static bool spans_body(const sb_background *level, const sb_site *sites) {
    const sb_space *space = level->fine.space;
    bool spans = true;
    for (sb_index node = 0; node < space->n_owned; node++)
        spans &= sites[node].octave >= (float)level->octaves.top;
    return sb_team_all(space->team, spans);
}

// Many small inclusions, or many thin fingers, each keep their own nodes. Then the phases are given up first, and
// after that the boxes grow until they span the body.
static void coarsen(sb_background *level, sb_site *sites) {
    const sb_space *space = level->fine.space;
    for (int attempt = 0;; attempt++) {
        level->coarsening = sb_coarsening_create(&level->fine, &level->octaves, sites);
        level->last = spans_body(level, sites);
        if (LEAST_SHRINKAGE * sb_background_dofs(level) <= space->global_dofs || (attempt > 0 && level->last))
            return;
        sb_coarsening_destroy(level->coarsening);
        for (sb_index node = 0; node < space->n_nodes; node++) {
            sites[node].phase = 0;
            sites[node].octave += attempt > 0 ? 1 : 0;
        }
    }
}

sb_background *sb_background_create(const sb_space *space, const sb_background *above, sb_precision precision) {
    sb_background *level = sb_alloc(1, sizeof *level);
    level->precision = precision;
    sb_site *sites;
    if (above) {
        level->fine = (sb_couplings){.space = space, .rows = &above->exact};
        level->octaves = above->octaves;
        level->blocks_above = above->global_blocks;
        sites =
            memcpy(sb_alloc(space->n_nodes, sizeof *sites), above->placement->sites, space->n_nodes * sizeof *sites);
    } else {
        level->fine = (sb_couplings){.space = space};
        sites = sb_sites_of_mesh(space, &level->octaves);
    }
    coarsen(level, sites);
    free(sites);
    return level;
}

void sb_background_destroy(sb_background *level) {
    if (!level)
        return;
    sb_matrix_destroy(level->matrix);
    sb_free_aligned(level->parent_values);
    if (level->rounded.blocks != level->exact.blocks)
        sb_free_aligned(level->rounded.blocks);
    sb_free_aligned(level->exact.blocks);
    if (level->placement)
        sb_placement_destroy(level->placement);
    SB_EACH (sb_galerkin_row, row, level->galerkin_rows, level->coarsening->n_parents)
        free(row->entries);
    free(level->galerkin_rows);
    sb_coarsening_destroy(level->coarsening);
    free(level);
}

int sb_background_dim(const sb_background *level) {
    return level->octaves.dim;
}

sb_precision sb_background_precision(const sb_background *level) {
    return level->precision;
}

double sb_background_dofs(const sb_background *level) {
    return level->octaves.dim * level->coarsening->global_nodes;
}

bool sb_background_is_last(const sb_background *level) {
    return level->last;
}

sb_fill sb_background_fill(const sb_background *level) {
    const sb_coarsening *coarsening = level->coarsening;
    sb_fill_point *own = sb_alloc(coarsening->n_parents, sizeof *own);
    size_t count = 0;
    SB_EACH (const sb_parent, parent, coarsening->parents, coarsening->n_parents) {
        if (!parent->original)
            continue;
        const sb_box leaf = sb_box_at(&level->octaves, (int)parent->site.octave - 1, parent->site.x);
        for (int a = 0; a < 3; a++) {
            own[count].x[a] = (float)parent->site.x[a];
            own[count].reach[a] = (float)(SEPARATOR_LAYERS * leaf.length[a]);
        }
        count++;
    }
    size_t bytes;
    sb_fill_point *all = sb_team_gather(coarsening->fine->team, own, count * sizeof *own, &bytes);
    const sb_fill fill = sb_fill_estimate(all, (sb_index)(bytes / sizeof *all), level->octaves.dim);
    free(all);
    free(own);
    return fill;
}

void sb_background_place(sb_background *level, int stride, int threads) {
    const int dim = level->octaves.dim;
    level->galerkin_rows = sb_galerkin_pattern(&level->fine, level->coarsening);
    level->placement = sb_placement_create(level->coarsening, level->galerkin_rows, stride, threads);
    level->parent_values = sb_alloc_aligned(level->coarsening->n_parents, dim * sb_real_bytes(level->precision));
    level->exact = level->placement->pattern;
    level->exact.blocks = sb_alloc_aligned(level->placement->n_slots, sizeof(double) * dim * dim);
    level->rounded = level->exact;
    const sb_space *space = level->placement->space;
    const sb_index blocks = space ? level->exact.starts[space->n_owned] : 0;
    level->global_blocks = sb_team_sum(level->fine.space->team, blocks);
    if (level->precision == SB_FLOAT)
        level->rounded.blocks = sb_alloc_aligned(blocks, sizeof(float) * dim * dim);
}

const sb_space *sb_background_space(const sb_background *level) {
    return level->placement->space;
}

static void zero_blocks(const sb_background *level, sb_range slots) {
    memset(sb_background_block(level, slots.begin), 0,
           (sb_background_block(level, slots.end) - sb_background_block(level, slots.begin)) * sizeof(double));
}

// A component whose fine nodes are all prescribed has no stiffness, and counts as prescribed itself.
static void finish_rows(const sb_background *level, int thread) {
    const sb_space *space = level->placement->space;
    const int dim = space->dim;
    const double least = level->precision == SB_FLOAT ? FLT_MIN / FLT_EPSILON : DBL_MIN;
    for (sb_index node = space->parts[thread].owned.begin; node < space->parts[thread].owned.end; node++) {
        const double *diagonal = sb_background_block(level, level->exact.starts[node]);
        space->fixed[node] = 0;
        for (int c = 0; c < dim; c++)
            space->fixed[node] |= (fabs(diagonal[c * dim + c]) < least) << c;
    }
    if (level->precision == SB_DOUBLE)
        return;
    const sb_range slots = level->placement->own_slots[thread];
    for (size_t i = (size_t)slots.begin * dim * dim; i < (size_t)slots.end * dim * dim; i++)
        ((float *)level->rounded.blocks)[i] = (float)((const double *)level->exact.blocks)[i];
}

static void fill_matrix(const sb_background *level) {
    const sb_space *space = level->placement->space;
    const int dim = space->dim;
    for (sb_index node = 0; node < space->n_owned; node++)
        for (int r = 0; r < dim; r++) {
            double *row = sb_csr_row(&level->matrix->csr, node, r);
            for (sb_index k = 0; k < sb_csr_runs(&level->matrix->csr, node); k++)
                memcpy(row + (ptrdiff_t)k * dim,
                       sb_background_block(level, level->exact.starts[node] + k) + (ptrdiff_t)r * dim,
                       dim * sizeof *row);
            row[r] = space->fixed[node] >> r & 1 ? 1 : row[r] * (1 + DIAGONAL_SHIFT);
        }
}

// Each block of H is added to the columns of 2^dim parents, and each row of H P, which has about 3^dim blocks, to the
// rows of as many.
static void count_assembly(const sb_background *level) {
    const sb_space *above = level->fine.space;
    const int dim = above->dim;
    const double nodes = above->global_dofs / dim;
    sb_pass pass = {
        .read = nodes * sb_interpolation_bytes(dim),
        .written = level->global_blocks * (sb_block_bytes(dim, SB_DOUBLE) + sb_block_bytes(dim, level->precision)),
    };
    double couplings = level->blocks_above / 2;
    if (level->fine.rows) {
        pass.read += level->blocks_above * sb_block_bytes(dim, SB_DOUBLE);
    } else {
        couplings = above->global_cells * above->cell_nodes * (above->cell_nodes + 1) / 2;
        pass.flops = sb_law_kernel_flops(above, sb_cell_matrix_flops_find(dim, 1));
        pass.read += sb_geometry_bytes(above) + sb_index_bytes(above) + sb_displacement_bytes(above, SB_DOUBLE);
    }
    pass.flops += (couplings + nodes * sb_power(3, dim)) * (1 << dim) * sb_block_flops(dim);
    sb_count_pass(above, pass);
}

void sb_background_assemble(sb_background *level, const double *u) {
    const sb_placement *placement = level->placement;
    const sb_team *team = level->fine.space->team;
    SB_EACH_THREAD (t, team) {
        zero_blocks(level, placement->own_slots[t]);
        zero_blocks(level, placement->away_slots[t]);
    }
    sb_couplings fine = level->fine;
    fine.u = u;
    sb_galerkin_add(&fine, level->coarsening, level->galerkin_rows, level->exact.blocks);
#pragma omp parallel num_threads(team->threads)
    {
        sb_halo_add_to_owners_begin(placement->block_halo, SB_DOUBLE, level->exact.blocks);
        sb_halo_add_to_owners_end(placement->block_halo, SB_DOUBLE, level->exact.blocks);
    }
    sb_halo_complete(placement->block_halo);
    count_assembly(level);
    if (!placement->space)
        return;
    SB_EACH_THREAD (t, placement->space->team)
        finish_rows(level, t);
    if (level->matrix)
        fill_matrix(level);
}

static sb_matrix *create_matrix(const sb_background *level) {
    const sb_space *space = level->placement->space;
    const sb_index blocks = level->exact.starts[space->n_owned];
    sb_matrix *matrix = sb_alloc(1, sizeof *matrix);
    *matrix = (sb_matrix){
        .space = space,
        .csr = {.dim = space->dim,
                .nodes = space->n_nodes,
                .starts = sb_alloc_aligned(space->n_nodes + 1, sizeof(sb_count)),
                .columns = sb_alloc_aligned(blocks, sizeof(sb_index)),
                .values = sb_alloc_aligned(blocks, sizeof(double) * space->dim * space->dim)},
    };
    for (sb_index node = 0; node <= space->n_nodes; node++)
        matrix->csr.starts[node] = level->exact.starts[SB_MIN(node, space->n_owned)];
    for (sb_index k = 0; k < blocks; k++)
        matrix->csr.columns[k] = level->exact.columns[k] * space->dim;
    return matrix;
}

const sb_matrix *sb_background_matrix(sb_background *level) {
    if (!level->matrix)
        level->matrix = create_matrix(level);
    return level->matrix;
}

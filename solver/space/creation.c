// sb_space_create and sb_space_destroy.
#include <string.h>

#include "base/memory.h"
#include "kernels/reference.h"
#include "solver/mesh/mapping.h"
#include "solver/space/numbering.h"
#include "solver/space/space.h"
#include "solver/space/work.h"

typedef struct {
    sb_space *space;
    sb_cell_range range;      // this rank's
    sb_numbering *numberings; // [thread]
} builder;

static void locate_shared(void *context, sb_count key, int *thread, sb_index *node) {
    const builder *b = context;
    *thread = sb_cell_range_part(b->range, sb_grid_node_owner(&b->space->grid, key), b->space->n_parts);
    *node = sb_map_find(&b->numberings[*thread].node_of, key);
    b->numberings[*thread].nodes[*node].shared = true;
}

static void connect_ghosts(builder *b) {
    const sb_grid *grid = &b->space->grid;
    sb_ghost *ghosts = NULL;
    sb_index n_ghosts = 0;
    for (int t = 0; t < b->space->n_parts; t++)
        for (sb_index node = 0; node < b->numberings[t].n_nodes; node++)
            if (b->numberings[t].nodes[node].ghost) {
                const sb_count key = b->numberings[t].nodes[node].key;
                const int owner =
                    sb_cell_range_part(sb_grid_curve(grid), sb_grid_node_owner(grid, key), b->space->team->ranks);
                SB_APPEND(ghosts, n_ghosts, (sb_ghost){.key = key, .owner = owner, .thread = t, .node = node});
            }
    b->space->halo = sb_halo_create(b->space->team, b->space->dim, ghosts, n_ghosts, locate_shared, b);
    free(ghosts);
}

static sb_range take(sb_index *next, sb_count length) {
    *next += (sb_index)length;
    return (sb_range){*next - (sb_index)length, *next};
}

static void lay_out(const builder *b) {
    sb_space *space = b->space;
    for (int t = 0; t < space->n_parts; t++) {
        sb_part *part = &space->parts[t];
        const sb_numbering *numbering = &b->numberings[t];
        part->padded = take(&space->n_cells, sb_round_up(numbering->n_own, SB_GROUP));
        part->cells = (sb_range){part->padded.begin, part->padded.begin + numbering->n_own};
        part->parents = (sb_range){space->n_cells, space->n_cells + numbering->n_cells - numbering->n_own};
        take(&space->n_cells, sb_round_up(numbering->n_cells - numbering->n_own, SB_GROUP));
        part->owned = take(&space->n_owned, numbering->n_nodes - numbering->n_ghosts);
    }
    space->n_nodes = space->n_owned;
    for (int t = 0; t < space->n_parts; t++)
        space->parts[t].ghosts = take(&space->n_nodes, b->numberings[t].n_ghosts + 1);

    space->cells = (sb_cells){
        .dim = space->dim,
        .basis = &space->basis,
        .nodes = sb_alloc_aligned((size_t)space->n_cells * space->cell_nodes, sizeof(sb_index)),
        .vertices = sb_alloc_aligned(((size_t)space->n_cells << space->dim) * space->dim, sizeof(double)),
        .material = sb_alloc_aligned(space->n_cells, sizeof(uint16_t)),
        .materials = space->problem->materials,
    };
    if (sb_mesh_is_curved(space->grid.mesh))
        space->cells.jacobians =
            sb_alloc_aligned((size_t)space->n_cells * space->cell_nodes, sizeof(double) * space->dim * space->dim);
    space->places = sb_alloc(space->n_cells, sizeof *space->places);
    space->keys = sb_alloc(space->n_nodes, sizeof *space->keys);
    space->fixed = sb_alloc(space->n_nodes, sizeof *space->fixed);
}

static void fill_cells(sb_space *space, const sb_part *part, const sb_numbering *numbering) {
    sb_index *nodes = (sb_index *)space->cells.nodes;
    sb_mapping mapping = {.grid = &space->grid};
    for (sb_index cell = part->cells.begin; cell < part->parents.end; cell++) {
        const bool idle = cell >= part->cells.end && cell < part->padded.end;
        const sb_index from =
            numbering->order[cell >= part->parents.begin ? numbering->n_own + cell - part->parents.begin
                                                         : SB_MIN(cell, part->cells.end - 1) - part->cells.begin];
        space->places[cell] = numbering->cells[from];
        ((uint16_t *)space->cells.material)[cell] = space->problem->cell_material[numbering->cells[from].coarse];
        sb_mapping_vertices(&mapping, numbering->cells[from], (double *)sb_space_vertices(space, cell));
        for (int a = 0; a < space->cell_nodes; a++) {
            const sb_index node =
                idle ? part->ghosts.end - 1
                     : numbering->nodes[numbering->cell_nodes[(size_t)from * space->cell_nodes + a]].index;
            nodes[sb_node_slot(space->cell_nodes, cell, a)] = node * space->dim;
        }
    }
    sb_mapping_clear(&mapping);
}

static void fill_jacobians(sb_space *space, const sb_part *part) {
    const int dim = space->dim;
    double *jacobians = (double *)space->cells.jacobians;
    for (sb_index cell = part->padded.begin; cell < part->padded.end; cell++)
        for (int q = 0; q < space->cell_nodes; q++) {
            double xi[3], x[3];
            sb_matrix3 jacobian;
            sb_reference_point(dim, &space->basis, q, xi);
            sb_space_map(space, cell, xi, x, jacobian);
            for (int i = 0; i < dim; i++)
                for (int k = 0; k < dim; k++)
                    jacobians[sb_jacobian_slot(dim, space->cell_nodes, cell, q, i, k)] = jacobian[i][k];
        }
}

static void fill_nodes(sb_space *space, int thread, const sb_numbering *numbering) {
    sb_index *new_index = sb_alloc(numbering->n_nodes, sizeof *new_index);
    for (sb_index i = 0; i < numbering->n_nodes; i++) {
        const sb_numbering_node *node = &numbering->nodes[i];
        const uint8_t *held_by = space->problem->held_by[sb_grid_node_entity(&space->grid, node->key)];
        new_index[i] = node->index;
        space->keys[node->index] = node->key;
        for (int c = 0; c < space->dim; c++)
            space->fixed[node->index] |= (held_by[c] != 0) << c;
    }
    space->keys[space->parts[thread].ghosts.end - 1] = -1;
    sb_halo_renumber(space->halo, thread, new_index);
    free(new_index);
}

static void list_fixed(const sb_space *space, sb_part *part) {
    for (sb_index s = 0; s < part->blocks[part->n_blocks].finished.end; s++) {
        sb_segment *segment = &part->segments[s];
        segment->fixed.begin = part->n_fixed;
        for (sb_index node = segment->nodes.begin; node < segment->nodes.end; node++)
            for (int c = 0; space->fixed[node] >> c; c++)
                if (space->fixed[node] >> c & 1)
                    SB_APPEND(part->fixed_dofs, part->n_fixed, node * space->dim + c);
        segment->fixed.end = part->n_fixed;
    }
}

// The numbering's traffic, and that of filling in the space from it.
static void count_creation(const sb_space *space) {
    const double nodes = space->global_dofs / space->dim;
    const double cells = space->global_cells;
    const double records = nodes * sizeof(sb_numbering_node);
    const double node_list = nodes * sizeof(sb_index);
    sb_count_pass(space, (sb_pass){.read = cells * sizeof(sb_cell), // discovery
                                   .written = cells * sizeof(sb_cell) + sb_index_bytes(space) + records});
    sb_count_pass(space, (sb_pass){.read = 2 * sb_index_bytes(space) + 3 * records + SB_ORDER_READS * node_list,
                                   .written = records + SB_ORDER_WRITES * node_list});
    sb_count_pass(space, (sb_pass){.read = cells * sizeof(sb_cell) + sb_index_bytes(space) + 2 * records,
                                   .written = sb_space_bytes(&space->grid) + node_list});
}

sb_space *sb_space_create(const sb_team *team, const sb_problem *problem, sb_grid grid, const sb_space *finer,
                          sb_profile *profile) {
    sb_space *space = sb_alloc(1, sizeof *space);
    if (grid.coarsen)
        grid.coarsen = memcpy(sb_alloc(grid.mesh->n_sheets, 1), grid.coarsen, grid.mesh->n_sheets);
    *space = (sb_space){.team = team,
                        .problem = problem,
                        .grid = grid,
                        .dim = grid.mesh->dim,
                        .n_parts = team->threads,
                        .pressure_modes = finer ? 0 : sb_grid_pressure_modes(problem, &grid),
                        .profile = profile};
    sb_basis_init(&space->basis, grid.degree);
    space->cell_nodes = sb_power(space->basis.n, space->dim);
    space->global_cells = sb_grid_cells(&grid);
    space->global_dofs = space->dim * sb_grid_nodes(&grid);
    space->parts = sb_alloc(space->n_parts, sizeof *space->parts);

    builder b = {
        .space = space,
        .range = sb_cell_range_share(sb_grid_curve(&grid), team->rank, team->ranks),
        .numberings = sb_alloc(space->n_parts, sizeof(sb_numbering)),
    };
    SB_EACH_THREAD (t, space->team) {
        const sb_range children = finer ? finer->parts[t].cells : (sb_range){0};
        sb_numbering numbering = {0}; // on this thread's stack, away from the others' cache lines
        sb_numbering_discover(&numbering, &space->grid, sb_cell_range_share(b.range, t, space->n_parts),
                              finer ? finer->places + children.begin : NULL, children.end - children.begin);
        b.numberings[t] = numbering;
    }
    connect_ghosts(&b);
    lay_out(&b);
    SB_EACH_THREAD (t, space->team) {
        sb_map_clear(&b.numberings[t].node_of);
        sb_numbering_order(&b.numberings[t], &space->grid, &space->parts[t]);
        fill_cells(space, &space->parts[t], &b.numberings[t]);
        if (space->cells.jacobians)
            fill_jacobians(space, &space->parts[t]);
        fill_nodes(space, t, &b.numberings[t]);
        list_fixed(space, &space->parts[t]);
        sb_numbering_clear(&b.numberings[t]);
    }
    free(b.numberings);
    count_creation(space);
    return space;
}

void sb_space_destroy(sb_space *space) {
    if (!space)
        return;
    for (int t = 0; t < space->n_parts; t++) {
        free(space->parts[t].blocks);
        free(space->parts[t].segments);
        free(space->parts[t].fixed_dofs);
    }
    sb_halo_destroy(space->halo);
    sb_free_aligned((void *)space->cells.nodes);
    sb_free_aligned((void *)space->cells.vertices);
    sb_free_aligned((void *)space->cells.jacobians);
    sb_free_aligned((void *)space->cells.material);
    free((void *)space->grid.coarsen);
    free(space->parts);
    free(space->places);
    free(space->keys);
    free(space->fixed);
    free(space);
}

#include "bench/plugin/share.h"

#include <string.h>

#include "base/memory.h"
#include "kernels/reference.h"

void sb_plugin_element_init(sb_plugin_element *e, const sb_mesh *mesh, int degree) {
    sb_basis_init(&e->basis, degree);
    const int n = degree + 1;
    for (int point = 0; point < n; point++)
        for (int node = 0; node < n; node++) {
            e->values[point * n + node] = e->basis.values[point][node];
            e->derivatives[point * n + node] = e->basis.derivatives[point][node];
        }
    e->element = (strainbench_element){
        .dim = mesh->dim,
        .degree = degree,
        .curved = sb_mesh_is_curved(mesh),
        .nodes = e->basis.nodes,
        .points = e->basis.points,
        .weights = e->basis.weights,
        .values = e->values,
        .derivatives = e->derivatives,
    };
}

static void *allocate(const strainbench_share *given, size_t bytes) {
    sb_plugin_share *share = (sb_plugin_share *)given;
    const sb_fenced array = sb_fenced_try(bytes);
    if (array.data)
        SB_APPEND(share->arrays, share->n_arrays, array);
    return array.data;
}

static void *add_array(sb_plugin_share *share, size_t bytes) {
    const sb_fenced array = sb_fenced_create(bytes);
    SB_APPEND(share->arrays, share->n_arrays, array);
    return array.data;
}

static const int32_t *copy_nodes(sb_plugin_share *share, const sb_space *space, sb_range cells) {
    const size_t count = (size_t)(cells.end - cells.begin) * space->cell_nodes;
    int32_t *nodes = add_array(share, count * sizeof *nodes);
    int32_t *next = nodes;
    for (sb_index cell = cells.begin; cell < cells.end; cell++)
        for (int a = 0; a < space->cell_nodes; a++)
            *next++ = sb_space_node(space, cell, a);
    return nodes;
}

static const double *copy_vertices(sb_plugin_share *share, const sb_space *space, sb_range cells) {
    const size_t bytes = ((size_t)(cells.end - cells.begin) << space->dim) * space->dim * sizeof(double);
    return memcpy(add_array(share, bytes), sb_space_vertices(space, cells.begin), bytes);
}

static const double *compute_jacobians(sb_plugin_share *share, const sb_space *space, sb_range cells) {
    const int dim = space->dim;
    const size_t count = (size_t)(cells.end - cells.begin) * space->cell_nodes * dim * dim;
    double *jacobians = add_array(share, count * sizeof *jacobians);
    double *next = jacobians;
    for (sb_index cell = cells.begin; cell < cells.end; cell++)
        for (int q = 0; q < space->cell_nodes; q++) {
            sb_vector3 xi, position;
            sb_matrix3 jacobian;
            sb_reference_point(dim, &space->basis, q, xi);
            sb_space_map(space, cell, xi, position, jacobian);
            for (int ik = 0; ik < dim * dim; ik++)
                *next++ = jacobian[ik / dim][ik % dim];
        }
    return jacobians;
}

static const double *copy_modulus(sb_plugin_share *share, const sb_space *space, sb_range cells, int which) {
    double *moduli = add_array(share, (cells.end - cells.begin) * sizeof *moduli);
    for (sb_index cell = cells.begin; cell < cells.end; cell++)
        moduli[cell - cells.begin] = space->cells.materials[space->cells.material[cell]].moduli[which];
    return moduli;
}

// The last block ends before the idle cells that pad it.
static const int32_t *copy_block_starts(sb_plugin_share *share, const sb_part *part) {
    int32_t *starts = add_array(share, (part->n_blocks + 1) * sizeof *starts);
    for (int b = 0; b < part->n_blocks; b++)
        starts[b] = part->blocks[b].cells.begin - part->cells.begin;
    starts[part->n_blocks] = part->cells.end - part->cells.begin;
    return starts;
}

void sb_plugin_share_init(sb_plugin_share *s, const sb_space *space, int thread) {
    const sb_part *part = &space->parts[thread];
    *s = (sb_plugin_share){0};
    sb_plugin_element_init(&s->element, space->grid.mesh, space->grid.degree);
    s->share = (strainbench_share){
        .element = &s->element.element,
        .n_cells = part->cells.end - part->cells.begin,
        .n_nodes = space->n_nodes,
        .n_blocks = part->n_blocks,
        .index_on_host = space->team->node_rank * space->team->threads + thread,
        .allocate = allocate,
    };
    s->share.cell_nodes = copy_nodes(s, space, part->cells);
    s->share.vertices = copy_vertices(s, space, part->cells);
    s->share.jacobians = compute_jacobians(s, space, part->cells);
    s->share.mu = copy_modulus(s, space, part->cells, SB_MU);
    s->share.lambda = copy_modulus(s, space, part->cells, SB_LAMBDA);
    s->share.block_starts = copy_block_starts(s, part);
    SB_EACH (const sb_fenced, array, s->arrays, s->n_arrays)
        sb_fenced_set_writable(array, false);
}

void sb_plugin_share_clear(sb_plugin_share *share) {
    SB_EACH (sb_fenced, array, share->arrays, share->n_arrays)
        sb_fenced_destroy(array);
    free(share->arrays);
}

bool sb_plugin_share_is_intact(const sb_plugin_share *share) {
    bool intact = true;
    SB_EACH (const sb_fenced, array, share->arrays, share->n_arrays)
        intact &= sb_fenced_is_intact(array);
    return intact;
}

double sb_plugin_share_cell_bytes(int dim, int degree) {
    const double points = sb_power(degree + 1, dim);
    const double reals = points * dim * dim + (dim << dim) + 2; // the Jacobians, the vertices and the moduli
    return points * sizeof(int32_t) + reals * sizeof(double);
}

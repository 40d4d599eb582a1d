#include "solver/operator/matrix.h"

#include <string.h>

#include "solver/space/vector.h"
#include "solver/space/work.h"

// A thread's nodes, counted from 0: the owned ones, then its ghosts.
static sb_index part_nodes(const sb_part *part) {
    return part->owned.end - part->owned.begin + part->ghosts.end - part->ghosts.begin;
}

static sb_index to_part(const sb_part *part, sb_index node) {
    return node < part->owned.end ? node - part->owned.begin
                                  : node - part->ghosts.begin + part->owned.end - part->owned.begin;
}

static sb_index from_part(const sb_part *part, sb_index i) {
    return i < part->owned.end - part->owned.begin ? part->owned.begin + i
                                                   : i - (part->owned.end - part->owned.begin) + part->ghosts.begin;
}

// The cells at each of a thread's nodes.
typedef struct {
    size_t *starts;
    sb_index *cells;
} incidence;

static incidence find_incidence(const sb_space *space, const sb_part *part) {
    const incidence in = {
        .starts = sb_alloc(part_nodes(part) + 2, sizeof(size_t)),
        .cells = sb_alloc((size_t)(part->cells.end - part->cells.begin) * space->cell_nodes, sizeof(sb_index)),
    };
    for (sb_index cell = part->cells.begin; cell < part->cells.end; cell++)
        for (int a = 0; a < space->cell_nodes; a++)
            in.starts[to_part(part, sb_space_node(space, cell, a)) + 2]++;
    for (sb_index i = 2; i <= part_nodes(part); i++)
        in.starts[i] += in.starts[i - 1];
    for (sb_index cell = part->cells.begin; cell < part->cells.end; cell++)
        for (int a = 0; a < space->cell_nodes; a++)
            in.cells[in.starts[to_part(part, sb_space_node(space, cell, a)) + 1]++] = cell;
    return in;
}

// The nodes that share a cell with the thread's node i. seen[] must not hold i + 1 yet.
static int find_neighbours(const sb_space *space, const sb_part *part, const incidence *in, sb_index i, sb_index *seen,
                           sb_index *found) {
    int n = 0;
    for (size_t k = in->starts[i]; k < in->starts[i + 1]; k++)
        for (int a = 0; a < space->cell_nodes; a++) {
            const sb_index node = sb_space_node(space, in->cells[k], a);
            if (seen[to_part(part, node)] != i + 1) {
                seen[to_part(part, node)] = i + 1;
                found[n++] = node;
            }
        }
    return n;
}

static int compare_indices(const void *a, const void *b) {
    return *(const sb_index *)a - *(const sb_index *)b;
}

// Leaves the length of each of the thread's rows in the start of the next.
static void count_columns(sb_matrix *matrix, const sb_part *part, const incidence *in) {
    sb_index *seen = sb_alloc(part_nodes(part), sizeof *seen);
    sb_index *found = sb_alloc(part_nodes(part), sizeof *found);
    for (sb_index i = 0; i < part_nodes(part); i++)
        matrix->csr.starts[from_part(part, i) + 1] = find_neighbours(matrix->space, part, in, i, seen, found);
    free(seen);
    free(found);
}

// Returns the thread's entry of sb_matrix.inner_ends.
static sb_index list_columns(sb_matrix *matrix, const sb_part *part, const incidence *in) {
    const sb_space *space = matrix->space;
    sb_csr *csr = &matrix->csr;
    sb_index *seen = sb_alloc(part_nodes(part), sizeof *seen);
    sb_index *found = sb_alloc(part_nodes(part), sizeof *found);
    sb_index inner_end = part->owned.begin + (part->owned.end - part->owned.begin) / 2;
    for (sb_index i = 0; i < part_nodes(part); i++) {
        const sb_index node = from_part(part, i);
        const int n = find_neighbours(space, part, in, i, seen, found);
        qsort(found, n, sizeof *found, compare_indices);
        for (int k = 0; k < n; k++)
            csr->columns[csr->starts[node] + k] = found[k] * space->dim;
        if (n > 0 && found[n - 1] >= space->n_owned)
            inner_end = SB_MIN(inner_end, node);
    }
    free(seen);
    free(found);
    return inner_end;
}

double sb_matrix_bytes(const sb_grid *grid) {
    return sb_matrix_entries(grid) * (sizeof(double) + (double)sizeof(sb_index) / sb_power(grid->mesh->dim, 2));
}

sb_matrix *sb_matrix_create(const sb_space *space) {
    sb_matrix *matrix = sb_alloc(1, sizeof *matrix);
    *matrix = (sb_matrix){
        .space = space,
        .cells = space->cells,
        .csr = {.dim = space->dim, .nodes = space->n_nodes},
        .inner_ends = sb_alloc(space->n_parts, sizeof(sb_index)),
    };
    sb_csr *csr = &matrix->csr;
    csr->starts = sb_alloc_aligned(space->n_nodes + 1, sizeof *csr->starts);
    incidence *incidences = sb_alloc(space->n_parts, sizeof *incidences);
    SB_EACH_THREAD (t, space->team) {
        incidences[t] = find_incidence(space, &space->parts[t]);
        count_columns(matrix, &space->parts[t], &incidences[t]);
    }
    csr->starts[0] = 0;
    for (sb_index node = 0; node < csr->nodes; node++)
        csr->starts[node + 1] += csr->starts[node];
    csr->columns = sb_alloc_aligned(csr->starts[csr->nodes], sizeof *csr->columns);
    csr->values = sb_alloc_aligned(csr->starts[csr->nodes] * space->dim * space->dim, sizeof *csr->values);
    SB_EACH_THREAD (t, space->team) {
        matrix->inner_ends[t] = list_columns(matrix, &space->parts[t], &incidences[t]);
        free(incidences[t].starts);
        free(incidences[t].cells);
    }
    free(incidences);
    return matrix;
}

sb_matrix *sb_level_matrix_create(const sb_space *space) {
    sb_matrix *matrix = sb_matrix_create(space);
    matrix->cells = sb_space_level_cells(space);
    return matrix;
}

void sb_matrix_destroy(sb_matrix *matrix) {
    if (!matrix)
        return;
    sb_free_aligned(matrix->csr.starts);
    sb_free_aligned(matrix->csr.columns);
    sb_free_aligned(matrix->csr.values);
    free(matrix->inner_ends);
    free(matrix);
}

typedef struct {
    const sb_matrix *matrix;
    const sb_part *part;
    sb_index *place; // [node]: where its first column is within the current row
} assembler;

static inline __attribute__((always_inline)) void add_rows(const int dim, const assembler *as, sb_index cell, int node,
                                                           const double *rows, int stride) {
    const sb_space *space = as->matrix->space;
    const sb_csr *csr = &as->matrix->csr;
    const sb_index *dofs = space->cells.nodes + sb_node_slot(space->cell_nodes, cell, 0);
    const sb_index row = dofs[(size_t)node * SB_GROUP] / dim;
    const sb_index runs = sb_csr_runs(csr, row);
    const sb_index n = dim * runs;
    for (sb_index k = 0; k < runs; k++)
        as->place[csr->columns[csr->starts[row] + k] / dim] = k * dim;
    for (int j = 0; j < space->cell_nodes; j++) {
        const sb_index column = dofs[(size_t)j * SB_GROUP] / dim;
        double *block = sb_csr_row(csr, row, 0) + as->place[column];
        for (int r = 0; r < dim; r++)
            for (int c = 0; c < dim; c++)
                if (!(space->fixed[row] >> r & 1) && !(space->fixed[column] >> c & 1))
                    block[r * n + c] += rows[(ptrdiff_t)((r * dim + c) * space->cell_nodes + j) * stride];
    }
}

static void take_rows(void *context, sb_index cell, int node, const double *rows, int stride) {
    const assembler *as = context;
    if (cell < as->part->cells.end && as->matrix->csr.dim == 2)
        add_rows(2, as, cell, node, rows, stride);
    else if (cell < as->part->cells.end)
        add_rows(3, as, cell, node, rows, stride);
}

static void zero_rows(sb_csr *csr, sb_range nodes) {
    double *begin = sb_csr_row(csr, nodes.begin, 0);
    double *end = sb_csr_row(csr, nodes.end, 0);
    memset(begin, 0, (end - begin) * sizeof *begin);
}

void sb_matrix_assemble_rows(sb_matrix *matrix, sb_cell_rows *rows, const void *source) {
    const sb_space *space = matrix->space;
    sb_index *place = sb_alloc(space->n_nodes, sizeof *place); // threads use disjoint entries
    SB_EACH_THREAD (t, space->team) {
        assembler as = {.matrix = matrix, .part = &space->parts[t], .place = place};
        zero_rows(&matrix->csr, as.part->owned);
        zero_rows(&matrix->csr, as.part->ghosts);
        rows(source, as.part->padded, take_rows, &as);
    }
    free(place);
}

typedef struct {
    const sb_matrix *matrix;
    const double *u;
} deformed_body;

static void tangent_rows(const void *source, sb_range cells, sb_row_sink *sink, void *sink_context) {
    const deformed_body *body = source;
    const sb_space *space = body->matrix->space;
    sb_cell_matrix_kernel_find(space->dim, space->grid.degree)(&body->matrix->cells, cells, body->u, sink,
                                                               sink_context);
}

void sb_matrix_assemble(sb_matrix *matrix, const double *u) {
    sb_matrix_assemble_rows(matrix, tangent_rows, &(deformed_body){.matrix = matrix, .u = u});
    const sb_space *space = matrix->space;
    sb_count_pass(
        space, (sb_pass){
                   .flops = sb_law_kernel_flops(space, sb_cell_matrix_flops_find(space->dim, space->grid.degree)),
                   .read = sb_geometry_bytes(space) + sb_index_bytes(space) + sb_displacement_bytes(space, SB_DOUBLE),
                   .written = 2 * sb_matrix_entries(&space->grid) * sizeof(double), // zeroed, and then summed
               });
}

void sb_matrix_add(sb_matrix *matrix, sb_index row, int row_component, sb_index column, int column_component,
                   double value) {
    const sb_csr *csr = &matrix->csr;
    const uint8_t *fixed = matrix->space->fixed;
    if (fixed[row] >> row_component & 1 || fixed[column] >> column_component & 1)
        return;
    const sb_index *columns = csr->columns + csr->starts[row];
    const sb_index wanted = column * csr->dim;
    const sb_index *run = bsearch(&wanted, columns, sb_csr_runs(csr, row), sizeof wanted, compare_indices);
    sb_csr_row(csr, row, row_component)[(run - columns) * csr->dim + column_component] += value;
}

void sb_matrix_multiply(const sb_matrix *matrix, double *x, double *y) {
    const sb_space *space = matrix->space;
#pragma omp parallel num_threads(space->team->threads)
    {
        sb_halo_update_ghosts_begin(space->halo, SB_DOUBLE, x);
        SB_EACH_SHARE (t, space->team)
            sb_csr_multiply(&matrix->csr, (sb_range){space->parts[t].owned.begin, matrix->inner_ends[t]}, x, y);
        sb_halo_update_ghosts_end(space->halo, SB_DOUBLE, x);
        SB_EACH_SHARE (t, space->team)
            sb_csr_multiply(&matrix->csr, space->parts[t].ghosts, x, y);
        sb_halo_add_to_owners_begin(space->halo, SB_DOUBLE, y);
        SB_EACH_SHARE (t, space->team)
            sb_csr_multiply(&matrix->csr, (sb_range){matrix->inner_ends[t], space->parts[t].owned.end}, x, y);
        sb_halo_add_to_owners_end(space->halo, SB_DOUBLE, y);
    }
    sb_profile_move_to_halo(space->profile, sb_halo_complete(space->halo));
}

#include "solver/mesh/mapping.h"

#include <assert.h>
#include <complex.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"

void sb_mapping_clear(sb_mapping *mapping) {
    while (mapping->n_arcs > 0)
        free(mapping->arcs[--mapping->n_arcs].bulges);
    mapping->loaded = false;
}

static void add_arc(sb_mapping *mapping, int axis, int corner, const sb_vertex *from, const sb_vertex *to) {
    const double *centre = mapping->grid->mesh->circles[from->circle - 1].centre;
    const double complex a = from->x[0] - centre[0] + I * (from->x[1] - centre[1]);
    const double complex b = to->x[0] - centre[0] + I * (to->x[1] - centre[1]);
    const int n = 1 << mapping->grid->refine;
    double(*bulges)[2] = sb_alloc(n + 1, sizeof *bulges);
    for (int i = 1; i < n; i++) {
        const double t = (double)i / n;
        const double complex bulge = a * cexp(I * t * carg(b / a)) - (a + t * (b - a));
        bulges[i][0] = creal(bulge);
        bulges[i][1] = cimag(bulge);
    }
    mapping->arcs[mapping->n_arcs++] = (sb_arc){.axis = axis, .corner = corner, .bulges = bulges};
}

static void load(sb_mapping *mapping, sb_index coarse) {
    const sb_mesh *mesh = mapping->grid->mesh;
    sb_mapping_clear(mapping);
    mapping->loaded = true;
    mapping->coarse = coarse;
    sb_mesh_corners(mesh, coarse, mapping->corners);
    for (int axis = 0; axis < mesh->dim; axis++)
        for (int corner = 0; corner < 1 << mesh->dim; corner++) {
            const sb_vertex *from = &mesh->vertices[mesh->cells[coarse].vertices[corner]];
            const sb_vertex *to = &mesh->vertices[mesh->cells[coarse].vertices[corner | 1 << axis]];
            if (from->circle && from->circle == to->circle && (from->x[0] != to->x[0] || from->x[1] != to->x[1]))
                add_arc(mapping, axis, corner, from, to);
        }
}

static void curved_vertices(const sb_grid *grid, sb_cell cell, double *vertices) {
    const int dim = grid->mesh->dim;
    for (int v = 0; v < 1 << dim; v++) {
        sb_vector3 x;
        sb_matrix3 jacobian;
        sb_grid_map(grid, cell, (double[]){v & 1, v >> 1 & 1, v >> 2}, x, jacobian);
        memcpy(vertices + v * dim, x, dim * sizeof *x);
    }
}

// X = the multilinear map, plus each arc's bulge, fading linearly towards the opposite edges.
void sb_mapping_vertices(sb_mapping *mapping, sb_cell cell, double *vertices) {
    const sb_grid *grid = mapping->grid;
    const int dim = grid->mesh->dim;
    const double unit = 1. / (1 << grid->refine);
    if (grid->mesh->cells[cell.coarse].curved) {
        curved_vertices(grid, cell, vertices);
        return;
    }
    if (grid->refine == 0) {
        sb_mesh_corners(grid->mesh, cell.coarse, vertices);
        return;
    }
    if (!mapping->loaded || mapping->coarse != cell.coarse)
        load(mapping, cell.coarse);
    for (int v = 0; v < 1 << dim; v++) {
        int index[3] = {0};
        double hat[3][2];
        double x[3] = {0};
        for (int a = 0; a < 3; a++) {
            index[a] = a < dim ? cell.origin[a] + ((v >> a & 1) << sb_grid_coarsening(grid, cell.coarse, a)) : 0;
            hat[a][1] = index[a] * unit;
            hat[a][0] = 1 - hat[a][1];
        }
        for (int corner = 0; corner < 1 << dim; corner++)
            for (int i = 0; i < dim; i++)
                x[i] += hat[0][corner & 1] * hat[1][corner >> 1 & 1] * hat[2][corner >> 2] *
                        mapping->corners[corner * dim + i];
        for (int k = 0; k < mapping->n_arcs; k++) {
            const sb_arc *arc = &mapping->arcs[k];
            const int b = (arc->axis + 1) % 3;
            const int c = (arc->axis + 2) % 3;
            for (int i = 0; i < 2; i++)
                x[i] += hat[b][arc->corner >> b & 1] * hat[c][arc->corner >> c & 1] * arc->bulges[index[arc->axis]][i];
        }
        for (int i = 0; i < dim; i++)
            vertices[v * dim + i] = x[i];
    }
}

void sb_grid_map(const sb_grid *grid, sb_cell cell, const double xi[3], double x[3], sb_matrix3 jacobian) {
    const int dim = grid->mesh->dim;
    assert(dim <= 3);
    if (grid->mesh->n_circles > 0) {
        sb_mapping mapping = {.grid = grid};
        double vertices[24];
        sb_mapping_vertices(&mapping, cell, vertices);
        sb_mapping_clear(&mapping);
        sb_reference_map(dim, vertices, xi, x, jacobian);
        return;
    }
    const double unit = 1. / (1 << grid->refine);
    double length[3] = {0};
    double coarse_xi[3] = {0};
    for (int a = 0; a < dim; a++) {
        length[a] = unit * (1 << sb_grid_coarsening(grid, cell.coarse, a));
        coarse_xi[a] = unit * cell.origin[a] + length[a] * xi[a];
    }
    sb_shape shape;
    sb_mesh_shape(grid->mesh, cell.coarse, &shape);
    sb_shape_map(&shape, coarse_xi, x, jacobian);
    for (int i = 0; i < dim; i++)
        for (int a = 0; a < dim; a++)
            jacobian[i][a] *= length[a];
}

void sb_grid_local_point(const sb_grid *grid, sb_cell cell, const double coarse_xi[3], double xi[3]) {
    memset(xi, 0, sizeof(sb_vector3));
    for (int a = 0; a < grid->mesh->dim; a++)
        xi[a] = ldexp(ldexp(coarse_xi[a], grid->refine) - cell.origin[a], -sb_grid_coarsening(grid, cell.coarse, a));
}

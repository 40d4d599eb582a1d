#include "solver/hierarchy.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

double tune(const char *name, double value) { return getenv(name) ? atof(getenv(name)) : value; }

// The mean length of each coarse cell's edges along each axis, [cell][3].
static double (*edge_lengths(const sb_mesh *mesh))[3] {
    double(*lengths)[3] = sb_alloc(mesh->n_cells, sizeof *lengths);
    for (sb_index c = 0; c < mesh->n_cells; c++)
        for (int v = 0; v < 1 << mesh->dim; v++)
            for (int a = 0; a < mesh->dim; a++) {
                const double *x = mesh->vertices[mesh->cells[c].vertices[v]].x, *y = mesh->vertices[mesh->cells[c].vertices[v ^ 1 << a]].x;
                lengths[c][a] += hypot(hypot(x[0] - y[0], x[1] - y[1]), x[2] - y[2]) / (1 << mesh->dim);
            }
    return lengths;
}

// For each sheet, how much longer its edges are than the shortest of their cell, at worst.
static double *sheet_stretch(const sb_grid *grid, double (*lengths)[3]) {
    const sb_mesh *mesh = grid->mesh;
    double *stretch = sb_alloc(mesh->n_sheets, sizeof *stretch);
    for (sb_index c = 0; c < mesh->n_cells; c++) {
        double h[3] = {INFINITY, INFINITY, INFINITY};
        for (int a = 0; a < mesh->dim; a++)
            h[a] = ldexp(lengths[c][a], sb_grid_coarsening(grid, c, a));
        for (int a = 0; a < mesh->dim; a++)
            stretch[mesh->cells[c].sheet[a]] = fmax(stretch[mesh->cells[c].sheet[a]], h[a] / fmin(fmin(h[0], h[1]), h[2]));
    }
    return stretch;
}

// Doubles the cells along the sheets whose stretch is at most `limit`, as far as they are refined.
static sb_grid coarsen_sheets(const sb_grid *grid, const double *stretch, double limit, uint8_t *coarsen) {
    for (sb_index s = 0; s < grid->mesh->n_sheets; s++) {
        const int now = grid->coarsen ? grid->coarsen[s] : 0;
        coarsen[s] = (uint8_t)(now + (now < grid->refine && stretch[s] <= limit));
    }
    return (sb_grid){grid->mesh, grid->refine, grid->degree, coarsen};
}

// A point smoother leaves error that is smooth only along a thin cell's short edges, so only those may be doubled. The
// limit on the stretch rises until the next level is small enough to be worth having.
static sb_grid coarsen_in_h(const sb_grid *grid, double (*lengths)[3], bool by_shape) {
    double *stretch = sheet_stretch(grid, lengths), limit = by_shape ? tune("THETA", 1.5) : INFINITY;
    uint8_t *coarsen = sb_alloc(grid->mesh->n_sheets, 1);
    const sb_grid fullest = coarsen_sheets(grid, stretch, INFINITY, coarsen);
    const double enough = fmax(sb_grid_cells(grid) / tune("SHRINK", 1.4), sb_grid_cells(&fullest));
    sb_grid next = coarsen_sheets(grid, stretch, limit, coarsen);
    while (sb_grid_cells(&next) > enough)
        next = coarsen_sheets(grid, stretch, limit *= 1.1, coarsen);
    free(stretch);
    return next;
}

static double mean_aspect(const sb_grid *grid, double (*lengths)[3]) {
    double sum = 0;
    for (sb_index c = 0; c < grid->mesh->n_cells; c++) {
        double low = INFINITY, high = 0;
        for (int a = 0; a < grid->mesh->dim; a++) {
            const double h = ldexp(lengths[c][a], sb_grid_coarsening(grid, c, a));
            low = fmin(low, h), high = fmax(high, h);
        }
        sum += log(high / low);
    }
    if (getenv("SHOW")) printf("aspect %g\n", exp(sum / grid->mesh->n_cells));
    return exp(sum / grid->mesh->n_cells);
}

static bool is_stretched(const sb_grid *grid, double (*lengths)[3]) {
    const sb_grid shaped = coarsen_in_h(grid, lengths, true), full = coarsen_in_h(grid, lengths, false);
    const bool differs = sb_grid_cells(&shaped) > sb_grid_cells(&full);
    free((void *)shaped.coarsen), free((void *)full.coarsen);
    return differs;
}

static sb_grid with_degree(const sb_grid *grid, int degree) {
    uint8_t *coarsen = sb_alloc(grid->mesh->n_sheets, 1);
    if (grid->coarsen)
        memcpy(coarsen, grid->coarsen, grid->mesh->n_sheets);
    return (sb_grid){grid->mesh, grid->refine, degree, coarsen};
}

void sb_hierarchy_init(sb_hierarchy *hierarchy, sb_grid finest, const sb_settings *settings) {
    const int dim = finest.mesh->dim;
    const double direct_limit = tune("DIRECT", dim == 2 ? 60000 : 15000), small = tune("SMALL", 3000);
    const bool adaptive = settings->adaptive_coarsening;
    double(*lengths)[3] = edge_lengths(finest.mesh);
    *hierarchy = (sb_hierarchy){.n_levels = 1, .grids = {finest}};
    const sb_grid *last = hierarchy->grids;
    for (; hierarchy->n_levels < SB_MAX_LEVELS; last++, hierarchy->n_levels++) {
        const double dofs = dim * sb_grid_nodes(last);
        const bool refined = sb_grid_cells(last) > finest.mesh->n_cells;
        sb_grid *next = &hierarchy->grids[hierarchy->n_levels];
        if (adaptive && dofs <= small && hierarchy->n_levels > 1)
            break;
        if (adaptive && refined && (hierarchy->n_levels == 1 || mean_aspect(last, lengths) > tune("ASPECT", 1.8)) && is_stretched(last, lengths))
            *next = coarsen_in_h(last, lengths, adaptive);
        else if (adaptive && last->degree > tune("PMAX", 1))
            *next = with_degree(last, (last->degree + 1) / 2);
        else if (refined)
            *next = coarsen_in_h(last, lengths, adaptive);
        else if (adaptive && last->degree > 1 && (last->degree > 2 || dofs > direct_limit))
            *next = with_degree(last, (last->degree + 1) / 2);
        else
            break;
    }
    free(lengths);
    hierarchy->coarse_solver = settings->coarse_solver != SB_COARSE_AUTO       ? settings->coarse_solver
                               : dim * sb_grid_nodes(last) <= direct_limit ? SB_COARSE_DIRECT
                                                                               : SB_COARSE_AMG;
}

void sb_hierarchy_clear(sb_hierarchy *hierarchy) {
    while (hierarchy->n_levels > 1)
        free((void *)hierarchy->grids[--hierarchy->n_levels].coarsen);
}

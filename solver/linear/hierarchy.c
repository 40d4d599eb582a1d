// A point smoother leaves error that is smooth only along a thin cell's short edges. So coarsening first doubles those,
// until the cells are about as long as they are wide. Then it halves the degree down to 1, and then doubles the cells.
#include "solver/linear/hierarchy.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "solver/linear/coarsest.h"

// A sheet is doubled if its edges are nowhere this many times longer than the shortest of their cell.
static const double ELONGATION_LIMIT = 1.5;
// That limit gives way until the next level has this many times fewer cells.
static const double LEAST_SHRINKAGE = 1.4;
// The mean ratio of longest to shortest edge, above which the cells count as thin.
static const double THIN = 1.8;
// Coarsening goes on down to these DoFs, since all cores wait for the one that factorizes.
static const double FEWEST_DOFS = 500;
// A last level with at most these DoFs is factorized, whatever the finest level's size. It needs no background levels.
static const double SMALL = 2000;
// The most DoFs that gmg-paper factorizes, in 2D and 3D. Its alternative, a Chebyshev iteration, is slow.
static const double PAPER_DIRECT_LIMIT[2] = {180000, 45000};

// Beyond this degree CG does as well as the polynomial, and needs no bound on the eigenvalues.
static const int MAX_SMOOTHER_DEGREE = 12;

// With fewer DoFs than this for each core, a product takes less time than the messages that go with it.
static const double DOFS_PER_CORE = 2000;

// In a unit that is the same for the three axes of a cell.
static double edge_length(const sb_grid *grid, sb_index cell, int axis) {
    return (double)grid->mesh->cells[cell].sides[axis] * (1 << sb_grid_coarsening(grid, cell, axis));
}

// Fills elongation[sheet], which must be zero, and returns the geometric mean of the cells' aspect ratios.
static double measure_shapes(const sb_grid *grid, double *elongation) {
    const sb_mesh *mesh = grid->mesh;
    double logs = 0;
    for (sb_index c = 0; c < mesh->n_cells; c++) {
        const double h[3] = {edge_length(grid, c, 0), edge_length(grid, c, 1), edge_length(grid, c, mesh->dim - 1)};
        const double shortest = SB_MIN(SB_MIN(h[0], h[1]), h[2]);
        for (int a = 0; a < SB_MIN(mesh->dim, 3); a++)
            elongation[mesh->cells[c].sheet[a]] = SB_MAX(elongation[mesh->cells[c].sheet[a]], h[a] / shortest);
        logs += log(SB_MAX(SB_MAX(h[0], h[1]), h[2]) / shortest);
    }
    return exp(logs / mesh->n_cells);
}

// Doubles the cells along the sheets whose elongation is at most `limit`, as far as they are refined. Returns the cells
// left.
static double double_sheets(const sb_grid *grid, const double *elongation, double limit, sb_grid *next) {
    for (sb_index s = 0; s < grid->mesh->n_sheets; s++) {
        const int now = grid->coarsen ? grid->coarsen[s] : 0;
        ((uint8_t *)next->coarsen)[s] = (uint8_t)(now + (now < grid->refine && elongation[s] <= limit));
    }
    return sb_grid_cells(next);
}

static sb_grid next_grid(const sb_grid *grid, bool adaptive) {
    sb_grid next = {.mesh = grid->mesh, .refine = grid->refine, .degree = grid->degree};
    next.coarsen = sb_alloc(grid->mesh->n_sheets, 1);
    double *elongation = sb_alloc(grid->mesh->n_sheets, sizeof *elongation);
    double limit = adaptive ? ELONGATION_LIMIT : INFINITY;
    const double aspect = measure_shapes(grid, elongation);
    const double fewest = double_sheets(grid, elongation, INFINITY, &next);
    const double enough = fmax(sb_grid_cells(grid) / LEAST_SHRINKAGE, fewest);
    while (double_sheets(grid, elongation, limit, &next) > enough)
        limit *= 1.1;
    // On the finest grid a few thin cells are enough to slow all of CG down. Further on they must be typical.
    const bool reshape = sb_grid_cells(&next) > fewest && (!grid->coarsen || aspect > THIN);
    if (adaptive && grid->degree > 1 && !reshape) {
        double_sheets(grid, elongation, 0, &next);
        next.degree = (grid->degree + 1) / 2;
    }
    free(elongation);
    return next;
}

static sb_grid lower_degree(const sb_grid *grid) {
    sb_grid next = {.mesh = grid->mesh, .refine = grid->refine, .degree = grid->degree};
    if (grid->coarsen)
        next.coarsen = memcpy(sb_alloc(grid->mesh->n_sheets, 1), grid->coarsen, grid->mesh->n_sheets);
    next.degree = (grid->degree + 1) / 2;
    return next;
}

static bool is_last(const sb_grid *grid, int level, const sb_settings *settings) {
    const bool refined = sb_grid_cells(grid) > grid->mesh->n_cells;
    if (settings->solver == SB_SOLVER_PMG_AMG)
        return grid->degree == 1;
    if (!settings->adaptive_coarsening)
        return !refined;
    return (!refined && grid->degree == 1) || (level > 0 && sb_grid_dofs(grid) <= FEWEST_DOFS);
}

// The smoother must damp what the next grid cannot show. Waves along an edge that is s times the cell's shortest have
// eigenvalues s^2 times below the largest. Returns the root mean square of the greatest such s in each cell. Without a
// next grid, all edges count.
static double stretch(const sb_grid *grid, const sb_grid *next) {
    const sb_mesh *mesh = grid->mesh;
    if (grid->refine == 0) // which spares every rank a walk through a large mesh
        return mesh->aspect;
    double squares = 0;
    for (sb_index c = 0; c < mesh->n_cells; c++) {
        double shortest = INFINITY;
        double longest = 0; // of the edges along which the next grid has fewer nodes
        for (int a = 0; a < mesh->dim; a++) {
            const double length = edge_length(grid, c, a);
            shortest = SB_MIN(shortest, length);
            if (!next || next->degree < grid->degree || sb_grid_coarsening(next, c, a) > sb_grid_coarsening(grid, c, a))
                longest = SB_MAX(longest, length);
        }
        squares += pow(SB_MAX(longest / shortest, 1), 2);
    }
    return sqrt(squares / mesh->n_cells);
}

// Nodes crowd towards the ends of a cell as its degree grows, and levels below the first large ones cost little. The
// second level has more to damp if the next one halves the degree, and so coarsens every axis at once.
// A polynomial of degree k reaches down to about 1 / k^2 of the largest eigenvalue, so k must keep up with the stretch.
// `next` is NULL for a background level, whose boxes already allow for some of the stretch.
static int smoother_degree(const sb_grid *grid, const sb_grid *next, int level) {
    const bool high_order = grid->degree > 2;
    const bool halves_degree = next && next->degree < grid->degree;
    int least = high_order || (level == 1 && halves_degree) ? 3 : 2;
    if (level > 1 || grid->degree > 4 || (high_order && grid->mesh->dim == 3))
        least = 4;
    const double needed = (high_order ? 1.7 : 1.4) * stretch(grid, next);
    const double for_stretch = next ? ceil(needed) : round(needed);
    return (int)fmin(fmax(least, for_stretch), MAX_SMOOTHER_DEGREE);
}

static sb_coarse_solver choose_coarse_solver(sb_hierarchy *hierarchy, const sb_settings *settings) {
    const sb_grid *last = &hierarchy->grids[hierarchy->n_levels - 1];
    const double dofs = sb_grid_dofs(last);
    if (settings->coarse_solver != SB_COARSE_AUTO)
        return settings->coarse_solver;
    if (settings->solver == SB_SOLVER_GMG_PAPER)
        return dofs <= PAPER_DIRECT_LIMIT[last->mesh->dim - 2] ? SB_COARSE_DIRECT : SB_COARSE_CHEBYSHEV;
    if (dofs <= SMALL || sb_coarsest_affords_grid(hierarchy->factor_budget, last, &hierarchy->factor_entries))
        return SB_COARSE_DIRECT;
    return last->degree == 1 ? SB_COARSE_BACKGROUND : SB_COARSE_AMG;
}

static void add_grids(sb_hierarchy *hierarchy, const sb_settings *settings) {
    for (int l = 0; l + 2 < SB_MAX_LEVELS; l++) { // which leaves room for a background level
        sb_grid *last = &hierarchy->grids[l];
        const bool done = is_last(last, l, settings);
        if (done && (last->degree == 1 || settings->coarse_solver != SB_COARSE_BACKGROUND))
            return;
        const bool keeps_cells = done || last->refine == 0 || settings->solver == SB_SOLVER_PMG_AMG;
        last[1] = keeps_cells ? lower_degree(last) : next_grid(last, settings->adaptive_coarsening);
        sb_grid_remember_counts(&last[1]);
        hierarchy->smoother_degrees[l] =
            settings->smoother_degree > 0 ? settings->smoother_degree : smoother_degree(last, last + 1, l);
        hierarchy->n_levels++;
    }
}

void sb_hierarchy_init(sb_hierarchy *hierarchy, const sb_problem *problem, sb_grid finest,
                       const sb_settings *settings) {
    *hierarchy = (sb_hierarchy){.n_levels = 1, .grids = {finest}};
    add_grids(hierarchy, settings);
    const sb_grid *last = &hierarchy->grids[hierarchy->n_levels - 1];
    hierarchy->factor_budget = sb_coarsest_budget(problem, &finest, last, stretch(last, NULL));
    hierarchy->coarse_solver = choose_coarse_solver(hierarchy, settings);
    if (hierarchy->coarse_solver != SB_COARSE_BACKGROUND)
        return;
    const int degree = smoother_degree(last, NULL, hierarchy->n_levels - 1);
    hierarchy->background_degree = settings->smoother_degree > 0 ? settings->smoother_degree : degree;
    hierarchy->smoother_degrees[hierarchy->n_levels - 1] = hierarchy->background_degree;
}

void sb_hierarchy_clear(sb_hierarchy *hierarchy) {
    while (hierarchy->n_levels > 1)
        free((void *)hierarchy->grids[--hierarchy->n_levels].coarsen);
}

// A rank has all of its threads or one, since libgomp ends the threads that a smaller parallel region leaves out.
sb_level_team sb_level_team_for(double dofs, bool factorized, sb_level_team above) {
    sb_level_team team = {
        .stride = (int)fmax(1, fmin(above.ranks, DOFS_PER_CORE * above.ranks * above.threads / dofs)),
        .threads = dofs <= DOFS_PER_CORE ? 1 : above.threads,
    };
    if (factorized)
        team.stride = above.ranks;
    team.ranks = (above.ranks + team.stride - 1) / team.stride;
    return team;
}

// The finest level shares its vectors and its operator with CG, and so stays where it is if others follow.
sb_level_team sb_hierarchy_team(const sb_hierarchy *hierarchy, int level, sb_level_team above) {
    const bool last = level + 1 == hierarchy->n_levels && hierarchy->coarse_solver != SB_COARSE_BACKGROUND;
    if (level == 0 && !last)
        return (sb_level_team){.stride = 1, .ranks = above.ranks, .threads = above.threads};
    const bool factorized = last && hierarchy->coarse_solver == SB_COARSE_DIRECT;
    return sb_level_team_for(sb_grid_dofs(&hierarchy->grids[level]), factorized, above);
}

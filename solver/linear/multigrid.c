#include "solver/linear/multigrid.h"

#include <math.h>

#include "solver/linear/algebraic.h"
#include "solver/linear/coarsest.h"
#include "solver/linear/factorization.h"
#include "solver/linear/level_operator.h"
#include "solver/linear/petsc_matrix.h"
#include "solver/linear/redistribution.h"
#include "solver/linear/transfer.h"
#include "solver/space/vector.h"

// Values arrive at a level of the mesh on the ranks of the level above, and may be redistributed from there. A
// background level does both in one step. A rank that has no part in a level has nothing of those below it.
typedef struct {
    sb_level_info info;
    const sb_space *arrival;
    sb_transfer *transfer; // from the level above
    sb_redistribution *redistribution;
    sb_background *background; // in place of those three
    void *b;                   // where the restriction arrives
    const sb_space *space;     // where the level runs
    sb_tangent *tangent;       // NULL below the mesh
    sb_smoother *smoother;     // NULL on a level that PETSc solves, as is the tangent
    void *x;
} level;

struct sb_multigrid {
    sb_settings settings;
    sb_profile *profile;
    int n_levels;
    level levels[SB_MAX_LEVELS];
    bool usable;
    sb_coarse_solver coarse_solver;
    sb_matrix *matrix;       // of the last level, if that is one of the mesh
    sb_algebraic *algebraic; // its solver, with vectors in double
    double *coarse_b, *coarse_x;
};

// The matrix and the factor of the last level, which is on one rank. 0 unless that level is factorized.
static double factorization_bytes(const sb_hierarchy *hierarchy) {
    const sb_grid *last = &hierarchy->grids[hierarchy->n_levels - 1];
    if (hierarchy->coarse_solver == SB_COARSE_BACKGROUND) {
        const double factor = fmin(hierarchy->factor_budget / 2, sb_matrix_entries(last)); // typically
        return sb_factor_bytes(factor / 2, factor);
    }
    if (hierarchy->coarse_solver != SB_COARSE_DIRECT)
        return 0;
    if (hierarchy->factor_entries > 0)
        return sb_matrix_bytes(last) + sb_factor_bytes(sb_matrix_entries(last), hierarchy->factor_entries);
    return sb_matrix_bytes(last) + sb_factorization_bytes(last);
}

sb_footprint sb_multigrid_footprint(const sb_problem *problem, const sb_settings *settings,
                                    const sb_hierarchy *hierarchy) {
    const sb_precision precision = settings->level_precision;
    const sb_variant variant =
        sb_levels_are_cellwise(problem, &hierarchy->grids[0], settings)
            ? SB_VARIANT_cellwise
            : sb_variant_resolve(sb_settings_level_variant(settings), problem, hierarchy->grids[0].degree);
    double bytes = 0;
    for (int l = 0; l < hierarchy->n_levels; l++) {
        const sb_grid *grid = &hierarchy->grids[l];
        const double vector = sb_grid_dofs(grid) * (double)sb_real_bytes(precision);
        bytes += vector; // x
        if (l > 0)       // b, and during an update the displacement
            bytes +=
                sb_space_bytes(grid) + sb_transfer_bytes(grid - 1, grid) + vector + sb_grid_dofs(grid) * sizeof(double);
        if (!sb_hierarchy_is_assembled(hierarchy, l))
            bytes += sb_tangent_bytes(problem, grid, variant, precision) + sb_smoother_bytes(grid, precision);
        else if (hierarchy->coarse_solver == SB_COARSE_AMG)
            bytes += sb_matrix_bytes(grid) + sb_algebraic_bytes(grid, SB_ALGEBRAIC_GAMG);
    }
    if (hierarchy->coarse_solver == SB_COARSE_BACKGROUND)
        bytes += sb_background_bytes(&hierarchy->grids[hierarchy->n_levels - 1], precision);
    return (sb_footprint){.distributed = bytes, .on_first_rank = factorization_bytes(hierarchy)};
}

static void create_coarse_solver(sb_multigrid *mg, const sb_matrix *matrix) {
    const sb_algebraic_method method = mg->coarse_solver == SB_COARSE_AMG ? SB_ALGEBRAIC_GAMG : SB_ALGEBRAIC_DIRECT;
    mg->algebraic = sb_algebraic_create(matrix, method, 0);
    mg->coarse_b = sb_vector_create(matrix->space, SB_DOUBLE);
    mg->coarse_x = sb_vector_create(matrix->space, SB_DOUBLE);
}

// Goes on from the level's space of arrival.
static void create_level(sb_multigrid *mg, const sb_hierarchy *hierarchy, int l, sb_level_team above,
                         sb_level_team team) {
    const sb_settings *settings = &mg->settings;
    level *lv = &mg->levels[l];
    lv->space = lv->arrival;
    if (team.stride > 1 || team.threads < above.threads) {
        const int own_threads = SB_MIN(team.threads, lv->arrival->team->threads);
        lv->redistribution = sb_redistribution_create(lv->arrival, team.stride, own_threads);
        lv->space = sb_redistribution_space(lv->redistribution);
    }
    if (!lv->space)
        return;
    lv->x = sb_vector_create(lv->space, settings->level_precision);
    if (sb_hierarchy_is_assembled(hierarchy, l)) {
        mg->matrix = sb_level_matrix_create(lv->space);
        create_coarse_solver(mg, mg->matrix);
        return;
    }
    lv->tangent = sb_level_tangent_create(lv->space, sb_settings_level_variant(settings), settings->level_precision);
    lv->smoother = sb_smoother_create(lv->tangent, settings->pointwise);
    lv->smoother->degree = hierarchy->smoother_degrees[l];
}

// Adds a level below the last, on the ranks that have that one, and goes on until a level is cheap to factorize.
static void add_background_levels(sb_multigrid *mg, const sb_hierarchy *hierarchy, sb_level_team above) {
    const sb_precision precision = mg->settings.level_precision;
    const int l = mg->n_levels++;
    level *lv = &mg->levels[l];
    sb_profile_enter(mg->profile, SB_PHASE_SETUP, l);
    lv->background = sb_background_create(lv[-1].space, lv[-1].background, precision);
    const double dofs = sb_background_dofs(lv->background);
    const bool last = mg->n_levels == SB_MAX_LEVELS || sb_coarsest_ends_with(hierarchy->factor_budget, lv->background);
    const sb_level_team team = sb_level_team_for(dofs, last, above);
    const int degree = hierarchy->background_degree;
    lv->info = (sb_level_info){.degree = 1, .smoother_degree = last ? 0 : degree, .dofs = dofs, .ranks = team.ranks};
    sb_background_place(lv->background, team.stride, team.threads);
    lv->space = sb_background_space(lv->background);
    if (!lv->space)
        return;
    lv->b = sb_vector_create(lv->space, precision);
    lv->x = sb_vector_create(lv->space, precision);
    if (last) {
        create_coarse_solver(mg, sb_background_matrix(lv->background));
        return;
    }
    lv->smoother = sb_smoother_create_assembled(lv->background, mg->settings.pointwise);
    lv->smoother->degree = degree;
    add_background_levels(mg, hierarchy, team);
}

// Only the first rank has a part in every level, and tells the others what they are.
static void share_descriptions(sb_multigrid *mg, const sb_team *team) {
    sb_level_info infos[SB_MAX_LEVELS];
    for (int l = 0; l < SB_MAX_LEVELS; l++)
        infos[l] = mg->levels[l].info;
    sb_team_broadcast(team, &mg->n_levels, sizeof mg->n_levels);
    sb_team_broadcast(team, infos, sizeof infos);
    for (int l = 0; l < SB_MAX_LEVELS; l++)
        mg->levels[l].info = infos[l];
}

sb_multigrid *sb_multigrid_create(const sb_space *finest, const sb_settings *settings) {
    sb_hierarchy hierarchy;
    sb_hierarchy_init(&hierarchy, finest->problem, finest->grid, settings);
    sb_multigrid *mg = sb_alloc(1, sizeof *mg);
    mg->settings = *settings;
    mg->profile = finest->profile;
    mg->n_levels = hierarchy.n_levels;
    mg->coarse_solver = hierarchy.coarse_solver;
    mg->levels[0].arrival = finest;
    if (mg->coarse_solver != SB_COARSE_CHEBYSHEV)
        sb_petsc_start();
    sb_level_team team = {.ranks = finest->team->ranks,
                          .threads = (int)sb_team_max(finest->team, finest->team->threads)};
    for (int l = 0; l < mg->n_levels; l++) {
        level *lv = &mg->levels[l];
        const sb_grid *grid = &hierarchy.grids[l];
        const sb_level_team above = team;
        team = sb_hierarchy_team(&hierarchy, l, above);
        lv->info = (sb_level_info){
            .degree = grid->degree,
            .smoother_degree = hierarchy.smoother_degrees[l],
            .cells = sb_grid_cells(grid),
            .dofs = finest->dim * sb_grid_nodes(grid),
            .ranks = team.ranks,
        };
        sb_profile_enter(mg->profile, SB_PHASE_SETUP, l);
        if (l > 0 && lv[-1].space) {
            const sb_space *above = lv[-1].space;
            lv->arrival = sb_space_create(above->team, above->problem, *grid, above, mg->profile);
            lv->transfer = sb_transfer_create(above, lv->arrival);
            lv->b = sb_vector_create(lv->arrival, settings->level_precision);
        }
        if (lv->arrival)
            create_level(mg, &hierarchy, l, above, team);
    }
    if (mg->coarse_solver == SB_COARSE_BACKGROUND) {
        if (mg->levels[mg->n_levels - 1].space)
            add_background_levels(mg, &hierarchy, team);
        share_descriptions(mg, finest->team);
    }
    sb_hierarchy_clear(&hierarchy);
    return mg;
}

void sb_multigrid_destroy(sb_multigrid *mg) {
    if (!mg)
        return;
    sb_algebraic_destroy(mg->algebraic);
    sb_matrix_destroy(mg->matrix);
    sb_free_aligned(mg->coarse_b);
    sb_free_aligned(mg->coarse_x);
    for (int l = mg->n_levels - 1; l >= 0; l--) {
        level *lv = &mg->levels[l];
        sb_smoother_destroy(lv->smoother);
        sb_tangent_destroy(lv->tangent);
        sb_free_aligned(lv->b);
        sb_free_aligned(lv->x);
        sb_background_destroy(lv->background);
        sb_redistribution_destroy(lv->redistribution);
        sb_transfer_destroy(lv->transfer);
        if (l > 0)
            sb_space_destroy((sb_space *)lv->arrival);
    }
    free(mg);
}

static bool update_operator(sb_multigrid *mg, int l, const double *u, sb_update_depth depth) {
    const level *lv = &mg->levels[l];
    if (!lv->smoother) {
        if (mg->matrix)
            sb_matrix_assemble(mg->matrix, u);
        return sb_algebraic_update(mg->algebraic, u);
    }
    if (lv->tangent)
        sb_smoother_linearize(lv->smoother, u);
    if (depth >= SB_UPDATE_DIAGONALS && !sb_smoother_update(lv->smoother, u))
        return false;
    if (depth < SB_UPDATE_EIGENVALUES)
        return true;
    return l + 1 < mg->n_levels ? sb_smoother_aim(lv->smoother, &mg->settings)
                                : sb_smoother_aim_to_solve(lv->smoother, &mg->settings);
}

// This level and those below, from u as it arrives. A failure is known to the ranks of the level that failed.
static bool update_levels(sb_multigrid *mg, int l, const double *u, sb_update_depth depth) {
    const level *lv = &mg->levels[l];
    sb_profile_enter(mg->profile, SB_PHASE_SETUP, l);
    if (lv->background)
        sb_background_assemble(lv->background, u);
    double *gathered = lv->redistribution ? sb_redistribution_gather(lv->redistribution, SB_DOUBLE, u) : NULL;
    if (!lv->space)
        return true;
    if (gathered) {
        sb_vector_update_ghosts(lv->space, SB_DOUBLE, gathered);
        u = gathered;
    }
    if (!update_operator(mg, l, u, depth))
        return false;
    if (l + 1 == mg->n_levels)
        return true;
    if (lv[1].background)
        return update_levels(mg, l + 1, u, depth);
    double *coarser = sb_vector_create(lv[1].arrival, SB_DOUBLE);
    sb_transfer_interpolate(lv[1].transfer, u, coarser);
    const bool ok = update_levels(mg, l + 1, coarser, depth);
    sb_free_aligned(coarser);
    return ok;
}

bool sb_multigrid_update(sb_multigrid *mg, const double *u, sb_update_depth depth) {
    const sb_team *team = mg->levels[0].arrival->team;
    mg->usable = sb_team_all(team, update_levels(mg, 0, u, mg->usable ? depth : SB_UPDATE_EIGENVALUES));
    if (mg->coarse_solver == SB_COARSE_CHEBYSHEV) { // whose degree follows the eigenvalues
        level *last = &mg->levels[mg->n_levels - 1];
        last->info.smoother_degree = (int)sb_team_max(team, last->smoother ? last->smoother->degree : 0);
    }
    return mg->usable;
}

static void solve_coarsest(sb_multigrid *mg, level *lv, const void *b) {
    if (lv->smoother) {
        sb_smoother_apply(lv->smoother, b, &lv->x, true);
        return;
    }
    sb_vector_to_double(lv->space, mg->settings.level_precision, 1, b, mg->coarse_b);
    sb_algebraic_apply(mg->algebraic, mg->coarse_b, mg->coarse_x);
    sb_vector_from_double(lv->space, mg->settings.level_precision, 1, mg->coarse_x, lv->x);
}

static void smooth(sb_multigrid *mg, int l, const void *b, bool from_zero) {
    sb_profile_enter(mg->profile, SB_PHASE_SMOOTHING, l);
    for (int step = 0; step < mg->settings.smoothing_steps; step++)
        sb_smoother_apply(mg->levels[l].smoother, b, &mg->levels[l].x, from_zero && step == 0);
}

static void *visit(sb_multigrid *mg, int l, const void *b);

static void smooth_and_correct(sb_multigrid *mg, int l, const void *b) {
    const sb_precision precision = mg->settings.level_precision;
    level *lv = &mg->levels[l];
    smooth(mg, l, b, true);
    const void *residual = sb_smoother_residual(lv->smoother, b, lv->x);
    sb_profile_enter(mg->profile, SB_PHASE_TRANSFER, l);
    if (lv[1].background)
        sb_background_restrict(lv[1].background, residual, lv[1].b);
    else
        sb_transfer_restrict(lv[1].transfer, precision, residual, lv[1].b);
    void *correction = visit(mg, l + 1, lv[1].b);
    sb_profile_enter(mg->profile, SB_PHASE_TRANSFER, l);
    if (lv[1].background)
        sb_background_prolongate(lv[1].background, correction, lv->x);
    else
        sb_transfer_prolongate(lv[1].transfer, precision, correction, lv->x);
    smooth(mg, l, b, false);
}

// The cycle from level l down. b and the result are on the level's space of arrival.
static void *visit(sb_multigrid *mg, int l, const void *b) {
    const sb_precision precision = mg->settings.level_precision;
    const bool last = l + 1 == mg->n_levels;
    level *lv = &mg->levels[l];
    sb_profile_enter(mg->profile, last ? SB_PHASE_COARSE : SB_PHASE_HALO, l);
    if (lv->redistribution)
        b = sb_redistribution_gather(lv->redistribution, precision, b);
    if (lv->space && last)
        solve_coarsest(mg, lv, b);
    else if (lv->space)
        smooth_and_correct(mg, l, b);
    return lv->redistribution ? sb_redistribution_scatter(lv->redistribution, precision, lv->x) : lv->x;
}

const void *sb_multigrid_cycle(sb_multigrid *mg, const void *b) {
    return visit(mg, 0, b);
}

void sb_multigrid_apply(sb_multigrid *mg, const double *r, double norm, double *z) {
    const sb_precision precision = mg->settings.level_precision;
    level *finest = mg->levels;
    sb_profile_enter(mg->profile, SB_PHASE_TRANSFER, 0);
    if (!finest->b)
        finest->b = sb_vector_create(finest->arrival, precision);
    sb_vector_from_double(finest->arrival, precision, 1 / norm, r, finest->b);
    const void *x = sb_multigrid_cycle(mg, finest->b);
    sb_profile_enter(mg->profile, SB_PHASE_TRANSFER, 0);
    sb_vector_to_double(finest->arrival, precision, norm, x, z);
}

const sb_smoother *sb_multigrid_finest(const sb_multigrid *mg) {
    return mg->n_levels > 1 ? mg->levels[0].smoother : NULL;
}

int sb_multigrid_describe(const sb_multigrid *mg, sb_level_info levels[SB_MAX_LEVELS], const char **coarse_solver) {
    static const char *const names[] = {[SB_COARSE_DIRECT] = "direct",
                                        [SB_COARSE_AMG] = "amg",
                                        [SB_COARSE_CHEBYSHEV] = "chebyshev",
                                        [SB_COARSE_BACKGROUND] = "direct"};
    for (int l = 0; l < mg->n_levels; l++)
        levels[l] = mg->levels[l].info;
    *coarse_solver = names[mg->coarse_solver];
    return mg->n_levels;
}

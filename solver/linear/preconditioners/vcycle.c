// Geometric multigrid as a preconditioner.
#include "solver/linear/algebraic.h"
#include "solver/linear/hierarchy.h"
#include "solver/linear/preconditioners/preconditioner.h"
#include "solver/space/vector.h"

// The finest level's tangent as an operator.
typedef struct {
    sb_operator interface;
    const sb_smoother *smoother;
} finest_level;

typedef struct {
    sb_preconditioner interface;
    const sb_space *space;
    sb_precision level_precision;
    sb_multigrid *multigrid;
    finest_level finest;
    double *z; // once a result in double has been asked of levels in float
} vcycle;

static void linearize_finest(sb_operator *k, const double *u, double load) {
    (void)load;
    sb_smoother_linearize(((finest_level *)k)->smoother, u);
}

static void apply_finest(sb_operator *k, const sb_product *product) {
    sb_tangent_apply(((finest_level *)k)->smoother->tangent, product->src, product->dst, product->epilogue);
}

static const void *apply(sb_preconditioner *m, sb_precision precision, const void *r, double norm) {
    vcycle *cycle = (vcycle *)m;
    if (precision == cycle->level_precision)
        return sb_multigrid_cycle(cycle->multigrid, r);
    if (!cycle->z)
        cycle->z = sb_vector_create(cycle->space, SB_DOUBLE);
    sb_multigrid_apply(cycle->multigrid, r, norm, cycle->z);
    return cycle->z;
}

static sb_noise_level noise(const sb_preconditioner *m, const double *x) {
    return sb_smoother_noise(((const vcycle *)m)->finest.smoother, x);
}

static bool update(sb_preconditioner *m, const double *u, sb_update_depth depth) {
    return sb_multigrid_update(((vcycle *)m)->multigrid, u, depth);
}

static int describe(const sb_preconditioner *m, sb_level_info levels[SB_MAX_LEVELS], const char **coarse_solver) {
    return sb_multigrid_describe(((const vcycle *)m)->multigrid, levels, coarse_solver);
}

static void destroy(sb_preconditioner *m) {
    sb_multigrid_destroy(((vcycle *)m)->multigrid);
    sb_free_aligned(((vcycle *)m)->z);
    free(m);
}

static sb_preconditioner *create(const sb_space *space, const sb_settings *settings) {
    vcycle *cycle = sb_alloc(1, sizeof *cycle);
    cycle->interface = (sb_preconditioner){.apply = apply, .update = update, .describe = describe, .destroy = destroy};
    cycle->space = space;
    cycle->level_precision = settings->level_precision;
    cycle->multigrid = sb_multigrid_create(space, settings);
    cycle->finest.smoother = sb_multigrid_finest(cycle->multigrid);
    cycle->finest.interface = (sb_operator){
        .space = space,
        .precision = settings->level_precision,
        .has_prescribed_columns = true,
        .linearize = linearize_finest,
        .apply = apply_finest,
    };
    if (cycle->finest.smoother) {
        cycle->interface.noise = noise;
        if (settings->level_variant != SB_VARIANT_cellwise)
            cycle->interface.shared = &cycle->finest.interface;
    }
    return &cycle->interface;
}

// `degrees` has a bit for the degree of each level.
static bool check_degrees(const sb_grid *grid, unsigned degrees, sb_error *error) {
    char list[2 * SB_MAX_DEGREE + 1] = "";
    char *end = list;
    int missing = 0;
    for (int degree = 1; degree <= SB_MAX_DEGREE; degree++) {
        if (!(degrees >> degree & 1))
            continue;
        *end++ = ' ';
        *end++ = (char)('0' + degree);
        if (!sb_residual_kernel_find(grid->mesh->dim, degree))
            missing = degree;
    }
    return !missing ||
           SB_FAIL(error, "this build has no solver for degree %d%s: build with make DEGREES=\"%s\"", missing,
                   missing < grid->degree ? ", which the coarser levels of multigrid need" : "", list + 1);
}

static bool check(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings, int ranks,
                  sb_error *error) {
    sb_hierarchy hierarchy;
    sb_hierarchy_init(&hierarchy, problem, *grid, settings);
    unsigned degrees = 0;
    for (int l = 0; l < hierarchy.n_levels; l++)
        degrees |= 1U << hierarchy.grids[l].degree;
    const sb_grid *last = &hierarchy.grids[hierarchy.n_levels - 1];
    const int sharers = hierarchy.coarse_solver == SB_COARSE_DIRECT ? 1 : ranks; // of the last level's matrix
    const bool ok =
        check_degrees(grid, degrees, error) &&
        (!sb_hierarchy_is_assembled(&hierarchy, hierarchy.n_levels - 1) ||
         sb_algebraic_check(SB_ALGEBRAIC_GAMG, sb_grid_dofs(last), sb_matrix_entries(last) / sharers, error));
    sb_hierarchy_clear(&hierarchy);
    return ok;
}

static sb_footprint footprint(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings,
                              bool *has_operator) {
    sb_hierarchy hierarchy;
    sb_hierarchy_init(&hierarchy, problem, *grid, settings);
    *has_operator = hierarchy.n_levels > 1 || hierarchy.coarse_solver == SB_COARSE_BACKGROUND;
    const sb_footprint levels = sb_multigrid_footprint(problem, settings, &hierarchy);
    sb_hierarchy_clear(&hierarchy);
    return levels;
}

const sb_preconditioner_kind sb_vcycle = {.check = check, .footprint = footprint, .create = create};

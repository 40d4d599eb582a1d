// Algebraic multigrid on the assembled tangent as a preconditioner.
#include "solver/linear/algebraic.h"
#include "solver/linear/preconditioners/preconditioner.h"
#include "solver/space/vector.h"

typedef struct {
    sb_preconditioner interface;
    sb_solver solver;
    sb_matrix *matrix;
    sb_algebraic *algebraic;
    double *z;
} amg;

static const sb_algebraic_method METHODS[SB_SOLVER_COUNT] = {
    [SB_SOLVER_AMG_ML] = SB_ALGEBRAIC_ML,
    [SB_SOLVER_AMG_GAMG] = SB_ALGEBRAIC_GAMG,
    [SB_SOLVER_AMG_HYPRE] = SB_ALGEBRAIC_HYPRE,
};

static const void *apply(sb_preconditioner *m, sb_precision precision, const void *r, double norm) {
    (void)precision;
    (void)norm;
    amg *a = (amg *)m;
    sb_profile_enter(a->matrix->space->profile, SB_PHASE_COARSE, 0);
    sb_algebraic_apply(a->algebraic, r, a->z);
    return a->z;
}

static bool update(sb_preconditioner *m, const double *u, sb_update_depth depth) {
    (void)depth;
    sb_matrix_assemble(((amg *)m)->matrix, u);
    return sb_algebraic_update(((amg *)m)->algebraic, u);
}

static int describe(const sb_preconditioner *m, sb_level_info levels[SB_MAX_LEVELS], const char **coarse_solver) {
    const sb_space *space = ((const amg *)m)->matrix->space;
    levels[0] = (sb_level_info){
        .degree = space->grid.degree,
        .cells = space->global_cells,
        .dofs = space->global_dofs,
        .ranks = space->team->ranks,
    };
    *coarse_solver = sb_solver_name(((const amg *)m)->solver);
    return 1;
}

static void destroy(sb_preconditioner *m) {
    amg *a = (amg *)m;
    sb_operator_destroy(m->shared);
    sb_algebraic_destroy(a->algebraic);
    sb_matrix_destroy(a->matrix);
    sb_free_aligned(a->z);
    free(a);
}

static sb_preconditioner *create(const sb_space *space, const sb_settings *settings) {
    amg *a = sb_alloc(1, sizeof *a);
    a->interface = (sb_preconditioner){.apply = apply, .update = update, .describe = describe, .destroy = destroy};
    a->solver = settings->solver;
    a->matrix = sb_level_matrix_create(space);
    a->algebraic = sb_algebraic_create(a->matrix, METHODS[settings->solver], settings->aggregation_threshold);
    a->z = sb_vector_create(space, SB_DOUBLE);
    a->interface.shared = sb_assembled_operator_create(a->matrix);
    return &a->interface;
}

static bool check(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings, int ranks,
                  sb_error *error) {
    (void)problem;
    if (!sb_residual_kernel_find(grid->mesh->dim, grid->degree))
        return SB_FAIL(error, "this build has no solver for degree %d: build with make DEGREES=\"%d\"", grid->degree,
                       grid->degree);
    return sb_algebraic_check(METHODS[settings->solver], sb_grid_dofs(grid), sb_matrix_entries(grid) / ranks, error);
}

static sb_footprint footprint(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings,
                              bool *has_operator) {
    *has_operator = true;
    return (sb_footprint){.distributed = sb_matrix_bytes(grid) + sb_algebraic_bytes(grid, METHODS[settings->solver]) +
                                         sb_vector_bytes(problem, grid, SB_DOUBLE)};
}

const sb_preconditioner_kind sb_amg = {.check = check, .footprint = footprint, .create = create};

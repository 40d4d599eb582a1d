#include "solver/linear/preconditioner.h"

#include <math.h>

#include "solver/space/vector.h"

// Beyond these drifts, an old operator loses more iterations than a new one costs: a stiff part that has turned no
// longer moves freely in it. A diagonal hardly minds. Seconds or iteration counts would be a more direct test, but they
// vary with the machine and the partition, and so would the solver's path.
static const double LEVEL_DRIFT = 0.007;
static const double COARSE_DRIFT = 0.02;
static const double DIAGONAL_DRIFT = 0.05;
static const double AMG_DRIFT = 0.05;

sb_algebraic_method sb_solver_method(sb_solver solver) {
    switch (solver) {
    case SB_SOLVER_AMG_ML:
        return SB_ALGEBRAIC_ML;
    case SB_SOLVER_AMG_GAMG:
        return SB_ALGEBRAIC_GAMG;
    default:
        return SB_ALGEBRAIC_HYPRE;
    }
}

sb_preconditioner *sb_preconditioner_create(const sb_space *space, const sb_settings *settings) {
    sb_preconditioner *pc = sb_alloc(1, sizeof *pc);
    pc->space = space;
    pc->settings = *settings;
    if (sb_solver_is_matrix_free(settings->solver)) {
        pc->multigrid = sb_multigrid_create(space, settings);
    } else {
        pc->matrix = sb_level_matrix_create(space);
        pc->algebraic =
            sb_algebraic_create(pc->matrix, sb_solver_method(settings->solver), settings->aggregation_threshold);
    }
    sb_profile_enter(space->profile, SB_PHASE_SETUP, 0);
    pc->drift = sb_drift_create(space);
    return pc;
}

void sb_preconditioner_destroy(sb_preconditioner *preconditioner) {
    if (!preconditioner)
        return;
    sb_multigrid_destroy(preconditioner->multigrid);
    sb_algebraic_destroy(preconditioner->algebraic);
    sb_matrix_destroy(preconditioner->matrix);
    sb_drift_destroy(preconditioner->drift);
    free(preconditioner);
}

static bool update_at(sb_preconditioner *pc, const double *u, sb_update_depth depth) {
    sb_profile_enter(pc->space->profile, SB_PHASE_SETUP, 0);
    pc->updates++;
    return pc->multigrid ? sb_multigrid_update(pc->multigrid, u, depth) : sb_algebraic_update(pc->algebraic, u);
}

bool sb_preconditioner_fall_back(sb_preconditioner *preconditioner, const double *u) {
    sb_profile_enter(preconditioner->space->profile, SB_PHASE_SETUP, 0);
    double *zero = sb_vector_create(preconditioner->space, SB_DOUBLE);
    if (preconditioner->matrix)
        sb_matrix_assemble(preconditioner->matrix, zero);
    preconditioner->usable = update_at(preconditioner, zero, SB_UPDATE_EIGENVALUES);
    preconditioner->undeformed = true;
    if (preconditioner->matrix)
        sb_matrix_assemble(preconditioner->matrix, u);
    sb_free_aligned(zero);
    return preconditioner->usable;
}

static bool update(sb_preconditioner *pc, const double *u, sb_update_depth depth) {
    pc->usable = update_at(pc, u, depth);
    pc->undeformed = false;
    if (!pc->usable)
        sb_preconditioner_fall_back(pc, u);
    pc->fresh = true;
    pc->estimated = depth == SB_UPDATE_EIGENVALUES;
    pc->best_rate = INFINITY;
    sb_drift_mark(pc->drift, u);
    if (depth >= SB_UPDATE_DIAGONALS)
        pc->diagonal_drift = 0;
    return pc->usable;
}

bool sb_preconditioner_renew(sb_preconditioner *preconditioner, const double *u) {
    return update(preconditioner, u, SB_UPDATE_EIGENVALUES);
}

// The dearer a renewal is beside a cycle, the more drift it must wait for.
static double drift_limit(const sb_preconditioner *pc) {
    if (pc->algebraic || pc->settings.solver == SB_SOLVER_PMG_AMG)
        return AMG_DRIFT;
    sb_level_info levels[SB_MAX_LEVELS];
    const char *coarse_solver;
    const int count = sb_multigrid_describe(pc->multigrid, levels, &coarse_solver);
    const bool mostly_coarse = levels[count - 1].dofs > levels[0].dofs / 3;
    return mostly_coarse ? COARSE_DRIFT : LEVEL_DRIFT;
}

bool sb_preconditioner_prepare(sb_preconditioner *preconditioner, const double *u) {
    if (!preconditioner->settings.reuse || !preconditioner->usable)
        return update(preconditioner, u, SB_UPDATE_EIGENVALUES);
    const double drift = sb_drift_measure(preconditioner->drift, u);
    if (drift > drift_limit(preconditioner)) {
        preconditioner->diagonal_drift += drift;
        const bool diagonals = preconditioner->diagonal_drift > DIAGONAL_DRIFT || preconditioner->undeformed;
        return update(preconditioner, u, diagonals ? SB_UPDATE_DIAGONALS : SB_UPDATE_OPERATORS);
    }
    preconditioner->fresh = false;
    preconditioner->estimated = false;
    return true;
}

void sb_preconditioner_apply(sb_preconditioner *preconditioner, const double *r, double norm, double *z) {
    if (preconditioner->multigrid) {
        sb_multigrid_apply(preconditioner->multigrid, r, norm, z);
    } else {
        sb_profile_enter(preconditioner->space->profile, SB_PHASE_COARSE, 0);
        sb_algebraic_apply(preconditioner->algebraic, r, z);
    }
}

void sb_preconditioner_note_rate(sb_preconditioner *preconditioner, int iterations, double digits) {
    if (digits >= 1)
        preconditioner->best_rate = fmin(preconditioner->best_rate, iterations / digits);
}

// An old preconditioner gets three times what it used to need, and no more.
int sb_preconditioner_patience(const sb_preconditioner *preconditioner, double digits, int limit) {
    return preconditioner->fresh ? limit : (int)fmin(limit, 10 + 3 * preconditioner->best_rate * fmax(digits, 1));
}

int sb_preconditioner_describe(const sb_preconditioner *preconditioner, sb_level_info levels[SB_MAX_LEVELS],
                               const char **coarse_solver) {
    if (preconditioner->multigrid)
        return sb_multigrid_describe(preconditioner->multigrid, levels, coarse_solver);
    const sb_space *space = preconditioner->space;
    levels[0] = (sb_level_info){.degree = space->grid.degree,
                                .cells = space->global_cells,
                                .dofs = space->global_dofs,
                                .ranks = space->team->ranks};
    *coarse_solver = sb_solver_name(preconditioner->settings.solver);
    return 1;
}

// The residual, the tangent and the V-cycle of strainbench.h, on the caller's vectors.
#include <math.h>

#include "solver/library/handles.h"
#include "solver/operator/forces.h"
#include "solver/space/vector.h"

static const char NO_SOLVER[] = "the solver is NULL";

void sb_newton_parts_destroy(sb_newton_parts *parts) {
    if (!parts)
        return;
    sb_preconditioner_destroy(parts->preconditioner);
    if (parts->tangent)
        sb_linearization_destroy(parts->tangent);
    sb_equilibrium_clear(&parts->equilibrium);
    sb_free_aligned(parts->in);
    sb_free_aligned(parts->out);
    sb_free_aligned(parts->u);
    free(parts);
}

// Checks the call's vectors, and copies the first to parts->in. NULL after an error.
static sb_newton_parts *take_in(strainbench_solver *solver, const double *argument, const double *result,
                                sb_call *call) {
    const sb_space *space = solver->space;
    if (space->pressure_modes > 0) {
        sb_error_set(&call->error, "with formulation = mixed the pressure is among the unknowns, and vectors have no "
                                   "place for it: use strainbench_solve or strainbench_step");
        return NULL;
    }
    if (!sb_library_check_vector(solver, argument, call) || !sb_library_check_vector(solver, result, call))
        return NULL;
    if (!solver->parts) {
        solver->parts = sb_alloc(1, sizeof *solver->parts);
        sb_equilibrium_init(&solver->parts->equilibrium, space);
        solver->parts->in = sb_vector_create(space, SB_DOUBLE);
        solver->parts->out = sb_vector_create(space, SB_DOUBLE);
    }
    sb_library_copy(space, argument, solver->parts->in);
    return solver->parts;
}

// y += x in the prescribed components.
static void add_prescribed(const sb_space *space, const double *x, double *y) {
    SB_EACH (const sb_part, part, space->parts, space->n_parts)
        SB_EACH (const sb_index, dof, part->fixed_dofs, part->n_fixed)
            y[*dof] += x[*dof];
}

// Leaves the loads less the internal force at parts->in in parts->out.
static strainbench_status evaluate(sb_newton_parts *parts, double load, sb_error *error) {
    if (!sb_equilibrium_residual(&parts->equilibrium, parts->in, load, parts->out).inverted)
        return STRAINBENCH_OK;
    sb_error_set(error, "the displacement inverts a cell, or the energy has no value there");
    return STRAINBENCH_FAILED;
}

strainbench_status strainbench_residual(strainbench_solver *solver, double load, const double *u, double *r) {
    if (!solver)
        return sb_call_refuse(NO_SOLVER);
    const sb_space *space = solver->space;
    sb_call call = sb_call_begin(space->team);
    sb_newton_parts *parts = take_in(solver, u, r, &call);
    if (!parts || !sb_library_check_load(solver, load, &call))
        return sb_call_end(&call, STRAINBENCH_BAD_INPUT);
    const strainbench_status status = evaluate(parts, load, &call.error);
    if (status == STRAINBENCH_OK) {
        sb_prescribe(space, load, parts->out);
        sb_vector_combine(space, SB_DOUBLE, 0, parts->in, -1, parts->out);
        add_prescribed(space, parts->in, parts->out);
        sb_library_copy(space, parts->out, r);
    }
    return sb_call_end(&call, status);
}

strainbench_status strainbench_linearize(strainbench_solver *solver, double load, const double *u) {
    if (!solver)
        return sb_call_refuse(NO_SOLVER);
    sb_call call = sb_call_begin(solver->space->team);
    sb_newton_parts *parts = take_in(solver, u, u, &call);
    if (!parts || !sb_library_check_load(solver, load, &call))
        return sb_call_end(&call, STRAINBENCH_BAD_INPUT);
    const strainbench_status status = evaluate(parts, load, &call.error);
    if (status == STRAINBENCH_OK) {
        double *spare = parts->u ? parts->u : sb_vector_create(solver->space, SB_DOUBLE);
        parts->u = parts->in;
        parts->in = spare;
        parts->load = load;
        parts->tangent_is_current = false;
        parts->preconditioner_is_current = false;
    }
    return sb_call_end(&call, status);
}

static bool is_linearized(const sb_newton_parts *parts, sb_error *error) {
    return parts->u || SB_FAIL(error, "there is no tangent yet: call strainbench_linearize first");
}

strainbench_status strainbench_apply_tangent(strainbench_solver *solver, const double *x, double *y) {
    if (!solver)
        return sb_call_refuse(NO_SOLVER);
    const sb_space *space = solver->space;
    sb_call call = sb_call_begin(space->team);
    sb_newton_parts *parts = take_in(solver, x, y, &call);
    if (!parts || !is_linearized(parts, &call.error))
        return sb_call_end(&call, STRAINBENCH_BAD_INPUT);
    if (!parts->tangent)
        parts->tangent = sb_linearization_create(space, solver->settings.variant, SB_DOUBLE);
    if (!parts->tangent_is_current)
        sb_linearization_update(parts->tangent, parts->u, parts->load, 0);
    parts->tangent_is_current = true;
    sb_linearization_apply(parts->tangent, NULL, parts->in, parts->out);
    add_prescribed(space, parts->in, parts->out);
    sb_library_copy(space, parts->out, y);
    return sb_call_end(&call, STRAINBENCH_OK);
}

static bool update_preconditioner(const strainbench_solver *solver, sb_newton_parts *parts) {
    if (!parts->preconditioner)
        parts->preconditioner = sb_preconditioner_create(solver->space, &solver->settings);
    if (!parts->preconditioner_is_current && parts->preconditioner->matrix)
        sb_matrix_assemble(parts->preconditioner->matrix, parts->u);
    if (!parts->preconditioner_is_current)
        parts->preconditioner_is_current = sb_preconditioner_renew(parts->preconditioner, parts->u);
    return parts->preconditioner_is_current;
}

strainbench_status strainbench_apply_vcycle(strainbench_solver *solver, const double *r, double *z) {
    if (!solver)
        return sb_call_refuse(NO_SOLVER);
    const sb_space *space = solver->space;
    sb_call call = sb_call_begin(space->team);
    sb_newton_parts *parts = take_in(solver, r, z, &call);
    if (!parts || !is_linearized(parts, &call.error))
        return sb_call_end(&call, STRAINBENCH_BAD_INPUT);
    if (!update_preconditioner(solver, parts)) {
        sb_error_set(&call.error, "the tangent is not positive definite, not even in the undeformed body");
        return sb_call_end(&call, STRAINBENCH_FAILED);
    }
    sb_vector_zero_fixed(space, SB_DOUBLE, parts->in);
    const double norm = sb_vector_norm(space, parts->in);
    if (!isfinite(norm)) {
        sb_error_set(&call.error, "the vector has entries that are not finite");
        return sb_call_end(&call, STRAINBENCH_BAD_INPUT);
    }
    sb_preconditioner_apply(parts->preconditioner, parts->in, norm > 0 ? norm : 1, parts->out);
    add_prescribed(space, r, parts->out);
    sb_library_copy(space, parts->out, z);
    return sb_call_end(&call, STRAINBENCH_OK);
}

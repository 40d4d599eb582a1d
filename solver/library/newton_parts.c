// The residual, the tangent and the V-cycle of strainbench.h, on the caller's vectors.
#include <math.h>

#include "solver/library/handles.h"
#include "solver/operator/forces.h"
#include "solver/plan.h"
#include "solver/space/vector.h"

void sb_newton_parts_destroy(sb_newton_parts *parts) {
    if (!parts)
        return;
    if (parts->preconditioner)
        parts->preconditioner->destroy(parts->preconditioner);
    sb_operator_destroy(parts->tangent);
    sb_equilibrium_clear(&parts->equilibrium);
    sb_free_aligned(parts->in);
    sb_free_aligned(parts->out);
    sb_free_aligned(parts->u);
    free(parts);
}

// The caller has the pressure after the displacements, cell by cell and without the idle cells.
static void copy_unknowns(const sb_space *space, const double *from, double *to, bool to_caller) {
    sb_library_copy(space, from, to);
    const double *ours = to_caller ? from : to;
    const size_t start = (const double *)sb_vector_pressure(space, SB_DOUBLE, ours) - ours;
    size_t theirs = (size_t)space->n_owned * space->dim;
    SB_EACH (const sb_part, part, space->parts, space->n_parts)
        for (sb_index cell = part->cells.begin; cell < part->cells.end; cell++)
            for (int m = 0; m < space->pressure_modes; m++, theirs++) {
                const size_t slot = start + sb_node_slot(space->pressure_modes, cell, m);
                to[to_caller ? theirs : slot] = from[to_caller ? slot : theirs];
            }
}

void strainbench_append_pressure(strainbench_solver *solver, int64_t *local, int64_t *global) {
    strainbench_vector_size(solver, local, global);
    if (!solver)
        return;
    const sb_space *space = solver->space;
    solver->with_pressure = true;
    for (int t = 0; local && t < space->n_parts; t++)
        *local += (int64_t)space->pressure_modes * (space->parts[t].cells.end - space->parts[t].cells.begin);
    if (global)
        *global += (int64_t)sb_pressure_dofs(space->problem, &space->grid);
}

// Checks the call's vectors, and copies the first to parts->in. NULL after an error.
static sb_newton_parts *take_in(strainbench_solver *solver, const double *argument, const double *result,
                                sb_call *call) {
    const sb_space *space = solver->space;
    if (!sb_team_all(space->team, space->pressure_modes == 0 || solver->with_pressure)) {
        sb_error_set(&call->error, "with formulation = mixed the pressure is among the unknowns: call "
                                   "strainbench_append_pressure first, and give the vectors its sizes");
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
    copy_unknowns(space, argument, solver->parts->in, false);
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
    if (!sb_call_accepts(solver, "solver"))
        return STRAINBENCH_BAD_INPUT;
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
        copy_unknowns(space, parts->out, r, true);
    }
    return sb_call_end(&call, status);
}

strainbench_status strainbench_linearize(strainbench_solver *solver, double load, const double *u) {
    if (!sb_call_accepts(solver, "solver"))
        return STRAINBENCH_BAD_INPUT;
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

// The tangent and the preconditioner come on top of what the solver's creation has allowed for.
static bool create_tangent(const strainbench_solver *solver, sb_newton_parts *parts, sb_error *error) {
    if (parts->tangent)
        return true;
    const double bytes = sb_operator_bytes(solver->problem, &solver->grid, solver->settings.variant, SB_DOUBLE);
    if (!sb_check_memory(solver->space->team, (sb_footprint){.distributed = bytes}, error))
        return false;
    parts->tangent = sb_operator_create(solver->space, solver->settings.variant, SB_DOUBLE, 1);
    return true;
}

// The block preconditioner of mixed elements applies the tangent too.
static bool create_preconditioner(const strainbench_solver *solver, sb_newton_parts *parts, sb_error *error) {
    if (parts->preconditioner)
        return true;
    if (solver->space->pressure_modes > 0 && !create_tangent(solver, parts, error))
        return false;
    const sb_preconditioner_kind *kind = sb_preconditioner_kind_of(solver->settings.solver);
    bool has_operator;
    const sb_footprint footprint = kind->footprint(solver->problem, &solver->grid, &solver->settings, &has_operator);
    if (!sb_check_memory(solver->space->team, footprint, error))
        return false;
    parts->preconditioner = kind->create(solver->space, &solver->settings);
    return true;
}

static sb_operator *tangent(sb_newton_parts *parts) {
    if (!parts->tangent_is_current)
        parts->tangent->linearize(parts->tangent, parts->u, parts->load);
    parts->tangent_is_current = true;
    return parts->tangent;
}

strainbench_status strainbench_apply_tangent(strainbench_solver *solver, const double *x, double *y) {
    if (!sb_call_accepts(solver, "solver"))
        return STRAINBENCH_BAD_INPUT;
    const sb_space *space = solver->space;
    sb_call call = sb_call_begin(space->team);
    sb_newton_parts *parts = take_in(solver, x, y, &call);
    if (!parts || !is_linearized(parts, &call.error) || !create_tangent(solver, parts, &call.error))
        return sb_call_end(&call, STRAINBENCH_BAD_INPUT);
    sb_operator *k = tangent(parts);
    k->apply(k, &(sb_product){.src = parts->in, .dst = parts->out});
    add_prescribed(space, parts->in, parts->out);
    copy_unknowns(space, parts->out, y, true);
    return sb_call_end(&call, STRAINBENCH_OK);
}

// Where the tangent is indefinite, that of the undeformed body stands in. It overwrites parts->out.
static bool update_preconditioner(const strainbench_solver *solver, sb_newton_parts *parts) {
    sb_preconditioner *m = parts->preconditioner;
    if (!parts->preconditioner_is_current) {
        sb_vector_zero(solver->space, SB_DOUBLE, parts->out);
        parts->preconditioner_is_current =
            m->update(m, parts->u, SB_UPDATE_EIGENVALUES) || m->update(m, parts->out, SB_UPDATE_EIGENVALUES);
    }
    return parts->preconditioner_is_current;
}

// parts->out = M^-1 parts->in, whose norm is given. It overwrites parts->in.
static void precondition(const strainbench_solver *solver, sb_newton_parts *parts, double norm) {
    const sb_space *space = solver->space;
    sb_preconditioner *m = parts->preconditioner;
    if (space->pressure_modes == 0) {
        sb_vector_copy(space, SB_DOUBLE, m->apply(m, SB_DOUBLE, parts->in, norm), parts->out);
        return;
    }
    sb_block_preconditioner block = sb_block_preconditioner_on(m, false);
    double *product = sb_vector_create(space, SB_DOUBLE);
    sb_vector_from_double(space, SB_DOUBLE, 1 / norm, parts->in, parts->in);
    sb_precondition_and_apply(&block.interface, tangent(parts), parts->in, parts->out, product);
    sb_vector_from_double(space, SB_DOUBLE, norm, parts->out, parts->out);
    sb_free_aligned(product);
}

strainbench_status strainbench_apply_vcycle(strainbench_solver *solver, const double *r, double *z) {
    if (!sb_call_accepts(solver, "solver"))
        return STRAINBENCH_BAD_INPUT;
    const sb_space *space = solver->space;
    sb_call call = sb_call_begin(space->team);
    sb_newton_parts *parts = take_in(solver, r, z, &call);
    if (!parts || !is_linearized(parts, &call.error) || !create_preconditioner(solver, parts, &call.error))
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
    precondition(solver, parts, norm > 0 ? norm : 1);
    add_prescribed(space, r, parts->out);
    copy_unknowns(space, parts->out, z, true);
    return sb_call_end(&call, STRAINBENCH_OK);
}

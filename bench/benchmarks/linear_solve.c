// One linear solve to 1e-6 with the tangent at the problem's last equilibrium, as a further load step would begin.
// The set-up, of the operator and the preconditioner, is timed apart.
#include <math.h>
#include <stdio.h>

#include "base/world.h"
#include "bench/benchmarks/cost.h"
#include "solver/linear/auto.h"
#include "solver/linear/policy.h"
#include "solver/space/vector.h"

static const double TOLERANCE = 1e-6;

typedef struct {
    const sb_space *space;
    const sb_linear_system *system;
    sb_settings settings; // with the variants that it chose
    sb_policy *policy;
    bool prepared;
    double setup_seconds;
    double *x;
    sb_krylov_result result;
} state;

static void list(const sb_case *c, sb_benchmark_list *out) {
    if (!c->linear.problem || !sb_residual_kernel_find(c->dim, c->degree))
        return;
    for (int refine = c->first_linear_refine; refine <= c->linear.refine; refine++)
        for (sb_solver solver = 0; solver < SB_SOLVER_COUNT; solver++) {
            if (!(c->linear_solvers >> solver & 1))
                continue;
            char prefix[64], suffix[16];
            snprintf(prefix, sizeof prefix, "linear_solve/%s", sb_solver_name(solver));
            snprintf(suffix, sizeof suffix, "/r%d", refine);
            const sb_body body = {.problem = c->linear.problem, .refine = refine};
            sb_benchmark *b = sb_benchmark_add(out, &sb_family_linear_solve, c, body, prefix, suffix);
            b->part = SB_PART_LINEAR_SOLVES;
            b->settings = sb_benchmark_settings(solver, true); // under which CG works in double
            b->settings.reuse = true;                          // so that the solve leaves the set-up as it is
            b->repetitions = 3;
        }
}

static sb_footprint footprint(const sb_benchmark *b) {
    const sb_grid grid = sb_benchmark_grid(b);
    return sb_solve_footprint(b->problem, &grid, &b->settings);
}

static bool can_run(const sb_benchmark *b, sb_error *why_not) {
    const sb_grid grid = sb_benchmark_grid(b);
    return sb_solve_check(sb_world(), b->problem, &grid, &b->settings, 0, why_not);
}

static sb_cost cost(const sb_benchmark *b) {
    const sb_cost solver = sb_linear_solver_cost(b);
    return (sb_cost){.each = solver.once + solver.each + sb_reference_cost(b)};
}

static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    const sb_space *space = fixture->space;
    state *s = sb_alloc(1, sizeof *s);
    *s = (state){
        .space = space,
        .system = sb_fixture_system(fixture),
        .settings = b->settings,
        .x = sb_vector_create(space, SB_DOUBLE),
    };
    sb_barrier();
    const double start = sb_now();
    sb_settings_choose_variants(space->team, space->problem, &space->grid, &s->settings);
    s->policy = sb_policy_create(space, &s->settings);
    sb_linear_linearize(s->policy->linear, s->system->u, 1);
    s->prepared = sb_policy_prepare(s->policy);
    s->setup_seconds = sb_max(sb_now() - start);
    return s;
}

static double call(void *context, bool checked) {
    (void)checked;
    state *s = context;
    const double norm = s->system->load_norm;
    const sb_request request = {.norm = norm, .tolerance = TOLERANCE * norm, .must_converge = true};
    sb_policy_solve(s->policy, s->system->load, s->x, request, &s->result);
    return 0;
}

// CG stops by the residual that it updates, which round-off sets a little apart from the true one.
static double check(void *context, double *tolerance) {
    const state *s = context;
    const bool converged = s->system->found && s->prepared && s->result.outcome == SB_KRYLOV_CONVERGED;
    const double error = sb_linear_system_error(s->space, s->system, s->x);
    sb_spoil(s->x, SB_DOUBLE, (size_t)s->space->n_owned * s->space->dim);
    *tolerance = 1.1 * TOLERANCE;
    return converged ? error : INFINITY;
}

static void describe(void *context, json_t *counters) {
    const state *s = context;
    sb_json_set_number(counters, "cg_iterations", s->result.iterations);
    sb_json_set_number(counters, "seconds_setup", s->setup_seconds);
    sb_variants_describe(counters, &s->settings);
}

static void teardown(void *context) {
    state *s = context;
    sb_policy_destroy(s->policy);
    sb_free_aligned(s->x);
    free(s);
}

const sb_family sb_family_linear_solve = {
    .uses_fixture = true,
    .is_solve = true,
    .times_setup = true,
    .list = list,
    .footprint = footprint,
    .can_run = can_run,
    .cost = cost,
    .setup = setup,
    .call = call,
    .check = check,
    .describe = describe,
    .teardown = teardown,
};

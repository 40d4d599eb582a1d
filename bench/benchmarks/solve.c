// The whole solve, from the coarse mesh to the last load step, with all set-up.
#include <math.h>
#include <stdio.h>

#include "base/world.h"
#include "bench/benchmarks/cost.h"
#include "bench/benchmarks/equilibrium.h"
#include "bench/benchmarks/phase.h"
#include "harness/markers.h"
#include "solver/linear/auto.h"
#include "solver/solve.h"

typedef struct {
    const sb_benchmark *benchmark;
    sb_settings settings; // of the last solve, with the variants that it chose
    sb_solution solution;
    double imbalance;     // of the last solve, as sb_equilibrium_error
    double check_seconds; // that this took
} state;

static void add(const sb_case *c, sb_benchmark_list *out, sb_body body, sb_settings settings, const char *suffix,
                int repetitions) {
    if (!body.problem)
        return;
    char prefix[64];
    snprintf(prefix, sizeof prefix, "solve/%s", sb_solver_name(settings.solver));
    sb_benchmark *b = sb_benchmark_add(out, &sb_family_solve, c, body, prefix, suffix);
    b->part = SB_PART_SOLVES;
    b->settings = settings;
    b->repetitions = repetitions;
}

// Exact Newton is there for its iteration counts, which one repetition gives.
static void list(const sb_case *c, sb_benchmark_list *out) {
    if (!sb_residual_kernel_find(c->dim, c->degree))
        return;
    for (sb_solver solver = 0; solver < SB_SOLVER_COUNT; solver++) {
        const int repetitions = solver == SB_SOLVER_GMG ? 3 : c->baseline_repetitions;
        if (c->solvers >> solver & 1)
            add(c, out, c->solves, sb_benchmark_settings(solver, false), "", repetitions);
        if (c->exact >> solver & 1)
            add(c, out, c->solves, sb_benchmark_settings(solver, true), "/exact", 1);
    }
    add(c, out, c->large, sb_benchmark_settings(SB_SOLVER_GMG, false), "/large", c->large_repetitions);
    add(c, out, c->mixed, sb_benchmark_settings(SB_SOLVER_GMG, false), "/mixed", 3);
    add(c, out, c->unrefined, sb_benchmark_settings(SB_SOLVER_GMG, false), "/unrefined", 3);
    add(c, out, c->refined, sb_benchmark_settings(SB_SOLVER_GMG, false), "/refined", 3);
}

static sb_footprint footprint(const sb_benchmark *b) {
    const sb_grid grid = sb_benchmark_grid(b);
    return sb_solve_footprint(b->problem, &grid, &b->settings);
}

static bool can_run(const sb_benchmark *b, sb_error *why_not) {
    const sb_grid grid = sb_benchmark_grid(b);
    return sb_solve_check(sb_world(), b->problem, &grid, &b->settings, 0, why_not);
}

// A load step takes the work of about three full linear solves under exact Newton, and of little more than one
// otherwise. Mixed elements take several times the iterations.
static sb_cost cost(const sb_benchmark *b) {
    const sb_cost solver = sb_linear_solver_cost(b);
    const double step = b->settings.exact_newton ? 3 * solver.each + solver.once : 1.25 * solver.each + solver.once / 3;
    const double formulation = b->problem->formulation == SB_FORMULATION_MIXED ? 6 : 1;
    return (sb_cost){.each = formulation * b->problem->steps * step + sb_reference_cost(b)};
}

static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    (void)fixture;
    state *s = sb_alloc(1, sizeof *s);
    s->benchmark = b;
    return s;
}

static bool check_equilibrium(void *context, const sb_space *space, const double *u, double load, sb_error *error) {
    (void)error;
    state *s = context;
    if (load < 1)
        return true;
    const double start = sb_now();
    s->imbalance = sb_equilibrium_error(space, u);
    s->check_seconds = sb_now() - start;
    return true;
}

static double call(void *context, bool checked) {
    state *s = context;
    sb_solution_clear(&s->solution);
    s->imbalance = INFINITY;
    s->check_seconds = 0;
    const sb_problem *problem = s->benchmark->problem;
    const sb_grid grid = sb_benchmark_grid(s->benchmark);
    s->settings = s->benchmark->settings;
    sb_settings_choose_variants(sb_world(), problem, &grid, &s->settings);
    sb_error error;
    if (!sb_solve(sb_world(), problem, &grid, &s->settings,
                  &(sb_observer){.step = checked ? check_equilibrium : NULL, .phase = sb_markers_phase, .context = s},
                  &s->solution, &error))
        sb_warn("%s", error.message);
    return s->check_seconds;
}

static double check(void *context, double *tolerance) {
    state *s = context;
    const double imbalance = s->imbalance;
    s->imbalance = INFINITY;
    *tolerance = 1e-6;
    return imbalance;
}

static json_t *list_levels(const sb_solution *solution) {
    json_t *levels = json_array();
    SB_EACH (const sb_level_info, level, solution->levels, solution->n_levels)
        json_array_append_new(levels, json_pack("{s:i, s:I, s:i}", "degree", level->degree, "dofs",
                                                (json_int_t)level->dofs, "ranks", level->ranks));
    return levels;
}

// A row for each phase that ran on each level.
static json_t *list_phases(const sb_solution *solution) {
    json_t *rows = json_array();
    for (int level = 0; level < solution->n_levels; level++)
        for (sb_phase phase = 0; phase < SB_PHASE_OUTPUT; phase++) {
            const double seconds = solution->seconds[level][phase];
            if (!(seconds > 0))
                continue;
            json_t *row =
                json_pack("{s:s, s:i, s:f}", "phase", sb_phase_name(phase), "level", level, "seconds", seconds);
            sb_tally_describe(row, solution->work[level][phase]);
            json_array_append_new(rows, row);
        }
    return rows;
}

// The mixed residual and linearisation state no flops, so a mixed solve's sums would be short.
static bool lists_phases(const sb_benchmark *b) {
    return b->settings.solver == SB_SOLVER_GMG && !b->settings.exact_newton &&
           b->problem->formulation == SB_FORMULATION_DISPLACEMENT;
}

static void describe(void *context, json_t *counters) {
    const state *s = context;
    const sb_solution *solution = &s->solution;
    sb_json_set_number(counters, "exact_newton", s->settings.exact_newton);
    sb_variants_describe(counters, &s->settings);
    sb_json_set_number(counters, "newton_iterations", solution->newton_iterations);
    sb_json_set_number(counters, "linear_solves", solution->linear_solves);
    sb_json_set_number(counters, "cg_iterations", solution->cg_iterations);
    for (sb_phase phase = 0; phase < SB_PHASE_OUTPUT; phase++) {
        char key[64];
        snprintf(key, sizeof key, "seconds_%s", sb_phase_name(phase));
        sb_json_set_number(counters, key, sb_solution_seconds(solution, phase));
    }
    if (lists_phases(s->benchmark)) {
        json_object_set_new(counters, "levels", list_levels(solution));
        json_object_set_new(counters, "phases", list_phases(solution));
    }
}

static void teardown(void *context) {
    sb_solution_clear(&((state *)context)->solution);
    free(context);
}

const sb_family sb_family_solve = {
    .is_solve = true,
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

#include "base/file.h"
#include "base/memory.h"
#include "base/world.h"
#include "bench/commands/commands.h"
#include "bench/commands/solve_options.h"
#include "bench/commands/solve_output.h"
#include "bench/problems/describe.h"
#include "bench/problems/problems.h"
#include "bench/suite/build_info.h"
#include "bench/suite/counting.h"
#include "harness/markers.h"
#include "solver/linear/auto.h"
#include "solver/operator/mixed.h"
#include "solver/operator/tangent.h"
#include "solver/output/vtu.h"
#include "solver/problem/load.h"

static bool print_attempt(void *context, int step, double load, const char *last_failure) {
    (void)context;
    if (last_failure)
        sb_say("  %s: shortening the step\n", last_failure);
    sb_say("step %d, to %.6g%% of the load\n", step, 100 * load);
    return true;
}

static void print_iteration(void *context, const sb_newton_progress *progress) {
    (void)context;
    sb_say("  Newton %2d: residual %.3e", progress->iteration, progress->residual);
    if (progress->iteration > 0)
        sb_say(", %d %s iterations", progress->cg_iterations, progress->method);
    sb_say(progress->iteration > 0 && progress->step_length < 1 ? ", step length %g\n" : "\n", progress->step_length);
}

static void print_escalation(void *context, const char *reason) {
    (void)context;
    sb_say("  %s: changing to a sparse direct solver\n", reason);
}

typedef struct {
    sb_vtu_series series;
    sb_error error; // of the write that failed, after which no more steps are written
} vtu_output;

// A disk that fills up does not stop the solve, whose results are still worth having.
static bool write_step(void *context, const sb_space *space, const double *u, double load, sb_error *error) {
    (void)error;
    vtu_output *vtu = context;
    if (!*vtu->error.message)
        sb_vtu_write(&vtu->series, space, u, load, &vtu->error);
    return true;
}

static bool write_json(const char *path, json_t *object, sb_error *error) {
    const bool ok = !path || sb_rank() > 0 || sb_json_write(path, object, error);
    json_decref(object);
    return sb_agree(ok, error);
}

// In a solve's JSON, what is not known is left out, so that scripts can take a null for a result that is no number.
static void remove_nulls(json_t *object) {
    const char *key;
    json_t *value;
    void *next;
    json_object_foreach_safe(object, next, key, value) {
        if (json_is_null(value))
            json_object_del(object, key);
    }
}

static int plan(const sb_problem *problem, const sb_grid *grid, const sb_solve_options *options, sb_error *error) {
    if (!sb_variant_check(options->solver.settings.variant, problem, grid->degree, error) ||
        !sb_check_index_range(grid, options->plan_ranks, error))
        return SB_EXIT_INPUT;
    if (sb_grid_cells(grid) > 2e10) {
        sb_error_set(error, "--plan visits every cell, and %.3g are more than its limit of 2e10", sb_grid_cells(grid));
        return SB_EXIT_INPUT;
    }
    json_t *object = json_object();
    if (sb_rank() == 0) {
        const sb_plan result = sb_plan_partition(problem, grid, &options->solver.settings, options->plan_ranks);
        sb_plan_print(problem, grid, &result, options->plan_ranks);
        sb_plan_to_json(problem, grid, &result, options->plan_ranks, object);
    }
    return write_json(options->json, object, error) ? SB_EXIT_SUCCESS : SB_EXIT_INPUT;
}

static void print_variants(const sb_settings *settings) {
    sb_say(", tangent %s", sb_variant_name(settings->variant));
    if (settings->level_variant != settings->variant)
        sb_say(", on the levels %s", sb_variant_name(settings->level_variant));
    if (settings->variant_reason == SB_REASON_CACHES)
        sb_say(" (chosen by auto) for a problem that fits into the caches");
    else if (settings->variant_reason != SB_REASON_GIVEN)
        sb_say(" (chosen by auto) for %.3g GB/s a core, %s", settings->bandwidth_per_core / 1e9,
               settings->variant_reason == SB_REASON_MEASURED ? "measured" : "assumed");
}

static void print_heading(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings) {
    sb_say("%s: %dD, degree %d, %.0f cells, %.0f DoFs, on %d ranks of %d threads\nsolver %s, %s Newton",
           problem->source, problem->mesh->dim, grid->degree, sb_grid_cells(grid), sb_grid_dofs(grid), sb_ranks(),
           sb_threads(), sb_solver_name(settings->solver), settings->exact_newton ? "exact" : "inexact");
    if (problem->formulation == SB_FORMULATION_MIXED)
        sb_say(", mixed with %.0f pressure DoFs", sb_pressure_dofs(problem, grid));
    if (sb_solver_is_matrix_free(settings->solver))
        print_variants(settings);
    sb_say("\n");
}

// Displacements alone lock as the material nears incompressibility, and multigrid slows down.
static void suggest_mixed(const sb_problem *problem) {
    double largest = 0;
    for (int r = 0; r < problem->n_regions; r++) {
        const double *moduli = problem->materials[r].moduli;
        largest = fmax(largest, moduli[SB_LAMBDA] / (2 * (moduli[SB_LAMBDA] + moduli[SB_MU])));
    }
    if (largest > 0.49 + 1e-9 && !problem->names_formulation)
        sb_say("note: with a Poisson's ratio of %.7g, formulation = mixed in [discretization] is more accurate and "
               "faster\n",
               largest);
}

static int solve(const sb_problem *problem, const sb_grid *grid, const sb_solve_options *options,
                 const sb_binding *binding, double start, sb_error *error) {
    if (!sb_solve_check(sb_world(), problem, grid, &options->solver.settings, options->vtu ? sb_vtu_bytes(grid) : 0,
                        error)) {
        sb_error_prefix(error, "cannot solve %s", problem->source);
        return SB_EXIT_INPUT;
    }
    vtu_output vtu = {
        .series.folder = options->vtu,
        .series.pressures = problem->formulation == SB_FORMULATION_MIXED ? sb_mixed_mean_pressures : NULL,
    };
    const sb_observer observer = {
        .attempt = options->quiet ? NULL : print_attempt,
        .iteration = options->quiet ? NULL : print_iteration,
        .escalation = options->quiet ? NULL : print_escalation,
        .step = options->vtu ? write_step : NULL,
        .phase = sb_markers_phase,
        .context = &vtu,
    };
    if (binding->warning)
        sb_warn("warning: %s", binding->warning);
    print_heading(problem, grid, &options->solver.settings);
    suggest_mixed(problem);
    sb_solution solution;
    sb_expect_solve_regions("solve");
    sb_markers_enter("solve", true);
    bool ok = sb_solve(sb_world(), problem, grid, &options->solver.settings, &observer, &solution, error);
    sb_markers_leave();
    if (ok) {
        const sb_solve_summary summary = {
            .problem = problem,
            .grid = grid,
            .settings = &options->solver.settings,
            .solution = &solution,
            .seconds = sb_max(sb_now() - start),
            .peak_memory = sb_sum(sb_memory_peak()),
        };
        json_t *object = json_object();
        sb_solve_print(&summary);
        sb_describe_run(object, binding);
        remove_nulls(json_object_get(object, "environment"));
        sb_solve_to_json(&summary, object);
        ok = write_json(options->json, object, error);
    }
    if (ok && !solution.converged)
        sb_error_set(
            error,
            "no equilibrium found beyond %.6g%% of the load, in step %d: %s; the results are those at that load. %s",
            100 * solution.load, solution.steps + 1, solution.failure, solution.remedy);
    if (*vtu.error.message) {
        sb_warn("%s; the VTU files end before step %d", vtu.error.message, vtu.series.steps);
        ok = false;
    }
    const int status = !ok ? SB_EXIT_INPUT : solution.converged ? SB_EXIT_SUCCESS : SB_EXIT_VERDICT;
    free(vtu.series.loads);
    sb_solution_clear(&solution);
    return status;
}

static bool check_json_path(const char *path, const sb_problem *problem, sb_error *error) {
    const bool is_input = sb_problem_reads(problem, path);
    return is_input ? SB_FAIL(error, "--json would overwrite the input %s", path) : sb_file_check_writable(path, error);
}

int sb_command_solve(int argc, char **argv, const sb_binding *binding, sb_error *error) {
    sb_solve_options options;
    if (!sb_solve_options_read(&options, argc, argv, error))
        return options.status;
    if (!options.json && !options.vtu && !options.plan_ranks && sb_names_mesh(options.problem))
        return sb_describe_mesh(options.problem, error) ? SB_EXIT_SUCCESS : SB_EXIT_INPUT;
    const double start = sb_now();
    sb_problem *problem = sb_problem_open(options.problem, error);
    if (!problem)
        return SB_EXIT_INPUT;
    const sb_grid grid = sb_solver_options_grid(&options.solver, problem);
    const bool writable = (!options.vtu || options.plan_ranks || sb_folder_prepare(options.vtu, error)) &&
                          (!options.json || sb_rank() > 0 || check_json_path(options.json, problem, error));
    if (!options.plan_ranks || options.solver.settings.bandwidth_per_core > 0) // a plan is for another machine
        sb_settings_choose_variants(sb_world(), problem, &grid, &options.solver.settings);
    const int status = !sb_agree(writable, error) ? SB_EXIT_INPUT
                       : options.plan_ranks       ? plan(problem, &grid, &options, error)
                                                  : solve(problem, &grid, &options, binding, start, error);
    sb_problem_destroy(problem);
    return status;
}

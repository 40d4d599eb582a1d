#include "bench/commands/solve_output.h"

#include "base/world.h"
#include "solver/linear/auto.h"
#include "solver/operator/mixed.h"

static void print_vector(const char *what, const char *name, int dim, const double v[3]) {
    sb_say("%s %s: (%.6e, %.6e", what, name, v[0], v[1]);
    sb_say(dim == 3 ? ", %.6e)\n" : ")\n", v[2]);
}

static void print_phases(const sb_solution *s) {
    sb_say("\nMeasured seconds by level and phase, the mean over the ranks:\nlevel  p %10s", "DoFs");
    for (sb_phase phase = 0; phase < SB_PHASE_COUNT; phase++)
        sb_say(" %*s", phase == SB_PHASE_COARSE || phase == SB_PHASE_DOT ? 12 : 9, sb_phase_name(phase));
    for (int l = 0; l <= s->n_levels; l++) {
        if (l < s->n_levels)
            sb_say("\n%5d %2d %10.0f", l, s->levels[l].degree, s->levels[l].dofs);
        else
            sb_say("\n%5s %13s", "all", "");
        for (sb_phase phase = 0; phase < SB_PHASE_COUNT; phase++)
            sb_say(" %*.3f", phase == SB_PHASE_COARSE || phase == SB_PHASE_DOT ? 12 : 9,
                   l < s->n_levels ? s->seconds[l][phase] : sb_solution_seconds(s, phase));
    }
    sb_say("\nThe last level is solved by: %s\n\n", s->coarse_solver);
}

static bool prescribes(const sb_boundary *boundary) {
    return boundary->prescribed[0] || boundary->prescribed[1] || boundary->prescribed[2];
}

static void print_stability(const sb_solution *s) {
    SB_EACH (const sb_instability, instability, s->instabilities, s->n_instabilities)
        sb_say(instability->kind == SB_SNAP
                   ? "The body snaps or buckles at %.4g%% of the load, and jumps to another equilibrium\n"
                   : "The body loses its stability at %.4g%% of the load\n",
               100 * instability->load);
    if (s->stability == SB_UNSTABLE)
        sb_say("This equilibrium is unstable, and a real body would buckle away from it. Add a small load or an "
               "imperfection that says which way\n");
}

static void stability_to_json(const sb_solution *s, json_t *object) {
    json_t *instabilities = json_array();
    SB_EACH (const sb_instability, instability, s->instabilities, s->n_instabilities) {
        json_t *entry = json_object();
        sb_json_set_text(entry, "kind", instability->kind == SB_SNAP ? "snap" : "loss of stability");
        sb_json_set_number(entry, "load_factor", instability->load);
        json_array_append_new(instabilities, entry);
    }
    json_object_set_new(object, "instabilities", instabilities);
    if (s->stability != SB_STABILITY_UNKNOWN)
        json_object_set_new(object, "stable", json_boolean(s->stability == SB_STABLE));
    sb_json_set_number(object, "stability_iterations", s->stability_iterations);
}

void sb_solve_print(const sb_solve_summary *summary) {
    const sb_problem *problem = summary->problem;
    const sb_solution *s = summary->solution;
    print_phases(s);
    sb_say("%s at %.6g%% of the load: %d Newton and %d %s iterations, %.3f s, %.0f MB\n",
           s->converged ? "Converged" : "Stopped", 100 * s->load, s->newton_iterations, s->cg_iterations,
           sb_tangent_suits_cg(problem) ? "CG" : "GMRES", summary->seconds, summary->peak_memory / 1e6);
    if (s->exact_levels)
        sb_say("Exact levels took over from the cellwise ones, since the iterations had become slow\n");
    if (s->escalation)
        sb_say("A sparse direct solver took over, since %s, and made %d factorizations\n", s->escalation,
               s->factorizations);
    print_stability(s);
    sb_say("strain energy: %.6e\n", s->strain_energy);
    for (int b = 0; b < problem->n_boundaries; b++)
        if (prescribes(&problem->boundaries[b]))
            print_vector("reaction on", problem->boundaries[b].group, problem->mesh->dim, s->reactions[b]);
    for (int p = 0; p < problem->n_probes; p++)
        print_vector("displacement at", *problem->probes[p].name ? problem->probes[p].name : "the probe",
                     problem->mesh->dim, s->displacements[p]);
}

static json_t *phases_to_json(const sb_solution *s, int level) {
    json_t *seconds = json_object();
    for (sb_phase phase = 0; phase < SB_PHASE_COUNT; phase++)
        sb_json_set_number(seconds, sb_phase_name(phase),
                           level < 0 ? sb_solution_seconds(s, phase) : s->seconds[level][phase]);
    return seconds;
}

static json_t *levels_to_json(const sb_solution *s) {
    json_t *levels = json_array();
    for (int l = 0; l < s->n_levels; l++) {
        json_t *level = json_object();
        sb_json_set_number(level, "degree", s->levels[l].degree);
        sb_json_set_number(level, "cells", s->levels[l].cells);
        sb_json_set_number(level, "dofs", s->levels[l].dofs);
        sb_json_set_number(level, "smoother_degree", s->levels[l].smoother_degree);
        sb_json_set_number(level, "ranks", s->levels[l].ranks);
        json_object_set_new(level, "seconds", phases_to_json(s, l));
        json_array_append_new(levels, level);
    }
    return levels;
}

static json_t *probes_to_json(const sb_problem *problem, const sb_solution *s) {
    const int dim = problem->mesh->dim;
    json_t *probes = json_array();
    for (int p = 0; p < problem->n_probes; p++) {
        json_t *probe = json_object();
        sb_json_set_text(probe, "name", problem->probes[p].name);
        json_object_set_new(probe, "point", sb_json_from_numbers(problem->probes[p].point, dim));
        json_object_set_new(probe, "displacement", sb_json_from_numbers(s->displacements[p], dim));
        json_array_append_new(probes, probe);
    }
    return probes;
}

static json_t *reactions_to_json(const sb_problem *problem, const sb_solution *s) {
    json_t *reactions = json_array();
    for (int b = 0; b < problem->n_boundaries; b++) {
        if (!prescribes(&problem->boundaries[b]))
            continue;
        json_t *reaction = json_object();
        sb_json_set_text(reaction, "boundary", problem->boundaries[b].group);
        json_object_set_new(reaction, "force", sb_json_from_numbers(s->reactions[b], problem->mesh->dim));
        json_array_append_new(reactions, reaction);
    }
    return reactions;
}

static void describe_problem(const sb_problem *problem, const sb_grid *grid, json_t *object) {
    sb_json_set_text(object, "problem", problem->source);
    sb_json_set_number(object, "dimension", problem->mesh->dim);
    sb_json_set_number(object, "degree", grid->degree);
    sb_json_set_number(object, "refine", grid->refine);
    sb_json_set_number(object, "cells", sb_grid_cells(grid));
    sb_json_set_number(object, "dofs", sb_grid_dofs(grid));
    sb_json_set_text(object, "formulation", problem->formulation == SB_FORMULATION_MIXED ? "mixed" : "displacement");
    sb_json_set_number(object, "pressure_dofs", sb_pressure_dofs(problem, grid));
}

static void describe_variants(const sb_settings *settings, json_t *object) {
    sb_json_set_text(object, "level_tangent", sb_variant_name(settings->level_variant));
    sb_json_set_text(object, "tangent_reason", sb_variant_reason_name(settings->variant_reason));
    if (settings->variant_reason == SB_REASON_ASSUMED || settings->variant_reason == SB_REASON_MEASURED)
        sb_json_set_number(object, "bandwidth_per_core", settings->bandwidth_per_core);
}

void sb_solve_to_json(const sb_solve_summary *summary, json_t *object) {
    const sb_problem *problem = summary->problem;
    const sb_solution *s = summary->solution;
    describe_problem(problem, summary->grid, object);
    sb_json_set_text(object, "solver", sb_solver_name(summary->settings->solver));
    sb_json_set_text(object, "newton", summary->settings->exact_newton ? "exact" : "inexact");
    sb_json_set_text(object, "tangent",
                     sb_solver_is_matrix_free(summary->settings->solver) ? sb_variant_name(s->variant) : "csr");
    if (sb_solver_is_matrix_free(summary->settings->solver))
        describe_variants(summary->settings, object);
    sb_json_set_text(object, "coarse_solver", s->coarse_solver);
    json_object_set_new(object, "converged", json_boolean(s->converged));
    if (!s->converged) {
        sb_json_set_text(object, "failure", s->failure);
        sb_json_set_text(object, "remedy", s->remedy);
    }
    if (s->exact_levels)
        json_object_set_new(object, "changed_to_exact_levels", json_true());
    if (s->escalation)
        sb_json_set_text(object, "escalation", s->escalation);
    sb_json_set_number(object, "factorizations", s->factorizations);
    sb_json_set_number(object, "load_factor", s->load);
    sb_json_set_number(object, "load_steps", s->steps);
    sb_json_set_number(object, "step_halvings", s->halvings);
    stability_to_json(s, object);
    sb_json_set_number(object, "volume", s->volume);
    sb_json_set_number(object, "strain_energy", s->strain_energy);
    sb_json_set_number(object, "newton_iterations", s->newton_iterations);
    sb_json_set_number(object, "linear_solves", s->linear_solves);
    sb_json_set_number(object, "cg_iterations", s->cg_iterations);
    sb_json_set_number(object, "preconditioner_updates", s->preconditioner_updates);
    sb_json_set_number(object, "peak_memory_bytes", summary->peak_memory);

    json_t *seconds = phases_to_json(s, -1);
    sb_json_set_number(seconds, "total", summary->seconds);
    json_object_set_new(object, "seconds", seconds);
    json_object_set_new(object, "levels", levels_to_json(s));
    json_object_set_new(object, "probes", probes_to_json(problem, s));
    json_object_set_new(object, "reactions", reactions_to_json(problem, s));
    json_object_set_new(object, "provenance", json_pack("{s:s}", "all", "measured"));
}

typedef struct {
    const char *key, *label;
    sb_spread spread;
} plan_row;

enum { PLAN_ROWS = 5 };

static void plan_rows(const sb_plan *plan, plan_row rows[PLAN_ROWS]) {
    rows[0] = (plan_row){.key = "cells", .label = "cells", .spread = plan->cells};
    rows[1] = (plan_row){.key = "dofs", .label = "owned DoFs", .spread = plan->dofs};
    rows[2] = (plan_row){.key = "halo_dofs", .label = "halo DoFs", .spread = plan->ghost_dofs};
    rows[3] = (plan_row){.key = "neighbours", .label = "neighbours", .spread = plan->neighbours};
    rows[4] = (plan_row){.key = "memory_bytes", .label = "memory in bytes (modelled)", .spread = plan->bytes};
}

void sb_plan_print(const sb_problem *problem, const sb_grid *grid, const sb_plan *plan, int ranks) {
    plan_row rows[PLAN_ROWS];
    plan_rows(plan, rows);
    sb_say("%s at degree %d and refinement %d: %.0f cells, %.0f DoFs, on %d ranks\n\n%-27s %14s %14s %14s\n",
           problem->source, grid->degree, grid->refine, sb_grid_cells(grid), sb_grid_dofs(grid), ranks, "per rank",
           "least", "mean", "most");
    for (int r = 0; r < PLAN_ROWS; r++)
        sb_say("%-27s %14.0f %14.0f %14.0f\n", rows[r].label, rows[r].spread.low, rows[r].spread.mean,
               rows[r].spread.high);
    sb_say("\nload imbalance: %.2f%% in cells, which carry the work, and %.2f%% in owned DoFs\n",
           100 * (plan->cells.high / plan->cells.mean - 1), 100 * (plan->dofs.high / plan->dofs.mean - 1));
    sb_say("halo volume: %.4g MB in each product, over all ranks\nmemory: %.4g GB in all (modelled)\n",
           2 * sizeof(double) * plan->ghost_dofs.mean * ranks / 1e6, plan->bytes.mean * ranks / 1e9);
}

void sb_plan_to_json(const sb_problem *problem, const sb_grid *grid, const sb_plan *plan, int ranks, json_t *object) {
    plan_row rows[PLAN_ROWS];
    plan_rows(plan, rows);
    json_t *per_rank = json_object();
    for (int r = 0; r < PLAN_ROWS; r++)
        json_object_set_new(per_rank, rows[r].key,
                            json_pack("{s:o, s:o, s:o}", "min", sb_json_from_number(rows[r].spread.low), "mean",
                                      sb_json_from_number(rows[r].spread.mean), "max",
                                      sb_json_from_number(rows[r].spread.high)));
    sb_json_set_number(object, "format_version", SB_FORMAT_VERSION);
    describe_problem(problem, grid, object);
    sb_json_set_number(object, "ranks", ranks);
    sb_json_set_number(object, "imbalance", plan->cells.high / plan->cells.mean - 1);
    sb_json_set_number(object, "halo_bytes", 2 * sizeof(double) * plan->ghost_dofs.mean * ranks);
    sb_json_set_number(object, "peak_memory_bytes", plan->bytes.mean * ranks);
    json_object_update_new(object, json_pack("{s:o, s:{s:s}}", "per_rank", per_rank, "provenance", "all", "modelled"));
}

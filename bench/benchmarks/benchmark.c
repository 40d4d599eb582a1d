#include "bench/benchmarks/benchmark.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/world.h"
#include "solver/linear/auto.h"
#include "solver/space/plain_loop.h"

double sb_timed_calls(const sb_family *family, void *state, long calls, bool checked) {
    double uncounted = 0;
    for (long i = 0; i < calls; i++)
        uncounted += family->call(state, checked);
    return uncounted;
}

sb_benchmark *sb_benchmark_add(sb_benchmark_list *list, const sb_family *family, const sb_case *c, sb_body body,
                               const char *prefix, const char *suffix) {
    sb_benchmark b = {
        .family = family,
        .part = SB_PART_KERNELS,
        .problem = body.problem,
        .degree = c->degree,
        .refine = body.refine,
        .replicas = 1,
        .variant = SB_VARIANT_AUTO,
    };
    snprintf(b.name, sizeof b.name, "%s/%dd/p%d%s", prefix, c->dim, c->degree, suffix);
    SB_APPEND(list->items, list->count, b);
    return &list->items[list->count - 1];
}

double sb_body_dofs(sb_body body, int degree) {
    const sb_grid grid = sb_problem_grid_at(body.problem, degree, body.refine);
    return sb_grid_dofs(&grid);
}

int sb_sweep_length(const sb_case *c, sb_body above) {
    int length = 0;
    while (c->sweep &&
           sb_body_dofs((sb_body){.problem = c->sweep, .refine = length}, c->degree) < sb_body_dofs(above, c->degree))
        length++;
    return length;
}

sb_settings sb_benchmark_settings(sb_solver solver, bool exact_newton) {
    sb_settings settings = sb_settings_default(solver);
    const bool as_in_the_paper = exact_newton && solver == SB_SOLVER_GMG_PAPER;
    settings.exact_newton = exact_newton;
    settings.reuse = !as_in_the_paper;
    return settings;
}

void sb_variants_describe(json_t *counters, const sb_settings *settings) {
    if (!sb_solver_is_matrix_free(settings->solver))
        return;
    sb_json_set_text(counters, "tangent", sb_variant_name(settings->variant));
    sb_json_set_text(counters, "level_tangent", sb_variant_name(settings->level_variant));
    sb_json_set_text(counters, "tangent_reason", sb_variant_reason_name(settings->variant_reason));
}

void sb_kernel_describe(json_t *counters, sb_kernel_model model) {
    sb_json_set_number(counters, "flops", model.flops);
    sb_json_set_number(counters, "bytes", model.bytes);
    sb_json_set_number(counters, "stored_bytes", model.stored);
    if (model.memory > 0)
        sb_json_set_number(counters, "memory_bytes", model.memory);
}

sb_sample sb_fixture_sample(const sb_fixture *fixture, double (*run)(const sb_patch *, sb_range, const void *)) {
    const sb_space *space = fixture->space;
    return (sb_sample){.dim = space->dim,
                       .degree = space->grid.degree,
                       .precision = SB_DOUBLE,
                       .material = space->problem->materials,
                       .run = run};
}

double sb_check_cells(const sb_space *space, double *work, double (*expected)(const void *state, sb_index cell),
                      const void *state) {
    const sb_index stride = space->n_cells / (2000 * space->team->threads) | 1; // odd, so that it meets every lane
    double worst = 0;
    double covered = 0;
#pragma omp parallel for reduction(max : worst) reduction(+ : covered)
    for (sb_index cell = 0; cell < space->n_cells; cell++) {
        if (sb_cell_is_idle(space, cell))
            continue;
        covered += isfinite(work[cell]) != 0;
        if (cell % stride == 0) {
            const double right = expected(state, cell);
            const double error = work[cell] == right ? 0 : fabs(work[cell] / right - 1);
            worst = isnan(error) ? INFINITY : fmax(worst, error);
        }
    }
    sb_spoil(work, SB_DOUBLE, space->n_cells);
    return sb_max(sb_team_sum(space->team, covered) == sb_grid_cells(&space->grid) ? worst : INFINITY);
}

double *sb_cell_results_create(const sb_space *space) {
    double *work = sb_alloc_aligned(space->n_cells, sizeof *work);
    SB_EACH_THREAD (t, space->team) {
        const sb_range cells = space->parts[t].padded;
        memset(work + cells.begin, 0, (cells.end - cells.begin) * sizeof *work); // its thread touches it first
    }
    sb_spoil(work, SB_DOUBLE, space->n_cells);
    return work;
}

void sb_spoil(void *values, sb_precision precision, size_t n) {
    memset(values, 0xff, n * sb_real_bytes(precision)); // a NaN in either precision
}

#include "bench/benchmarks/phase.h"

#include <math.h>

void sb_phase_add(sb_benchmark_list *list, const sb_family *family, const sb_case *c, sb_body body, const char *prefix,
                  sb_precision precision) {
    if (!body.problem || !sb_residual_kernel_find(c->dim, c->degree))
        return;
    sb_benchmark *b = sb_benchmark_add(list, family, c, body, prefix, "");
    b->part = SB_PART_PHASES;
    b->precision = precision;
}

sb_footprint sb_phase_footprint(const sb_benchmark *b) {
    const sb_grid grid = sb_benchmark_grid(b);
    const double vectors = 8 * sb_benchmark_dofs(b) * sizeof(double);
    return (sb_footprint){.distributed = sb_tangent_bytes(b->problem, &grid, SB_VARIANT_AUTO, SB_FLOAT) + vectors};
}

sb_cost sb_phase_cost(const sb_benchmark *b) {
    return (sb_cost){.once = 2 * sb_reference_cost(b), .each = 2e-8 * sb_benchmark_points(b)};
}

double *sb_widened(const sb_space *space, sb_precision precision, const void *x) {
    double *copy = sb_vector_create(space, SB_DOUBLE);
    sb_vector_to_double(space, precision, 1, x, copy);
    return copy;
}

sb_tally sb_phase_tally(const sb_benchmark *b, sb_fixture *fixture, void *state) {
    fixture->profile = (sb_profile){0};
    sb_profile_enter(&fixture->profile, SB_PHASE_SETUP, 0);
    b->family->call(state, true);
    sb_profile_stop(&fixture->profile);
    sb_tally tally = sb_profile_total_work(&fixture->profile);
    sb_team_sum_each(fixture->space->team, (double *)&tally, SB_TALLY_REALS);
    return tally;
}

void sb_tally_describe(json_t *counters, sb_tally tally) {
    sb_kernel_describe(
        counters,
        (sb_kernel_model){.flops = round(tally.flops), .bytes = round(tally.bytes), .stored = round(tally.stored)});
    sb_json_set_number(counters, "float_flops", round(tally.float_flops));
    sb_json_set_number(counters, "working_set_bytes", round(tally.working_set));
}

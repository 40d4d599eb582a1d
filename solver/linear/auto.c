#include "solver/linear/auto.h"

#include "base/bandwidth.h"
#include "base/ecm.h"
#include "solver/linear/level_operator.h"
#include "solver/operator/variants.h"

const char *sb_variant_reason_name(sb_variant_reason reason) {
    static const char *const names[] = {
        [SB_REASON_GIVEN] = "given",
        [SB_REASON_CACHES] = "fits into the caches",
        [SB_REASON_ASSUMED] = "assumed bandwidth",
        [SB_REASON_MEASURED] = "measured bandwidth",
    };
    return names[reason];
}

// For each core, or 0 if the node gives no reading. The best of three counts, since a disturbance only lowers it.
static double measure_bandwidth(const sb_team *team) {
    sb_bandwidth_probe *probe = sb_bandwidth_probe_create_quick(team);
    double best = 0;
    for (int reading = 0; probe && reading < 3; reading++)
        best = fmax(best, sb_bandwidth_probe_read(probe));
    sb_bandwidth_probe_destroy(probe);
    return best / sb_team_sum(team, team->threads);
}

static sb_variant_reason find_bandwidth(const sb_team *team, const sb_problem *problem, const sb_grid *grid,
                                        sb_settings *settings) {
    if (settings->bandwidth_per_core > 0)
        return SB_REASON_ASSUMED;
    if (sb_tangent_fits_caches(problem, grid, settings->level_precision, sb_team_sum(team, team->threads)))
        return SB_REASON_CACHES;
    const double measured = measure_bandwidth(team);
    settings->bandwidth_per_core = measured > 0 ? measured : SB_FULL_NODE_BANDWIDTH;
    return measured > 0 ? SB_REASON_MEASURED : SB_REASON_ASSUMED;
}

static sb_variant fastest(const sb_team *team, const sb_problem *problem, int degree, const sb_settings *settings,
                          sb_precision precision) {
    if (settings->variant_reason == SB_REASON_MEASURED)
        return sb_variant_by_measurement(team, problem, degree, precision, settings->bandwidth_per_core);
    const bool in_caches = settings->variant_reason == SB_REASON_CACHES;
    return sb_variant_by_model(problem, degree, precision,
                               in_caches ? SB_CACHE_BANDWIDTH : settings->bandwidth_per_core);
}

void sb_settings_choose_variants(const sb_team *team, const sb_problem *problem, const sb_grid *grid,
                                 sb_settings *settings) {
    const bool cellwise = sb_levels_are_cellwise(problem, grid, settings);
    if (settings->variant == SB_VARIANT_AUTO && sb_solver_is_matrix_free(settings->solver)) {
        settings->variant_reason = find_bandwidth(team, problem, grid, settings);
        const sb_precision precision = sb_settings_share_tangent(settings) ? settings->level_precision : SB_DOUBLE;
        settings->variant = fastest(team, problem, grid->degree, settings, precision);
        settings->level_variant = cellwise || precision == settings->level_precision
                                      ? settings->variant
                                      : fastest(team, problem, grid->degree, settings, settings->level_precision);
    }
    settings->level_variant = cellwise ? SB_VARIANT_cellwise : sb_settings_level_variant(settings);
}

// `auto`: the variants of the tangent that suit the problem on this node.
#pragma once

#include "base/team.h"
#include "solver/linear/settings.h"
#include "solver/problem/problem.h"

// Collective. Replaces SB_VARIANT_AUTO in both variants of the settings, alike on all ranks, and records the reason.
// It measures nothing if the settings give a bandwidth, or if the problem fits into the caches.
void sb_settings_choose_variants(const sb_team *team, const sb_problem *problem, const sb_grid *grid,
                                 sb_settings *settings);

// As the results name it: "given", "fits into the caches", "assumed bandwidth" or "measured bandwidth".
const char *sb_variant_reason_name(sb_variant_reason reason);

// Which variants of the tangent can run a problem, and which of them the model of base/ecm.h finds the fastest.
#pragma once

#include "base/team.h"
#include "kernels/kernels.h"
#include "solver/problem/problem.h"

// Bytes per second for each core, where nothing is known of the node or the problem fits into its caches.
#define SB_CACHE_BANDWIDTH 30e9

// The variant's kernel for the problem's materials. NULL if it has none, or if this build leaves it out.
const sb_tangent_kernel *sb_tangent_kernel_for(const sb_problem *problem, sb_variant variant, int degree,
                                               sb_precision precision);

// Whether the variant can run the problem's materials and cells.
bool sb_variant_check(sb_variant variant, const sb_problem *problem, int degree, sb_error *error);

// The fastest variant at that bandwidth per core, with the time in the core modelled from the flops. The same in every
// run.
sb_variant sb_variant_by_model(const sb_problem *problem, int degree, sb_precision precision, double bandwidth);

// Collective: the same with that time measured on this node.
sb_variant sb_variant_by_measurement(const sb_team *team, const sb_problem *problem, int degree, sb_precision precision,
                                     double bandwidth);

// How many times as fast `cellwise` is as the fastest exact variant, by the model and at SB_CACHE_BANDWIDTH. It is 0 if
// this build lacks either.
double sb_cellwise_speedup(const sb_problem *problem, int degree, sb_precision precision);

// Whether each core's share of the tangent is so small that the memory's bandwidth does not matter.
bool sb_tangent_fits_caches(const sb_problem *problem, const sb_grid *grid, sb_precision precision, double cores);

// `variant`, or for SB_VARIANT_AUTO the fastest at SB_CACHE_BANDWIDTH.
sb_variant sb_variant_resolve(sb_variant variant, const sb_problem *problem, int degree);

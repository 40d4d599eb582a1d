#include "solver/operator/variants.h"

#include "base/ecm.h"
#include "base/text.h"
#include "solver/mesh/mesh.h"
#include "solver/operator/patch.h"

// What a server's core sustains in these kernels, in flops per second for each SIMD lane.
static const double LANE_FLOPS = 7e9;

const sb_tangent_kernel *sb_tangent_kernel_for(const sb_problem *problem, sb_variant variant, int degree,
                                               sb_precision precision) {
    return sb_tangent_kernel_find(variant, sb_problem_law_class(problem), problem->mesh->dim, degree, precision);
}

// Why the variant cannot run the problem, or NULL.
static const char *objection(sb_variant variant, const sb_problem *problem, int degree) {
    if (!sb_variant_takes(variant, sb_problem_law_class(problem)))
        return sb_variant_takes(variant, SB_CLASS_I1) ? "is written for isotropic laws, and there are fibres in"
                                                      : "is written for neo-hookean alone, and there is another law in";
    const sb_tangent_kernel *kernel = sb_tangent_kernel_for(problem, variant, degree, SB_DOUBLE);
    if (kernel && kernel->straight_only && sb_mesh_is_curved(problem->mesh))
        return "recomputes the geometry from a cell's corners, and there are curved cells in";
    return NULL;
}

bool sb_variant_check(sb_variant variant, const sb_problem *problem, int degree, sb_error *error) {
    if (variant == SB_VARIANT_AUTO || !objection(variant, problem, degree))
        return true;
    char others[200] = "";
    for (sb_variant other = 0; other < SB_VARIANT_COUNT; other++)
        if (!objection(other, problem, degree))
            sb_list_append(others, sizeof others, sb_variant_name(other));
    return SB_FAIL(error, "the tangent %s %s %s: use %s or auto", sb_variant_name(variant),
                   objection(variant, problem, degree), problem->source, others);
}

static const sb_tangent_kernel *candidate(sb_variant variant, const sb_problem *problem, int degree,
                                          sb_precision precision) {
    return objection(variant, problem, degree) ? NULL : sb_tangent_kernel_for(problem, variant, degree, precision);
}

// The cache, the nodes' indices, and the cell's share of the vectors. Writing one costs a read too.
static double bytes_per_cell(const sb_tangent_kernel *kernel, const sb_problem *problem, int degree,
                             sb_precision precision) {
    const int dim = problem->mesh->dim;
    const double vector = (double)(dim * sb_real_bytes(precision)) * sb_power(degree, dim);
    const double indices = (double)sizeof(sb_index) * sb_power(degree + 1, dim);
    return (double)kernel->batch_bytes / sb_lanes(precision) + indices + (3 + kernel->reads_state) * vector;
}

// Reading or adding to a node moves each component of each lane by itself, and each move costs as much as a flop.
static double modelled_seconds(const sb_tangent_kernel *kernel, const sb_problem *problem, int degree,
                               sb_precision precision, double bandwidth) {
    const int dim = problem->mesh->dim;
    const double moves = (2. + kernel->reads_state) * dim * sb_power(degree + 1, dim);
    const double core = ((double)kernel->flops / sb_lanes(precision) + moves) / LANE_FLOPS;
    return sb_ecm_seconds(
        (sb_ecm){.core = core, .data = bytes_per_cell(kernel, problem, degree, precision) / bandwidth});
}

sb_variant sb_variant_by_model(const sb_problem *problem, int degree, sb_precision precision, double bandwidth) {
    sb_variant best = SB_VARIANT_tensor4; // which takes everything, should this build have no kernel at all
    double least = INFINITY;
    for (sb_variant variant = 0; variant < SB_VARIANT_COUNT; variant++) {
        const sb_tangent_kernel *kernel = candidate(variant, problem, degree, precision);
        const double seconds = kernel ? modelled_seconds(kernel, problem, degree, precision, bandwidth) : INFINITY;
        if (seconds < least) {
            least = seconds;
            best = variant;
        }
    }
    return best;
}

// Only the model's near runners-up are timed. They must beat its choice by a margin, or noise would settle every tie.
sb_variant sb_variant_by_measurement(const sb_team *team, const sb_problem *problem, int degree, sb_precision precision,
                                     double bandwidth) {
    enum { PASSES = 9 };
    const double near = 1.5;
    const double margin = 1.03;
    const sb_variant favourite = sb_variant_by_model(problem, degree, precision, bandwidth);
    const sb_tangent_kernel *first = candidate(favourite, problem, degree, precision);
    sb_variant best = favourite;
    double least = INFINITY;
    for (sb_variant variant = 0; first && variant < SB_VARIANT_COUNT; variant++) {
        const sb_tangent_kernel *kernel = candidate(variant, problem, degree, precision);
        if (!kernel || modelled_seconds(kernel, problem, degree, precision, bandwidth) >
                           near * modelled_seconds(first, problem, degree, precision, bandwidth))
            continue;
        const sb_sample sample = sb_tangent_sample(kernel, problem->materials, problem->mesh->dim, degree, precision);
        const sb_ecm times = {.core = sb_sample_seconds(team, sample, PASSES).mean,
                              .data = bytes_per_cell(kernel, problem, degree, precision) / bandwidth};
        const double seconds = sb_ecm_seconds(times) * (variant == favourite ? 1 : margin);
        if (seconds < least) {
            least = seconds;
            best = variant;
        }
    }
    return best;
}

double sb_cellwise_speedup(const sb_problem *problem, int degree, sb_precision precision) {
    const sb_variant best = sb_variant_by_model(problem, degree, precision, SB_CACHE_BANDWIDTH);
    const sb_tangent_kernel *exact = candidate(best, problem, degree, precision);
    const sb_tangent_kernel *cellwise = candidate(SB_VARIANT_cellwise, problem, degree, precision);
    if (!exact || !cellwise)
        return 0;
    return modelled_seconds(exact, problem, degree, precision, SB_CACHE_BANDWIDTH) /
           modelled_seconds(cellwise, problem, degree, precision, SB_CACHE_BANDWIDTH);
}

bool sb_tangent_fits_caches(const sb_problem *problem, const sb_grid *grid, sb_precision precision, double cores) {
    const int degree = grid->degree;
    const sb_variant variant = sb_variant_by_model(problem, degree, precision, SB_CACHE_BANDWIDTH);
    const sb_tangent_kernel *kernel = candidate(variant, problem, degree, precision);
    return !kernel ||
           sb_grid_cells(grid) * bytes_per_cell(kernel, problem, degree, precision) <= cores * SB_FULL_NODE_CACHE_BYTES;
}

sb_variant sb_variant_resolve(sb_variant variant, const sb_problem *problem, int degree) {
    return variant == SB_VARIANT_AUTO ? sb_variant_by_model(problem, degree, SB_DOUBLE, SB_CACHE_BANDWIDTH) : variant;
}

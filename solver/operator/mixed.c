#include "solver/operator/mixed.h"

#include "solver/space/loop.h"
#include "solver/space/vector.h"
#include "solver/space/work.h"

typedef struct {
    const sb_space *space;
    sb_mixed_residual_vectors vectors;
    sb_partial_sums *sums;
} residual;

static void residual_cells(void *context, int thread, sb_range cells, const sb_lookahead *ahead) {
    (void)ahead;
    const residual *r = context;
    sb_mixed_summary summary = {0};
    sb_mixed_residual_kernel_find(r->space->dim, r->space->grid.degree)(&r->space->cells, cells, &r->vectors, &summary);
    r->sums[thread].terms[0] += summary.strain.energy;
    r->sums[thread].terms[1] += summary.strain.inverted;
    r->sums[thread].terms[2] += summary.shear_forces;
}

static sb_mixed_summary run_residual(const sb_space *space, double *u, double *force, double *mean_pressure) {
    residual r = {
        .space = space,
        .vectors = {.u = u,
                    .p = sb_vector_pressure(space, SB_DOUBLE, u),
                    .force = force,
                    .volume_error = sb_vector_pressure(space, SB_DOUBLE, force),
                    .mean_pressure = mean_pressure},
        .sums = sb_partial_sums_create(space),
    };
    const sb_loop loop = {
        .precision = SB_DOUBLE,
        .src = u,
        .dst = force,
        .keep_fixed = true,
        .cells = residual_cells,
        .context = &r,
    };
    sb_loop_run(space, &loop);
    double sums[3];
    sb_partial_sums_reduce(space, r.sums, 3, sums);
    return (sb_mixed_summary){
        .strain = {.energy = sums[0], .inverted = sums[1] > 0 || !isfinite(sums[0])},
        .shear_forces = sums[2],
    };
}

sb_mixed_summary sb_mixed_force(const sb_space *space, double *u, double *force) {
    return run_residual(space, u, force, NULL);
}

double *sb_mixed_mean_pressures(const sb_space *space, const double *u) {
    double *pressures = sb_alloc(space->n_cells, sizeof *pressures);
    double *copy = sb_vector_create(space, SB_DOUBLE);
    double *force = sb_vector_create(space, SB_DOUBLE);
    sb_vector_copy(space, SB_DOUBLE, u, copy);
    run_residual(space, copy, force, pressures);
    sb_free_aligned(copy);
    sb_free_aligned(force);
    return pressures;
}

double sb_mixed_tangent_bytes(const sb_grid *grid, sb_precision precision) {
    const sb_mixed_tangent_kernel *kernel = sb_mixed_tangent_kernel_find(grid->mesh->dim, grid->degree, precision);
    return kernel ? sb_grid_cells(grid) * (double)kernel->batch_bytes / sb_lanes(precision) : 0;
}

sb_mixed_tangent *sb_mixed_tangent_create(const sb_space *space, sb_precision precision) {
    sb_mixed_tangent *tangent = sb_alloc(1, sizeof *tangent);
    tangent->space = space;
    tangent->precision = precision;
    tangent->kernel = sb_mixed_tangent_kernel_find(space->dim, space->grid.degree, precision);
    tangent->cache = sb_alloc_aligned(space->n_cells / sb_lanes(precision), tangent->kernel->batch_bytes);
    return tangent;
}

void sb_mixed_tangent_destroy(sb_mixed_tangent *tangent) {
    if (!tangent)
        return;
    sb_free_aligned(tangent->cache);
    free(tangent);
}

void sb_mixed_tangent_linearize(sb_mixed_tangent *tangent, const double *u, double share) {
    const sb_space *space = tangent->space;
    void *rounded = NULL;
    if (tangent->precision == SB_FLOAT) {
        rounded = sb_vector_create(space, SB_FLOAT);
        sb_vector_from_double(space, SB_FLOAT, 1, u, rounded);
        sb_vector_update_ghosts(space, SB_FLOAT, rounded);
    }
    const void *state = rounded ? rounded : u;
    const void *p = sb_vector_pressure(space, tangent->precision, state);
    SB_EACH_THREAD (t, space->team)
        tangent->kernel->linearize(&space->cells, space->parts[t].padded, state, p, share, tangent->cache);
    sb_free_aligned(rounded);
}

typedef struct {
    const sb_mixed_tangent *tangent;
    sb_mixed_vectors vectors;
} product;

static void apply_cells(void *context, int thread, sb_range cells, const sb_lookahead *ahead) {
    (void)thread;
    const product *p = context;
    p->tangent->kernel->apply(&p->tangent->space->cells, cells, p->tangent->cache, &p->vectors, ahead);
}

void sb_mixed_tangent_apply(const sb_mixed_tangent *tangent, const void *rhs, void *src, void *dst) {
    const sb_space *space = tangent->space;
    const sb_precision precision = tangent->precision;
    product p = {
        .tangent = tangent,
        .vectors = {.src = src,
                    .rhs_p = rhs ? sb_vector_pressure(space, precision, rhs) : NULL,
                    .src_p = sb_vector_pressure(space, precision, src),
                    .dst = dst,
                    .dst_p = sb_vector_pressure(space, precision, dst)},
    };
    sb_loop_run(space, &(sb_loop){.precision = precision, .src = src, .dst = dst, .cells = apply_cells, .context = &p});
    const double vector = sb_vector_bytes(space->problem, &space->grid, precision);
    const double cache = space->global_cells * (double)tangent->kernel->batch_bytes / sb_lanes(precision);
    sb_count_pass(space, (sb_pass){
                             .precision = precision,
                             .flops = space->global_cells * tangent->kernel->flops,
                             .read = cache + sb_index_bytes(space) + vector,
                             .written = vector,
                         });
}

static void condensed_rows(const void *source, sb_range cells, sb_row_sink *sink, void *context) {
    const sb_mixed_tangent *tangent = source;
    tangent->kernel->condense(&tangent->space->cells, cells, tangent->cache, sink, context);
}

void sb_mixed_tangent_condense(const sb_mixed_tangent *tangent, sb_matrix *matrix) {
    sb_matrix_assemble_rows(matrix, condensed_rows, tangent);
}

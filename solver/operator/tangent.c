#include "solver/operator/tangent.h"

#include "kernels/level/level_kernels.h"
#include "kernels/reference.h"
#include "solver/space/plain_loop.h"
#include "solver/space/vector.h"
#include "solver/space/work.h"

double sb_tangent_bytes(const sb_problem *problem, const sb_grid *grid, sb_variant variant, sb_precision precision) {
    variant = sb_variant_resolve(variant, problem, grid->degree);
    const sb_tangent_kernel *kernel = sb_tangent_kernel_for(problem, variant, grid->degree, precision);
    return !kernel ? 0
                   : sb_grid_cells(grid) * (double)kernel->batch_bytes / sb_lanes(precision) +
                         kernel->reads_state * sb_grid_dofs(grid) * (double)sb_real_bytes(precision);
}

sb_tangent *sb_tangent_create(const sb_space *space, sb_variant variant, sb_precision precision) {
    variant = sb_variant_resolve(variant, space->problem, space->grid.degree);
    const sb_tangent_kernel *kernel = sb_tangent_kernel_for(space->problem, variant, space->grid.degree, precision);
    if (!kernel)
        sb_abort("this build leaves out the tangent %s at degree %d", sb_variant_name(variant), space->grid.degree);
    sb_tangent *tangent = sb_alloc(1, sizeof *tangent);
    *tangent = (sb_tangent){
        .space = space,
        .cells = space->cells,
        .variant = variant,
        .precision = precision,
        .kernel = kernel,
        .cache = sb_alloc_aligned(space->n_cells / sb_lanes(precision), kernel->batch_bytes),
        .state = kernel->reads_state ? sb_vector_create(space, precision) : NULL,
    };
    return tangent;
}

sb_tangent *sb_level_tangent_create(const sb_space *space, sb_variant variant, sb_precision precision) {
    sb_tangent *tangent = sb_tangent_create(space, variant, precision);
    tangent->cells = sb_space_level_cells(space);
    return tangent;
}

void sb_tangent_destroy(sb_tangent *tangent) {
    if (!tangent)
        return;
    sb_free_aligned(tangent->cache);
    sb_free_aligned(tangent->state);
    free(tangent);
}

// u in that precision, ghosts included: in `copy` if there is one, else u itself or a new vector.
static void *convert_state(const sb_space *space, sb_precision precision, const double *u, void *copy) {
    if (!copy && precision == SB_DOUBLE)
        return (void *)u;
    copy = copy ? copy : sb_vector_create(space, precision);
    SB_EACH_THREAD (t, space->team) {
        const sb_part *part = &space->parts[t];
        sb_level_kernels_find(space->dim, precision)->from_double(part->owned, 1, u, copy);
        sb_level_kernels_find(space->dim, precision)->from_double(part->ghosts, 1, u, copy);
    }
    sb_count_conversion(space, SB_DOUBLE, precision);
    return copy;
}

// What a kernel reads to find the state at the points.
static double state_bytes(const sb_space *space, sb_precision precision) {
    return sb_geometry_bytes(space) + sb_index_bytes(space) + sb_displacement_bytes(space, precision);
}

void sb_tangent_linearize(sb_tangent *tangent, const double *u) {
    const sb_space *space = tangent->space;
    void *state = convert_state(space, tangent->precision, u, tangent->state);
    SB_EACH_THREAD (t, space->team)
        tangent->kernel->linearize(&tangent->cells, space->parts[t].padded, state, tangent->cache);
    sb_count_pass(space, (sb_pass){
                             .precision = tangent->precision,
                             .flops = sb_law_kernel_flops(space, tangent->kernel->linearize_flops),
                             .read = tangent->kernel->caches_points ? state_bytes(space, tangent->precision)
                                                                    : sb_geometry_bytes(space),
                             .written = sb_tangent_cache_bytes(tangent),
                         });
    if (state != u && state != tangent->state)
        sb_free_aligned(state);
}

typedef struct {
    const sb_space *space;
    const sb_tangent *tangent;
    const void *u, *src;
    void *dst;
} product;

static void apply_cells(void *context, int thread, sb_range cells, const sb_lookahead *ahead) {
    (void)thread;
    const product *p = context;
    p->tangent->kernel->apply(&p->tangent->cells, cells, p->tangent->cache, p->u, p->src, p->dst, ahead);
}

void sb_tangent_apply(const sb_tangent *tangent, void *src, void *dst, const sb_epilogue *epilogue) {
    product p = {.space = tangent->space, .tangent = tangent, .u = tangent->state, .src = src, .dst = dst};
    sb_loop_run(tangent->space, &(sb_loop){.precision = tangent->precision,
                                           .src = src,
                                           .dst = dst,
                                           .state = tangent->state,
                                           .cells = apply_cells,
                                           .context = &p,
                                           .epilogue = epilogue ? *epilogue : (sb_epilogue){0}});
    const double vector = sb_displacement_bytes(tangent->space, tangent->precision);
    sb_count_pass(tangent->space, (sb_pass){
                                      .precision = tangent->precision,
                                      .flops = tangent->space->global_cells * tangent->kernel->flops,
                                      .read = sb_tangent_cache_bytes(tangent) + sb_index_bytes(tangent->space) +
                                              (tangent->state ? 2 : 1) * vector,
                                      .written = vector,
                                  });
}

static void reference_cells(void *context, int thread, sb_range cells, const sb_lookahead *ahead) {
    (void)thread;
    (void)ahead;
    const product *p = context;
    sb_reference_tangent(&p->space->cells, cells, p->u, p->src, p->dst);
}

static void reference_cellwise(void *context, int thread, sb_range cells, const sb_lookahead *ahead) {
    (void)thread;
    (void)ahead;
    const product *p = context;
    sb_reference_cellwise(&p->space->cells, cells, p->u, p->src, p->dst);
}

void sb_cellwise_apply_reference(const sb_space *space, const double *u, double *src, double *dst) {
    product p = {.space = space, .u = u, .src = src, .dst = dst};
    sb_plain_loop_run(
        space, &(sb_loop){.precision = SB_DOUBLE, .src = src, .dst = dst, .cells = reference_cellwise, .context = &p});
}

void sb_tangent_apply_reference(const sb_space *space, const double *u, double *src, double *dst) {
    product p = {.space = space, .u = u, .src = src, .dst = dst};
    sb_plain_loop_run(
        space, &(sb_loop){.precision = SB_DOUBLE, .src = src, .dst = dst, .cells = reference_cells, .context = &p});
}

static void add_exact_diagonal(const sb_tangent *tangent, const double *u, void *diagonal, void *off_diagonal) {
    const sb_space *space = tangent->space;
    const sb_precision precision = tangent->precision;
    sb_diagonal_kernel *kernel = sb_diagonal_kernel_find(space->dim, space->grid.degree, precision);
    sb_cell_flops *flops = sb_diagonal_flops_find(space->dim, space->grid.degree, precision);
    void *state = convert_state(space, precision, u, NULL);
    SB_EACH_THREAD (t, space->team)
        kernel(&tangent->cells, space->parts[t].padded, state, diagonal, off_diagonal);
    sb_count_pass(space, (sb_pass){.precision = precision,
                                   .flops = sb_law_kernel_flops(space, flops),
                                   .read = state_bytes(space, precision),
                                   .written = 2 * sb_displacement_bytes(space, precision)});
    if (state != u)
        sb_free_aligned(state);
}

static void add_cached_diagonal(const sb_tangent *tangent, void *diagonal, void *off_diagonal) {
    const sb_space *space = tangent->space;
    SB_EACH_THREAD (t, space->team)
        tangent->kernel->diagonal(&tangent->cells, space->parts[t].padded, tangent->cache, diagonal, off_diagonal);
    sb_count_pass(space, (sb_pass){.precision = tangent->precision,
                                   .flops = space->global_cells * tangent->kernel->diagonal_flops,
                                   .read = sb_tangent_cache_bytes(tangent) + sb_index_bytes(space),
                                   .written = 2 * sb_displacement_bytes(space, tangent->precision)});
}

void sb_tangent_diagonal(const sb_tangent *tangent, const double *u, void *diagonal, void *off_diagonal) {
    const sb_space *space = tangent->space;
    sb_vector_zero(space, tangent->precision, diagonal);
    sb_vector_zero(space, tangent->precision, off_diagonal);
    if (tangent->kernel->diagonal)
        add_cached_diagonal(tangent, diagonal, off_diagonal);
    else
        add_exact_diagonal(tangent, u, diagonal, off_diagonal);
    sb_vector_add_to_owners(space, tangent->precision, diagonal);
    sb_vector_add_to_owners(space, tangent->precision, off_diagonal);
}

double sb_tangent_cache_bytes(const sb_tangent *tangent) {
    return tangent->space->global_cells * (double)tangent->kernel->batch_bytes / sb_lanes(tangent->precision);
}

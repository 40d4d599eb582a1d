#include "bench/benchmarks/cycle_check.h"

#include <math.h>

#include "solver/operator/tangent.h"

// Adds a multiple of x with half a unit of energy to e, and K times that to the right-hand side.
static void add_half(sb_cycle_check *check, double *x, double *e) {
    const sb_space *space = check->space;
    double *product = sb_vector_create(space, SB_DOUBLE);
    sb_tangent_apply_reference(space, check->u, x, product);
    const double factor = sqrt(0.5 / sb_vector_dot(space, SB_DOUBLE, x, product));
    sb_vector_combine(space, SB_DOUBLE, factor, x, 1, e);
    sb_vector_combine(space, SB_DOUBLE, factor, product, 1, check->rhs);
    sb_free_aligned(product);
}

sb_cycle_check sb_cycle_check_create(sb_fixture *fixture) {
    const sb_space *space = fixture->space;
    sb_cycle_check check = {
        .space = space,
        .u = sb_fixture_system(fixture)->u,
        .rhs = sb_vector_create(space, SB_DOUBLE),
        .b = sb_vector_create(space, SB_FLOAT),
    };
    double *smooth = sb_widened(space, SB_DOUBLE, check.u);
    sb_vector_zero_fixed(space, SB_DOUBLE, smooth);
    double *e = sb_vector_create(space, SB_DOUBLE);
    add_half(&check, smooth, e);
    add_half(&check, fixture->x, e);
    const double norm = sqrt(sb_vector_dot(space, SB_DOUBLE, e, check.rhs)); // the two are only nearly orthogonal
    sb_vector_from_double(space, SB_DOUBLE, 1 / norm, check.rhs, check.rhs);
    sb_vector_from_double(space, SB_FLOAT, 1, check.rhs, check.b);
    sb_free_aligned(smooth);
    sb_free_aligned(e);
    return check;
}

void sb_cycle_check_clear(sb_cycle_check *check) {
    sb_free_aligned(check->rhs);
    sb_free_aligned(check->b);
}

// |e - alpha z|^2 = 1 - (z . K e)^2 / z . K z, at the best alpha.
double sb_cycle_error(const sb_cycle_check *check, const float *z) {
    const sb_space *space = check->space;
    double *x = sb_widened(space, SB_FLOAT, z);
    double *product = sb_vector_create(space, SB_DOUBLE);
    sb_tangent_apply_reference(space, check->u, x, product);
    const double cosine =
        sb_vector_dot(space, SB_DOUBLE, x, check->rhs) / sqrt(sb_vector_dot(space, SB_DOUBLE, x, product));
    sb_free_aligned(x);
    sb_free_aligned(product);
    return cosine > 0 ? sqrt(fabs(1 - cosine * cosine)) : INFINITY;
}

sb_footprint sb_cycle_footprint(const sb_benchmark *b) {
    const sb_grid grid = sb_benchmark_grid(b);
    const sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    return sb_solve_footprint(b->problem, &grid, &settings);
}

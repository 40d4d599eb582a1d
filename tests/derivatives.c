#include "tests/derivatives.h"

#include "solver/operator/forces.h"
#include "solver/operator/mixed.h"
#include "solver/operator/operator.h"
#include "solver/space/multivector.h"
#include "solver/space/vector.h"
#include "tests/support.h"

static const double LOAD = 0.7;

static double *random_unknowns(const sb_space *space, uint64_t seed, double size) {
    double *x = sb_vector_create(space, SB_DOUBLE);
    double *p = sb_vector_pressure(space, SB_DOUBLE, x);
    const int modes = space->pressure_modes;
    sb_vector_noise(space, SB_DOUBLE, seed, x);
    SB_EACH (const sb_part, part, space->parts, space->n_parts)
        for (sb_index cell = part->cells.begin; cell < part->cells.end; cell++)
            for (int m = 0; m < modes; m++)
                p[sb_node_slot(modes, cell, m)] = sb_noise(sb_hash(seed) + sb_node_slot(modes, cell, m));
    sb_vector_combine(space, SB_DOUBLE, size, x, 0, x);
    sb_vector_update_ghosts(space, SB_DOUBLE, x);
    return x;
}

// Of x from y, relative to y. x is lost.
static double distance(const sb_space *space, double *x, const double *y) {
    sb_vector_combine(space, SB_DOUBLE, -1, y, 1, x);
    return sb_vector_norm(space, x) / sb_vector_norm(space, y);
}

static void check_residual(const sb_equilibrium *equilibrium, double *u) {
    const sb_space *space = equilibrium->space;
    double *fast = sb_vector_create(space, SB_DOUBLE);
    double *plain = sb_vector_create(space, SB_DOUBLE);
    double *loads = sb_external_force(space);
    sb_equilibrium_imbalance(equilibrium, u, LOAD, fast);
    (space->pressure_modes > 0 ? sb_mixed_force_reference : sb_internal_force_reference)(space, u, plain);
    sb_add_pressure_reference(space, u, loads);
    sb_vector_combine(space, SB_DOUBLE, LOAD, loads, -1, plain);
    assert_below(distance(space, fast, plain), 1e-11);
    sb_free_aligned(fast);
    sb_free_aligned(plain);
    sb_free_aligned(loads);
}

// K v, by central differences of the residual. The energy's difference must match the residual too.
static double *difference_quotient(const sb_equilibrium *equilibrium, double *u, const double *v) {
    const sb_space *space = equilibrium->space;
    const double step = 1e-4;
    double *ahead = sb_vector_create(space, SB_DOUBLE);
    double *behind = sb_vector_create(space, SB_DOUBLE);
    sb_vector_combine(space, SB_DOUBLE, -step, v, 1, u);
    double change = -sb_equilibrium_residual(equilibrium, u, LOAD, behind).energy;
    sb_vector_combine(space, SB_DOUBLE, 2 * step, v, 1, u);
    change += sb_equilibrium_residual(equilibrium, u, LOAD, ahead).energy;
    if (equilibrium->face_load)
        change -= sb_face_load_work(equilibrium->face_load, u, v, 2 * step, LOAD);
    sb_vector_combine(space, SB_DOUBLE, -1 / (2 * step), ahead, 1 / (2 * step), behind);
    sb_vector_combine(space, SB_DOUBLE, -step, v, 1, u);
    const double scale = sb_equilibrium_residual(equilibrium, u, LOAD, ahead).residual * sb_vector_norm(space, v);
    const double slope = sb_vector_dot(space, SB_DOUBLE, ahead, v);
    assert_near(change / (2 * step), -slope, 1e-7 * scale);
    sb_free_aligned(ahead);
    return behind;
}

// K v as a new vector in double. With `condensed`, the pressure is eliminated.
static double *product(sb_operator *k, const double *v, bool condensed) {
    const sb_space *space = k->space;
    void *src = sb_vector_create(space, k->precision);
    void *dst = sb_vector_create(space, k->precision);
    void *zero = sb_vector_create(space, k->precision);
    double *result = sb_vector_create(space, SB_DOUBLE);
    sb_vector_from_double(space, k->precision, 1, v, src);
    k->apply(k, &(sb_product){.src = src, .dst = dst, .pressure_rhs = condensed ? zero : NULL});
    sb_multivector_add(space, k->precision, 1, &dst, (double[]){1}, result);
    sb_free_aligned(src);
    sb_free_aligned(dst);
    sb_free_aligned(zero);
    return result;
}

static double check_matrix(sb_operator *k, const double *u, double *v, const double *w) {
    const sb_space *space = k->space;
    double *kv = product(k, v, true);
    double *kw = product(k, w, true);
    const double wkv = sb_vector_field_dot(space, SB_DISPLACEMENT, w, kv);
    const double vkw = sb_vector_field_dot(space, SB_DISPLACEMENT, v, kw);
    const double scale = sb_vector_norm(space, w) * sb_vector_norm(space, kv);
    sb_matrix *matrix = sb_matrix_create(space);
    k->assemble(k, u, matrix);
    sb_matrix_multiply(matrix, v, kv);
    assert_near(sb_vector_field_dot(space, SB_DISPLACEMENT, w, kv), (wkv + vkw) / 2, 1e-13 * scale);
    sb_matrix_destroy(matrix);
    sb_free_aligned(kv);
    sb_free_aligned(kw);
    return fabs(wkv - vkw) / scale;
}

double check_derivatives(const sb_problem *problem) {
    sb_space *space = sb_space_create(sb_world(), problem, sb_problem_grid(problem), NULL, NULL);
    sb_equilibrium equilibrium;
    sb_equilibrium_init(&equilibrium, space);
    const double size = 0.02 / (problem->degree * problem->degree);
    double *u = random_unknowns(space, 1, size);
    double *v = random_unknowns(space, 2, size);
    double *w = random_unknowns(space, 3, size);
    check_residual(&equilibrium, u);
    double *expected = difference_quotient(&equilibrium, u, v);
    double asymmetry = 0;
    for (sb_precision precision = SB_DOUBLE; precision <= SB_FLOAT; precision++) {
        sb_operator *k = sb_operator_create(space, SB_VARIANT_AUTO, precision, 1);
        k->linearize(k, u, LOAD);
        double *found = product(k, v, false);
        assert_below(distance(space, found, expected), precision == SB_DOUBLE ? 1e-6 : 1e-3);
        if (precision == SB_DOUBLE)
            asymmetry = check_matrix(k, u, v, w);
        sb_free_aligned(found);
        sb_operator_destroy(k);
    }
    double *vectors[] = {u, v, w, expected};
    for (int i = 0; i < SB_LENGTH(vectors); i++)
        sb_free_aligned(vectors[i]);
    sb_equilibrium_clear(&equilibrium);
    sb_space_destroy(space);
    return asymmetry;
}

// The Chebyshev smoother of the finest level, from zero. Its degree is the lowest at which all three forms of the
// vector update run: one without a product, one without a previous iterate, and one with both.
#include <math.h>

#include "bench/benchmarks/phase.h"
#include "solver/linear/smoother.h"

enum { DEGREE = 3 };

typedef struct {
    sb_smoother *smoother;
    bool definite;
    void *b, *x;
    double *expected;
    sb_tally tally;
} state;

static void list(const sb_case *c, sb_benchmark_list *out) {
    sb_phase_add(out, &sb_family_smoother, c, c->phases, "smoother", SB_FLOAT);
}

// d = keep d + step D^-1 r
static void update_direction(const sb_smoother *smoother, double keep, double step, const double *r, double *d) {
    const sb_space *space = smoother->tangent->space;
    const int dim = space->dim;
    for (sb_index node = 0; node < space->n_owned; node++)
        for (int i = 0; i < dim; i++) {
            double sum = 0;
            for (int j = 0; j < dim; j++) {
                const int voigt = i == j ? i : dim == 2 ? 2 : 6 - i - j;
                sum += sb_real_get(smoother->tangent->precision, smoother->inverse.entries[voigt], node) *
                       r[node * dim + j];
            }
            d[node * dim + i] = keep * d[node * dim + i] + step * sum;
        }
}

// Algorithm 12.1 of Saad's Iterative Methods for Sparse Linear Systems, step by step, with the plain product at u.
static double *smooth_plainly(const sb_smoother *smoother, const double *u, const double *b) {
    const sb_space *space = smoother->tangent->space;
    const double centre = (smoother->high + smoother->low) / 2;
    const double radius = (smoother->high - smoother->low) / 2;
    double *x = sb_vector_create(space, SB_DOUBLE);
    double *d = sb_vector_create(space, SB_DOUBLE);
    double *r = sb_vector_create(space, SB_DOUBLE);
    update_direction(smoother, 0, 1 / centre, b, d);
    sb_vector_copy(space, SB_DOUBLE, d, x);
    double rho = radius / centre;
    for (int k = 1; k < smoother->degree; k++) {
        if (smoother->tangent->variant == SB_VARIANT_cellwise)
            sb_cellwise_apply_reference(space, u, x, r);
        else
            sb_tangent_apply_reference(space, u, x, r);
        sb_vector_combine(space, SB_DOUBLE, 1, b, -1, r);
        const double next = 1 / (2 * centre / radius - rho);
        update_direction(smoother, next * rho, 2 * next / radius, r, d);
        sb_vector_combine(space, SB_DOUBLE, 1, d, 1, x);
        rho = next;
    }
    sb_free_aligned(d);
    sb_free_aligned(r);
    return x;
}

// The fixture's displacement is far from an equilibrium, and would buckle a stiff inclusion. At a hundredth of its
// size the tangent is positive definite.
static double *gentle_displacement(const sb_fixture *fixture) {
    double *u = sb_vector_create(fixture->space, SB_DOUBLE);
    sb_vector_from_double(fixture->space, SB_DOUBLE, 0.01, fixture->u, u);
    sb_vector_update_ghosts(fixture->space, SB_DOUBLE, u);
    return u;
}

// The right-hand side is K times noise, so that the result is as large in stiff regions as in soft ones.
static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    const sb_space *space = fixture->space;
    const sb_settings *settings = sb_fixture_settings(fixture, b->settings.bandwidth_per_core);
    sb_tangent *tangent = sb_level_tangent_create(space, sb_settings_level_variant(settings), b->precision);
    state *s = sb_alloc(1, sizeof *s);
    *s = (state){
        .smoother = sb_smoother_create(tangent, settings->pointwise),
        .b = sb_vector_create(space, b->precision),
        .x = sb_vector_create(space, b->precision),
    };
    double *u = gentle_displacement(fixture);
    s->smoother->degree = DEGREE;
    sb_smoother_linearize(s->smoother, u);
    s->definite = sb_smoother_update(s->smoother, u) && sb_smoother_aim(s->smoother, settings);

    sb_vector_from_double(space, b->precision, 1, fixture->x, s->x);
    sb_tangent_apply(tangent, s->x, s->b, NULL);
    double *rhs = sb_widened(space, b->precision, s->b);
    s->expected = smooth_plainly(s->smoother, u, rhs);
    sb_free_aligned(rhs);
    sb_free_aligned(u);
    s->tally = sb_phase_tally(b, fixture, s);
    return s;
}

static double call(void *context, bool checked) {
    (void)checked;
    state *s = context;
    sb_smoother_apply(s->smoother, s->b, &s->x, true);
    return 0;
}

static double check(void *context, double *tolerance) {
    const state *s = context;
    const sb_tangent *tangent = s->smoother->tangent;
    const size_t entries = (size_t)tangent->space->n_owned * tangent->space->dim;
    double *x = sb_widened(tangent->space, tangent->precision, s->x);
    const double error = sb_relative_error(x, s->expected, NULL, entries);
    sb_free_aligned(x);
    sb_spoil(s->x, tangent->precision, entries);
    *tolerance = 2e-3;
    return s->definite ? error : INFINITY;
}

static void describe(void *context, json_t *counters) {
    const state *s = context;
    sb_tally_describe(counters, s->tally);
    sb_json_set_text(counters, "level_tangent", sb_variant_name(s->smoother->tangent->variant));
}

static void teardown(void *context) {
    state *s = context;
    sb_tangent_destroy(s->smoother->tangent);
    sb_smoother_destroy(s->smoother);
    sb_free_aligned(s->b);
    sb_free_aligned(s->x);
    sb_free_aligned(s->expected);
    free(s);
}

const sb_family sb_family_smoother = {
    .uses_fixture = true,
    .list = list,
    .footprint = sb_phase_footprint,
    .cost = sb_phase_cost,
    .setup = setup,
    .call = call,
    .check = check,
    .describe = describe,
    .teardown = teardown,
};

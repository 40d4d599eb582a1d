// The whole matrix-free product, as CG and the smoothers call it.
#include <math.h>
#include <stdio.h>

#include "base/world.h"
#include "bench/benchmarks/cost.h"
#include "solver/operator/tangent.h"

typedef struct {
    const sb_benchmark *benchmark;
    sb_fixture *fixture;
    sb_tangent *tangent;
    void *src, *dst;
    double *expected; // of cellwise; the fixture has that of the exact variants
    bool chosen_by_auto;
    double linearize_seconds; // in the table by law
} state;

// NULL if the variant cannot run this problem, or this build leaves it out.
static sb_benchmark *add(const sb_case *c, sb_benchmark_list *out, const char *group, sb_variant variant,
                         sb_precision precision, sb_body body, const char *suffix) {
    if (!body.problem || !sb_tangent_kernel_for(body.problem, variant, c->degree, precision) ||
        !sb_variant_check(variant, body.problem, c->degree, &(sb_error){{0}}))
        return NULL;
    char prefix[64];
    snprintf(prefix, sizeof prefix, "%s/%s", group, sb_variant_name(variant));
    sb_benchmark *b = sb_benchmark_add(out, &sb_family_tangent, c, body, prefix, suffix);
    b->variant = variant;
    b->precision = precision;
    return b;
}

static void list_sweep(const sb_case *c, sb_benchmark_list *out) {
    for (int refine = 0; c->kernels.problem && refine < sb_sweep_length(c, c->kernels); refine++) {
        const sb_body body = {.problem = c->sweep, .refine = refine};
        char suffix[16];
        snprintf(suffix, sizeof suffix, "/r%d", refine);
        add(c, out, "sweep", SB_VARIANT_jacobian, SB_DOUBLE, body, suffix);
        add(c, out, "sweep", SB_VARIANT_tensor4, SB_DOUBLE, body, suffix);
    }
}

static void list_in_cache(const sb_case *c, sb_benchmark_list *out) {
    for (sb_variant v = 0; v < SB_VARIANT_COUNT; v++) {
        sb_benchmark *b = add(c, out, "in_cache", v, SB_DOUBLE, c->in_cache, "");
        if (b) {
            b->part = SB_PART_IN_CACHE;
            b->replicas = c->ranks;
        }
    }
}

static void list_by_law(const sb_case *c, sb_benchmark_list *out) {
    for (sb_variant v = 0; c->law && v < SB_VARIANT_COUNT; v++) {
        char group[48];
        snprintf(group, sizeof group, "law/%s", c->law);
        sb_benchmark *b = add(c, out, group, v, SB_DOUBLE, c->by_law, "");
        if (b)
            b->part = SB_PART_LAWS;
    }
}

// The cheap operator of multigrid's levels. It is no tangent, so it has a name of its own. The levels are in float, and
// the report sets it beside the variants in double, at degree 2.
static void list_level(const sb_case *c, sb_benchmark_list *out) {
    if (c->degree == 2)
        add(c, out, "level", SB_VARIANT_cellwise, SB_DOUBLE, c->kernels, "");
    add(c, out, "level", SB_VARIANT_cellwise, SB_FLOAT, c->kernels, "/float");
}

static void list(const sb_case *c, sb_benchmark_list *out) {
    const bool csr_has_own_mesh = c->csr.problem != c->kernels.problem || c->csr.refine != c->kernels.refine;
    for (sb_variant v = 0; v < SB_VARIANT_COUNT; v++) {
        add(c, out, "tangent", v, SB_DOUBLE, c->kernels, "");
        add(c, out, "tangent", v, SB_FLOAT, c->kernels, "/float");
        if (csr_has_own_mesh)
            add(c, out, "tangent", v, SB_DOUBLE, c->csr, "/csr-mesh");
    }
    list_level(c, out);
    list_sweep(c, out);
    list_in_cache(c, out);
    list_by_law(c, out);
}

// The least of three, after the first has paid for the cache's pages.
static double time_linearize(const state *s) {
    double least = INFINITY;
    for (int trial = 0; trial < 3; trial++) {
        sb_barrier();
        const double start = sb_now();
        sb_tangent_linearize(s->tangent, s->fixture->u);
        least = fmin(least, sb_max(sb_now() - start));
    }
    return least;
}

static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    const sb_space *space = fixture->space;
    const bool auto_applies = b->part != SB_PART_IN_CACHE && b->precision == SB_DOUBLE;
    const sb_variant chosen = auto_applies ? sb_fixture_auto(fixture, b->settings.bandwidth_per_core) : SB_VARIANT_AUTO;
    state *s = sb_alloc(1, sizeof *s);
    *s = (state){
        .benchmark = b,
        .fixture = fixture,
        .tangent = sb_tangent_create(space, b->variant, b->precision),
        .src = sb_vector_create(space, b->precision),
        .dst = sb_vector_create(space, b->precision),
        .chosen_by_auto = b->variant == chosen,
    };
    sb_tangent_linearize(s->tangent, fixture->u);
    if (b->variant == SB_VARIANT_cellwise) {
        s->expected = sb_vector_create(space, SB_DOUBLE);
        sb_cellwise_apply_reference(space, fixture->u, fixture->x, s->expected);
    }
    if (b->part == SB_PART_LAWS)
        s->linearize_seconds = time_linearize(s);
    sb_vector_from_double(space, b->precision, 1, fixture->x, s->src);
    return s;
}

static double call(void *context, bool checked) {
    (void)checked;
    const state *s = context;
    sb_tangent_apply(s->tangent, s->src, s->dst, NULL);
    return 0;
}

static double check(void *context, double *tolerance) {
    const state *s = context;
    double *product = sb_vector_create(s->fixture->space, SB_DOUBLE);
    sb_vector_to_double(s->fixture->space, s->tangent->precision, 1, s->dst, product);
    const double error = s->expected ? sb_relative_error(product, s->expected, sb_fixture_weights(s->fixture),
                                                         sb_fixture_entries(s->fixture))
                                     : sb_fixture_error(s->fixture, product);
    sb_free_aligned(product);
    sb_spoil(s->dst, s->tangent->precision, sb_fixture_entries(s->fixture));
    *tolerance = s->tangent->precision == SB_DOUBLE ? 1e-10 : 2e-3;
    return error;
}

static void describe(void *context, json_t *counters) {
    const state *s = context;
    const sb_space *space = s->fixture->space;
    const sb_tangent_kernel *kernel = s->tangent->kernel;
    const double cache = sb_tangent_cache_bytes(s->tangent);
    const double vector = space->global_dofs * (double)sb_real_bytes(s->tangent->precision);
    const double bytes = cache + sb_fixture_pass_bytes(s->fixture, s->tangent->precision, 1 + kernel->reads_state);
    const int replicas = s->benchmark->replicas;
    sb_kernel_describe(counters, (sb_kernel_model){.flops = replicas * space->global_cells * kernel->flops,
                                                   .bytes = replicas * bytes,
                                                   .stored = replicas * vector,
                                                   .memory = replicas * (bytes - 3 * vector)});
    if (s->chosen_by_auto)
        sb_json_set_number(counters, "auto", 1);
    if (s->linearize_seconds > 0)
        sb_json_set_number(counters, "seconds_linearize", s->linearize_seconds);
}

static sb_sample sample(void *context) {
    const sb_tangent *tangent = ((const state *)context)->tangent;
    const sb_space *space = tangent->space;
    return sb_tangent_sample(tangent->kernel, space->problem->materials, space->dim, space->grid.degree,
                             tangent->precision);
}

static void teardown(void *context) {
    state *s = context;
    sb_tangent_destroy(s->tangent);
    sb_free_aligned(s->src);
    sb_free_aligned(s->dst);
    sb_free_aligned(s->expected);
    free(s);
}

const sb_family sb_family_tangent = {
    .uses_fixture = true,
    .list = list,
    .footprint = sb_kernel_footprint,
    .cost = sb_kernel_cost,
    .setup = setup,
    .call = call,
    .check = check,
    .describe = describe,
    .sample = sample,
    .teardown = teardown,
};

// A user's tangent product, on the mesh of strainbench's own. No input comes twice, so a stored result cannot pass:
//
//     set-up          one product at another displacement, which is checked
//     every product   changes a few entries of x in each block, for the next product
//     every check     holds the last product against the reference, and then draws all of x anew
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/world.h"
#include "bench/benchmarks/cost.h"
#include "bench/plugin/crash.h"
#include "bench/plugin/product.h"
#include "solver/operator/tangent.h"

typedef struct {
    sb_fixture *fixture;
    sb_plugin_product *product;
    uint64_t seed;      // of x as a whole
    uint64_t calls;     // so far
    double trial_error; // of the product in the set-up
    sb_error failure;   // empty unless there is more to say than the size of the error
} state;

static void list(const sb_case *c, sb_benchmark_list *out) {
    for (int i = 0; c->plugins && c->kernels.problem && i < c->plugins->count; i++) {
        const sb_plugin *plugin = &c->plugins->items[i];
        char prefix[48];
        snprintf(prefix, sizeof prefix, "plugin/%s", plugin->functions->name);
        sb_benchmark_add(out, &sb_family_plugin, c, c->kernels, prefix, "")->plugin = plugin;
    }
}

static bool can_run(const sb_benchmark *b, sb_error *why_not) {
    if (sb_problem_law_class(b->problem) != SB_CLASS_NEO_HOOKEAN)
        return SB_FAIL(why_not, "a plug-in takes neo-hookean alone, and there is another law in %s",
                       b->problem->source);
    if (!b->plugin->functions->decline)
        return true;
    sb_plugin_element element;
    sb_plugin_element_init(&element, b->problem->mesh, b->degree);
    sb_crash_enter(b->plugin->file, "decline");
    const char *reason = b->plugin->functions->decline(&element.element);
    if (reason)
        sb_error_set(why_not, "the plug-in declines: %s", reason);
    sb_crash_leave();
    return sb_agree(!reason, why_not);
}

// The plug-in's own memory is not known beforehand. It is taken to be a whole tangent, dim^4 reals, at each point.
static sb_footprint footprint(const sb_benchmark *b) {
    const int dim = b->problem->mesh->dim;
    const int vectors = 4; // u, x, y, and one more than the fixture allows for while a check runs
    const double reals = vectors * sb_benchmark_dofs(b) + sb_power(dim, 4) * sb_benchmark_points(b);
    return (sb_footprint){.distributed = sb_benchmark_cells(b) * sb_plugin_share_cell_bytes(dim, b->degree) +
                                         reals * sizeof(double)};
}

// Three checks, and about as much again for the copies and the plug-in's own set-up.
static sb_cost cost(const sb_benchmark *b) {
    return (sb_cost){.once = 6 * sb_reference_cost(b), .each = 3e-8 * sb_benchmark_points(b)};
}

// One entry in a range of some hundred nodes costs no measurable time.
static void vary(const sb_space *space, sb_range nodes, uint64_t call, double *x) {
    x[nodes.begin * space->dim] = sb_noise(sb_hash(call) + nodes.begin);
}

static void vary_for_next_call(void *context, int thread, sb_range nodes) {
    (void)thread;
    const state *s = context;
    vary(s->fixture->space, nodes, s->calls + 1, s->product->x.data);
}

// The x of that call, as the products before it leave it.
static void draw_input(const state *s, uint64_t call, double *x) {
    const sb_space *space = s->fixture->space;
    sb_vector_noise(space, SB_DOUBLE, s->seed, x);
    SB_EACH (const sb_part, part, space->parts, space->n_parts)
        SB_EACH (const sb_segment, segment, part->segments, part->blocks[part->n_blocks].finished.end)
            vary(space, segment->nodes, call, x);
}

static double call(void *context, bool checked) {
    (void)checked;
    state *s = context;
    sb_plugin_product_apply(s->product, (sb_epilogue){.call = vary_for_next_call, .context = s});
    s->calls++;
    return 0;
}

// `scratch` is a vector.
static bool has_kept_the_rules(state *s, double *scratch) {
    if (*s->failure.message || !sb_plugin_product_check(s->product, &s->failure))
        return false;
    draw_input(s, s->calls, scratch);
    return sb_all(memcmp(scratch, s->product->x.data, sb_fixture_entries(s->fixture) * sizeof *scratch) == 0) ||
           SB_FAIL(&s->failure, "the plug-in wrote to x");
}

static double error_of_last_call(state *s) {
    const sb_space *space = s->fixture->space;
    const size_t entries = sb_fixture_entries(s->fixture);
    double *x = sb_vector_create(space, SB_DOUBLE);
    double error = INFINITY;
    if (has_kept_the_rules(s, x)) {
        double *expected = sb_vector_create(space, SB_DOUBLE);
        draw_input(s, s->calls - 1, x);
        sb_tangent_apply_reference(space, s->product->u.data, x, expected);
        error = sb_relative_error(s->product->y.data, expected, sb_fixture_weights(s->fixture), entries);
        sb_free_aligned(expected);
    }
    sb_free_aligned(x);
    sb_spoil(s->product->y.data, SB_DOUBLE, entries);
    s->seed++;
    draw_input(s, s->calls, s->product->x.data);
    return error;
}

static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    state *s = sb_alloc(1, sizeof *s);
    s->fixture = fixture;
    s->product = sb_plugin_product_create(b->plugin, fixture->space);
    draw_input(s, s->calls, s->product->x.data);
    sb_plugin_product_linearize(s->product, 0.5, fixture->u);
    call(s, true);
    s->trial_error = error_of_last_call(s);
    sb_plugin_product_linearize(s->product, 1, fixture->u);
    return s;
}

static double check(void *context, double *tolerance) {
    state *s = context;
    const double error = error_of_last_call(s);
    *tolerance = 1e-10;
    return isnan(error) || isnan(s->trial_error) ? INFINITY : fmax(error, s->trial_error);
}

static const char *failure(void *context) {
    const state *s = context;
    return *s->failure.message ? s->failure.message : NULL;
}

// The vectors count as for strainbench's own product: x is read, and y is read and written.
static void describe(void *context, json_t *counters) {
    const state *s = context;
    const sb_plugin_product *product = s->product;
    const double vector = s->fixture->space->global_dofs * sizeof(double);
    if (product->flops > 0)
        sb_json_set_number(counters, "flops", product->flops);
    if (product->bytes > 0) {
        sb_json_set_number(counters, "bytes", product->bytes + 3 * vector);
        sb_json_set_number(counters, "stored_bytes", vector);
        sb_json_set_number(counters, "memory_bytes", product->bytes);
    }
}

static void teardown(void *context) {
    state *s = context;
    sb_plugin_product_destroy(s->product);
    free(s);
}

const sb_family sb_family_plugin = {
    .uses_fixture = true,
    .list = list,
    .footprint = footprint,
    .can_run = can_run,
    .cost = cost,
    .setup = setup,
    .call = call,
    .check = check,
    .failure = failure,
    .describe = describe,
    .teardown = teardown,
};

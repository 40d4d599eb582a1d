// examples/plugin.c with the fault, or the harmless habit, that the environment variable FAULT names.
#include <stdbool.h>
#include <stdlib.h>

#define strainbench_get_plugin get_example
#include "examples/plugin.c" // NOLINT(bugprone-suspicious-include)
#undef strainbench_get_plugin

typedef struct {
    state *example;
    strainbench_share share; // the example's, which a fault may alter
    int linearizations, products;
    double *stored; // [block][entry]: what each block added to y when it was last computed
    bool *is_stored;
} faulty;

static bool has(const char *fault) {
    const char *given = getenv("FAULT");
    return given && strcmp(given, fault) == 0;
}

static size_t entries(const strainbench_share *share) {
    return (size_t)share->n_nodes * share->element->dim;
}

static const char *faulty_decline(const strainbench_element *element) {
    return has("declines") && element->dim == 3 ? "it is <flat>" : NULL;
}

// Takes every cell for the multilinear image of its vertices.
static double *straight_jacobians(const strainbench_share *share, int points) {
    const strainbench_element *element = share->element;
    const int dim = element->dim;
    const int n = element->degree + 1;
    double *jacobians = calloc((size_t)share->n_cells * points * dim * dim, sizeof *jacobians);
    for (int point = 0; point < share->n_cells * points; point++)
        for (int v = 0; v < 1 << dim; v++)
            for (int k = 0; k < dim; k++) {
                double slope = 1;
                for (int d = 0, rest = point % points; d < dim; d++, rest /= n) {
                    const double xi = element->points[rest % n];
                    slope *= d == k ? (v >> d & 1 ? 1 : -1) : (v >> d & 1 ? xi : 1 - xi);
                }
                for (int i = 0; i < dim; i++)
                    jacobians[(point * dim + i) * dim + k] +=
                        slope * share->vertices[((point / points << dim) + v) * dim + i];
            }
    return jacobians;
}

static const char *faulty_create(const strainbench_share *share, strainbench_kernel *kernel) {
    if (has("fails-on-one-share") && share->index_on_host == 1)
        return "no second device";
    const char *failure = create(share, kernel);
    if (failure)
        return failure;
    faulty *f = share->allocate(share, sizeof *f);
    *f = (faulty){.example = kernel->state, .share = *share};
    f->example->share = &f->share;
    f->stored = share->allocate(share, share->n_blocks * entries(share) * sizeof *f->stored);
    f->is_stored = share->allocate(share, share->n_blocks * sizeof *f->is_stored);
    if (has("reads-the-vertices"))
        f->share.jacobians = straight_jacobians(share, f->example->points);
    if (has("writes-to-the-share"))
        *(volatile double *)share->mu = 0;
    if (has("writes-past-its-array"))
        f->is_stored[share->n_blocks] = true;
    *kernel = (strainbench_kernel){.state = f, .whole_share = has("takes-the-whole-share")};
    return NULL;
}

static const char *faulty_linearize(void *context, const double *u) {
    faulty *f = context;
    if (f->linearizations++ > 0 && has("linearizes-once"))
        return NULL;
    memset(f->is_stored, 0, f->share.n_blocks * sizeof *f->is_stored);
    return linearize(f->example, u);
}

static void apply_to_cells(faulty *f, int32_t begin, int32_t end, const double *x, double *y) {
    const int32_t *starts = f->share.block_starts;
    const int32_t range[2] = {begin, end};
    f->share.block_starts = range;
    apply(f->example, 0, x, y);
    f->share.block_starts = starts;
}

// y += factor times the block's result, which is computed anew only if `renew` is set or none is stored.
static void add_stored(faulty *f, int32_t block, bool renew, double factor, const double *x, double *y) {
    double *stored = f->stored + block * entries(&f->share);
    if (renew || !f->is_stored[block]) {
        memset(stored, 0, entries(&f->share) * sizeof *stored);
        apply(f->example, block, x, stored);
    }
    f->is_stored[block] = true;
    for (size_t i = 0; i < entries(&f->share); i++)
        if (stored[i] != 0)
            y[i] += factor * stored[i];
}

static double recurse(size_t depth) { // NOLINT(misc-no-recursion)
    volatile double frame[64] = {0};
    return depth == 0 ? 0 : recurse(depth - 1) + frame[depth % 64];
}

static void misbehave(const faulty *f, const double *x, double *y) {
    if (has("writes-past-y"))
        y[entries(&f->share)] += 1;
    if (has("writes-before-y"))
        y[-1] += 1;
    if (has("writes-to-x"))
        ((double *)x)[1] = 0.5;
    for (size_t i = entries(&f->share); has("runs-off-y"); i++)
        y[i] = 1;
    if (has("overflows-a-stack") && f->share.index_on_host == 1)
        y[0] = recurse(SIZE_MAX);
    if (has("aborts"))
        abort();
    if (has("exits"))
        exit(0);
}

static const char *faulty_apply(void *context, int32_t block, const double *x, double *y) {
    faulty *f = context;
    const int32_t *starts = f->share.block_starts;
    const bool is_last = block == f->share.n_blocks - 1;
    f->products += block == 0;
    if (has("fails-when-timed") && f->products > 3)
        return "the device is lost";
    if (has("is-slightly-wrong"))
        add_stored(f, block, true, 1.001, x, y);
    else if (has("stores-its-result"))
        add_stored(f, block, false, 1, x, y);
    else if (has("stores-when-timed")) // right for the checks before the timing, and for the x that follows them
        add_stored(f, block, f->products <= 3, 1, x, y);
    else if (has("takes-the-whole-share"))
        apply_to_cells(f, 0, f->share.n_cells, x, y);
    else
        apply_to_cells(f, starts[block], starts[block + 1] - (is_last && has("skips-a-cell")), x, y);
    misbehave(f, x, y);
    return NULL;
}

static void faulty_destroy(void *context) {
    const faulty *f = context;
    if (has("reads-the-vertices"))
        free((void *)f->share.jacobians);
}

const strainbench_plugin *strainbench_get_plugin(void) {
    static strainbench_plugin plugin;
    plugin = (strainbench_plugin){
        .version = STRAINBENCH_PLUGIN_VERSION + has("is-newer"),
        .name = has("has-a-bad-name") ? "a/b" : "faulty",
        .about = "<b>bold</b>",
        .decline = faulty_decline,
        .create = faulty_create,
        .linearize = faulty_linearize,
        .apply = has("lacks-apply") ? NULL : faulty_apply,
        .destroy = faulty_destroy,
    };
    return &plugin;
}

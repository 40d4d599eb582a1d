#include "bench/plugin/product.h"

#include <math.h>

#include "bench/plugin/crash.h"
#include "solver/space/vector.h"

struct sb_plugin_thread {
    sb_plugin_share share;
    strainbench_kernel kernel;
    bool is_created; // not if the share is empty, or `create` failed
    int next_block;
    sb_block whole[2]; // for a kernel that takes the whole share at once
    sb_error error;    // its first
};

static bool is_working(const sb_plugin_thread *thread) {
    return thread->is_created && !*thread->error.message;
}

static void note(sb_plugin_thread *thread, const char *function, const char *failure) {
    if (failure)
        sb_error_set(&thread->error, "the plug-in's %s failed: %s", function, failure);
}

// One block with all cells, between the two halves of the halo exchange. All nodes are finished after it.
static void merge_blocks(sb_part *part, sb_block whole[2]) {
    whole[0] = (sb_block){.cells = part->padded, .fresh = part->owned};
    whole[1] = (sb_block){.finished = {.begin = 0, .end = part->blocks[part->n_blocks].finished.end}};
    part->blocks = whole;
    part->n_blocks = 1;
    part->boundary = (sb_range){.begin = 0, .end = 1};
}

static bool is_count(double value) {
    return isfinite(value) && value >= 0;
}

static void create_kernel(const sb_plugin *plugin, sb_plugin_thread *thread, sb_part *part) {
    if (thread->share.share.n_cells == 0)
        return;
    note(thread, "create", plugin->functions->create(&thread->share.share, &thread->kernel));
    thread->is_created = !*thread->error.message;
    if (thread->is_created && !(is_count(thread->kernel.flops) && is_count(thread->kernel.bytes)))
        sb_error_set(&thread->error, "the plug-in states flops or bytes that are negative or not finite");
    if (thread->kernel.whole_share)
        merge_blocks(part, thread->whole);
}

// Each thread touches its own nodes first.
static sb_fenced create_vector(const sb_space *space) {
    const sb_fenced vector = sb_fenced_create((size_t)space->n_nodes * space->dim * sizeof(double));
    sb_vector_zero(space, SB_DOUBLE, vector.data);
    return vector;
}

sb_plugin_product *sb_plugin_product_create(const sb_plugin *plugin, const sb_space *space) {
    sb_plugin_product *p = sb_alloc(1, sizeof *p);
    *p = (sb_plugin_product){
        .plugin = plugin,
        .space = space,
        .looped = *space,
        .threads = sb_alloc(space->n_parts, sizeof(sb_plugin_thread)),
        .u = create_vector(space),
        .x = create_vector(space),
        .y = create_vector(space),
    };
    p->looped.parts = sb_alloc(space->n_parts, sizeof(sb_part));
    SB_EACH_THREAD (t, space->team) {
        p->looped.parts[t] = space->parts[t];
        sb_plugin_share_init(&p->threads[t].share, space, t);
    }
    sb_crash_enter(plugin->file, "create");
    SB_EACH_THREAD (t, space->team)
        create_kernel(plugin, &p->threads[t], &p->looped.parts[t]);
    sb_crash_leave();
    SB_EACH (const sb_plugin_thread, thread, p->threads, space->n_parts) {
        p->flops += thread->kernel.flops;
        p->bytes += thread->kernel.bytes;
    }
    p->flops = sb_team_sum(space->team, p->flops);
    p->bytes = sb_team_sum(space->team, p->bytes);
    return p;
}

void sb_plugin_product_destroy(sb_plugin_product *p) {
    sb_crash_enter(p->plugin->file, "destroy");
    SB_EACH_THREAD (t, p->space->team)
        if (p->threads[t].is_created && p->plugin->functions->destroy)
            p->plugin->functions->destroy(p->threads[t].kernel.state);
    sb_crash_leave();
    SB_EACH (sb_plugin_thread, thread, p->threads, p->space->n_parts)
        sb_plugin_share_clear(&thread->share);
    sb_fenced_destroy(&p->u);
    sb_fenced_destroy(&p->x);
    sb_fenced_destroy(&p->y);
    free(p->looped.parts);
    free(p->threads);
    free(p);
}

void sb_plugin_product_linearize(sb_plugin_product *p, double factor, const double *u) {
    double *copy = p->u.data;
    sb_fenced_set_writable(&p->u, true);
    for (size_t i = 0; i < p->u.bytes / sizeof *copy; i++)
        copy[i] = factor * u[i];
    sb_fenced_set_writable(&p->u, false);
    sb_crash_enter(p->plugin->file, "linearize");
    SB_EACH_THREAD (t, p->space->team) {
        sb_plugin_thread *thread = &p->threads[t];
        if (is_working(thread))
            note(thread, "linearize", p->plugin->functions->linearize(thread->kernel.state, copy));
    }
    sb_crash_leave();
}

// The loop runs a thread's blocks in order.
static void apply_block(void *context, int t, sb_range cells, const sb_lookahead *ahead) {
    (void)ahead;
    const sb_plugin_product *p = context;
    sb_plugin_thread *thread = &p->threads[t];
    if (cells.begin == p->space->parts[t].cells.begin)
        thread->next_block = 0;
    const int block = thread->next_block++;
    if (is_working(thread))
        note(thread, "apply", p->plugin->functions->apply(thread->kernel.state, block, p->x.data, p->y.data));
}

void sb_plugin_product_apply(sb_plugin_product *p, sb_epilogue epilogue) {
    const sb_loop loop = {
        .precision = SB_DOUBLE,
        .src = p->x.data,
        .dst = p->y.data,
        .cells = apply_block,
        .context = p,
        .epilogue = epilogue,
    };
    sb_crash_enter(p->plugin->file, "apply");
    sb_loop_run(&p->looped, &loop);
    sb_crash_leave();
}

static bool check_here(const sb_plugin_product *p, sb_error *error) {
    SB_EACH (const sb_plugin_thread, thread, p->threads, p->space->n_parts) {
        if (*thread->error.message)
            return SB_FAIL(error, "%s", thread->error.message);
        if (!sb_plugin_share_is_intact(&thread->share))
            return SB_FAIL(error, "the plug-in wrote outside an array that it got from allocate");
    }
    if (!sb_fenced_is_intact(&p->x) || !sb_fenced_is_intact(&p->y))
        return SB_FAIL(error, "the plug-in wrote outside the vectors");
    return true;
}

bool sb_plugin_product_check(const sb_plugin_product *p, sb_error *error) {
    return sb_team_agree(p->space->team, check_here(p, error), error);
}

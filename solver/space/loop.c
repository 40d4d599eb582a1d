#include "solver/space/loop.h"

#include "solver/space/vector.h"

static void finish(const sb_loop *loop, int thread, const sb_part *part, const sb_block *block) {
    for (sb_index s = block->finished.begin; s < block->finished.end; s++) {
        const sb_segment *segment = &part->segments[s];
        for (sb_index f = segment->fixed.begin; f < segment->fixed.end && !loop->keep_fixed; f++)
            if (loop->precision == SB_DOUBLE)
                ((double *)loop->dst)[part->fixed_dofs[f]] = 0;
            else
                ((float *)loop->dst)[part->fixed_dofs[f]] = 0;
        if (loop->epilogue.call)
            loop->epilogue.call(loop->epilogue.context, thread, segment->nodes);
    }
}

static void look_ahead(const sb_space *space, const sb_loop *loop, const sb_block *block, sb_lookahead *ahead) {
    const size_t real = sb_real_bytes(loop->precision), node = space->dim * real,
                 cell = space->cell_nodes * sizeof(sb_index);
    const void *vectors[] = {loop->src, loop->state, loop->dst, loop->epilogue.vectors[0], loop->epilogue.vectors[1]};
    ahead->count = 0;
    ahead->lines = 0;
    sb_lookahead_add(ahead, space->cells.nodes, block->cells.begin * cell, block->cells.end * cell);
    for (int v = 0; v < SB_LENGTH(vectors); v++)
        if (vectors[v])
            sb_lookahead_add(ahead, vectors[v], block->fresh.begin * node, block->fresh.end * node);
    for (int a = 0; a < SB_LENGTH(loop->epilogue.node_arrays) && loop->epilogue.node_arrays[a]; a++)
        sb_lookahead_add(ahead, loop->epilogue.node_arrays[a], block->fresh.begin * real, block->fresh.end * real);
}

// A block also returns to nodes that blocks long before it began, and that have left the core's caches since. Nearly
// all of those are in the segments that it finishes.
static void look_back(const sb_space *space, const sb_loop *loop, const sb_part *part, int b, sb_lookahead *ahead) {
    const size_t node = space->dim * sb_real_bytes(loop->precision);
    const void *vectors[] = {loop->src, loop->state, loop->dst};
    for (sb_index s = part->blocks[b].finished.begin; s < part->blocks[b].finished.end; s++) {
        const sb_range nodes = part->segments[s].nodes;
        const bool long_ago = nodes.begin < part->blocks[b - 1].fresh.begin;
        if (!long_ago || (nodes.end - nodes.begin) * node < 128)
            continue;
        for (int v = 0; v < SB_LENGTH(vectors) && ahead->count < SB_LENGTH(ahead->ranges); v++)
            if (vectors[v])
                sb_lookahead_add(ahead, vectors[v], nodes.begin * node, nodes.end * node);
    }
}

static void run_blocks(const sb_space *space, const sb_loop *loop, int thread, int begin, int end) {
    const sb_part *part = &space->parts[thread];
    for (int b = begin; b < end; b++) {
        sb_vector_zero_nodes(space, loop->precision, part->blocks[b].fresh, loop->dst);
        sb_lookahead ahead;
        look_ahead(space, loop, &part->blocks[b + 1], &ahead);
        if (b + 1 < part->n_blocks)
            look_back(space, loop, part, b + 1, &ahead);
        loop->cells(loop->context, thread, part->blocks[b].cells, &ahead);
        finish(loop, thread, part, &part->blocks[b]);
    }
}

void sb_loop_run(const sb_space *space, const sb_loop *loop) {
    const sb_part *parts = space->parts;
#pragma omp parallel num_threads(space->team->threads)
    {
        if (loop->src)
            sb_halo_update_ghosts_begin(space->halo, loop->precision, loop->src);
        SB_EACH_SHARE (t, space->team)
            run_blocks(space, loop, t, 0, parts[t].boundary.begin);
        if (loop->src)
            sb_halo_update_ghosts_end(space->halo, loop->precision, loop->src);
        SB_EACH_SHARE (t, space->team) {
            sb_vector_zero_nodes(space, loop->precision, parts[t].ghosts, loop->dst);
            run_blocks(space, loop, t, parts[t].boundary.begin, parts[t].boundary.end);
        }
        sb_halo_add_to_owners_begin(space->halo, loop->precision, loop->dst);
        SB_EACH_SHARE (t, space->team)
            run_blocks(space, loop, t, parts[t].boundary.end, parts[t].n_blocks);
        sb_halo_add_to_owners_end(space->halo, loop->precision, loop->dst);
        SB_EACH_SHARE (t, space->team)
            finish(loop, t, &parts[t], &parts[t].blocks[parts[t].n_blocks]);
    }
    sb_profile_move_to_halo(space->profile, sb_halo_complete(space->halo));
}

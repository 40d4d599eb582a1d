#include "solver/loop.h"

#include <omp.h>

#include "solver/vector.h"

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

static void run_blocks(const sb_space *space, const sb_loop *loop, int thread, int begin, int end) {
    const sb_part *part = &space->parts[thread];
    for (int b = begin; b < end; b++) {
        sb_vector_zero_nodes(space, loop->precision, part->blocks[b].fresh, loop->dst);
        loop->cells(loop->context, thread, part->blocks[b].cells);
        finish(loop, thread, part, &part->blocks[b]);
    }
}

void sb_loop_run(const sb_space *space, const sb_loop *loop) {
#pragma omp parallel
    {
        const int t = omp_get_thread_num();
        const sb_part *part = &space->parts[t];
        if (loop->src)
            sb_halo_import_begin(space->halo, t, loop->precision, loop->src);
        run_blocks(space, loop, t, 0, part->boundary.begin);
        if (loop->src)
            sb_halo_import_end(space->halo, t, loop->precision, loop->src);
        sb_vector_zero_nodes(space, loop->precision, part->ghosts, loop->dst);
        run_blocks(space, loop, t, part->boundary.begin, part->boundary.end);
        sb_halo_export_begin(space->halo, t, loop->precision, loop->dst);
        run_blocks(space, loop, t, part->boundary.end, part->n_blocks);
        sb_halo_export_end(space->halo, t, loop->precision, loop->dst);
        finish(loop, t, part, &part->blocks[part->n_blocks]);
    }
    sb_profile_move_to_halo(space->profile, sb_halo_complete(space->halo));
}

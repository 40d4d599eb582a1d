// A plug-in's kernels, one for each thread, in the cell loop that strainbench's own kernels run in.
#pragma once

#include "bench/plugin/load.h"
#include "bench/plugin/share.h"
#include "solver/space/loop.h"

typedef struct sb_plugin_thread sb_plugin_thread;

typedef struct {
    const sb_plugin *plugin;
    const sb_space *space;
    sb_space looped;           // the same, with the blocks in which the plug-in takes its cells
    sb_plugin_thread *threads; // [thread]
    sb_fenced u, x, y;         // vectors on the space
    double flops, bytes;       // as the plug-in states them, summed over all ranks
} sb_plugin_product;

// All are collective. After a thread's first error its kernel is left alone, and sb_plugin_product_check tells.
sb_plugin_product *sb_plugin_product_create(const sb_plugin *plugin, const sb_space *space);
void sb_plugin_product_destroy(sb_plugin_product *product);

// At the displacement factor * u, whose ghosts must be up to date.
void sb_plugin_product_linearize(sb_plugin_product *product, double factor, const double *u);

// y = K x, followed by the epilogue.
void sb_plugin_product_apply(sb_plugin_product *product, sb_epilogue epilogue);

// False on all ranks if any kernel has reported an error, or has written past the end of an array.
bool sb_plugin_product_check(const sb_plugin_product *product, sb_error *error);

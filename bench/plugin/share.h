// A space as a plug-in sees it. The plug-in gets copies in plain layouts, so that strainbench's own layouts stay free
// to change, and so that a plug-in cannot alter what it is checked against.
#pragma once

#include "bench/plugin/fence.h"
#include "include/strainbench_plugin.h"
#include "solver/space/space.h"

// `element` points into the same structure, which must therefore stay where it is.
typedef struct {
    strainbench_element element;
    sb_basis basis;
    double values[SB_MAX_N * SB_MAX_N], derivatives[SB_MAX_N * SB_MAX_N];
} sb_plugin_element;

void sb_plugin_element_init(sb_plugin_element *element, const sb_mesh *mesh, int degree);

typedef struct {
    strainbench_share share; // first, so that `allocate` finds the rest
    sb_plugin_element element;
    int n_arrays;
    sb_fenced *arrays; // the share's, and those that the plug-in has allocated
} sb_plugin_share;

// Of one thread, which should call this so that the copies lie in its memory. The materials must be neo-hookean.
void sb_plugin_share_init(sb_plugin_share *share, const sb_space *space, int thread);
void sb_plugin_share_clear(sb_plugin_share *share);

bool sb_plugin_share_is_intact(const sb_plugin_share *share);

// Of the copies for one cell.
double sb_plugin_share_cell_bytes(int dim, int degree);

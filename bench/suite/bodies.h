// The problems of a run, each opened once for each length, and the mesh that comes nearest to a number of DoFs.
#pragma once

#include "bench/benchmarks/benchmark.h"

// A problem that can be opened at several lengths.
typedef struct {
    const char *name;     // a shipped problem or a file, or only a label if there is a material
    const char *material; // if set, the problem is the body of holes-3d made of this [material] section
} sb_recipe;

typedef struct {
    const char *name;
    int copies;
    sb_problem *problem;
} sb_open_problem;

typedef struct {
    int count;
    sb_open_problem *items;
} sb_bodies;

// All of this is collective. The problem as its recipe states it, or NULL after an error. It belongs to `bodies`.
const sb_problem *sb_bodies_open(sb_bodies *bodies, sb_recipe recipe, sb_error *error);

// For a recipe that has been opened. Refinement multiplies the DoFs by 4 or 8, so a body that can be lengthened is
// refined as often as leaves a whole number of copies within 25% of `dofs`. Any other gets the nearest refinement.
sb_body sb_bodies_fit(sb_bodies *bodies, sb_recipe recipe, int degree, double dofs);

// A sheared cube with about that many cells along each edge: all of them in the coarse mesh, or the same ones from
// refinement. The body has no problem after an error.
sb_body sb_bodies_cube(sb_bodies *bodies, double edge_cells, bool refined, sb_error *error);

void sb_bodies_clear(sb_bodies *bodies);

// Meshes that need no file. They come finished.
#pragma once

#include "solver/mesh/mesh.h"

#define SB_BUILTIN_MESHES "box, holes-2d, holes-3d, cook-2d"

// holes-2d, holes-3d or cook-2d; NULL for another name. Copies of holes-2d stand side by side along x, and those of
// holes-3d behind each other along z.
sb_mesh *sb_mesh_builtin(const char *name, int copies);
bool sb_mesh_builtin_has_copies(const char *name);

// A rectangle or a cuboid from the origin, of equal cells and with no groups.
typedef struct {
    int dim;
    double size[3];
    sb_index cells[3];
} sb_box_mesh;

// Fails if it has too many cells for an index, or for the memory.
sb_mesh *sb_mesh_box(const sb_box_mesh *box, sb_error *error);

// What a mesh reader is given: the contents of a file, and how to treat them.
#pragma once

#include "solver/mesh/mesh.h"

typedef struct {
    const char *path;
    const char *data; // [size + 1], decoded, and ending with a NUL
    size_t size;
    bool corners_only;   // keep all cells straight
    bool self_contained; // refuse to open the files that this one includes
} sb_mesh_source;

// Mesh files, whose format is told from what they hold.
#pragma once

#include "solver/mesh/mesh.h"

typedef struct {
    const char *path;
    const char *data; // [size + 1], decoded, and ending with a NUL
    size_t size;
    bool corners_only;   // keep all cells straight
    bool self_contained; // refuse to open further files that it names
} sb_mesh_source;

// Whether it is a mesh, in a format that we read or can name.
bool sb_mesh_recognise(const sb_mesh_source *source);

// The finished mesh. Errors begin with the path, and name the line or the cell.
sb_mesh *sb_mesh_parse(const sb_mesh_source *source, sb_error *error);

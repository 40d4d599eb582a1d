// Mesh files, whose format is told from what they hold.
#pragma once

#include "solver/mesh/readers/source.h"

// Whether the source is a mesh, in a format that we read or can name.
bool sb_mesh_recognise(const sb_mesh_source *source);

// The finished mesh. Errors begin with the path, and name the line or the cell.
sb_mesh *sb_mesh_parse(const sb_mesh_source *source, sb_error *error);

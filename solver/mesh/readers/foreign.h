// Mesh formats that we do not read, but can name, with a command that converts them.
#pragma once

#include "solver/mesh/readers/source.h"

bool sb_foreign_recognise(const sb_mesh_source *source);

// Always fails.
bool sb_foreign_refuse(const sb_mesh_source *source, sb_mesh *mesh, sb_error *error);

// The command with which Gmsh rewrites a file in version 4.1. The caller frees it.
char *sb_gmsh_conversion(const char *path);

// Gmsh's MSH 2.2 and 4.1, in text and binary. Written here, not left to PETSc, so that every error names its line.
#pragma once

#include "solver/mesh/readers/source.h"

// Whether the file's first word, after any comments, begins a section.
bool sb_gmsh_recognise(const sb_mesh_source *source);

// Adds the file's nodes, elements and groups to an empty mesh.
bool sb_gmsh_read(const sb_mesh_source *source, sb_mesh *mesh, sb_error *error);

// Finds the group of the mesh that a section of a problem file names.
#pragma once

#include "solver/mesh/mesh.h"
#include "solver/problem/name_index.h"

// The mesh's groups by their names and numbers.
sb_name_index sb_groups_index(const sb_mesh *mesh);

// A group of cells, or else of faces, edges or points. Refuses a name that is unknown or ambiguous, and a group that is
// empty or flawed.
const sb_group *sb_group_find(const sb_mesh *mesh, const sb_name_index *index, const char *name, bool of_cells,
                              sb_error *error);

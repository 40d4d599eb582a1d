// Finds which cells share a vertex, an edge or a face.
#pragma once

#include "solver/mesh/mesh.h"

// For cells in their final order: sets their homes, the counts of entities, and the entity of each of the input's
// elements. Fails if two cells overlap at a face.
bool sb_mesh_connect(sb_mesh *mesh, sb_error *error);

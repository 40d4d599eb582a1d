// An order of the cells in which any range is compact.
#pragma once

#include "solver/mesh/mesh.h"

void sb_mesh_order_cells(sb_mesh *mesh);

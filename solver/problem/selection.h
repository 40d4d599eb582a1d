// Parts of a mesh by their position: the keys x, y and z, each a coordinate or a range such as "0 to 25".
#pragma once

#include "solver/mesh/entities.h"
#include "solver/mesh/shape.h"
#include "solver/problem/keys.h"

typedef struct {
    bool given[3];
    double low[3], high[3];
} sb_ranges;

static inline bool sb_selection_is_given(const sb_ranges *selection) {
    return selection->given[0] || selection->given[1] || selection->given[2];
}

// Reads x, y and z, and gives the section's other entries. Release rest->entries with free, in either case.
bool sb_selection_read(const sb_keys *keys, sb_ranges *selection, sb_ini_section *rest);

// A binary tree of boxes around the cells' centres, for sb_select_cells. Release it with free.
sb_extent *sb_centres_index(const sb_mesh *mesh);

// The cells whose centres match, and the faces on the body's surface whose corners all match. Single values on two or
// three axes describe a line or a point, and select the edges and vertices there. Each fails if it finds nothing.
bool sb_select_cells(const sb_mesh *mesh, const sb_extent *centres, const sb_ranges *selection, sb_entity_list *list,
                     sb_error *error);
bool sb_select_boundary(const sb_mesh *mesh, const sb_ranges *selection, const uint8_t *surface, sb_entity_list *list,
                        sb_error *error);

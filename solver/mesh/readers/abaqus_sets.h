// Makes the mesh's groups of an Abaqus model's node sets, element sets and surfaces.
//
// A part's set becomes a group "instance.set" for each instance, and a group "set" of all the part's instances. Where
// names coincide the model's own comes first, and then a surface before an element set before a node set.
#pragma once

#include "solver/mesh/readers/abaqus_assembly.h"

void sb_inp_make_groups(sb_inp_assembly *assembly);

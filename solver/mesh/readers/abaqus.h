// The mesh in an Abaqus or CalculiX input file: nodes, elements, sets and surfaces, in parts and instances or without.
//
//     abaqus_lines -> abaqus_deck -> abaqus_assembly -> abaqus_sets
//     fields          keywords       nodes, elements    groups
#pragma once

#include "solver/mesh/readers/source.h"

// Whether the file begins with a keyword or a comment, or its name ends with .inp.
bool sb_abaqus_recognise(const sb_mesh_source *source);

// Adds the file's nodes, elements and groups to an empty mesh, and notices of what it leaves out.
bool sb_abaqus_read(const sb_mesh_source *source, sb_mesh *mesh, sb_error *error);

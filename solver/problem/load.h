// From a problem file's text to a problem with its mesh.
#pragma once

#include "solver/problem/problem.h"

// Collective. Rank 0 makes or reads the mesh of a parsed problem and binds it, and each node keeps one copy, which is
// only to be read. The mesh's notices stay with rank 0.
bool sb_problem_load_mesh(const sb_team *team, sb_problem *problem, sb_error *error);

// On rank 0: whether the path names the problem file, the mesh file, or a file that the mesh includes.
bool sb_problem_reads(const sb_problem *problem, const char *path);

// Parses the text, and gives the problem a mesh that is this rank's alone.
sb_problem *sb_problem_load(const char *source, const char *text, sb_error *error);

// Checksums that tell whether two runs had the same program and the same input, whatever their names.
#pragma once

#include "harness/json.h"
#include "solver/problem/problem.h"

// Sets "build_id", which the linker derives from the program's code, unless the program has none.
void sb_checksum_program(json_t *context);

// Sets "problem_checksum" and "mesh_checksum", for those of the two that are files. Only rank 0 reads them.
void sb_checksum_problem(json_t *context, const sb_problem *problem);

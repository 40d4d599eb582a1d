// From an energy's expression to the tapes that the kernels run.
#pragma once

#include "solver/problem/formulas/expression.h"

// The names of the invariants in a formula, with J for SB_LOG_J.
extern const char *const sb_invariant_names[SB_INVARIANTS];

// What the name of an invariant stands for. 2D is plane strain, where I2 = J^2 + I1 - 1.
sb_term sb_invariant_term(sb_graph *graph, sb_invariant invariant, int dim);

// Differentiates psi. Gives NULL if its derivatives take more than SB_MAX_NODES or SB_MAX_REGISTERS.
sb_energy *sb_energy_compile(sb_graph *graph, sb_term psi);
void sb_energy_destroy(const sb_energy *energy);

// Which terms of a law the mixed formulation evaluates at theta, and which at J. kernels/mixed/mixed.h has the
// equations.
#pragma once

#include "solver/problem/formulas/expression.h"

// Sets in_theta and in_j of the energy that psi was compiled to. Fails if those terms are too large for a tape.
bool sb_volume_split(sb_graph *graph, sb_term psi, int dim, sb_energy *energy);

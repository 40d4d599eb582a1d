// Whether a problem's numbers leave the solver enough of the range of double.
#pragma once

#include "solver/problem/problem.h"

// The problem must have its mesh, and its materials their moduli.
bool sb_units_check(const sb_problem *problem, sb_error *error);

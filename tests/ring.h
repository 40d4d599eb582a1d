// A ring of curved cells of that order, with the radii 1 and 2, and `across` cells between its rims.
#pragma once

#include "solver/problem/problem.h"

// Neo-Hookean, with both rims fixed.
sb_problem *ring_problem(int dim, int order, int across, int degree);

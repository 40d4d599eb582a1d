// Whether the levels of multigrid apply the tangent itself, or SB_VARIANT_cellwise.
#pragma once

#include "solver/linear/settings.h"
#include "solver/mesh/grid.h"
#include "solver/problem/problem.h"

// What the settings say, and else which is modelled to give the faster solve. It measures nothing and sends no
// message, so the solver's path is the same on any node and any number of ranks.
bool sb_levels_are_cellwise(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings);

// How far the grid's cells are from parallelepipeds: the change of the Jacobian across a cell, relative to the Jacobian
// at its centre, as the root mean square over a sample of the cells.
double sb_grid_warp(const sb_grid *grid);

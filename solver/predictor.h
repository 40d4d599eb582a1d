// The last equilibria of a load path, and what they predict for the next load. They are kept as the divided differences
// of Newton's interpolation formula,
//
//     u(s) = D_0 + (s - s_0) D_1 + (s - s_0) (s - s_1) D_2 + ...,     where s_0 is the newest load.
//
// Each term is also the error of the sum before it. So a term is trusted only while the terms shrink.
#pragma once

#include "solver/space/space.h"

enum { SB_PATH_MEMORY = 5 };

// Start with {.space, .count = 1}, which is the undeformed body.
typedef struct {
    const sb_space *space;
    int count; // of the equilibria
    double loads[SB_PATH_MEMORY];
    double *differences[SB_PATH_MEMORY]; // the first has its ghosts up to date, and is NULL for the undeformed body
    double norms[SB_PATH_MEMORY];        // of their displacements
} sb_predictor;

// u = the last equilibrium.
void sb_predictor_recall(const sb_predictor *predictor, double *u);

// How many equilibria the prediction at that load can use: as many as keep the polynomial's terms shrinking. With one
// there is no prediction.
int sb_predictor_points(const sb_predictor *predictor, double load);

// A vector with the change that so many points predict, from the last equilibrium to that load. It takes the place of
// the oldest equilibrium, and the caller may write to it until the next call.
double *sb_predictor_change(sb_predictor *predictor, int points, double load);

// While there is only one equilibrium: takes the vector of sb_predictor_change as the path's tangent there. It counts
// as a second equilibrium at the same load, so that the next prediction is a parabola.
void sb_predictor_add_tangent(sb_predictor *predictor, double load);

// Adds an equilibrium, and keeps at most `most` of them.
void sb_predictor_add(sb_predictor *predictor, double load, const double *u, int most);

void sb_predictor_clear(sb_predictor *predictor);

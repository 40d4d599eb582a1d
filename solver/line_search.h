// How far Newton's method follows its direction. The judge is the energy. The residual's norm is none, since a right
// step can raise it tenfold across stiff inclusions, but it vouches for a step where the energy is lost in round-off.
//
// In a slender or nearly incompressible body the energy has a narrow, curved valley. A straight step climbs its side,
// and the next comes down much further on, where steps that must each descend would crawl. So a step that raises the
// energy is taken on trial (the watchdog of Chamberlain, Powell, Lemarechal and Pedersen, 1982). It stands if the steps
// after it soon get below where it began. If not, the search goes back there, and tries a shorter one.
#pragma once

#include "solver/equilibrium.h"

// A direction d, and what the linear model says of it.
typedef struct {
    double *d;
    double longest;    // the multiple of d that is tried first
    double curvature;  // the energy is to change by -(t - t^2 / 2) times this at the length t
    double constraint; // mixed formulation: by which meeting the pressure's equations adds to that, unavoidably
} sb_direction;

// Start with {equilibrium}.
typedef struct {
    const sb_equilibrium *equilibrium;
    double gained; // the fall in energy that has been secured

    // The step on trial:
    int steps_since; // 0 if there is none
    double *origin;  // where it began,
    sb_iterate before;
    sb_direction direction;
    double length;
    double excess; // of the energy now over that at the origin
} sb_line_search;

// Moves u, and leaves the new residual in r and its description in *now. Returns the length of the step, or 0 if none
// will do. It is negative if d leads uphill to an unstable equilibrium.
double sb_line_search_step(sb_line_search *search, double *u, double load, sb_direction direction, double *r,
                           sb_iterate *now);

// For another load.
void sb_line_search_restart(sb_line_search *search);
void sb_line_search_clear(sb_line_search *search);

// Load stepping: a body in equilibrium, which can be taken to another load, and on from there. It prints nothing, and
// all of it is collective.
#pragma once

#include "solver/newton.h"

enum { SB_PATH_MEMORY = 5 };

// Each may be NULL.
typedef struct {
    // Before each load that is tried, with the cause for which the last one failed, or NULL.
    void (*attempt)(void *context, double load, const char *last_failure);
    void *context;
    sb_newton_observer newton;
} sb_stepper_observer;

typedef struct {
    const sb_space *space;
    sb_stepper_observer observer;
    sb_newton *newton;
    double load; // as a fraction of the problem's
    double *u;   // the equilibrium at that load: all the unknowns, with their ghosts up to date
    int halvings;

    int stride; // how much of the way the next attempt goes
    // The last equilibria, the newest first. The undeformed state is one of them, and needs no vector.
    int n_states;
    double loads[SB_PATH_MEMORY];
    double *states[SB_PATH_MEMORY];
} sb_stepper;

static inline int sb_load_steps(const sb_problem *problem, const sb_settings *settings) {
    return settings->steps > 0 ? settings->steps : problem->steps;
}

// Over all ranks, without the space.
double sb_stepper_bytes(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings);

// In the undeformed state. The settings must have passed sb_linear_check.
sb_stepper *sb_stepper_create(const sb_space *space, const sb_settings *settings, sb_stepper_observer observer);
void sb_stepper_destroy(sb_stepper *stepper);

// Goes to a higher or lower load, in parts if need be. After a failure it stands at the last equilibrium that it found,
// and can go on from there. The failure's texts last until the next call.
sb_failure sb_stepper_advance(sb_stepper *stepper, double load);

// reactions[boundary] = the force that it exerts on the body. Returns the strain energy.
double sb_stepper_reactions(sb_stepper *stepper, double (*reactions)[3]);

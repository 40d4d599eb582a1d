// The load path: a body in equilibrium, which is taken to another load as a slowly changing load would take it. A step
// that may have left that path is repeated shorter. All of it is collective.
#pragma once

#include "solver/newton.h"
#include "solver/predictor.h"

// Where the path ends, or ceases to be the only one.
typedef struct {
    enum {
        SB_SNAP,             // the body has jumped to a distant equilibrium
        SB_LOSS_OF_STABILITY // it is still in equilibrium, as a perfectly straight strut is past its buckling load
    } kind;
    double load;
} sb_instability;

// Each may be NULL.
typedef struct {
    // Before each load that is tried, with the cause for which the last one failed, or NULL. Returning false on all
    // ranks makes the advance fail.
    bool (*attempt)(void *context, double load, const char *last_failure);
    void *context;
    sb_newton_observer newton;
} sb_stepper_observer;

typedef struct {
    const sb_space *space;
    sb_stepper_observer observer;
    sb_newton *newton;
    double load; // as a fraction of the problem's
    double *u;   // the equilibrium at that load, with its ghosts up to date
    sb_iterate state;
    bool unstable; // as far as is known
    int halvings;  // the steps that were repeated shorter
    int n_instabilities;
    sb_instability *instabilities;

    sb_predictor predictor;
    double stride;    // the longest change of the load that the next step may try
    int forced_steps; // in a row, that were too short to be shortened
} sb_stepper;

static inline int sb_load_steps(const sb_problem *problem, const sb_settings *settings) {
    return settings->steps > 0 ? settings->steps : problem->steps;
}

// Over all ranks, without the space and the linear solver.
double sb_stepper_bytes(const sb_problem *problem, const sb_grid *grid, const sb_settings *settings);

// In the undeformed state. The settings must have passed sb_linear_check.
sb_stepper *sb_stepper_create(const sb_space *space, const sb_settings *settings, sb_stepper_observer observer);
void sb_stepper_destroy(sb_stepper *stepper);

// Goes to a higher or lower load, in parts if need be. After a failure it stands at the last equilibrium that it found,
// and can go on from there. The failure's texts last until the next call.
sb_failure sb_stepper_advance(sb_stepper *stepper, double load);

// Of the present equilibrium. It costs about one linear solve.
sb_stability sb_stepper_stability(sb_stepper *stepper);

// reactions[boundary] = the force that it exerts on the body. Returns the strain energy.
double sb_stepper_reactions(sb_stepper *stepper, double (*reactions)[3]);

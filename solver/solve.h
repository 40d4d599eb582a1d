// A whole solve: set-up, load steps and results. All of it is collective.
#pragma once

#include "solver/stepper.h"

// Each may be NULL.
typedef struct {
    bool (*attempt)(void *context, int step, double load, const char *last_failure); // as in sb_stepper_observer
    void (*iteration)(void *context, const sb_newton_progress *progress);
    void (*escalation)(void *context, const char *reason); // as in sb_newton_observer
    // After each of the problem's load steps, and after a part of one if that is where the solve ends. Returning false
    // ends the solve with that error. u has all the unknowns.
    bool (*step)(void *context, const sb_space *space, const double *u, double load, sb_error *error);
    void (*phase)(const char *from, const char *to); // as sb_profile.announce
    void *context;
} sb_observer;

// The state is that of the last load at which Newton converged.
typedef struct {
    bool converged;
    const char *failure; // why not,
    char *remedy;        // and what may help
    double load;         // the fraction of the full load that was reached
    int steps, halvings;
    sb_stability stability;   // of the last equilibrium
    int stability_iterations; // of the linear solver, beside cg_iterations
    int n_instabilities;
    sb_instability *instabilities; // on the way
    double cells, dofs, volume, strain_energy;
    int newton_iterations, linear_solves, cg_iterations, preconditioner_updates;
    bool exact_levels;          // they took over from cellwise ones
    const char *escalation;     // why the direct solver took over, or NULL
    int factorizations;         // by it
    double (*displacements)[3]; // [probe]
    double (*reactions)[3];     // [boundary]: the force that it exerts on the body
    sb_variant variant;
    int n_levels;
    sb_level_info levels[SB_MAX_LEVELS];
    const char *coarse_solver;
    double seconds[SB_MAX_LEVELS][SB_PHASE_COUNT]; // the mean over the ranks
    sb_tally work[SB_MAX_LEVELS][SB_PHASE_COUNT];  // their sum
} sb_solution;

// The grid and the settings must have passed sb_solve_check. False if a probe lies outside the body, or the observer's
// `step` failed. A solve that does not converge is not an error.
bool sb_solve(const sb_team *team, const sb_problem *problem, const sb_grid *grid, const sb_settings *settings,
              const sb_observer *observer, sb_solution *solution, sb_error *error);
void sb_solution_clear(sb_solution *solution);

// The time of one phase, over all levels.
double sb_solution_seconds(const sb_solution *solution, sb_phase phase);

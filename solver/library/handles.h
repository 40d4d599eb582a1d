// What the handles of strainbench.h hold.
#pragma once

#include <string.h>

#include "solver/library/call.h"
#include "solver/options.h"
#include "solver/output/probe.h"
#include "solver/space/vector.h"
#include "solver/stepper.h"

struct strainbench_problem {
    sb_team team;
    sb_problem *problem;
    char *values[SB_MAX_OPTIONS]; // that strainbench_problem_set has given to the rows of sb_solver_option_table
    int references;               // by its creator and its solvers
};

// For the caller's own Newton method. Each part is made when it is first needed.
typedef struct {
    sb_equilibrium equilibrium;
    double *in, *out; // the caller's vectors, with ghosts
    double *u;        // the state of strainbench_linearize
    double load;
    sb_operator *tangent;
    sb_preconditioner *preconditioner;
    bool tangent_is_current, preconditioner_is_current;
} sb_newton_parts;

struct strainbench_solver {
    strainbench_problem *parent;
    const sb_problem *problem; // the parent's
    sb_grid grid;
    sb_settings settings;
    sb_space *space;
    sb_location *probes;
    sb_stepper *stepper;    // NULL until it is needed
    sb_newton_parts *parts; // likewise
    bool with_pressure;     // in the vectors of the parts
};

// As strainbench_problem_set has left them.
sb_solver_options sb_library_options(const strainbench_problem *handle);

void sb_newton_parts_destroy(sb_newton_parts *parts);

// Collective: refuses a NULL vector, unless the rank has no entries.
bool sb_library_check_vector(const strainbench_solver *solver, const double *vector, sb_call *call);

// Collective: refuses a load that is no number, differs between the ranks, or turns a boundary too far.
bool sb_library_check_load(const strainbench_solver *solver, double load, sb_call *call);

// The owned entries, between a vector on the space and the caller's array.
static inline void sb_library_copy(const sb_space *space, const double *from, double *to) {
    if (space->n_owned > 0)
        memcpy(to, from, (size_t)space->n_owned * space->dim * sizeof *to);
}

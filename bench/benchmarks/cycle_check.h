// Holds a V-cycle against the plain reference. A cycle has no closed form, so the check is whether it does its job: on
// the right-hand side K e, it must give back most of e.
//
// Half of the energy of e is in the problem's solution, which only the coarser levels can find, and half in noise,
// which only the smoother can. A cycle that lacks either leaves about 0.7 of the error.
#pragma once

#include "bench/benchmarks/phase.h"

#define SB_CYCLE_TOLERANCE 0.5

typedef struct {
    const sb_space *space;
    const double *u; // the equilibrium at the full load
    double *rhs;     // K(u) e, where e . K e is 1
    float *b;        // the same in the levels' precision
} sb_cycle_check;

// Collective.
sb_cycle_check sb_cycle_check_create(sb_fixture *fixture);
void sb_cycle_check_clear(sb_cycle_check *check);

// Collective: the energy norm of e - alpha z, for the alpha that CG would take.
double sb_cycle_error(const sb_cycle_check *check, const float *z);

// Of the levels, as in a solve.
sb_footprint sb_cycle_footprint(const sb_benchmark *b);

// One run's results, and how the report finds its benchmarks by their names.
#pragma once

#include <math.h>

#include "roofline/report/figure.h"

enum { SB_REPORT_DEGREES = 8, SB_MOST_NAMES = 32, SB_NAME_SIZE = 32 };

// FAMILY/SUBJECT/<dim>d/p<degree>REST. The subject is a variant or a solver.
typedef struct {
    char family[SB_NAME_SIZE], subject[SB_NAME_SIZE];
    int dim, degree;
    const char *rest; // empty, or from its slash on
} sb_name;

// False unless the name has that form, and is of that family.
bool sb_parse_name(const char *text, const char *family, sb_name *name);

// In the order in which they first appear.
typedef struct {
    int n;
    char items[SB_MOST_NAMES][SB_NAME_SIZE];
} sb_names;

void sb_names_add(sb_names *names, const char *name);

// The subjects of a family. Here and below, `run` may be NULL, and a record that is not found is NULL.
sb_names sb_subjects(const sb_results *run, const char *family);

// The double-precision product of a variant or of "csr".
const sb_record *sb_find_product(const sb_results *run, const char *variant, int dim, int degree);

// The variant that stands for strainbench in one case: the one that `auto` picks, or in a run that does not say, the
// fastest.
typedef struct {
    char variant[SB_NAME_SIZE];
    const sb_record *record; // NULL if no variant was timed
    bool by_auto;
    sb_label fastest; // see sb_winners
} sb_choice;

sb_choice sb_find_choice(const sb_results *run, int dim, int degree);

// The variant's product that is best held against CSR's: one that was interleaved with it on its mesh, if there is one.
const sb_record *sb_find_csr_rival(const sb_results *run, const char *variant, int dim, int degree);

sb_figure sb_over_csr(const sb_results *run, const char *variant, int dim, int degree);

// The whole solve by gmg on its largest mesh.
const sb_record *sb_find_solve(const sb_results *run, int dim, int degree);

// A solver's whole solve on the mesh on which all solvers run.
const sb_record *sb_find_whole_solve(const sb_results *run, const char *solver, int dim, int degree, bool exact_newton);

// A solver's linear solve on the mesh with that many DoFs, or with NaN, on its largest.
const sb_record *sb_find_linear_solve(const sb_results *run, const char *solver, int dim, int degree, double dofs);

// The linear solves of gmg and of another solver on the largest mesh that both did.
typedef struct {
    const sb_record *gmg, *other;
} sb_solver_pair;

sb_solver_pair sb_find_solver_pair(const sb_results *run, const char *solver, int dim, int degree);

// A member of the run's context: NULL, "" or NaN if there is none.
const json_t *sb_context_item(const sb_results *run, const char *key);
const char *sb_context_text(const sb_results *run, const char *key);
double sb_context_number(const sb_results *run, const char *key);

double sb_run_cores(const sb_results *run);

// The i-th of the planned benchmarks if it has no record, or else NULL.
const char *sb_unfinished(const sb_results *run, size_t i);

// NaN for a record that is NULL.
double sb_dofs_per_second(const sb_record *record);
double sb_bytes_per_dof(const sb_record *record);
double sb_record_cores(const sb_record *record);
double sb_iterations_per_solve(const sb_record *record);

// The two figures of merit, and whether the run obeys the rules under which they may be quoted.
#pragma once

#include "roofline/report/run.h"

enum { SB_MERIT_DIM = 3, SB_MERIT_DEGREE = 2 };

typedef struct {
    sb_choice tangent;
    const sb_record *solve;
    sb_figure operator_rate, solve_rate; // in DoFs per second; at the size merit, the intervals are for a second run
    json_t *violations;                  // a sentence for each rule that the run breaks
} sb_merit;

// `run` may be NULL.
sb_merit sb_merit_of(const sb_results *run);
void sb_merit_clear(sb_merit *merit);

static inline bool sb_merit_is_valid(const sb_merit *merit) {
    return json_array_size(merit->violations) == 0;
}

// Whether the run in that folder or file is VALID. If not, the error gives the reasons.
bool sb_merit_check(const char *path, sb_error *error);

// "VALID", or "NOT VALID" with the reasons. The caller frees it.
char *sb_merit_verdict(const sb_merit *merit);

// What the two figures were measured on.
sb_label sb_merit_operator_basis(const sb_merit *merit);
sb_label sb_merit_solve_basis(const sb_merit *merit);

// The rules in words. NULL ends the list.
extern const char *const sb_merit_rules[];

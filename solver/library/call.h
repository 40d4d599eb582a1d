// What surrounds each call of the library. The solver needs the C locale, rounding to nearest, no traps and no
// subnormal numbers, and the caller gets its own back.
#pragma once

#include <locale.h>

#include "base/team.h"
#include "solver/library/entry.h"

typedef struct {
    int threads;
    locale_t own_locale, callers_locale;
    bool guards_petsc;
    sb_error error;
} sb_call;

sb_call sb_call_begin(const sb_team *team);

// Returns `status`, and keeps the call's error for strainbench_error_message unless that is STRAINBENCH_OK.
strainbench_status sb_call_end(sb_call *call, strainbench_status status);

// STRAINBENCH_OK, or else STRAINBENCH_BAD_INPUT.
strainbench_status sb_call_end_checked(sb_call *call, bool ok);

// Outside a call: keeps that message, and returns STRAINBENCH_BAD_INPUT.
strainbench_status sb_call_refuse(const char *message);

// Outside a call: whether the handle is not NULL and MPI still runs. If not, keeps the message. `kind` names the
// handle.
bool sb_call_accepts(const void *handle, const char *kind);

// PETSc runs from the first solver's creation to the last one's end, unless it is the caller's.
void sb_petsc_borrow(void);
void sb_petsc_give_back(void);

// PAPI counters, with an event set on each thread.
#pragma once

#include "base/error.h"

enum { SB_MAX_EVENTS = 32 };

// Events that cannot be counted together go into separate passes over the same work.
typedef struct {
    int n_events, n_passes;
    char names[SB_MAX_EVENTS][128];
    int pass[SB_MAX_EVENTS];
} sb_papi_events;

// From a comma-separated list, or with NULL, from what this CPU offers. The error gives the cause and the remedy.
bool sb_papi_choose(const char *list, sb_papi_events *events, sb_error *error);

// Collective: runs `work` once for each pass. counts[event] is summed over threads and ranks.
bool sb_papi_count(const sb_papi_events *events, void (*work)(void *context), void *context, double *counts,
                   sb_error *error);

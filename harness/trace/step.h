// Single-stepping: how often a function executes the instruction at each address.
#pragma once

#include "base/error.h"

typedef void sb_traced_function(void *context);

typedef struct {
    uintptr_t address;
    long times;
} sb_visit;

// By ascending address. Release the items with free.
typedef struct {
    int count;
    sb_visit *items;
} sb_visits;

// Both run the function once. An instruction that repeats itself, such as x86's `rep stos`, counts once.
//
// On x86 a thread can step through itself, by the trap flag. That needs no permission, and is the quicker way.
bool sb_step_by_trap_flag(sb_traced_function *function, void *context, sb_visits *visits, sb_error *error);

// Elsewhere the function runs in a child that shares this process's memory, under ptrace.
bool sb_step_by_ptrace(sb_traced_function *function, void *context, sb_visits *visits, sb_error *error);

// The visits of a list of executed addresses, which is sorted in place.
sb_visits sb_visits_of(uintptr_t *addresses, size_t n);

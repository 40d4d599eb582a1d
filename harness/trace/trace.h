// Counts without hardware counters: steps through a function, and looks each instruction up in its disassembly.
#pragma once

#include "harness/trace/counts.h"
#include "harness/trace/listing.h"
#include "harness/trace/step.h"

// Runs the function twice on one thread, and counts the second run. The function must not start threads, send messages
// or read the clock. False if this node forbids stepping, or has no objdump.
bool sb_trace(sb_traced_function *function, void *context, sb_counts *counts, sb_error *error);

// Whether sb_trace works on this node.
bool sb_trace_check(sb_error *error);

// That of this CPU. The variable OBJDUMP may name the program. `count` is NULL if the CPU is neither x86 nor ARM.
sb_instruction_set sb_instruction_set_here(void);

// The second half of sb_trace. The visits' addresses hold code of that instruction set, in this process.
bool sb_trace_count(const sb_visits *visits, const sb_instruction_set *set, sb_counts *counts, sb_error *error);

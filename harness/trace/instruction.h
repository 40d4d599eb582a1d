// What one instruction does, from its line in objdump's listing.
#pragma once

#include "base/index.h"
#include "harness/trace/counts.h"

// What a line does not say by itself.
typedef struct {
    bool has_frame_pointer; // x86: some traced function copies rsp to rbp
    int scalable_bytes;     // ARM: of an SVE register
} sb_code_traits;

// The counts of one execution. `text` is the mnemonic and its operands, for x86 in Intel's syntax.
sb_counts sb_instruction_x86(const char *text, sb_code_traits traits);
sb_counts sb_instruction_arm(const char *text, sb_code_traits traits);

// Whether the line makes rbp the frame pointer.
bool sb_instruction_x86_sets_frame_pointer(const char *text);

// For those two: whether the mnemonic begins with one of the prefixes, which spaces separate.
bool sb_mnemonic_begins(const char *mnemonic, const char *prefixes);

// Counts an arithmetic instruction of that kind, and its flops on that many lanes.
void sb_counts_add_arithmetic(sb_counts *counts, sb_count_kind kind, int lanes);

// Counts that many loads or stores of vector registers.
void sb_counts_add_accesses(sb_counts *counts, bool stores, bool in_frame, int accesses);

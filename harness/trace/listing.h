// The disassembly of the visited instructions, by objdump of GNU binutils.
//
// objdump gets the bytes as they are in memory, so the code may be that of a stripped program or of any library. Since
// it is a program of its own, strainbench builds and runs without it.
#pragma once

#include "harness/trace/instruction.h"
#include "harness/trace/step.h"

typedef struct {
    const char *objdump;
    const char *machine, *options; // its -m and -M
    int longest;                   // instruction, in bytes
    int scalable_bytes;            // of an SVE register, if there are any
    sb_counts (*count)(const char *text, sb_code_traits traits);
} sb_instruction_set;

sb_instruction_set sb_instruction_set_x86(const char *objdump);
sb_instruction_set sb_instruction_set_arm(const char *objdump, int scalable_bytes);

typedef struct {
    const char **lines; // [visit]: the mnemonic and its operands
    char *text;         // that holds them
} sb_listing;

// False if objdump is missing, or does not know one of the instructions. Clear the listing in either case.
bool sb_listing_create(const sb_visits *visits, const sb_instruction_set *set, sb_listing *listing, sb_error *error);
void sb_listing_clear(sb_listing *listing);

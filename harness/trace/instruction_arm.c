// NEON and SVE, as in "fmla v0.2d, v1.2d, v2.d[1]" and "ld1d {z0.d}, p0/z, [x1, z2.d, lsl #3]".
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "harness/trace/instruction.h"

typedef struct {
    char mnemonic[32];
    char operands[160];
    const char *first;   // the first register
    const char *address; // from its bracket on, or NULL
} line;

static void parse(const char *text, line *l) {
    *l = (line){0};
    sscanf(text, " %31s %159[^\n]", l->mnemonic, l->operands);
    l->first = l->operands + strspn(l->operands, "{ ");
    l->address = strstr(l->operands, " [");
    if (l->address)
        l->address++;
}

static bool is_vector_register(const char *name) {
    return *name && strchr("vzqdshb", *name) && isdigit((unsigned char)name[1]);
}

// Of v0.2d, of z0.s, or of d0.
static int lanes_of(const char *name, sb_code_traits traits) {
    const char *shape = strchr(name, '.');
    if (shape && *name == 'v')
        return (int)strtol(shape + 1, NULL, 10);
    if (shape && *name == 'z')
        return traits.scalable_bytes / (shape[1] == 'd' ? 8 : shape[1] == 's' ? 4 : 2);
    return 1;
}

// The assembler calls a move between lanes `mov`, as it does a copy of a whole register. Only the first has a bracket.
static bool is_shuffle(const line *l) {
    return sb_mnemonic_begins(l->mnemonic, "zip uzp trn ext tbl tbx dup ins rev splice compact last") ||
           (sb_mnemonic_begins(l->mnemonic, "mov fmov umov") && strchr(l->operands, '['));
}

static void count_computation(const line *l, sb_code_traits traits, sb_counts *counts) {
    static const struct {
        const char *prefixes;
        sb_count_kind kind;
    } arithmetic[] = {
        {.prefixes = "fmla fmls fmad fmsb fmsub fnmla fnmls fnmad fnmsb fnmsub", .kind = SB_COUNT_FUSED},
        {.prefixes = "fmul fnmul", .kind = SB_COUNT_MULTIPLIES},
        {.prefixes = "fadd fsub", .kind = SB_COUNT_ADDS},
        {.prefixes = "fdiv fsqrt", .kind = SB_COUNT_DIVIDES},
    };
    for (int a = 0; a < SB_LENGTH(arithmetic); a++)
        if (sb_mnemonic_begins(l->mnemonic, arithmetic[a].prefixes))
            sb_counts_add_arithmetic(counts, arithmetic[a].kind, lanes_of(l->first, traits));
    counts->of[SB_COUNT_SHUFFLES] = is_shuffle(l);
}

// One for each lane of a gather or a scatter, and else for each register: of a pair, or of a list such as
// {v0.2d, v1.2d} or {v0.2d-v3.2d}.
static int accesses_of(const line *l, sb_code_traits traits) {
    if (strchr(l->address, '.'))
        return lanes_of(l->first, traits);
    if (sb_mnemonic_begins(l->mnemonic, "ldp ldnp stp stnp"))
        return 2;
    const char *list_end = strchr(l->operands, '}');
    if (!list_end)
        return 1;
    const char *last = memrchr(l->operands, *l->first, list_end - l->operands);
    return (int)(strtol(last + 1, NULL, 10) - strtol(l->first + 1, NULL, 10) + 32) % 32 + 1;
}

// A constant offset from the stack pointer or the frame pointer. An offset in a register is an array's.
static bool is_in_frame(const char *address) {
    const char *offset = address + strcspn(address, ",]");
    return sb_mnemonic_begins(address, "[sp [x29") && (*offset == ']' || sb_starts_with(offset, ", #"));
}

sb_counts sb_instruction_arm(const char *text, sb_code_traits traits) {
    line l;
    parse(text, &l);
    sb_counts counts = {.of[SB_COUNT_INSTRUCTIONS] = 1};
    const bool stores = sb_starts_with(l.mnemonic, "st");
    if (sb_starts_with(l.mnemonic, "prf"))
        counts.of[SB_COUNT_PREFETCHES] = 1;
    else if (!l.address)
        count_computation(&l, traits, &counts);
    else if (is_vector_register(l.first))
        sb_counts_add_accesses(&counts, stores, is_in_frame(l.address), accesses_of(&l, traits));
    else if (!stores)
        counts.of[SB_COUNT_INTEGER_LOADS] = accesses_of(&l, traits);
    return counts;
}

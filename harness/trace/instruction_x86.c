// SSE, AVX and AVX-512 in Intel's syntax, as in "vfmadd231pd zmm0,zmm1,ZMMWORD PTR [rsp+0x40]".
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "harness/trace/instruction.h"

typedef struct {
    char mnemonic[32];
    const char *name; // the mnemonic without AVX's v
    char operands[160];
    int register_bytes;  // of the widest vector register; 0 if there is none
    const char *address; // from its bracket on, or NULL
    bool writes_memory;  // the address is the first operand
} line;

static bool is_prefix(const char *word) {
    return *word == '{' || strlen(word) == 0 || !strcmp(word, "cs") || !strcmp(word, "ds") ||
           sb_mnemonic_begins(word, "rep lock notrack bnd data16 addr32 rex");
}

static void parse(const char *text, line *l) {
    *l = (line){0};
    int used = 0;
    while (is_prefix(l->mnemonic) && sscanf(text, " %31s%n", l->mnemonic, &used) == 1)
        text += used;
    sscanf(text, " %159[^#]", l->operands);
    l->name = l->mnemonic + (*l->mnemonic == 'v');
    l->register_bytes = strstr(l->operands, "zmm")   ? 64
                        : strstr(l->operands, "ymm") ? 32
                        : strstr(l->operands, "xmm") ? 16
                                                     : 0;
    l->address = sb_mnemonic_begins(l->mnemonic, "lea nop") ? NULL : strchr(l->operands, '[');
    l->writes_memory = l->address && l->address < l->operands + strcspn(l->operands, ",");
}

// By the suffix ps, pd, ss or sd. 0 for another suffix.
static int lanes_of(const line *l) {
    if (sb_ends_with(l->name, "ss") || sb_ends_with(l->name, "sd"))
        return 1;
    return sb_ends_with(l->name, "pd")   ? l->register_bytes / 8
           : sb_ends_with(l->name, "ps") ? l->register_bytes / 4
                                         : 0;
}

// A broadcast from memory and an extraction to memory are the work of the load and store units alone.
static bool is_shuffle(const line *l) {
    if (sb_mnemonic_begins(l->name, "broadcast pbroadcast movddup movshdup movsldup extract pextr"))
        return !l->address;
    return sb_mnemonic_begins(l->name, "unpck punpck shuf pshuf perm insert pinsr align palignr movhlps movlhps "
                                       "pslldq psrldq compress expand");
}

static void count_computation(const line *l, sb_counts *counts) {
    static const struct {
        const char *prefixes;
        sb_count_kind kind;
    } arithmetic[] = {
        {.prefixes = "fmadd fmsub fnmadd fnmsub", .kind = SB_COUNT_FUSED},
        {.prefixes = "mul", .kind = SB_COUNT_MULTIPLIES},
        {.prefixes = "add sub hadd hsub", .kind = SB_COUNT_ADDS},
        {.prefixes = "div sqrt", .kind = SB_COUNT_DIVIDES},
    };
    for (int a = 0; a < SB_LENGTH(arithmetic); a++)
        if (sb_mnemonic_begins(l->name, arithmetic[a].prefixes))
            sb_counts_add_arithmetic(counts, arithmetic[a].kind, lanes_of(l));
    counts->of[SB_COUNT_SHUFFLES] = is_shuffle(l);
}

// A constant offset from the stack pointer, or below the frame pointer. An address with an index is an array's.
static bool is_in_frame(const char *address, sb_code_traits traits) {
    if (strchr(address, '*'))
        return false;
    return sb_starts_with(address, "[rsp") || (traits.has_frame_pointer && sb_starts_with(address, "[rbp-"));
}

// One for each lane of a gather or a scatter, whose indices may be wider than its values.
static int accesses_of(const line *l) {
    if (!sb_mnemonic_begins(l->name, "gather pgather scatter pscatter"))
        return 1;
    const bool has_wide_part = strchr(l->name, 'q') || sb_ends_with(l->name, "pd");
    return l->register_bytes / (has_wide_part ? 8 : 4);
}

sb_counts sb_instruction_x86(const char *text, sb_code_traits traits) {
    line l;
    parse(text, &l);
    sb_counts counts = {.of[SB_COUNT_INSTRUCTIONS] = 1};
    if (sb_mnemonic_begins(l.mnemonic, "prefetch")) {
        counts.of[SB_COUNT_PREFETCHES] = 1;
    } else if (l.register_bytes > 0) {
        count_computation(&l, &counts);
        if (l.address)
            sb_counts_add_accesses(&counts, l.writes_memory, is_in_frame(l.address, traits), accesses_of(&l));
    } else if (l.address) {
        counts.of[SB_COUNT_INTEGER_LOADS] = !(l.writes_memory && sb_mnemonic_begins(l.mnemonic, "mov stos set"));
    }
    return counts;
}

bool sb_instruction_x86_sets_frame_pointer(const char *text) {
    line l;
    parse(text, &l);
    return !strcmp(l.mnemonic, "mov") && sb_starts_with(l.operands, "rbp,rsp");
}

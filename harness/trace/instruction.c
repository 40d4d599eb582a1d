#include "harness/trace/instruction.h"

#include <string.h>

bool sb_mnemonic_begins(const char *mnemonic, const char *prefixes) {
    while (*prefixes) {
        const size_t length = strcspn(prefixes, " ");
        if (!strncmp(mnemonic, prefixes, length))
            return true;
        prefixes += length;
        prefixes += strspn(prefixes, " ");
    }
    return false;
}

void sb_counts_add_arithmetic(sb_counts *counts, sb_count_kind kind, int lanes) {
    counts->of[kind]++;
    counts->of[SB_COUNT_FLOPS] += kind == SB_COUNT_FUSED ? 2 * lanes : lanes;
}

void sb_counts_add_accesses(sb_counts *counts, bool stores, bool in_frame, int accesses) {
    counts->of[stores ? SB_COUNT_STORES : SB_COUNT_LOADS] += accesses;
    if (in_frame)
        counts->of[stores ? SB_COUNT_SPILL_STORES : SB_COUNT_SPILL_LOADS] += accesses;
}

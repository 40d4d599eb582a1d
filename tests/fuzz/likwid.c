#include <string.h>

#include "base/memory.h"
#include "harness/likwid/output.h"
#include "harness/likwid/totals.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const sb_likwid_run runs[] = {{0}, {.threads = 4, .nodes = 2, .sockets = 3, .numa_nodes_per_socket = 1}};
    char *text = memcpy(sb_alloc(size + 1, 1), data, size);
    sb_likwid_output output = {0};
    sb_likwid_parse("fuzzed", text, &output);
    SB_EACH (const sb_likwid_region, region, output.regions, output.n_regions)
        for (int r = 0; r < SB_LENGTH(runs); r++)
            sb_likwid_total(region->counts, region->n_counts, SB_LIKWID_DOUBLE_FLOPS, &runs[r]);
    sb_likwid_clear(&output);
    free(text);
    return 0;
}

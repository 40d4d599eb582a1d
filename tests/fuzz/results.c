#include <string.h>

#include "base/memory.h"
#include "roofline/regression/comparison.h"
#include "roofline/regression/comparison_output.h"

// Results that are accepted go on to be compared with themselves, in every format.
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = memcpy(sb_alloc(size + 1, 1), data, size);
    sb_error error;
    json_t *root = sb_json_parse("input", text, &error);
    sb_results *results = root ? sb_results_from_json(root, "input", &error) : NULL;
    sb_comparison comparison = {0};
    const sb_thresholds thresholds = {.usual = {.time = 0.05, .counts = 0.01}};
    FILE *nowhere =
        results && sb_compare(results, results, &thresholds, &comparison, &error) ? fopen("/dev/null", "w") : NULL;
    for (sb_comparison_format format = 0; nowhere && format < SB_COMPARISON_FORMATS; format++)
        sb_comparison_write(&comparison, format, nowhere);
    if (nowhere)
        fclose(nowhere);
    sb_comparison_clear(&comparison);
    sb_results_destroy(results);
    free(text);
    return 0;
}

#include "bench/suite/merit_size.h"

#include <limits.h>
#include <string.h>

#include "base/text.h"
#include "base/world.h"

static bool is_whole_product(const sb_benchmark *b) {
    return sb_starts_with(b->name, "tangent/") && b->precision == SB_DOUBLE && !sb_ends_with(b->name, "/csr-mesh");
}

static bool is_figure_solve(const sb_benchmark *b) {
    return sb_starts_with(b->name, "solve/gmg/") && !b->settings.exact_newton;
}

// Collective. The variant that an earlier run marks as `auto`'s, or SB_VARIANT_AUTO.
static sb_variant earlier_pick(const sb_benchmark_list *list, const char *folder) {
    sb_variant variant = SB_VARIANT_AUTO;
    sb_results *run = folder && sb_rank() == 0 ? sb_results_read(folder, &(sb_error){{0}}) : NULL;
    SB_EACH (const sb_benchmark, b, list->items, list->count)
        if (is_whole_product(b) && sb_record_counter(sb_results_find(run, b->name), "auto") == 1)
            variant = b->variant;
    sb_results_destroy(run);
    sb_broadcast(&variant, sizeof variant);
    return variant;
}

void sb_merit_size_select(sb_benchmark_list *list, const char *continued_run) {
    sb_variant variant = earlier_pick(list, continued_run);
    int kept = 0;
    SB_EACH (const sb_benchmark, b, list->items, list->count) {
        if (is_whole_product(b) && variant == SB_VARIANT_AUTO) {
            const sb_grid grid = sb_benchmark_grid(b);
            variant = sb_product_by_auto(sb_world(), b->problem, &grid, b->settings.bandwidth_per_core);
        }
        if (is_figure_solve(b) || (is_whole_product(b) && b->variant == variant) || sb_starts_with(b->name, "plugin/"))
            list->items[kept++] = *b;
    }
    list->count = kept;
}

bool sb_merit_size_needs_round(const sb_benchmark_list *list, const sb_size_table *size, const sb_results *results,
                               int rounds) {
    int made = INT_MAX;
    double timed = 0;
    SB_EACH (const sb_benchmark, b, list->items, list->count) {
        const sb_record *record = sb_results_find(results, b->name);
        if (!record)
            return true;
        if (record->failure)
            return false;
        made = SB_MIN(made, record->n);
        for (int i = 0; i < record->n; i++)
            timed += record->seconds[i] * sb_json_number(record->entries[i], "iterations");
    }
    if (rounds > 0)
        return made < rounds;
    return made < size->repetitions || (made < size->most_rounds && timed < size->spread_seconds);
}

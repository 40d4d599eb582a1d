#include "bench/suite/forecast.h"

#include <math.h>

#include "base/world.h"
#include "bench/benchmarks/cost.h"
#include "bench/suite/schedule.h"

// Of all ranks together, with the benchmark alone in memory.
static double bytes_of(const sb_suite *suite, const sb_benchmark *b) {
    const sb_footprint footprint = sb_benchmark_footprint(b);
    return ceil(sb_footprint_total(footprint, suite->ranks));
}

// Of the largest group of interleaved benchmarks, if all of them stay in memory. Solves hold nothing between their
// calls.
static double interleaved_bytes(const sb_suite *suite) {
    const sb_benchmark *items = suite->list.items;
    double most = 0;
    for (int first = 0, end; first < suite->list.count; first = end) {
        end = sb_suite_group_end(suite, first);
        double sum = bytes_of(suite, &items[first]);
        for (const sb_benchmark *b = &items[first + 1]; b < &items[end]; b++)
            sum = b->family->is_solve ? fmax(sum, bytes_of(suite, b)) : sum + b->family->footprint(b).distributed;
        most = fmax(most, sum);
    }
    return most;
}

static double seconds_of(const sb_suite *suite) {
    sb_schedule schedule = sb_schedule_create(suite, 0, suite->size->min_seconds);
    const double seconds = sb_schedule_seconds(&schedule, 0, suite->list.count);
    sb_schedule_clear(&schedule);
    return seconds;
}

void sb_forecast_print(const sb_suite *suite) {
    sb_say("%-36s %6s %6s %13s %10s %10s\n", "benchmark", "refine", "copies", "DoFs", "per core", "GB");
    double most = 0;
    SB_EACH (const sb_benchmark, b, suite->list.items, suite->list.count) {
        const double dofs = sb_benchmark_dofs(b);
        const double bytes = bytes_of(suite, b);
        sb_say("%-36s %6d %6d %13.0f %10.0f %10.2f\n", b->name, b->refine, b->problem->copies, dofs,
               dofs / suite->cores, bytes / 1e9);
        most = fmax(most, bytes);
    }
    const double together = interleaved_bytes(suite);
    sb_say("Size %s on %d cores: %d benchmarks. The largest takes %.3g GB, or %.2g GB for each core.\n",
           sb_size_name(suite->selection.size), suite->cores, suite->list.count, most / 1e9, most / 1e9 / suite->cores);
    if (together > most)
        sb_say("Interleaving keeps up to %.3g GB in memory, if there is room, and otherwise repeats set-ups.\n",
               together / 1e9);
    sb_say("They take about %.0f s on cores with memory bandwidth to spare. Memory and time are modelled.\n",
           seconds_of(suite));
}

json_t *sb_forecast_to_json(const sb_suite *suite) {
    json_t *benchmarks = json_array();
    SB_EACH (const sb_benchmark, b, suite->list.items, suite->list.count) {
        json_t *entry =
            json_pack("{s:s, s:i, s:i}", "name", b->name, "refine", b->refine, "copies", b->problem->copies);
        sb_json_set_number(entry, "dofs", sb_benchmark_dofs(b));
        sb_json_set_number(entry, "memory_bytes", bytes_of(suite, b));
        json_array_append_new(benchmarks, entry);
    }
    return json_pack("{s:i, s:s, s:i, s:f, s:f, s:{s:s}, s:o}", "format_version", SB_FORMAT_VERSION, "size",
                     sb_size_name(suite->selection.size), "cores", suite->cores, "seconds", seconds_of(suite),
                     "peak_memory_bytes", interleaved_bytes(suite), "provenance", "all", "modelled", "benchmarks",
                     benchmarks);
}

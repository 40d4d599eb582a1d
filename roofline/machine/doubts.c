#include "roofline/machine/doubts.h"

#include "roofline/machine/microkernels.h"

static bool is_outside(double value, double low, double high) {
    return value < low || value > high;
}

static bool check_peaks(const json_t *machine, sb_error *doubt) {
    static const struct {
        const char *key, *label;
        double low, high; // times the peak in double
    } peaks[] = {
        {.key = "peak_flops_float", .label = "in float", .low = 1.5, .high = 2.7},
        {.key = "peak_flops_no_fma", .label = "without FMA", .low = 0.35, .high = 1.3},
        {.key = "peak_flops_no_simd", .label = "without SIMD", .low = 0.04, .high = 0.7},
    };
    const double in_double = sb_json_number(machine, "peak_flops");
    for (int p = 0; p < SB_LENGTH(peaks); p++) {
        const double peak = sb_json_number(machine, peaks[p].key);
        if (is_outside(peak / in_double, peaks[p].low, peaks[p].high))
            return SB_FAIL(doubt, "%.3g GFlop/s %s, beside %.3g in double", peak / 1e9, peaks[p].label,
                           in_double / 1e9);
    }
    return true;
}

// Two threads may share a core, and a core may take a wide vector in two halves.
static bool check_rates(const json_t *machine, sb_error *doubt) {
    const double clock = sb_json_number(machine, "clock");
    if (is_outside(clock, 0.4e9, 8e9))
        return SB_FAIL(doubt, "a clock of %.3g GHz", clock / 1e9);
    for (sb_unit unit = 0; unit < SB_UNIT_COUNT; unit++) {
        const double rate = sb_json_number(json_object_get(machine, "instruction_rates"), sb_unit_name(unit));
        const double least = unit == SB_UNIT_DIVIDES ? 0.004 : 0.15;
        const double most = unit == SB_UNIT_INSTRUCTIONS ? 20 : 8;
        if (is_outside(rate / clock, least, most))
            return SB_FAIL(doubt, "%.3g %s in a cycle", rate / clock, sb_unit_name(unit));
    }
    return true;
}

bool sb_machine_check_core(const json_t *machine, sb_error *doubt) {
    return check_peaks(machine, doubt) && check_rates(machine, doubt);
}

bool sb_machine_check_hierarchy(const json_t *machine, sb_error *doubt) {
    static const char *const with_stores[] = {"copy", "triad"};
    const json_t *levels = json_object_get(machine, "levels");
    for (size_t i = 0; i < json_array_size(levels); i++) {
        const json_t *level = json_array_get(levels, i);
        const json_t *slower = json_array_get(levels, i + 1);
        const double load = sb_json_number(level, "load");
        if (load < 0.7 * sb_json_number(slower, "load"))
            return SB_FAIL(doubt, "%.3g GB/s from %s, beside %.3g from %s", load / 1e9, sb_json_text(level, "name"),
                           sb_json_number(slower, "load") / 1e9, sb_json_text(slower, "name"));
        for (int s = 0; s < SB_LENGTH(with_stores); s++) {
            const double other = sb_json_number(level, with_stores[s]);
            if (is_outside(other / load, 0.2, 3))
                return SB_FAIL(doubt, "%.3g GB/s for the %s in %s, beside %.3g for loads", other / 1e9, with_stores[s],
                               sb_json_text(level, "name"), load / 1e9);
        }
    }
    return true;
}

#include "roofline/machine/machine.h"

#include "base/world.h"
#include "roofline/machine/doubts.h"
#include "roofline/machine/hierarchy.h"
#include "roofline/machine/microkernels.h"
#include "roofline/machine/trials.h"

static double run_peak(void *peak, long repeats) {
    return sb_peak_run(*(const sb_peak *)peak, repeats);
}

static double run_unit(void *unit, long repeats) {
    return sb_unit_run(*(const sb_unit *)unit, repeats);
}

static double run_clock(void *unused, long repeats) {
    (void)unused;
    return sb_clock_run(repeats);
}

static sb_rates for_one_core(sb_timed_loop *loop, void *context) {
    const sb_rates all = sb_trials_run(loop, context, 7, 0.003);
    const double cores = sb_sum(sb_threads());
    return (sb_rates){.low = all.low / cores, .median = all.median / cores, .high = all.high / cores};
}

static bool measure_core(json_t *machine) {
    static const char *const peak_keys[SB_PEAK_COUNT] = {[SB_PEAK_DOUBLE] = "peak_flops",
                                                         [SB_PEAK_FLOAT] = "peak_flops_float",
                                                         [SB_PEAK_NO_FMA] = "peak_flops_no_fma",
                                                         [SB_PEAK_NO_SIMD] = "peak_flops_no_simd"};
    for (sb_peak peak = 0; peak < SB_PEAK_COUNT; peak++)
        sb_rates_store(machine, peak_keys[peak], sb_trials_run(run_peak, &peak, 9, 0.02));
    sb_rates_store(machine, "clock", for_one_core(run_clock, NULL));
    json_t *rates = json_object();
    for (sb_unit unit = 0; unit < SB_UNIT_COUNT; unit++)
        sb_rates_store(rates, sb_unit_name(unit), for_one_core(run_unit, &unit));
    json_object_set_new(machine, "instruction_rates", rates);
    return true;
}

// Measures one part until its figures can be true. If they never can, the last attempt stands, and the report repeats
// the doubt. All ranks hold the same figures, and so make the same attempts.
static bool measure_part(bool (*measure)(json_t *), bool (*check)(const json_t *, sb_error *), json_t *machine) {
    enum { ATTEMPTS = 3 };
    for (int attempt = 1; attempt <= ATTEMPTS; attempt++) {
        sb_error doubt;
        if (!measure(machine))
            return false;
        if (check(machine, &doubt))
            break;
        sb_warn("warning: these roofs cannot be true: %s; %s", doubt.message,
                attempt < ATTEMPTS ? "measuring them again" : "is other work running on these cores?");
    }
    return true;
}

json_t *sb_machine_measure_core(void) {
    json_t *machine = json_object();
    measure_part(measure_core, sb_machine_check_core, machine);
    return machine;
}

json_t *sb_machine_measure(void) {
    json_t *machine = sb_machine_measure_core();
    if (measure_part(sb_machine_measure_hierarchy, sb_machine_check_hierarchy, machine))
        return machine;
    json_decref(machine);
    return NULL;
}

#include "roofline/model/explanation.h"

#include <stdio.h>

const char *sb_share_name(sb_share share) {
    return (const char *const[]){"arithmetic", "other_instructions", "memory", "halo"}[share];
}

static sb_counts counts_per_dof(const sb_record *record) {
    sb_counts counts;
    for (sb_count_kind kind = 0; kind < SB_COUNT_KINDS; kind++) {
        char key[48];
        snprintf(key, sizeof key, "counted_%s", sb_count_name(kind));
        counts.of[kind] = sb_record_counter(record, key) / sb_record_counter(record, "dofs");
    }
    return counts;
}

// The instructions that a unit has to execute. Those that multiply share one kind of pipeline, and on some cores those
// that add use it too, which the rate of SB_UNIT_ARITHMETIC shows.
static double instructions_for(sb_unit unit, const sb_counts *counts) {
    const double *n = counts->of;
    const double multiplying = n[SB_COUNT_FUSED] + n[SB_COUNT_MULTIPLIES];
    const double instructions[SB_UNIT_COUNT] = {
        [SB_UNIT_FUSED] = n[SB_COUNT_FUSED],
        [SB_UNIT_MULTIPLIES] = multiplying,
        [SB_UNIT_ADDS] = n[SB_COUNT_ADDS],
        [SB_UNIT_ARITHMETIC] = multiplying + n[SB_COUNT_ADDS],
        [SB_UNIT_DIVIDES] = n[SB_COUNT_DIVIDES],
        [SB_UNIT_SHUFFLES] = n[SB_COUNT_SHUFFLES],
        [SB_UNIT_LOADS] = n[SB_COUNT_LOADS],
        [SB_UNIT_STORES] = n[SB_COUNT_STORES],
        [SB_UNIT_INSTRUCTIONS] = n[SB_COUNT_INSTRUCTIONS],
    };
    return instructions[unit];
}

// The part of the time in the core that the arithmetic needs by itself: that of its busiest unit. Without counts it is
// that of the modelled flops at the peak, which is lower, since not all flops are fused.
static double arithmetic_part(const sb_explanation *e, sb_roofs roofs, sb_work work) {
    double part = e->busy[sb_explanation_busiest(e, SB_UNIT_FUSED, SB_UNIT_DIVIDES)];
    if (isnan(part))
        part = work.flops / sb_json_number(roofs.machine, work.in_float ? "peak_flops_float" : "peak_flops") /
               e->times.core;
    return part > 1 ? 1 : part;
}

// The halo's time was measured within the calls. The rest goes to the core as far as the model says, and else to the
// memory: the time in the core was measured without it, so whatever a kernel loses on the mesh, it loses there.
static void split_time(sb_explanation *e, double arithmetic, double halo_seconds) {
    const double rest = e->seconds - halo_seconds;
    const double core = sb_ecm_core_part(rest, e->times.core);
    e->shares[SB_SHARE_ARITHMETIC] = arithmetic * core / e->seconds;
    e->shares[SB_SHARE_OTHER] = (1 - arithmetic) * core / e->seconds;
    e->shares[SB_SHARE_MEMORY] = (rest - core) / e->seconds;
    e->shares[SB_SHARE_HALO] = halo_seconds / e->seconds;
}

sb_explanation sb_explain(sb_roofs roofs, const sb_record *record, double core_seconds) {
    const double noise = 1.05; // between two timings of one kernel in the caches
    const sb_work work = sb_work_of(record);
    const double own_core_seconds = sb_record_median(record, "seconds_in_core");
    sb_explanation e = {
        .dofs = sb_record_counter(record, "dofs"),
        .seconds = record ? record->median : NAN,
        .times = {.core = own_core_seconds > 0 ? own_core_seconds : core_seconds,
                  .data = sb_work_data_seconds(roofs, work),
                  .halo = fmax(sb_record_counter(record, "seconds_halo_alone"), 0)},
        .per_dof = counts_per_dof(record),
    };
    // The slowest core sets the pace. In the shares, the others' wait for it is part of the halo's.
    const double slowest_core = fmax(e.times.core, sb_record_median(record, "seconds_in_slowest_core"));
    e.predicted = sb_ecm_seconds((sb_ecm){.core = slowest_core, .data = e.times.data, .halo = e.times.halo});
    e.full_node = sb_ecm_seconds(
        (sb_ecm){.core = e.times.core, .data = sb_work_full_node_data_seconds(roofs, work), .halo = e.times.halo});
    if (isnan(e.full_node))
        e.full_node = sb_work_full_node_seconds(roofs, work, e.seconds);
    e.beats_bound = noise * e.seconds < e.times.core || sb_work_bound(roofs, work, e.seconds).share > SB_ABOVE_BOUND;

    const double dofs_per_core_second = e.dofs / work.cores / e.times.core;
    const json_t *rates = json_object_get(roofs.machine, "instruction_rates");
    e.is_counted = e.per_dof.of[SB_COUNT_INSTRUCTIONS] > 0;
    e.cycles = sb_json_number(roofs.machine, "clock") / dofs_per_core_second;
    for (sb_unit unit = 0; unit < SB_UNIT_COUNT; unit++)
        e.busy[unit] =
            instructions_for(unit, &e.per_dof) * dofs_per_core_second / sb_json_number(rates, sb_unit_name(unit));

    const double halo_seconds = fmin(fmax(sb_record_median(record, "seconds_halo"), 0), e.seconds);
    split_time(&e, arithmetic_part(&e, roofs, work), halo_seconds);
    if (!isnan(e.shares[SB_SHARE_ARITHMETIC]))
        e.limiter = sb_limiter_of(&e);
    return e;
}

sb_unit sb_explanation_busiest(const sb_explanation *e, sb_unit first, sb_unit last) {
    sb_unit unit = first;
    for (sb_unit other = first; other <= last; other++)
        if (e->busy[other] > e->busy[unit])
            unit = other;
    return unit;
}

double sb_explanation_rate(const sb_explanation *e) {
    return e->dofs / e->predicted;
}

double sb_explanation_full_node_rate(const sb_explanation *e, double cores_here, double cores_there) {
    return e->dofs / e->full_node * cores_there / cores_here;
}

void sb_explanation_describe(const sb_explanation *e, json_t *object) {
    json_t *shares = e->limiter.name ? json_object() : json_null();
    for (sb_share share = 0; e->limiter.name && share < SB_SHARE_COUNT; share++)
        sb_json_set_number(shares, sb_share_name(share), e->shares[share]);
    sb_json_set_number(object, "predicted", sb_explanation_rate(e));
    json_object_set_new(object, "limiter", e->limiter.name ? json_string(e->limiter.name) : json_null());
    json_object_set_new(object, "time_shares", shares);
}

#include "roofline/model/work.h"

#include "base/text.h"

// Further from its bound than this, work is held back by something that the roofline does not show.
static const double NEAR_BOUND = 0.7;

// `machine` measures the capacities in steps of up to this factor.
static const double CAPACITY_STEP = 1.5;

sb_work sb_work_of(const sb_record *record) {
    return (sb_work){
        .flops = sb_record_counter(record, "flops"),
        .bytes = sb_record_counter(record, "bytes"),
        .stored_bytes = fmax(sb_record_counter(record, "stored_bytes"), 0),
        .working_set = fmax(sb_record_counter(record, "working_set_bytes"), 0),
        .in_float = sb_record_counter(record, "float_flops") > 0 || (record && sb_ends_with(record->name, "/float")),
        .cores = sb_record_counter(record, "ranks") * sb_record_counter(record, "threads"),
        .bandwidth = sb_record_counter(record, "memory_bandwidth"),
        .usual_bandwidth = sb_record_counter(record, "memory_bandwidth_median"),
    };
}

static double distinct_bytes(sb_work work) {
    const double loaded = work.bytes - work.stored_bytes;
    return work.working_set > 0 ? fmin(work.working_set, loaded) : loaded;
}

static double memory_bandwidth(sb_roofs roofs, sb_work work) {
    return work.bandwidth > 0 ? work.bandwidth : sb_json_number(roofs.machine, "memory_bandwidth");
}

// Loads that the faster levels cannot hold must come from the next one or beyond, at no more than its load bandwidth.
// The level that takes longest decides. Stores travel the other way, and are left out.
static double least_load_seconds(sb_roofs roofs, sb_work work) {
    const double distinct = distinct_bytes(work);
    const double memory = memory_bandwidth(roofs, work);
    if (isnan(distinct + work.cores + memory))
        return NAN;
    double pass_seconds = 0;
    double held = 0;
    size_t i;
    const json_t *level;
    json_array_foreach (json_object_get(roofs.machine, "levels"), i, level) {
        const double capacity = sb_json_number(level, "bytes_per_thread");
        if (isnan(capacity))
            break;
        pass_seconds = fmax(pass_seconds, (distinct - held) / fmax(sb_json_number(level, "load"), work.bandwidth));
        held += CAPACITY_STEP * capacity * work.cores;
    }
    // Neighbours on a shared host may have taken much of the cache when it was measured, and none of it later.
    held = fmax(held, roofs.cache_bytes);
    pass_seconds = fmax(pass_seconds, (distinct - held) / memory);
    return distinct > 0 ? pass_seconds * (work.bytes - work.stored_bytes) / distinct : 0;
}

sb_bound sb_work_bound(sb_roofs roofs, sb_work work, double seconds) {
    const double peak = sb_json_number(roofs.machine, work.in_float ? "peak_flops_float" : "peak_flops");
    const double computing = work.flops / peak;
    const double loading = least_load_seconds(roofs, work);
    if (isnan(loading + computing + seconds))
        return (sb_bound){.share = NAN, .limit = "–"};
    const double share = fmax(loading, computing) / seconds;
    const char *nearer = loading > computing ? "bandwidth" : "peak flops";
    return (sb_bound){.share = share, .limit = share >= NEAR_BOUND ? nearer : "neither"};
}

// A pass that is longer than a cache finds nothing of the last pass in it, so all bytes come from the first level that
// holds them all. Levels 1 and 2 are part of the time in the core. On a shared host the last level's measured capacity
// is less than its listed one, and between the two the memory takes over gradually.
double sb_work_data_seconds(sb_roofs roofs, sb_work work) {
    enum { CORE_LEVELS = 2 };
    const double distinct = distinct_bytes(work);
    const double memory = work.usual_bandwidth > 0 ? work.usual_bandwidth : memory_bandwidth(roofs, work);
    double seconds = work.bytes / memory;
    size_t i;
    const json_t *level;
    json_array_foreach (json_object_get(roofs.machine, "levels"), i, level) {
        const double capacity = CAPACITY_STEP * sb_json_number(level, "bytes_per_thread") * work.cores;
        const double from_level = i < CORE_LEVELS ? 0 : work.bytes / sb_json_number(level, "load");
        if (distinct <= fmin(capacity, roofs.cache_bytes) && !isnan(capacity))
            return from_level;
        if (i >= CORE_LEVELS && distinct > capacity && distinct < roofs.cache_bytes) {
            const double missed = (distinct - capacity) / (roofs.cache_bytes - capacity);
            seconds = (1 - missed) * from_level + missed * work.bytes / memory;
        }
    }
    return seconds;
}

double sb_work_full_node_data_seconds(sb_roofs roofs, sb_work work) {
    if (distinct_bytes(work) <= SB_FULL_NODE_CACHE_BYTES * work.cores)
        return sb_work_data_seconds(roofs, work);
    return work.bytes / (SB_FULL_NODE_BANDWIDTH * work.cores);
}

double sb_work_full_node_seconds(sb_roofs roofs, sb_work work, double seconds) {
    const double data_here = sb_work_data_seconds(roofs, work);
    const double data_there = sb_work_full_node_data_seconds(roofs, work);
    if (data_there == data_here)
        return seconds;
    return sb_ecm_seconds((sb_ecm){.core = sb_ecm_core_seconds(seconds, data_here), .data = data_there});
}

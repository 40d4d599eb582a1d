#include "bench/commands/explain_output.h"

#include "base/memory.h"
#include "base/world.h"
#include "roofline/report/figure.h"

static void print_rates(const sb_record *record, const sb_explanation *e) {
    const double cores = sb_work_of(record).cores;
    sb_say("%s: %.0f DoFs on %d ranks of %d threads\n\n", record->name, e->dofs, sb_ranks(), sb_threads());
    sb_say("measured   %s MDoF/s%s\n", sb_figure_text(sb_figure_scaled(sb_rate(record), 1e-6)).text,
           e->beats_bound ? ", above its bound: a timing was disturbed" : "");
    sb_say("predicted  %.4g MDoF/s, from these ns for a DoF on one core:\n", sb_explanation_rate(e) / 1e6);
    const double to_nanoseconds = 1e9 * cores / e->dofs;
    sb_say("           %.3g in the core (measured in the level-2 cache), %.3g for %.0f bytes (modelled), %.2g for the "
           "halo\n",
           e->times.core * to_nanoseconds, e->times.data * to_nanoseconds, sb_work_of(record).bytes / e->dofs,
           e->times.halo * to_nanoseconds);
    sb_say("full node  %.4g MDoF/s on %d cores with %g GB/s each (modelled)\n",
           sb_explanation_full_node_rate(e, cores, SB_FULL_NODE_CORES) / 1e6, SB_FULL_NODE_CORES,
           SB_FULL_NODE_BANDWIDTH / 1e9);
}

static void print_counts(const sb_record *record, const sb_explanation *e) {
    const double dofs_per_batch =
        e->dofs / sb_record_counter(record, "cells") * sb_record_counter(record, "simd_lanes");
    sb_say("\n%-16s %10s %10s\n", "counted", "a DoF", "a batch");
    for (sb_count_kind kind = 0; kind < SB_COUNT_KINDS; kind++)
        sb_say("%-16s %10.2f %10.0f\n", sb_count_name(kind), e->per_dof.of[kind], e->per_dof.of[kind] * dofs_per_batch);
    sb_say("%-16s %10.2f %10.0f\n", "modelled flops", sb_work_of(record).flops / e->dofs,
           sb_work_of(record).flops / e->dofs * dofs_per_batch);
    sb_say("%-16s %10.2f %10.0f\n\n", "cycles in core", e->cycles, e->cycles * dofs_per_batch);
    sb_say("Of those cycles, each unit is busy for:");
    for (sb_unit unit = SB_UNIT_MULTIPLIES; unit < SB_UNIT_COUNT; unit++)
        sb_say("%s%s %.0f%%", unit == SB_UNIT_MULTIPLIES ? "\n  " : ", ", sb_unit_name(unit), 100 * e->busy[unit]);
    sb_say("\n");
}

void sb_explanation_print(const sb_record *record, const sb_explanation *e) {
    print_rates(record, e);
    if (e->is_counted)
        print_counts(record, e);
    if (!e->limiter.name)
        return;
    sb_say("\nThe time goes to (modelled): arithmetic %.0f%%, other instructions %.0f%%, memory %.0f%%, halo %.0f%%\n",
           100 * e->shares[SB_SHARE_ARITHMETIC], 100 * e->shares[SB_SHARE_OTHER], 100 * e->shares[SB_SHARE_MEMORY],
           100 * e->shares[SB_SHARE_HALO]);
    sb_say("Limited by %s. %s\n", e->limiter.name, e->limiter.remedy);
}

static json_t *counts_to_json(const sb_explanation *e) {
    json_t *counted = json_object();
    for (sb_count_kind kind = 0; kind < SB_COUNT_KINDS; kind++) {
        char *key = sb_format("%s_per_dof", sb_count_name(kind));
        sb_json_set_number(counted, key, e->per_dof.of[kind]);
        free(key);
    }
    return counted;
}

static json_t *units_to_json(const sb_explanation *e) {
    json_t *busy = json_object();
    for (sb_unit unit = 0; unit < SB_UNIT_COUNT; unit++)
        sb_json_set_number(busy, sb_unit_name(unit), e->busy[unit]);
    return busy;
}

json_t *sb_explanation_to_json(const sb_record *record, const sb_explanation *e) {
    json_t *object = json_pack("{s:i, s:s}", "format_version", SB_FORMAT_VERSION, "name", record->name);
    sb_json_set_number(object, "dofs", e->dofs);
    sb_json_set_number(object, "dofs_per_second", e->dofs / e->seconds);
    json_object_set_new(object, "noisy", json_boolean(sb_figure_is_noisy(sb_rate(record))));
    json_object_set_new(object, "counted", e->is_counted ? counts_to_json(e) : json_null());
    sb_explanation_describe(e, object);
    json_object_set_new(object, "remedy", e->limiter.remedy ? json_string(e->limiter.remedy) : json_null());
    json_object_set_new(object, "beats_bound", json_boolean(e->beats_bound));
    json_object_set_new(object, "busy", e->is_counted ? units_to_json(e) : json_null());
    sb_json_set_number(object, "flops_per_dof", sb_work_of(record).flops / e->dofs);
    sb_json_set_number(object, "bytes_per_dof", sb_work_of(record).bytes / e->dofs);
    sb_json_set_number(object, "seconds_in_core", e->times.core);
    sb_json_set_number(object, "seconds_data", e->times.data);
    sb_json_set_number(object, "seconds_halo_alone", e->times.halo);
    json_object_set_new(object, "provenance",
                        json_pack("{s:s, s:s, s:s, s:s, s:s}", "all", "modelled", "dofs_per_second", "measured",
                                  "seconds_in_core", "measured", "seconds_halo_alone", "measured", "counted",
                                  "counted"));
    return object;
}

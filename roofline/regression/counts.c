#include "roofline/regression/counts.h"

#include <math.h>

#include "base/memory.h"

// Counts repeat to within this, from run to run.
static const double REPEATABILITY = 0.002;

// The least differences spare a tiny benchmark the blame for a few instructions, or for one page more of stack and
// bookkeeping: the simulated cache starts empty, so each such line misses once.
static const sb_count_kind kinds[] = {
    {.key = "instructions", .label = "instructions", .pass = "serial", .event = "instructions", .least = 100},
    {.key = "cache_misses", .label = "cache misses", .pass = "serial", .event = "cache_misses", .least = 64},
    {.key = "parallel_instructions",
     .label = "instructions",
     .pass = "parallel",
     .event = "instructions",
     .least = 100},
    {.key = "messages", .label = "messages", .pass = "parallel", .event = "messages", .is_traffic = true},
    {.key = "collectives", .label = "collectives", .pass = "parallel", .event = "collectives", .is_traffic = true},
    {.key = "message_bytes", .label = "bytes sent", .pass = "parallel", .event = "message_bytes", .is_traffic = true},
};

typedef struct {
    const json_t *before, *after;
} passes;

bool sb_has_counts(const sb_record *record) {
    return json_object_size(json_object_get(record->entry, "counts")) > 0;
}

static const json_t *pass_of(const sb_record *record, const char *pass) {
    return json_object_get(json_object_get(record->entry, "counts"), pass);
}

static double total_of(const json_t *pass, const char *event) {
    return json_number_value(json_object_get(json_object_get(pass, "totals"), event));
}

static double ratio_of(passes p, const char *key) {
    return sb_json_number(p.after, key) / sb_json_number(p.before, key);
}

// More iterations that are cheaper in all are a gain, though each of them brings its messages and reductions. The
// traffic of such a solve may grow by this factor.
static double allowance_for_iterations(passes p) {
    const bool less_work = total_of(p.after, "instructions") < total_of(p.before, "instructions");
    return less_work ? fmax(ratio_of(p, "cg_iterations"), 1) : 1;
}

static sb_verdict verdict_of(double change, double threshold, double allowance) {
    if (1 + change > (1 + threshold) * allowance)
        return SB_SLOWER;
    if (change < -threshold)
        return SB_FASTER;
    if (fabs(change) <= REPEATABILITY)
        return SB_UNCHANGED;
    return change > 0 ? SB_SLIGHTLY_SLOWER : SB_SLIGHTLY_FASTER;
}

static sb_count_change compare_kind(const sb_count_kind *kind, passes p, double threshold) {
    const double before = total_of(p.before, kind->event);
    const double after = total_of(p.after, kind->event);
    const double divisor = kind->is_traffic ? 1 : sb_json_number(p.after, "dofs");
    sb_count_change c = {
        .kind = kind,
        .ranks = (int)json_integer_value(json_object_get(p.after, "ranks")),
        .before = before / divisor,
        .after = after / divisor,
        .change = after / before - 1,
        .verdict = SB_UNCHANGED,
    };
    if (fabs(after - before) > kind->least)
        c.verdict = verdict_of(c.change, threshold, kind->is_traffic ? allowance_for_iterations(p) : 1);
    if (c.verdict != SB_UNCHANGED)
        c.causes = sb_causes_in_calls(json_object_get(p.before, "call_tree"), json_object_get(p.after, "call_tree"),
                                      kind->event, before);
    SB_EACH (sb_cause, cause, c.causes.items, c.causes.count)
        cause->amount /= divisor;
    return c;
}

sb_count_changes sb_counts_compare(const sb_record *before, const sb_record *after, double threshold) {
    sb_count_changes changes = {0};
    for (const sb_count_kind *kind = kinds; kind < kinds + SB_LENGTH(kinds); kind++) {
        const passes p = {.before = pass_of(before, kind->pass), .after = pass_of(after, kind->pass)};
        const bool alike = ratio_of(p, "ranks") == 1 && ratio_of(p, "dofs") == 1;
        if (alike && total_of(p.before, kind->event) + total_of(p.after, kind->event) > 0)
            SB_APPEND(changes.items, changes.count, compare_kind(kind, p, threshold));
    }
    return changes;
}

void sb_count_changes_clear(sb_count_changes *changes) {
    SB_EACH (sb_count_change, c, changes->items, changes->count)
        sb_causes_clear(&c->causes);
    free(changes->items);
}

#include "roofline/report/solve_work.h"

#include <string.h>

const char *const sb_solve_phases[SB_SOLVE_PHASES] = {"setup",    "residual",     "tangent", "smoothing",
                                                      "transfer", "coarse_solve", "halo",    "dot_products"};

const json_t *sb_median_solve(const sb_record *record) {
    if (!record)
        return NULL;
    const json_t *entry = record->entry;
    double distance = INFINITY;
    for (int i = 0; i < record->n; i++)
        if (fabs(record->seconds[i] - record->median) < distance) {
            distance = fabs(record->seconds[i] - record->median);
            entry = record->entries[i];
        }
    return json_array_size(json_object_get(entry, "phases")) > 0 ? entry : NULL;
}

// Between two passes of one phase come the other passes of its level, and the largest of them displaces its data.
static double working_set_of_level(const json_t *rows, double level) {
    double largest = 0;
    size_t i;
    const json_t *row;
    json_array_foreach (rows, i, row)
        if (sb_json_number(row, "level") == level)
            largest = fmax(largest, sb_json_number(row, "working_set_bytes"));
    return largest;
}

// A bound must hold at best, so it lets a pass find its own data in the caches. The projection does not.
static void add_row(const sb_report *report, const sb_record *record, const json_t *rows, const json_t *row,
                    sb_solve_work *sum) {
    const double seconds = sb_json_number(row, "seconds");
    sb_work work = {
        .flops = sb_json_number(row, "flops"),
        .bytes = sb_json_number(row, "bytes"),
        .stored_bytes = sb_json_number(row, "stored_bytes"),
        .working_set = sb_json_number(row, "working_set_bytes"),
        .in_float = sb_json_number(row, "float_flops") > 0,
        .cores = sb_record_cores(record),
        .bandwidth = sb_best_bandwidth(report->run, report->machine),
    };
    const sb_roofs roofs = sb_report_roofs(report);
    const double bound = sb_work_bound(roofs, work, 1).share;
    sum->seconds += seconds;
    sum->flops += work.flops;
    sum->bytes += work.bytes;
    sum->bound_seconds += bound;
    work.flops = 0;
    sum->bandwidth_seconds += sb_work_bound(roofs, work, 1).share < bound ? 0 : bound;

    work.working_set = working_set_of_level(rows, sb_json_number(row, "level"));
    const bool is_halo = strcmp(sb_json_text(row, "phase"), "halo") == 0;
    sum->full_node_seconds += is_halo ? seconds : sb_work_full_node_seconds(roofs, work, seconds);
}

sb_solve_work sb_solve_work_of(const sb_report *report, const sb_record *record, const char *phase, int level) {
    const json_t *rows = json_object_get(sb_median_solve(record), "phases");
    sb_solve_work sum = {0};
    size_t i;
    const json_t *row;
    json_array_foreach (rows, i, row)
        if ((!phase || strcmp(phase, sb_json_text(row, "phase")) == 0) &&
            (level == SB_ALL_LEVELS || level == sb_json_number(row, "level")))
            add_row(report, record, rows, row, &sum);
    return sum;
}

#include "harness/results.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"

int sb_compare_doubles(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double sb_median(const double *values, int n) {
    if (n == 0)
        return NAN;
    double *sorted = memcpy(sb_alloc(n, sizeof *sorted), values, n * sizeof *values);
    qsort(sorted, n, sizeof *sorted, sb_compare_doubles);
    const double median = (sorted[n / 2] + sorted[(n - 1) / 2]) / 2;
    free(sorted);
    return median;
}

static double unit_seconds(const char *unit) {
    return !*unit || !strcmp(unit, "ns") ? 1e-9
           : !strcmp(unit, "us")         ? 1e-6
           : !strcmp(unit, "ms")         ? 1e-3
           : !strcmp(unit, "s")          ? 1
                                         : NAN;
}

double sb_entry_seconds(const json_t *entry) {
    return unit_seconds(sb_json_text(entry, "time_unit")) * sb_json_number(entry, "real_time");
}

static sb_record *record_for(sb_results *results, const char *name, const json_t *entry) {
    if (!sb_results_find(results, name)) {
        json_object_set_new(results->index, name, json_integer(results->n_records));
        SB_APPEND(results->records, results->n_records,
                  (sb_record){
                      .name = name, .entry = entry, .median = NAN, .mean = NAN, .deviation = NAN, .repetitions = NAN});
    }
    return (sb_record *)sb_results_find(results, name);
}

static bool add_entry(sb_results *results, const json_t *entry, const char *file, sb_error *error) {
    const char *name = sb_json_text(entry, *sb_json_text(entry, "run_name") ? "run_name" : "name");
    const char *aggregate = sb_json_text(entry, "aggregate_name");
    const double unit = unit_seconds(sb_json_text(entry, "time_unit")), seconds = sb_entry_seconds(entry);
    if (!*name)
        return SB_FAIL(error, "%s is not Google Benchmark JSON: one of its benchmarks has no name", file);
    if (isnan(unit))
        return SB_FAIL(error, "%s: %s has the unknown time unit '%s'", file, name, sb_json_text(entry, "time_unit"));
    if (!strcmp(aggregate, "BigO") || !strcmp(aggregate, "RMS") || json_is_true(json_object_get(entry, "skipped")))
        return true;
    sb_record *record = record_for(results, name, entry);
    if (json_is_true(json_object_get(entry, "error_occurred")))
        record->failure = sb_json_text(entry, "error_message");
    else if (isnan(seconds) && !json_is_null(json_object_get(entry, "real_time"))) // null stands for NaN
        return SB_FAIL(error, "%s is not Google Benchmark JSON: %s has no number as its real_time", file, name);
    else if (!*aggregate && seconds > 0)
        SB_APPEND(record->seconds, record->n, seconds);
    else if (!strcmp(aggregate, "median"))
        record->median = seconds;
    else if (!strcmp(aggregate, "mean"))
        // Early 1.5 releases give 0 for a count from the command line; an aggregate's iterations say the same.
        record->mean = seconds,
        record->repetitions =
            sb_json_number(entry, sb_json_number(entry, "repetitions") >= 2 ? "repetitions" : "iterations");
    else if (!strcmp(aggregate, "stddev"))
        record->deviation = seconds;
    return true;
}

static void summarise(sb_record *record) {
    record->median = record->failure         ? NAN
                     : record->n > 0         ? sb_median(record->seconds, record->n)
                     : isnan(record->median) ? record->mean
                                             : record->median;
    record->low = record->high = record->median;
    for (int i = 0; i < record->n && !record->failure; i++)
        record->low = fmin(record->low, record->seconds[i]), record->high = fmax(record->high, record->seconds[i]);
}

sb_results *sb_results_from_json(json_t *root, const char *name, sb_error *error) {
    sb_results *results = sb_alloc(1, sizeof *results);
    *results = (sb_results){.root = root, .context = json_object_get(root, "context"), .index = json_object()};
    const json_t *entries = json_object_get(root, "benchmarks");
    bool ok = json_is_array(entries) ||
              SB_FAIL(error, "%s is not Google Benchmark JSON: it has no \"benchmarks\" array", name);
    for (size_t i = 0; ok && i < json_array_size(entries); i++)
        ok = add_entry(results, json_array_get(entries, i), name, error);
    for (int r = 0; r < results->n_records; r++)
        summarise(&results->records[r]);
    if (ok)
        return results;
    sb_results_destroy(results);
    return NULL;
}

sb_results *sb_results_read(const char *path, sb_error *error) {
    char *file = sb_format("%s%s", path,
                           !sb_is_folder(path)       ? ""
                           : sb_ends_with(path, "/") ? "benchmarks.json"
                                                     : "/benchmarks.json");
    json_t *root = sb_json_read(file, error);
    sb_results *results = root ? sb_results_from_json(root, file, error) : NULL;
    free(file);
    return results;
}

void sb_results_destroy(sb_results *results) {
    if (!results)
        return;
    for (int r = 0; r < results->n_records; r++)
        free(results->records[r].seconds);
    free(results->records);
    json_decref(results->index);
    json_decref(results->root);
    free(results);
}

const sb_record *sb_results_find(const sb_results *results, const char *name) {
    const json_t *at = results ? json_object_get(results->index, name) : NULL;
    return at ? &results->records[json_integer_value(at)] : NULL;
}

const sb_record *sb_results_timed(const sb_results *results, const char *format, ...) {
    char name[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    const sb_record *record = sb_results_find(results, name);
    return record && record->median > 0 ? record : NULL;
}

double sb_record_counter(const sb_record *record, const char *key) {
    return record ? sb_json_number(record->entry, key) : NAN;
}

#include "harness/results.h"

#include <assert.h>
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
    static const char *const units[] = {"s", "ms", "us", "ns"};
    static const double seconds[] = {1, 1e-3, 1e-6, 1e-9};
    for (int u = 0; u < SB_LENGTH(units); u++)
        if (strcmp(*unit ? unit : "ns", units[u]) == 0)
            return seconds[u];
    return NAN;
}

double sb_entry_seconds(const json_t *entry) {
    return unit_seconds(sb_json_text(entry, "time_unit")) * sb_json_number(entry, "real_time");
}

static bool same_number(const json_t *a, const json_t *b, const char *key) {
    return !islessgreater(sb_json_number(a, key), sb_json_number(b, key));
}

// Google Benchmark lets two benchmarks have one name. Where its entries do not say whose they are, a
// benchmark's repetitions come in order, and its aggregates after them, once each.
static bool belongs_to(const sb_record *record, const json_t *entry) {
    if (json_object_get(entry, "family_index"))
        return same_number(record->entry, entry, "family_index") &&
               same_number(record->entry, entry, "per_family_instance_index");
    const char *aggregate = sb_json_text(entry, "aggregate_name");
    if (*aggregate)
        return strcmp(aggregate, "mean") != 0 || isnan(record->mean);
    return isnan(record->mean) && sb_json_number(entry, "repetition_index") != 0;
}

static sb_record *add_record(sb_results *results, const char *given, const json_t *entry) {
    char *name = sb_format("%s", given);
    for (int number = 2; json_object_get(results->index, name); number++) {
        free(name);
        name = sb_format("%s #%d", given, number);
    }
    json_object_set_new(results->index, name, json_integer(results->n_records));
    if (!json_object_get(results->namesakes, given))
        json_object_set_new(results->namesakes, given, json_array());
    json_array_append_new(json_object_get(results->namesakes, given), json_integer(results->n_records));
    const sb_record record = {
        .name = name,
        .given = given,
        .entry = entry,
        .median = NAN,
        .mean = NAN,
        .deviation = NAN,
        .repetitions = NAN,
    };
    SB_APPEND(results->records, results->n_records, record);
    return &results->records[results->n_records - 1];
}

static sb_record *record_for(sb_results *results, const char *given, const json_t *entry) {
    const json_t *places = json_object_get(results->namesakes, given);
    const bool numbered = json_object_get(entry, "family_index") != NULL;
    const bool from_gate = *sb_json_text(results->context, "interleaved"); // an entry from each of many runs
    for (size_t i = json_array_size(places); i > 0; i--) {
        assert(results->records);
        sb_record *record = &results->records[json_integer_value(json_array_get(places, i - 1))];
        if (from_gate || belongs_to(record, entry))
            return record;
        if (!numbered)
            break;
    }
    return add_record(results, given, entry);
}

static void add_repetition(sb_record *record, const json_t *entry) {
    record->entries = sb_grow(record->entries, record->n, sizeof *record->entries);
    record->entries[record->n] = entry;
    SB_APPEND(record->seconds, record->n, sb_entry_seconds(entry));
}

static void add_aggregate(sb_record *record, const char *aggregate, const json_t *entry) {
    if (!strcmp(aggregate, "median")) {
        record->median = sb_entry_seconds(entry);
    } else if (!strcmp(aggregate, "stddev")) {
        record->deviation = sb_entry_seconds(entry);
    } else if (!strcmp(aggregate, "mean")) {
        record->mean = sb_entry_seconds(entry);
        // Early 1.5 releases give 0 for a count from the command line; an aggregate's iterations say the same.
        const double repetitions = sb_json_number(entry, "repetitions");
        record->repetitions = repetitions >= 2 ? repetitions : sb_json_number(entry, "iterations");
    }
}

static bool add_entry(sb_results *results, const json_t *entry, const char *file, sb_error *error) {
    const char *name = sb_json_text(entry, *sb_json_text(entry, "run_name") ? "run_name" : "name");
    const char *aggregate = sb_json_text(entry, "aggregate_name");
    const char *unit = sb_json_text(entry, "time_unit");
    const double seconds = sb_entry_seconds(entry);
    if (!*name)
        return SB_FAIL(error, "%s is not Google Benchmark JSON: one of its benchmarks has no name", file);
    if (isnan(unit_seconds(unit)))
        return SB_FAIL(error, "%s: %s has the unknown time unit '%s'", file, name, unit);
    if (!strcmp(aggregate, "BigO") || !strcmp(aggregate, "RMS"))
        return true;
    sb_record *record = record_for(results, name, entry);
    if (json_is_true(json_object_get(entry, "error_occurred")))
        record->failure = sb_json_text(entry, "error_message");
    else if (json_is_true(json_object_get(entry, "skipped")))
        record->skip = sb_json_text(entry, "skip_message");
    else if (isnan(seconds) && !json_is_null(json_object_get(entry, "real_time"))) // null stands for NaN
        return SB_FAIL(error, "%s is not Google Benchmark JSON: %s has no number as its real_time", file, name);
    else if (*aggregate)
        add_aggregate(record, aggregate, entry);
    else if (seconds > 0)
        add_repetition(record, entry);
    return true;
}

static void summarise(sb_record *record) {
    if (record->failure)
        record->median = NAN;
    else if (record->n > 0)
        record->median = sb_median(record->seconds, record->n);
    else if (isnan(record->median))
        record->median = record->mean;
    if (record->failure || record->median > 0)
        record->skip = NULL;
    record->low = record->high = record->median;
    for (int i = 0; i < record->n && !record->failure; i++) {
        record->low = fmin(record->low, record->seconds[i]);
        record->high = fmax(record->high, record->seconds[i]);
    }
}

sb_results *sb_results_from_json(json_t *root, const char *name, sb_error *error) {
    sb_results *results = sb_alloc(1, sizeof *results);
    *results = (sb_results){
        .root = root,
        .context = json_object_get(root, "context"),
        .index = json_object(),
        .namesakes = json_object(),
    };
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
    const char *separator = sb_ends_with(path, "/") ? "" : "/";
    char *file = sb_is_folder(path) ? sb_format("%s%sbenchmarks.json", path, separator) : sb_format("%s", path);
    json_t *root = sb_json_read(file, error);
    sb_results *results = root ? sb_results_from_json(root, file, error) : NULL;
    free(file);
    return results;
}

void sb_results_destroy(sb_results *results) {
    if (!results)
        return;
    SB_EACH (sb_record, record, results->records, results->n_records) {
        free((char *)record->name);
        free(record->seconds);
        free(record->entries);
    }
    free(results->records);
    json_decref(results->index);
    json_decref(results->namesakes);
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

int sb_results_namesakes(const sb_results *results, const sb_record *record) {
    return (int)json_array_size(json_object_get(results->namesakes, record->given));
}

double sb_record_counter(const sb_record *record, const char *key) {
    return record ? sb_json_number(record->entry, key) : NAN;
}

double sb_record_median(const sb_record *record, const char *key) {
    if (!record || record->n == 0)
        return sb_record_counter(record, key);
    double *values = sb_alloc(record->n, sizeof *values);
    for (int i = 0; i < record->n; i++)
        values[i] = sb_json_number(record->entries[i], key);
    const double median = sb_median(values, record->n);
    free(values);
    return median;
}

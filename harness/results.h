// A file in Google Benchmark's JSON format, ours or anyone's, as one record for each benchmark.
#pragma once

#include "harness/json.h"

typedef struct {
    const char *name;    // unique: the second benchmark of one name is "NAME #2"
    const char *given;   // the name in the file
    const json_t *entry; // its first, which has its counters
    const char *failure; // NULL unless some repetition reported an error
    const char *skip;    // NULL unless it was skipped, and has no time
    int n;
    double *seconds;        // [n]: per call, in each repetition
    const json_t **entries; // [n]: of those repetitions
    // From the repetitions, or from the aggregates in a file without repetitions. NaN where there is no time.
    double median, low, high;
    double mean, deviation, repetitions; // of the aggregates, or NaN
} sb_record;

typedef struct {
    json_t *root;
    const json_t *context;
    int n_records;
    sb_record *records; // in the file's order
    json_t *index;      // from each record's name to its place
    json_t *namesakes;  // from each name in the file to the places of its records
} sb_results;

// `path` is a file, or a run's folder.
sb_results *sb_results_read(const char *path, sb_error *error);

// Takes over the reference to `root`.
sb_results *sb_results_from_json(json_t *root, const char *name, sb_error *error);

void sb_results_destroy(sb_results *results);

// NULL if there is none, or no `results`.
const sb_record *sb_results_find(const sb_results *results, const char *name);

// The same for a record with a time, by a printed name.
const sb_record *sb_results_timed(const sb_results *results, const char *format, ...) SB_PRINTF(2);

// How many of the file's benchmarks have the name that it gives this one.
int sb_results_namesakes(const sb_results *results, const sb_record *record);

// NaN if the record is NULL or lacks the counter.
double sb_record_counter(const sb_record *record, const char *key);

// The same for a counter that differs between the repetitions: its median.
double sb_record_median(const sb_record *record, const char *key);

// The real time of one entry of the file; NaN if its unit is unknown.
double sb_entry_seconds(const json_t *entry);

double sb_median(const double *values, int n);
int sb_compare_doubles(const void *a, const void *b);

// Google Benchmark behind a C interface: its timing loop and its JSON, one repetition at a time.
#pragma once

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

// Passes --benchmark_* flags to the library. Returns the first that it does not know, or NULL.
const char *sb_gbench_configure(int n_flags, char **flags);

typedef struct {
    const char *name;
    double min_seconds;
    long iterations;                // if positive, in place of min_seconds
    void (*prepare)(void *context); // before each `time`, and outside the library's clocks
    // Makes the given number of calls and returns their time. The library picks its iteration counts from this value
    // alone, so ranks stay in step as long as they all return the same time.
    double (*time)(void *context, long calls);
    void *context;
} sb_gbench_job;

// The library's JSON report of one repetition of the job, with the name exactly as given. The caller frees it.
char *sb_gbench_run(const sb_gbench_job *job);

// The library's JSON report with a context and no benchmarks. The caller frees it.
char *sb_gbench_empty_report(void);

#ifdef __cplusplus
}
#endif

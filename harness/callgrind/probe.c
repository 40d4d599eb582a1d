#include "harness/callgrind/probe.h"

#include <stdbool.h>
#include <valgrind/callgrind.h>

#include "harness/gbench.h"

static const char *benchmark; // whose repetition is under way, or NULL
static bool counting;

// Callgrind has no events of a program's own, but it counts calls, apart for each chain of callers. So a call of
// sb_tally_WEIGHT_EVENT stands for WEIGHT events, and profile.c reads both from the name.
#define TALLY(weight, event)                                                                                           \
    __attribute__((noinline)) void sb_tally_##weight##_##event(void) {                                                 \
        __asm__ volatile("");                                                                                          \
    }
TALLY(1, messages)
TALLY(1, collectives)
TALLY(1, message_bytes)
TALLY(32, message_bytes)
TALLY(1024, message_bytes)
TALLY(32768, message_bytes)

static void tally_bytes(size_t bytes) {
    for (; bytes >= 32768; bytes -= 32768)
        sb_tally_32768_message_bytes();
    for (; bytes >= 1024; bytes -= 1024)
        sb_tally_1024_message_bytes();
    for (; bytes >= 32; bytes -= 32)
        sb_tally_32_message_bytes();
    for (; bytes >= 1; bytes -= 1)
        sb_tally_1_message_bytes();
}

void sb_probe_message(size_t bytes) {
    if (!counting)
        return;
    sb_tally_1_messages();
    tally_bytes(bytes);
}

void sb_probe_collective(size_t bytes) {
    if (!counting)
        return;
    sb_tally_1_collectives();
    tally_bytes(bytes);
}

// Valgrind calls WRAPPER(f) in place of the program's function f.
#define WRAPPER(function) I_WRAP_SONAME_FNNAME_ZU(NONE, function)

char *WRAPPER(sb_gbench_run)(const sb_gbench_job *job) {
    OrigFn original;
    VALGRIND_GET_ORIG_FN(original);
    benchmark = job->name;
    char *report;
    CALL_FN_W_W(report, original, job);
    benchmark = NULL;
    return report;
}

// Set-up and checks run without instrumentation, which is several times as fast. Switching it on also empties the
// simulated cache, so that no count depends on what ran before. Valgrind cannot pass on the double that the original
// returns; that only corrects a time, which means nothing here.
double WRAPPER(sb_timed_calls)(const void *family, void *state, long calls, bool checked) {
    OrigFn original;
    VALGRIND_GET_ORIG_FN(original);
    if (benchmark) {
        CALLGRIND_START_INSTRUMENTATION;
        counting = true;
        CALLGRIND_TOGGLE_COLLECT;
    }
    _Alignas(64) volatile unsigned long ignored; // and so the stack begins at the same place within a cache line
    CALL_FN_W_WWWW(ignored, original, family, state, calls, checked);
    (void)ignored;
    if (benchmark) {
        CALLGRIND_TOGGLE_COLLECT;
        counting = false;
        CALLGRIND_DUMP_STATS_AT(benchmark);
        CALLGRIND_STOP_INSTRUMENTATION;
    }
    return 0;
}

#include "bench/plugin/crash.h"

#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"

static const struct {
    int number;
    const char *what;
} signals[] = {
    {.number = SIGSEGV, .what = "touched memory that it may not (SIGSEGV)"},
    {.number = SIGBUS, .what = "touched memory that does not exist (SIGBUS)"},
    {.number = SIGILL, .what = "ran an instruction that this CPU lacks (SIGILL)"},
    {.number = SIGFPE, .what = "made an arithmetic fault (SIGFPE)"},
    {.number = SIGABRT, .what = "aborted (SIGABRT)"},
};

static struct sigaction earlier_handlers[SB_LENGTH(signals)];
static const char *volatile current_file; // NULL outside a plug-in
static const char *volatile current_activity;

// Uses only what a signal handler may. Of threads that crash together, the first speaks.
_Noreturn static void blame(const char *what) {
    static atomic_flag has_spoken = ATOMIC_FLAG_INIT;
    while (atomic_flag_test_and_set(&has_spoken))
        pause();
    const char *const parts[] = {"strainbench: the plug-in ", current_file, " ", what, " in ", current_activity};
    char line[1024];
    size_t length = 0;
    for (int p = 0; p < SB_LENGTH(parts); p++)
        for (const char *c = parts[p]; *c && length + 1 < sizeof line; c++)
            line[length++] = (unsigned char)*c < ' ' ? ' ' : *c;
    line[length++] = '\n';
    const ssize_t written = write(STDERR_FILENO, line, length);
    (void)written;
    _exit(SB_EXIT_INPUT);
}

// A crash outside a plug-in goes to the handler that was there before, such as MPI's or a sanitizer's.
static void on_signal(int number, siginfo_t *info, void *context) {
    (void)context;
    int s = 0;
    while (signals[s].number != number)
        s++;
    if (current_file)
        blame(signals[s].what);
    sigaction(number, &earlier_handlers[s], NULL);
    if (info->si_code <= 0) // it was sent; a fault strikes again by itself
        raise(number);
}

static void on_exit_call(void) {
    if (current_file)
        blame("called exit");
}

// So that the handler also runs when a plug-in has overflowed the thread's stack. It lasts as long as the thread.
static void give_thread_a_signal_stack(void) {
    enum { STACK_BYTES = 1 << 17 };
    stack_t stack;
    if (sigaltstack(NULL, &stack) == 0 && stack.ss_flags & SS_DISABLE)
        sigaltstack(&(stack_t){.ss_sp = sb_alloc(STACK_BYTES, 1), .ss_size = STACK_BYTES}, NULL);
}

void sb_crash_install_handlers(void) {
#pragma omp parallel
    give_thread_a_signal_stack();
    const struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    for (int s = 0; s < SB_LENGTH(signals); s++)
        sigaction(signals[s].number, &action, &earlier_handlers[s]);
    atexit(on_exit_call);
}

void sb_crash_enter(const char *file, const char *activity) {
    current_activity = activity;
    current_file = file;
}

void sb_crash_leave(void) {
    current_file = NULL;
}

#include "harness/trace/step.h"

#include <elf.h>
#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/uio.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

#include "base/memory.h"

// A minute or two of stepping. The list's pages are not touched before they are needed.
enum { MOST_STEPS = 1 << 23 };

// The addresses from the function's first instruction to the call of end_of_trace.
typedef struct {
    sb_traced_function *function;
    void *context;
    uintptr_t *addresses;
    size_t n_addresses;
    long steps;
    bool is_complete;
} recording;

static __attribute__((noinline)) void end_of_trace(void) {
    __asm__ volatile("" ::: "memory");
}

static __attribute__((noinline)) void run_to_end(const recording *r) {
    r->function(r->context);
    end_of_trace();
}

static recording recording_create(sb_traced_function *function, void *context) {
    return (recording){.function = function, .context = context, .addresses = sb_alloc(MOST_STEPS, sizeof(uintptr_t))};
}

// Takes the address of the next instruction. Returns whether to step on.
static bool record(recording *r, uintptr_t address) {
    r->is_complete = address == (uintptr_t)end_of_trace;
    if (r->is_complete || ++r->steps > MOST_STEPS)
        return false;
    const bool is_new =
        r->n_addresses == 0 ? address == (uintptr_t)r->function : address != r->addresses[r->n_addresses - 1];
    if (is_new)
        r->addresses[r->n_addresses++] = address;
    return true;
}

static bool recording_finish(recording *r, bool stepped, sb_visits *visits, sb_error *error) {
    const bool ok = stepped && (r->is_complete || SB_FAIL(error, "the code is longer than %d steps", MOST_STEPS));
    if (ok)
        *visits = sb_visits_of(r->addresses, r->n_addresses);
    free(r->addresses);
    return ok;
}

static int compare_addresses(const void *a, const void *b) {
    const uintptr_t x = *(const uintptr_t *)a;
    const uintptr_t y = *(const uintptr_t *)b;
    return (x > y) - (x < y);
}

sb_visits sb_visits_of(uintptr_t *addresses, size_t n) {
    qsort(addresses, n, sizeof *addresses, compare_addresses);
    sb_visits visits = {0};
    for (size_t i = 0; i < n; i++) {
        if (i == 0 || addresses[i] != addresses[i - 1])
            SB_APPEND(visits.items, visits.count, (sb_visit){.address = addresses[i]});
        visits.items[visits.count - 1].times++;
    }
    return visits;
}

#ifdef __x86_64__

enum { TRAP_FLAG = 0x100 };

static recording *trapped; // a signal handler has no other way to its data

static void on_trap(int signal, siginfo_t *info, void *context) {
    (void)signal;
    (void)info;
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    if (record(trapped, (uintptr_t)registers[REG_RIP]))
        registers[REG_EFL] |= TRAP_FLAG;
    else
        registers[REG_EFL] &= ~TRAP_FLAG;
}

bool sb_step_by_trap_flag(sb_traced_function *function, void *context, sb_visits *visits, sb_error *error) {
    recording r = recording_create(function, context);
    struct sigaction old_action;
    sigset_t trap, old_mask;
    sigemptyset(&trap);
    sigaddset(&trap, SIGTRAP);
    trapped = &r;
    sigaction(SIGTRAP, &(struct sigaction){.sa_sigaction = on_trap, .sa_flags = SA_SIGINFO}, &old_action);
    pthread_sigmask(SIG_UNBLOCK, &trap, &old_mask);
    raise(SIGTRAP); // the handler sets the flag
    run_to_end(&r);
    pthread_sigmask(SIG_SETMASK, &old_mask, NULL);
    sigaction(SIGTRAP, &old_action, NULL);
    trapped = NULL;
    const bool stepped = r.n_addresses > 0 || SB_FAIL(error, "the trap flag has no effect, as under valgrind or gdb");
    return recording_finish(&r, stepped, visits, error);
}

#else

bool sb_step_by_trap_flag(sb_traced_function *function, void *context, sb_visits *visits, sb_error *error) {
    (void)function;
    (void)context;
    (void)visits;
    return SB_FAIL(error, "only x86 has a trap flag");
}

#endif

// 0 if the child's registers cannot be read.
static uintptr_t next_address(pid_t child) {
#if defined(__x86_64__) || defined(__aarch64__)
    struct user_regs_struct registers = {0};
    ptrace(PTRACE_GETREGSET, child, NT_PRSTATUS, &(struct iovec){.iov_base = &registers, .iov_len = sizeof registers});
#endif
#if defined(__x86_64__)
    return registers.rip;
#elif defined(__aarch64__)
    return registers.pc;
#else
    (void)child;
    return 0;
#endif
}

static int run_child(void *r) {
    if (ptrace(PTRACE_TRACEME, 0, NULL, NULL) != 0)
        _exit(1);
    kill(getpid(), SIGSTOP);
    run_to_end(r);
    _exit(0);
}

static bool has_stopped(pid_t child) {
    int status = 0;
    return TEMP_FAILURE_RETRY(waitpid(child, &status, 0)) == child && WIFSTOPPED(status);
}

static bool step_child(pid_t child, recording *r, sb_error *error) {
    if (!has_stopped(child))
        return SB_FAIL(error, "this node forbids ptrace: see kernel.yama.ptrace_scope, or the container's profile");
    ptrace(PTRACE_SETOPTIONS, child, NULL, PTRACE_O_EXITKILL);
    bool ok = true;
    while (ok && record(r, next_address(child))) {
        ok = ptrace(PTRACE_SINGLESTEP, child, NULL, NULL) == 0;
        if (ok && !has_stopped(child))
            return SB_FAIL(error, "the code ended before its last step");
    }
    kill(child, SIGKILL);
    TEMP_FAILURE_RETRY(waitpid(child, NULL, 0));
    return ok || SB_FAIL(error, "ptrace cannot take single steps on this node");
}

// Unlike a fork, a child in the same memory copies no page tables, and leaves MPI's registered pages alone.
bool sb_step_by_ptrace(sb_traced_function *function, void *context, sb_visits *visits, sb_error *error) {
    enum { STACK_BYTES = 8 << 20 };
    recording r = recording_create(function, context);
    char *stack = sb_alloc(STACK_BYTES, 1);
    const pid_t child = clone(run_child, stack + STACK_BYTES, CLONE_VM | SIGCHLD, &r);
    const bool stepped = child > 0 ? step_child(child, &r, error)
                                   : SB_FAIL(error, "cannot start a process to step through: %s", strerror(errno));
    free(stack);
    return recording_finish(&r, stepped, visits, error);
}

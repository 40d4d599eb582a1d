#include "harness/interleave.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/world.h"
#include "harness/process.h"

// Whoever holds the token, one byte on a socket, may run. This variable names the child's end; the gate also starts
// earlier releases, which know it by this name.
static const char VARIABLE[] = "STRAINBENCH_TURNS";

// With the inode, since a launcher in between may pass the variable on and close the descriptor.
static char *name_of(int socket) {
    struct stat status;
    return fstat(socket, &status) == 0 ? sb_format("%d:%ju", socket, (uintmax_t)status.st_ino) : sb_format("none");
}

static bool receive_token(int socket) {
    char token;
    return TEMP_FAILURE_RETRY(recv(socket, &token, 1, 0)) == 1;
}

// Gives the token away, and waits for it to come back. False if the other end is gone.
static bool lend_token(int socket) {
    return TEMP_FAILURE_RETRY(send(socket, "", 1, MSG_NOSIGNAL)) == 1 && receive_token(socket);
}

static sb_process start(const char *const *command, int *socket) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0 || fcntl(ends[1], F_SETFD, 0) != 0)
        sb_abort("cannot start %s: %s", command[0], strerror(errno));
    char *name = name_of(ends[1]);
    setenv(VARIABLE, name, 1);
    const sb_process process = sb_process_start(command, NULL);
    unsetenv(VARIABLE);
    free(name);
    close(ends[1]);
    *socket = ends[0];
    return process;
}

// For children of one thread, which inherit it.
static bool stay_on_this_cpu(cpu_set_t *before) {
    const char *threads = getenv("OMP_NUM_THREADS");
    const int cpu = sched_getcpu();
    if (!threads || strcmp(threads, "1") != 0 || cpu < 0 || sched_getaffinity(0, sizeof *before, before) != 0)
        return false;
    cpu_set_t here;
    CPU_ZERO(&here);
    CPU_SET(cpu, &here);
    return sched_setaffinity(0, sizeof here, &here) == 0;
}

void sb_interleave_run(const char *const *const commands[2], int ranks, int statuses[2], char *outputs[2]) {
    cpu_set_t before;
    const bool pinned = ranks == 1 && stay_on_this_cpu(&before);
    sb_process processes[2];
    int sockets[2];
    bool waiting[2];
    for (int p = 0; p < 2; p++) {
        processes[p] = start(commands[p], &sockets[p]);
        waiting[p] = receive_token(sockets[p]);
    }
    for (int p = 0; waiting[0] || waiting[1]; p ^= 1)
        waiting[p] = waiting[p] && lend_token(sockets[p]);
    for (int p = 0; p < 2; p++) {
        close(sockets[p]);
        statuses[p] = sb_process_finish(processes[p], &outputs[p]);
    }
    if (pinned)
        sched_setaffinity(0, sizeof before, &before);
}

void sb_interleave_yield(void) {
    const char *given = getenv(VARIABLE);
    if (!given || sb_ranks() > 1 || sb_threads() > 1) // waiting threads would spin while the other runs
        return;
    const int socket = (int)strtol(given, NULL, 10);
    char *name = name_of(socket);
    if (strcmp(name, given) == 0)
        lend_token(socket);
    free(name);
}

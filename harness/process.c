#include "harness/process.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"

// The command behind a shell that changes the folder first. posix_spawn can do that only from glibc 2.29 on.
static const char **in_folder(const char *folder, const char *const *argv) {
    const char *const shell[] = {"/bin/sh", "-c", "CDPATH= cd -P -- \"$0\" && exec \"$@\"", folder};
    int n = 0;
    while (argv[n])
        n++;
    const char **command = sb_alloc(SB_LENGTH(shell) + n + 1, sizeof *command);
    memcpy(command, shell, sizeof shell);
    memcpy(command + SB_LENGTH(shell), argv, n * sizeof *argv);
    return command;
}

sb_process sb_process_start(const char *const *argv, const char *folder) {
    sb_process process = {.log = memfd_create("output", MFD_CLOEXEC)};
    if (process.log < 0)
        sb_abort("cannot start %s: %s", argv[0], strerror(errno));
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, process.log, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, process.log, STDERR_FILENO);
    const char **wrapped = folder ? in_folder(folder, argv) : NULL;
    char *const *command = (char *const *)(wrapped ? wrapped : argv);
    const int failure = posix_spawnp(&process.id, command[0], &actions, NULL, command, environ);
    free(wrapped);
    posix_spawn_file_actions_destroy(&actions);
    if (failure) {
        process.id = -1;
        dprintf(process.log, "cannot start %s: %s", argv[0], strerror(failure));
    }
    return process;
}

int sb_process_finish(sb_process process, char **output) {
    int status = 0;
    if (process.id > 0)
        TEMP_FAILURE_RETRY(waitpid(process.id, &status, 0));
    const off_t size = lseek(process.log, 0, SEEK_END);
    *output = sb_alloc(SB_MAX(size, 0) + 1, 1);
    if (size < 0 || pread(process.log, *output, size, 0) < 0)
        sb_abort("cannot read another program's output: %s", strerror(errno));
    close(process.log);
    if (process.id < 0)
        return 127;
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

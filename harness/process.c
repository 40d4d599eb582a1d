#include "harness/process.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"

int sb_process_run(const char *const *argv, const char *folder, char **output) {
    int ends[2];
    size_t size;
    FILE *text = open_memstream(output, &size);
    if (!text || pipe2(ends, O_CLOEXEC) != 0)
        sb_abort("cannot start %s: %s", argv[0], strerror(errno));
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
    if (folder)
        posix_spawn_file_actions_addchdir_np(&actions, folder);
    pid_t child;
    const int failure = posix_spawnp(&child, argv[0], &actions, NULL, (char *const *)argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    char chunk[4096];
    for (ssize_t n; (n = TEMP_FAILURE_RETRY(read(ends[0], chunk, sizeof chunk))) > 0;)
        fwrite(chunk, 1, n, text);
    close(ends[0]);
    int status = 0;
    if (failure)
        fprintf(text, "cannot start %s: %s", argv[0], strerror(failure));
    else
        TEMP_FAILURE_RETRY(waitpid(child, &status, 0));
    fclose(text);
    return failure ? 127 : WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

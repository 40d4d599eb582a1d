#include "bench/commands/commands.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "base/world.h"
#include "harness/markers.h"

// If a standard stream is closed, the next file to be opened would take its place, and get what is printed.
static void hold_standard_streams(void) {
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0)
            open("/dev/null", O_RDONLY); // takes the lowest free number, and refuses writes
}

static int run_and_report(sb_command *command, int argc, char **argv, const sb_binding *binding) {
    sb_error error = {{0}};
    int status = sb_parallel_check_launcher(&error) ? command(argc, argv, binding, &error) : SB_EXIT_INPUT;
    if (status != SB_EXIT_SUCCESS && *error.message)
        sb_warn("%s", error.message);
    if (status != SB_EXIT_INPUT && !sb_stdout_check(&error)) {
        sb_warn("%s", error.message);
        status = SB_EXIT_INPUT;
    }
    return status;
}

// The scripts behind make name a file for the exit status, since a launcher returns its own failures in the same way.
static void leave_status(int status) {
    const char *path = getenv("STRAINBENCH_STATUS");
    if (path && sb_rank() == 0)
        sb_file_write(path, (const char[]){(char)('0' + status), '\0'}, &(sb_error){{0}});
}

int sb_command_run(sb_command *command, bool parallel, int argc, char **argv, int skip) {
    hold_standard_streams();
    if (parallel) {
        sb_pinning_avoid_spinning(argv);
        sb_markers_init();
    }
    if (parallel || sb_parallel_launched())
        sb_parallel_start(&argc, &argv);
    sb_binding binding = {0};
    if (parallel)
        binding = sb_pinning_apply(sb_markers_start_threads);
    int status = SB_EXIT_SUCCESS;
    if (parallel || sb_rank() == 0)
        status = run_and_report(command, argc - skip, argv + skip, parallel ? &binding : NULL);
    leave_status(status);
    sb_broadcast(&status, sizeof status);
    sb_markers_close();
    sb_binding_clear(&binding);
    sb_parallel_stop();
    return status;
}

int sb_command_run_alone(sb_command *command, int argc, char **argv) {
    hold_standard_streams();
    return run_and_report(command, argc, argv, NULL);
}

// The subcommands. Each gets its own name as argv[0], and returns the exit status. With SB_EXIT_INPUT the error says
// why.
#pragma once

#include "harness/pinning.h"

// `binding` is NULL for the commands that only read and write files.
typedef int sb_command(int argc, char **argv, const sb_binding *binding, sb_error *error);

sb_command sb_command_bench, sb_command_explain, sb_command_solve, sb_command_machine, sb_command_doctor,
    sb_command_markers, sb_command_folder;
sb_command sb_command_report, sb_command_compare, sb_command_regress, sb_command_history, sb_command_export;

// Starts MPI, the markers and the threads if `parallel`, runs the command, prints its error once, and stops them again.
// A command whose standard output could not be written has failed.
int sb_command_run(sb_command *command, bool parallel, int argc, char **argv, int skip);

// The same without MPI even under a launcher, for a command that a rank may start as its child.
int sb_command_run_alone(sb_command *command, int argc, char **argv);

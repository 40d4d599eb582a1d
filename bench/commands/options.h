// Command lines, parsed and explained from one table. A subcommand lists its options, and begins with
//
//     if (!sb_command_line_read(&line, argc, argv, error))
//         return line.status;
#pragma once

#include "base/option.h"

// The options that several subcommands have, with the same names and limits in all.
sb_option sb_option_degree(int *degree, const char *help);
sb_option sb_option_refine(int *refine, const char *help);
sb_option sb_option_plan(int *count, const char *argument, const char *help);
sb_option sb_option_dofs_per_core(double *dofs);
sb_option sb_option_bandwidth_per_core(double *gigabytes_per_second);

typedef struct {
    const char *usage, *about, *example;
    const sb_option *options; // ends with an empty one
    int n_operands;
    const char **operands;
    const char *passed_prefix; // unknown options that begin with this are collected in `passed`
    int n_passed;
    char *passed[32];
    int status; // to exit with, if the command is not to run
} sb_command_line;

// Whether the command is to run: not after --help, which is answered here, nor after an error. argv[0] is the
// subcommand. Takes `--name value` and `--name=value`.
bool sb_command_line_read(sb_command_line *line, int argc, char **argv, sb_error *error);

#include "bench/commands/options.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "base/world.h"
#include "kernels/cell/basis.h"

sb_option sb_option_degree(int *degree, const char *help) {
    return (sb_option){
        .name = "degree", .argument = "P", .help = help, .integer = degree, .low = 1, .high = SB_MAX_DEGREE};
}

sb_option sb_option_refine(int *refine, const char *help) {
    return (sb_option){.name = "refine", .argument = "R", .help = help, .integer = refine, .high = 1000};
}

sb_option sb_option_plan(int *count, const char *argument, const char *help) {
    return (sb_option){.name = "plan", .argument = argument, .help = help, .integer = count, .low = 1, .high = 1 << 22};
}

sb_option sb_option_dofs_per_core(double *dofs) {
    return (sb_option){.name = "dofs-per-core",
                       .argument = "N",
                       .help = "of the kernels and the large solves (default: the size's own)",
                       .number = dofs,
                       .low = 1,
                       .high = 1e9};
}

sb_option sb_option_bandwidth_per_core(double *gigabytes_per_second) {
    return (sb_option){.name = "bandwidth-per-core",
                       .argument = "GB_PER_S",
                       .help = "what the tangent `auto` is to assume (default: measured)",
                       .number = gigabytes_per_second,
                       .low = 0.01,
                       .high = 1e4};
}

static void print_options(const sb_option *table) {
    for (const sb_option *option = table; !sb_option_ends_table(option); option++) {
        if (option->group) {
            print_options(option->group);
            continue;
        }
        char left[64], choices[256];
        snprintf(left, sizeof left, "--%s %s", option->name, option->argument ? option->argument : "");
        sb_option_list_choices(option, choices, sizeof choices);
        sb_say("  %-29s %s\n", left, option->help);
        if (*choices)
            sb_say("  %-29s one of: %s\n", "", choices);
    }
}

static void print_help(const sb_command_line *line) {
    sb_say("Usage: strainbench %s\n\n%s\n\nOptions:\n", line->usage, line->about);
    print_options(line->options);
    sb_say("  %-29s %s\n\nExample:\n  %s\n", "--help", "show this", line->example);
}

// A flag may be written as Google Benchmark's are, with =true or =false. `value` is NULL for the bare flag.
static bool store_flag(const sb_option *option, const char *value, sb_error *error) {
    *option->flag = !value || !strcmp(value, "true") || !strcmp(value, "1");
    if (!*option->flag && strcmp(value, "false") != 0 && strcmp(value, "0") != 0)
        return SB_FAIL(error, "--%s takes no value", option->name);
    return true;
}

// Reads the option at argv[*at], and moves past its value.
static bool read_option(sb_command_line *line, int argc, char **argv, int *at, sb_error *error) {
    char *word = argv[*at];
    const size_t length = strcspn(word, "=");
    const char *value = word[length] ? word + length + 1 : NULL;
    const sb_option *option = sb_starts_with(word, "--") ? sb_option_find(line->options, word + 2, length - 2) : NULL;
    if (!option) {
        if (!line->passed_prefix || !sb_starts_with(word, line->passed_prefix) ||
            line->n_passed == SB_LENGTH(line->passed))
            return SB_FAIL(error, "unknown option '%.*s'; see strainbench %s --help", (int)length, word, argv[0]);
        line->passed[line->n_passed++] = word;
        return true;
    }
    if (option->flag && !option->choices)
        return store_flag(option, value, error);
    if (!value && (*at + 1 == argc || sb_starts_with(argv[*at + 1], "--")))
        return SB_FAIL(error, "--%s needs a value: %s", option->name, option->argument);
    return sb_option_store(option, "--", value ? value : argv[++*at], error);
}

bool sb_command_line_read(sb_command_line *line, int argc, char **argv, sb_error *error) {
    line->status = SB_EXIT_SUCCESS;
    for (int at = 1; at < argc; at++)
        if (!strcmp(argv[at], "--help") || !strcmp(argv[at], "-h")) {
            print_help(line);
            return false;
        }
    line->status = SB_EXIT_INPUT;
    int operands = 0;
    for (int at = 1; at < argc; at++) {
        if (argv[at][0] == '-' && argv[at][1]) {
            if (!read_option(line, argc, argv, &at, error))
                return false;
        } else if (operands < line->n_operands) {
            line->operands[operands++] = argv[at];
        } else {
            return SB_FAIL(error, "unexpected argument '%s'; usage: strainbench %s", argv[at], line->usage);
        }
    }
    if (operands < line->n_operands)
        return SB_FAIL(error, "an argument is missing; usage: strainbench %s", line->usage);
    return true;
}

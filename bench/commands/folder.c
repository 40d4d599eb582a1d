// The scripts behind make choose their run's folder through this command, and so by the same rules as `bench`.
#include <string.h>

#include "base/memory.h"
#include "base/world.h"
#include "bench/commands/commands.h"
#include "bench/commands/options.h"
#include "bench/suite/run_folder.h"

static bool set_aside(const char *folder, const char *name, sb_error *error) {
    if (!name[strspn(name, ".")] || strchr(name, '/'))
        return SB_FAIL(error, "--set-aside takes the name of a file within the folder, and not '%s'", name);
    char *path = sb_format("%s/%s", folder, name);
    const bool ok = sb_run_set_aside(path, error);
    free(path);
    return ok;
}

int sb_command_folder(int argc, char **argv, const sb_binding *binding, sb_error *error) {
    (void)binding;
    const char *named = NULL;
    bool latest = false;
    sb_text_list earlier = {0};
    const sb_option options[] = {
        {.name = "out", .argument = "DIR", .help = "take this folder (default: a new one in results/)", .text = &named},
        {.name = "latest", .help = "without --out, take the latest run's folder if there is one", .flag = &latest},
        {.name = "set-aside", .argument = "NAME", .help = "rename NAME to NAME.bak (repeatable)", .texts = &earlier},
        {0},
    };
    sb_command_line line = {
        .usage = "folder [OPTIONS]",
        .about = "Makes the folder for a run, and prints its name.",
        .example = "strainbench machine --out \"$(strainbench folder)\"",
        .options = options,
    };
    if (!sb_command_line_read(&line, argc, argv, error))
        return line.status;
    char *folder = sb_run_folder(named, latest, error);
    bool ok = folder != NULL;
    for (int i = 0; ok && i < earlier.count; i++)
        ok = set_aside(folder, earlier.items[i], error);
    if (ok)
        sb_say("%s\n", folder);
    free(folder);
    return ok ? SB_EXIT_SUCCESS : SB_EXIT_INPUT;
}

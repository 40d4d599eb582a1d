// Opens the shared libraries that `bench --plugin` names. include/strainbench_plugin.h has their contract.
#pragma once

#include "harness/json.h"
#include "include/strainbench_plugin.h"

typedef struct {
    const char *file;
    const strainbench_plugin *functions;
    uint64_t checksum; // of the file, which tells one build of a plug-in from another
} sb_plugin;

enum { SB_MAX_PLUGINS = 32 };

typedef struct {
    int count;
    sb_plugin items[SB_MAX_PLUGINS];
} sb_plugins;

// Collective, and at most once in a process. The libraries stay open, since they may have started threads.
bool sb_plugins_load(sb_plugins *plugins, const char *const *files, int n, sb_error *error);

// Adds `plugins` to a run's context, if there are any.
void sb_plugins_describe(const sb_plugins *plugins, json_t *context);

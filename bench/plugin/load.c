#include "bench/plugin/load.h"

#include <dlfcn.h>
#include <fenv.h>
#include <inttypes.h>
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/world.h"
#include "bench/plugin/crash.h"

enum { LONGEST_NAME = 24 };

static bool take_checksum(sb_plugin *plugin, sb_error *error) {
    sb_bytes bytes;
    if (!sb_file_read(plugin->file, &bytes, error))
        return false;
    for (size_t i = 0; i < bytes.size; i++)
        plugin->checksum = sb_hash(plugin->checksum + (unsigned char)bytes.data[i] + 1);
    free(bytes.data);
    return true;
}

static bool open_library(sb_plugin *plugin, sb_error *error) {
    // Without a slash, dlopen would search the system's folders and not the current one.
    char *path = sb_format("%s%s", strchr(plugin->file, '/') ? "" : "./", plugin->file);
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    free(path);
    if (!library)
        return SB_FAIL(error, "%s", dlerror());
    const strainbench_plugin *(*get_plugin)(void) = dlsym(library, "strainbench_get_plugin");
    if (!get_plugin)
        return SB_FAIL(error, "it does not export the function strainbench_get_plugin");
    plugin->functions = get_plugin();
    return plugin->functions || SB_FAIL(error, "strainbench_get_plugin returned NULL");
}

// The name becomes part of regular expressions, LIKWID's regions and the report's files.
static bool is_valid_name(const char *name) {
    const size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_");
    return length > 0 && length <= LONGEST_NAME && name[length] == '\0';
}

// The version comes first, since it says which other fields there are.
static bool check_fields(const strainbench_plugin *functions, sb_error *error) {
    if (functions->version < 1 || functions->version > STRAINBENCH_PLUGIN_VERSION)
        return SB_FAIL(error, "it is for version %d of strainbench_plugin.h, and this strainbench has version %d",
                       functions->version, STRAINBENCH_PLUGIN_VERSION);
    if (!functions->name || !is_valid_name(functions->name))
        return SB_FAIL(error, "its name '%s' is not 1 to %d letters, digits, '-' or '_'",
                       functions->name ? functions->name : "", LONGEST_NAME);
    const char *missing = !functions->create      ? "create"
                          : !functions->linearize ? "linearize"
                          : !functions->apply     ? "apply"
                                                  : NULL;
    return !missing || SB_FAIL(error, "it has no function '%s'", missing);
}

static bool load_here(sb_plugin *plugin, sb_error *error) {
    if (!take_checksum(plugin, error))
        return false;
    // A library that was linked with -ffast-math would change the floating-point mode of strainbench's own kernels.
    fenv_t environment;
    fegetenv(&environment);
    sb_crash_enter(plugin->file, "its start-up");
    const bool ok = open_library(plugin, error) && check_fields(plugin->functions, error);
    sb_crash_leave();
    fesetenv(&environment);
    return ok;
}

static bool is_same_on_all_ranks(const sb_plugin *plugin, sb_error *error) {
    uint64_t first = plugin->checksum;
    sb_broadcast(&first, sizeof first);
    return sb_all(first == plugin->checksum) || SB_FAIL(error, "the ranks see different files of that name");
}

static bool has_new_name(const sb_plugins *plugins, const sb_plugin *plugin, sb_error *error) {
    SB_EACH (const sb_plugin, other, plugins->items, plugins->count)
        if (strcmp(other->functions->name, plugin->functions->name) == 0)
            return SB_FAIL(error, "its name '%s' is also that of %s", plugin->functions->name, other->file);
    return true;
}

bool sb_plugins_load(sb_plugins *plugins, const char *const *files, int n, sb_error *error) {
    *plugins = (sb_plugins){0};
    if (n > SB_MAX_PLUGINS)
        return SB_FAIL(error, "a run takes at most %d plug-ins", SB_MAX_PLUGINS);
    if (n > 0)
        sb_crash_install_handlers();
    for (int i = 0; i < n; i++) {
        sb_plugin plugin = {.file = files[i]};
        const bool loaded = load_here(&plugin, error) && has_new_name(plugins, &plugin, error);
        if (!sb_agree(loaded, error) || !is_same_on_all_ranks(&plugin, error)) {
            sb_error_prefix(error, "cannot use the plug-in %s", files[i]);
            return false;
        }
        plugins->items[plugins->count++] = plugin;
    }
    return true;
}

void sb_plugins_describe(const sb_plugins *plugins, json_t *context) {
    if (plugins->count == 0)
        return;
    json_t *list = json_array();
    SB_EACH (const sb_plugin, plugin, plugins->items, plugins->count) {
        json_t *entry = json_object();
        sb_json_set_text(entry, "name", plugin->functions->name);
        sb_json_set_text(entry, "about", plugin->functions->about ? plugin->functions->about : "");
        json_object_set_new(entry, "checksum", json_sprintf("%016" PRIx64, plugin->checksum));
        json_array_append_new(list, entry);
    }
    json_object_set_new(context, "plugins", list);
}

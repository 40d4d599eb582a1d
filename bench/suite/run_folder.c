#include "bench/suite/run_folder.h"

#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/world.h"
#include "bench/suite/build_info.h"
#include "harness/gbench.h"
#include "harness/results.h"
#include "roofline/regression/contexts.h"

// The link is replaced in one step, so that another job never finds it missing.
static void point_latest_at(const char *folder) {
    char *link = sb_format("%s/latest.tmp", folder);
    if (symlink(strrchr(folder, '/') + 1, link) != 0 || rename(link, SB_LATEST_RUN) != 0)
        sb_warn("warning: cannot point %s at %s: %s", SB_LATEST_RUN, folder, strerror(errno));
    unlink(link);
    free(link);
}

// Of the jobs that start in the same second, one alone succeeds in making each name.
static char *make_new_folder(sb_error *error) {
    if (!sb_folder_prepare("results", error))
        return NULL;
    char stamp[32];
    const time_t now = time(NULL);
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime(&now));
    for (int n = 1;; n++) {
        char *folder = sb_format(n == 1 ? "results/%s" : "results/%s-%d", stamp, n);
        if (mkdir(folder, 0777) == 0) {
            point_latest_at(folder);
            return folder;
        }
        free(folder);
        if (errno != EEXIST) {
            sb_error_set(error, "cannot create a folder in results: %s", strerror(errno));
            return NULL;
        }
    }
}

// The folder's own name, since another job may move the link.
static char *latest_folder(void) {
    char target[PATH_MAX] = "";
    const bool is_link = readlink(SB_LATEST_RUN, target, sizeof target - 1) > 0;
    return is_link ? sb_path_beside(SB_LATEST_RUN, target) : sb_format("%s", SB_LATEST_RUN);
}

char *sb_run_folder(const char *named, bool prefer_latest, sb_error *error) {
    if (!named && !(prefer_latest && sb_is_folder(SB_LATEST_RUN)))
        return make_new_folder(error);
    char *folder = named ? sb_format("%s", named) : latest_folder();
    if (sb_folder_prepare(folder, error))
        return folder;
    free(folder);
    return NULL;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *position) {
    (void)status;
    (void)type;
    (void)position;
    return remove(path);
}

bool sb_run_set_aside(const char *path, sb_error *error) {
    enum { OPEN_FOLDERS = 16 };
    if (!sb_file_exists(path))
        return true;
    char *backup = sb_format("%s.bak", path);
    nftw(backup, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS); // if that fails, so does the renaming
    const bool ok =
        rename(path, backup) == 0 || SB_FAIL(error, "cannot keep the earlier run as %s: %s", backup, strerror(errno));
    free(backup);
    return ok;
}

// Whether the keys have the same value in both contexts, or are missing from both.
static bool agree_in(const char *const *keys, const json_t *earlier, const json_t *context, sb_error *difference) {
    for (; *keys; keys++) {
        const json_t *values[2] = {json_object_get(earlier, *keys), json_object_get(context, *keys)};
        if (values[0] == values[1] || json_equal(values[0], values[1]))
            continue;
        char *then = json_dumps(values[0], JSON_ENCODE_ANY);
        char *now = json_dumps(values[1], JSON_ENCODE_ANY);
        sb_error_set(difference, "its %s differs from this one's: it was %.300s, and is now %.300s", *keys,
                     then ? then : "not set", now ? now : "not set");
        free(then);
        free(now);
        return false;
    }
    return true;
}

// The hosts and the launcher may differ, since a job that is requeued gets other nodes.
static bool agree_in_circumstances(const json_t *earlier, const json_t *context, sb_error *error) {
    json_t *differences = sb_context_differences((const json_t *[]){earlier, context}, 2);
    bool agree = true;
    for (size_t i = 0; agree && i < json_array_size(differences); i++) {
        const json_t *difference = json_array_get(differences, i);
        const json_t *values = json_object_get(difference, "values");
        agree = json_is_true(json_object_get(difference, "placement")) ||
                SB_FAIL(error, "its %s differs from this one's: it was \"%.300s\", and is now \"%.300s\"",
                        sb_json_text(difference, "name"), json_string_value(json_array_get(values, 0)),
                        json_string_value(json_array_get(values, 1)));
    }
    json_decref(differences);
    return agree;
}

// Whether the times of two runs can stand in one file. The build's identifier comes last, since every other difference
// between two builds says more.
static bool are_alike(const json_t *earlier, const json_t *context, sb_error *difference) {
    static const char *const settings[] = {"size",    "problem",  "refine",      "degree",   "dofs_per_core",
                                           "ranks",   "threads",  "round",       "label",    "bandwidth_per_core",
                                           "plugins", "counters", "papi_events", "compiler", "commit",
                                           NULL};
    return agree_in(settings, earlier, context, difference) && agree_in_circumstances(earlier, context, difference) &&
           agree_in((const char *[]){"build_id", NULL}, earlier, context, difference);
}

bool sb_run_inherit(const char *path, const json_t *context, json_t *entries, sb_error *error) {
    if (!sb_file_exists(path))
        return true;
    sb_results *old = sb_results_read(path, error);
    if (!old)
        return false;
    sb_error difference;
    const bool alike = are_alike(old->context, context, &difference);
    if (!alike)
        sb_warn("warning: the run in %s is set aside as %s.bak, since %s", path, path, difference.message);
    else
        json_array_extend(entries, json_object_get(old->root, "benchmarks"));
    sb_results_destroy(old);
    return alike || sb_run_set_aside(path, error);
}

// Lists the date and the hosts of each earlier part of the run, since the context's own are those of the last part.
static void remember_earlier_parts(json_t *context, const json_t *earlier) {
    json_t *parts = json_array();
    json_array_extend(parts, json_object_get(earlier, "resumed_from"));
    json_array_append_new(parts, json_pack("{s:O?, s:O?}", "date", json_object_get(earlier, "date"), "hosts",
                                           json_object_get(json_object_get(earlier, "environment"), "hosts")));
    json_object_set_new(context, "resumed_from", parts);
}

static bool take_over(sb_run *run, const sb_results *old, sb_error *error) {
    if (!json_object_get(run->context, "label") && json_object_get(old->context, "label"))
        json_object_set(run->context, "label", json_object_get(old->context, "label"));
    if (!are_alike(old->context, run->context, error)) {
        sb_error_prefix(error, "cannot resume the run in %s", run->folder);
        return false;
    }
    remember_earlier_parts(run->context, old->context);
    size_t i;
    json_t *entry;
    json_array_foreach (json_object_get(old->root, "benchmarks"), i, entry)
        if (sb_results_timed(old, "%s", sb_json_text(entry, "run_name")))
            json_array_append(run->entries, entry);
    return true;
}

static bool open_here(sb_run *run, const char *folder, bool resume, sb_error *error) {
    run->folder = sb_run_folder(folder, resume, error);
    if (!run->folder)
        return false;
    char *path = sb_format("%s/benchmarks.json", run->folder);
    bool ok = sb_file_check_writable(path, error);
    if (ok && json_object_get(run->context, "round")) {
        ok = sb_run_inherit(path, run->context, run->entries, error);
    } else if (ok && sb_file_exists(path) && resume) {
        sb_results *old = sb_results_read(path, error);
        ok = old && take_over(run, old, error);
        sb_results_destroy(old);
    } else if (ok) {
        ok = sb_run_set_aside(path, error);
    }
    free(path);
    return ok;
}

bool sb_run_open(sb_run *run, const char *folder, bool resume, const sb_binding *binding, json_t *settings,
                 sb_error *error) {
    char *empty = sb_gbench_empty_report();
    *run = (sb_run){.root = sb_json_parse("Google Benchmark's context", empty, error)};
    free(empty);
    if (!run->root)
        sb_abort("%s", error->message);
    run->context = json_object_get(run->root, "context");
    run->entries = json_object_get(run->root, "benchmarks");
    sb_describe_run(run->context, binding);
    json_object_update_new(run->context, settings);
    return sb_agree(sb_rank() > 0 || open_here(run, folder, resume, error), error);
}

bool sb_run_save(const sb_run *run, sb_error *error) {
    char *path = sb_format("%s/benchmarks.json", run->folder ? run->folder : "");
    const bool ok = sb_rank() > 0 || sb_json_write(path, run->root, error);
    free(path);
    return sb_agree(ok, error);
}

void sb_run_clear(sb_run *run) {
    free(run->folder);
    json_decref(run->root);
}

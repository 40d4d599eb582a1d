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

static const char LATEST[] = "results/latest";

// The link is replaced in one step, so that another job never finds it missing.
static void point_latest_at(const char *folder) {
    char *link = sb_format("%s/latest.tmp", folder);
    if (symlink(strrchr(folder, '/') + 1, link) != 0 || rename(link, LATEST) != 0)
        sb_warn("warning: cannot point %s at %s: %s", LATEST, folder, strerror(errno));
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
    const bool is_link = readlink(LATEST, target, sizeof target - 1) > 0;
    return is_link ? sb_path_beside(LATEST, target) : sb_format("%s", LATEST);
}

char *sb_run_folder(const char *named, bool prefer_latest, sb_error *error) {
    if (!named && !(prefer_latest && sb_is_folder(LATEST)))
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

// The first setting in which two runs' contexts differ, or NULL if their times can stand in one file.
static const char *first_difference(const json_t *context, const json_t *other) {
    static const char *const same[] = {"size",    "problem",  "refine",        "ranks",
                                       "threads", "simd",     "cpu_model",     "commit",
                                       "flags",   "counters", "dofs_per_core", "bandwidth_per_core",
                                       "round",   "degree"};
    for (int k = 0; k < SB_LENGTH(same); k++) {
        const json_t *value = json_object_get(context, same[k]);
        const json_t *other_value = json_object_get(other, same[k]);
        if (value != other_value && !json_equal(value, other_value))
            return same[k];
    }
    return NULL;
}

bool sb_run_inherit(const char *path, const json_t *context, json_t *entries, sb_error *error) {
    if (!sb_file_exists(path))
        return true;
    sb_results *old = sb_results_read(path, error);
    if (!old)
        return false;
    const char *difference = first_difference(context, old->context);
    if (difference)
        sb_warn("warning: the results in %s differ in their %s, and are set aside as %s.bak", path, difference, path);
    else
        json_array_extend(entries, json_object_get(old->root, "benchmarks"));
    sb_results_destroy(old);
    return !difference || sb_run_set_aside(path, error);
}

static bool take_over(sb_run *run, const sb_results *old, sb_error *error) {
    const char *difference = first_difference(run->context, old->context);
    if (difference)
        return SB_FAIL(error, "cannot resume the run in %s: its %s differs from this one's", run->folder, difference);
    size_t i;
    json_t *entry;
    json_array_foreach (json_object_get(old->root, "benchmarks"), i, entry)
        if (sb_results_timed(old, "%s", sb_json_text(entry, "run_name")))
            json_array_append(run->entries, entry);
    return true;
}

static bool open_here(sb_run *run, const char *folder, bool resume, sb_error *error) {
    if (resume && !folder && !sb_is_folder(LATEST))
        return SB_FAIL(error, "there is no %s to resume: name the run's folder with --out", LATEST);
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

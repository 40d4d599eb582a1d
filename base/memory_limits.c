// How much memory there is, as Linux tells it under /proc and /sys.
#include <limits.h>
#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>

#include "base/memory.h"

// Estimates may be this much too low, and the kernel needs some memory for page tables.
static const double USABLE_SHARE = 0.92;
// Address space goes further than the pages in use: large arrays are aligned to huge pages, others are allocated for
// the worst case, and OpenBLAS maps 128 MiB on its first call.
static const double MAPPED_PER_USED = 1.25;
static const double MAPPED_BY_LIBRARIES = 200e6;

// The number after `key` at the start of a line of the file, or `otherwise`.
static double read_number(const char *folder, const char *name, const char *key, double otherwise) {
    char *path = sb_format("%s/%s", folder, name);
    FILE *file = fopen(path, "r");
    free(path);
    double result = otherwise;
    for (char line[256]; file && fgets(line, sizeof line, file);)
        if (strncmp(line, key, strlen(key)) == 0) {
            char *end;
            const double value = strtod(line + strlen(key), &end);
            if (end > line + strlen(key))
                result = value;
            break;
        }
    if (file)
        fclose(file);
    return result;
}

// What the two versions of control groups call things.
typedef struct {
    const char *file_system;
    const char *controller; // as /proc/self/cgroup and the mount's options name it
    const char *limit;
    const char *throttle; // a second limit, past which the group is slowed to a crawl
    const char *usage;
    const char *reclaimable[2]; // in memory.stat: the page cache, without shared memory
} cgroup_version;

static const cgroup_version cgroup_versions[] = {
    {.file_system = "cgroup",
     .controller = "memory",
     .limit = "memory.limit_in_bytes",
     .usage = "memory.usage_in_bytes",
     .reclaimable = {"total_active_file ", "total_inactive_file "}},
    {.file_system = "cgroup2",
     .limit = "memory.max",
     .throttle = "memory.high",
     .usage = "memory.current",
     .reclaimable = {"active_file ", "inactive_file "}},
};

static bool lists(char *comma_separated, const char *word) {
    while (comma_separated)
        if (strcmp(strsep(&comma_separated, ","), word) == 0)
            return true;
    return false;
}

static FILE *open_own(const char *root, const char *name) {
    char *path = sb_format("%s/proc/self/%s", root, name);
    FILE *file = fopen(path, "r");
    free(path);
    return file;
}

// This process's group, from lines like "4:cpu,memory:/slurm/job_7", or "0::/job_7" in version 2. NULL if it has none.
static char *own_group(const char *root, const cgroup_version *version) {
    FILE *file = open_own(root, "cgroup");
    char *group = NULL;
    for (char line[PATH_MAX]; file && !group && fgets(line, sizeof line, file);) {
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        if (rest && lists(controllers, version->controller ? version->controller : ""))
            group = sb_format("%s", strsep(&rest, "\n"));
    }
    if (file)
        fclose(file);
    return group;
}

static double group_headroom(const char *folder, const cgroup_version *version) {
    double limit = read_number(folder, version->limit, "", INFINITY);
    if (version->throttle)
        limit = fmin(limit, read_number(folder, version->throttle, "", INFINITY));
    double used = read_number(folder, version->usage, "", 0);
    for (int i = 0; i < SB_LENGTH(version->reclaimable); i++)
        used -= read_number(folder, "memory.stat", version->reclaimable[i], 0);
    return fmax(limit - used, 0);
}

// A batch system sets its limit on some ancestor of the process's group, so this climbs from there to the mount.
static double least_headroom(const char *root, const char *mount, const char *group, const cgroup_version *version) {
    char *folder = sb_format("%s%s%s", root, mount, group);
    char *below_mount = folder + strlen(root) + strlen(mount);
    double least = group_headroom(folder, version);
    for (char *slash; (slash = strrchr(below_mount, '/'));) {
        *slash = '\0';
        least = fmin(least, group_headroom(folder, version));
    }
    free(folder);
    return least;
}

// Lines of mountinfo read "ID PARENT DEVICE TOP MOUNT ... - FILE_SYSTEM SOURCE OPTIONS". TOP is the group that appears
// at MOUNT, which in a container need not be the root.
static double version_headroom(const char *root, const cgroup_version *version) {
    char *group = own_group(root, version);
    FILE *mounts = group ? open_own(root, "mountinfo") : NULL;
    double least = INFINITY;
    for (char line[PATH_MAX]; mounts && fgets(line, sizeof line, mounts);) {
        char top[1024], mount[1024], file_system[16], options[256];
        const char *dash = strstr(line, " - ");
        if (!dash || sscanf(line, "%*s %*s %*s %1023s %1023s", top, mount) != 2 ||
            sscanf(dash, " - %15s %*s %255s", file_system, options) != 2)
            continue;
        if (strcmp(file_system, version->file_system) != 0 ||
            (version->controller && !lists(options, version->controller)))
            continue;
        const size_t hidden = strcmp(top, "/") == 0 ? 0 : strlen(top);
        if (strncmp(group, top, hidden) == 0 && (group[hidden] == '/' || group[hidden] == '\0'))
            least = fmin(least, least_headroom(root, mount, group + hidden, version));
    }
    if (mounts)
        fclose(mounts);
    free(group);
    return least;
}

double sb_memory_in_cgroup(const char *root) {
    double least = INFINITY;
    for (int v = 0; v < SB_LENGTH(cgroup_versions); v++)
        least = fmin(least, version_headroom(root, &cgroup_versions[v]));
    return least;
}

static double own_status(const char *key) {
    return 1024 * read_number("/proc/self", "status", key, 0);
}

static double free_on_node(void) {
    malloc_trim(0); // what this process has freed counts too
    return 1024 * read_number("/proc", "meminfo", "MemAvailable:", INFINITY);
}

double sb_memory_available(void) {
    const double on_node = free_on_node();
    return fmin(on_node, sb_memory_in_cgroup(""));
}

static const struct {
    int resource;
    const char *usage; // in /proc/self/status
    const char *name;
} process_limits[] = {
    {.resource = RLIMIT_AS, .usage = "VmSize:", .name = "ulimit -v"},
    {.resource = RLIMIT_DATA, .usage = "VmData:", .name = "ulimit -d"},
};

// The bytes that this process can still allocate under one such ulimit.
static double process_headroom(int which) {
    struct rlimit limit;
    if (getrlimit(process_limits[which].resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    const double unmapped = (double)limit.rlim_cur - own_status(process_limits[which].usage);
    return fmax(unmapped - MAPPED_BY_LIBRARIES, 0) / MAPPED_PER_USED;
}

double sb_memory_share(int node_ranks) {
    double share = sb_memory_available() / node_ranks;
    for (int i = 0; i < SB_LENGTH(process_limits); i++)
        share = fmin(share, process_headroom(i));
    return share;
}

bool sb_memory_fits(double rank_bytes, double node_bytes, sb_error *error) {
    const double on_node = free_on_node();
    const double in_group = sb_memory_in_cgroup("");
    const double available = fmin(on_node, in_group);
    if (node_bytes > USABLE_SHARE * available)
        return SB_FAIL(error, "it needs about %.3g GB of memory on a node, and %.3g GB are available%s",
                       node_bytes / 1e9, available / 1e9, in_group < on_node ? " under the cgroup's limit" : "");
    for (int i = 0; i < SB_LENGTH(process_limits); i++)
        if (rank_bytes > process_headroom(i))
            return SB_FAIL(error, "it needs about %.3g GB of memory on a rank, and %s leaves room for %.3g GB",
                           rank_bytes / 1e9, process_limits[i].name, process_headroom(i) / 1e9);
    return true;
}

double sb_memory_resident(void) {
    return own_status("VmRSS:");
}

double sb_memory_peak(void) {
    return own_status("VmHWM:");
}

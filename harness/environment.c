#include "harness/environment.h"

#include <fnmatch.h>
#include <string.h>
#include <sys/utsname.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/world.h"

static char *read_text(const char *root, const char *path) {
    char *file = sb_format("%s%s", root, path);
    sb_bytes bytes;
    const bool ok = sb_file_read(file, &bytes, &(sb_error){{0}});
    free(file);
    return ok ? bytes.data : sb_format("%s", "");
}

char *sb_kernel_setting(const char *root, const char *path) {
    char *text = read_text(root, path);
    text[strcspn(text, "\n")] = '\0';
    return text;
}

// The part of `text` between the first `opening` and the next of the characters `closing`, or null. Frees the text.
static json_t *take_between(char *text, const char *opening, const char *closing) {
    char *part = strstr(text, opening);
    if (part) {
        part += strlen(opening);
        part[strcspn(part, closing)] = '\0';
    }
    json_t *value = part && *part ? sb_json_from_text(part) : json_null();
    free(text);
    return value;
}

// Whether a setting that is a number differs from `off`, or null.
static json_t *is_on(const char *root, const char *path, long off) {
    char *text = sb_kernel_setting(root, path);
    long number;
    json_t *value = sb_parse_integer(text, &number) ? json_boolean(number != off) : json_null();
    free(text);
    return value;
}

// Intel's frequency driver has a switch of its own, with the opposite sense.
static json_t *read_boost(const char *root) {
    json_t *boost = is_on(root, "/sys/devices/system/cpu/intel_pstate/no_turbo", 1);
    return json_is_null(boost) ? is_on(root, "/sys/devices/system/cpu/cpufreq/boost", 0) : boost;
}

json_t *sb_environment_of_node(const char *root, int cpu) {
    char governor[96];
    snprintf(governor, sizeof governor, "/sys/devices/system/cpu/cpu%d/cpufreq/scaling_governor", cpu);
    json_t *node = json_object();
    json_object_set_new(node, "kernel", take_between(read_text(root, "/proc/sys/kernel/osrelease"), "", "\n"));
    json_object_set_new(node, "system", take_between(read_text(root, "/etc/os-release"), "PRETTY_NAME=\"", "\""));
    json_object_set_new(node, "governor", take_between(read_text(root, governor), "", "\n"));
    json_object_set_new(node, "boost", read_boost(root));
    json_object_set_new(node, "smt", is_on(root, "/sys/devices/system/cpu/smt/active", 0));
    json_object_set_new(node, "huge_pages",
                        take_between(read_text(root, "/sys/kernel/mm/transparent_hugepage/enabled"), "[", "]"));
    json_object_set_new(node, "numa_balancing", is_on(root, "/proc/sys/kernel/numa_balancing", 0));
    return node;
}

// The launchers keep addresses and keys in variables of the same families as their tuning, so the patterns are narrow.
static const char *const BEAR_ON_SPEED[] = {
    // Threads
    "OMP_*", "GOMP_*", "KMP_*", "*_NUM_THREADS", "OPENBLAS_CORETYPE", "HWLOC_SYNTHETIC",
    // Memory and libraries
    "MALLOC_*", "GLIBC_TUNABLES", "HUGETLB_*", "LD_PRELOAD", "PETSC_OPTIONS",
    // MPI
    "OMPI_MCA_btl*", "OMPI_MCA_coll*", "OMPI_MCA_mtl*", "OMPI_MCA_osc*", "OMPI_MCA_pml*", "OMPI_MCA_smsc*",
    "OMPI_MCA_mpi_yield_when_idle", "OMPI_MCA_mpi_leave_pinned", "MPICH_ASYNC_PROGRESS", "MPICH_OFI_*", "MPICH_SMP_*",
    "MPICH_RANK_REORDER_METHOD", "MPICH_COLL_*", "MPIR_CVAR_*_ALGORITHM", "MPIR_CVAR_NOLOCAL", "I_MPI_ADJUST_*",
    "I_MPI_FABRICS", "I_MPI_OFI_PROVIDER", "I_MPI_PIN", "I_MPI_PIN_DOMAIN", "I_MPI_PIN_ORDER", "I_MPI_SHM*",
    // Networks
    "UCX_TLS", "UCX_NET_DEVICES", "UCX_RNDV_*", "FI_PROVIDER", "FI_CXI_RX_MATCH_MODE",
    // Slurm
    "SLURM_CPU_FREQ_REQ", "SLURM_HINT", NULL};

static const char *const PRIVATE[] = {"*KEY*",  "*TOKEN*", "*SECRET*", "*PASSW*", "*AUTH*",     "*_if_*",
                                      "*_DIR*", "*_dir*",  "*PATH*",   "*_ROOT",  "KMP_*_LIB*", NULL};

static bool matches_any(const char *const *patterns, const char *name) {
    for (; *patterns; patterns++)
        if (fnmatch(*patterns, name, 0) == 0)
            return true;
    return false;
}

// Turns "/home/ann/a.so:b.so" into "a.so:b.so", in place.
static void drop_folders(char *text) {
    char *end = text;
    char *word = text;
    for (const char *c = text; *c; c++) {
        if (*c == '/') {
            end = word;
            continue;
        }
        *end++ = *c;
        if (strchr(" :,=", *c))
            word = end;
    }
    *end = '\0';
}

json_t *sb_environment_variables(const char *entries, size_t size) {
    json_t *variables = json_object();
    for (const char *entry = entries; entry < entries + size; entry += strlen(entry) + 1) {
        char *copy = sb_repair_utf8(sb_format("%s", entry));
        char *value = copy;
        const char *name = strsep(&value, "=");
        if (value && matches_any(BEAR_ON_SPEED, name) && !matches_any(PRIVATE, name)) {
            drop_folders(value);
            sb_json_set_text(variables, name, value);
        }
        free(copy);
    }
    return variables;
}

// The variables with which the program started, without those that it or MPI has set since.
static json_t *initial_variables(void) {
    sb_bytes entries;
    if (!sb_file_read("/proc/self/environ", &entries, &(sb_error){{0}}))
        return json_null();
    json_t *variables = sb_environment_variables(entries.data, entries.size);
    free(entries.data);
    return variables;
}

// The library's name and version. The rest of its text says who built it, and where.
static json_t *name_mpi(void) {
    char version[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    MPI_Get_library_version(version, &length);
    char *end = version;
    for (const char *c = version; *c && !strchr(",\n", *c); c++) {
        const bool is_blank = strchr(" \t", *c) != NULL;
        if (!is_blank)
            *end++ = *c;
        else if (end > version && end[-1] != ' ')
            *end++ = ' ';
    }
    *end = '\0';
    return sb_json_from_text(sb_trim(version));
}

// The scripts behind make pass on their command line. Other launchers are known by the variables that they set.
static json_t *name_launcher(void) {
    const char *command = getenv("STRAINBENCH_LAUNCHER");
    if (command && *command) {
        char *words = sb_format("%s", command);
        drop_folders(words);
        return take_between(words, "", "");
    }
    if (getenv("OMPI_COMM_WORLD_SIZE") || getenv("MPI_LOCALNRANKS") || getenv("PALS_RANKID"))
        return json_string("mpiexec");
    if (!sb_parallel_launched() && sb_ranks() == 1)
        return json_string("none");
    return getenv("SLURM_STEP_ID") ? json_string("srun") : json_null();
}

// Collective. An array with the `host`, the `ranks` and the `settings` of each node, in the order of the ranks.
static json_t *gather_nodes(int cpu) {
    char *line = NULL;
    if (sb_node_rank() == 0) {
        struct utsname names;
        uname(&names);
        json_t *node = json_pack("{s:o, s:i, s:o}", "host", sb_json_from_text(names.nodename), "ranks", sb_node_ranks(),
                                 "settings", sb_environment_of_node("", cpu));
        line = json_dumps(node, JSON_COMPACT);
        json_decref(node);
    }
    size_t size;
    char *lines = sb_team_gather(sb_world(), line, line ? strlen(line) + 1 : 0, &size);
    json_t *nodes = json_array();
    for (const char *at = lines; at < lines + size; at += strlen(at) + 1)
        json_array_append_new(nodes, json_loads(at, 0, NULL));
    free(lines);
    free(line);
    return nodes;
}

// Each setting of `settings` that is not the same in `usual`.
static json_t *exceptions_to(const json_t *usual, json_t *settings) {
    json_t *exceptions = json_object();
    const char *key;
    json_t *value;
    json_object_foreach (settings, key, value)
        if (!json_equal(value, json_object_get(usual, key)))
            json_object_set(exceptions, key, value);
    return exceptions;
}

json_t *sb_environment_describe(int cpu) {
    json_t *nodes = gather_nodes(cpu);
    json_t *first = json_object_get(json_array_get(nodes, 0), "settings");
    json_t *hosts = json_array();
    json_t *ranks = json_array();
    json_t *odd_hosts = json_object();
    size_t i;
    json_t *node;
    json_array_foreach (nodes, i, node) {
        json_t *settings = json_object_get(node, "settings");
        json_array_append(hosts, json_object_get(node, "host"));
        json_array_append(ranks, json_object_get(node, "ranks"));
        if (!json_equal(settings, first))
            json_object_set_new(odd_hosts, sb_json_text(node, "host"), exceptions_to(first, settings));
    }
    json_t *environment = json_copy(first);
    json_object_set_new(environment, "mpi", name_mpi());
    json_object_set_new(environment, "hosts", hosts);
    json_object_set_new(environment, "ranks_per_host", ranks);
    json_object_set_new(environment, "odd_hosts", odd_hosts);
    json_object_set_new(environment, "launcher", name_launcher());
    json_object_set_new(environment, "variables", initial_variables());
    json_decref(nodes);
    return environment;
}

#include "harness/pinning.h"

#include <limits.h>
#include <omp.h>
#include <sched.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/world.h"
#include "harness/caches.h"
#include "harness/cpu_sets.h"

#ifdef __clang__
// PETSc's dependencies load GNU's OpenMP beside LLVM's. Under OMP_PROC_BIND it binds the first thread as it is loaded,
// and LLVM's would then take that one CPU for all there are. So the set is saved before any library starts, and put
// back.
static cpu_set_t initial_cpus[8];

static void save_cpus(void) {
    sched_getaffinity(0, sizeof initial_cpus, initial_cpus);
}
__attribute__((section(".preinit_array"), used)) static void (*const before_libraries)(void) = save_cpus;

__attribute__((constructor)) static void restore_cpus(void) {
    if ((getenv("OMP_PROC_BIND") || getenv("OMP_PLACES")) && !getenv("LIKWID_PIN"))
        sched_setaffinity(0, sizeof initial_cpus, initial_cpus);
}
#endif

// The positive number with which an environment variable begins.
static int variable(const char *name, int otherwise) {
    const char *text = getenv(name);
    const long value = text ? strtol(text, NULL, 10) : 0;
    return value > 0 && value <= INT_MAX ? (int)value : otherwise;
}

void sb_pinning_avoid_spinning(char **argv) {
    const long ranks = variable("OMPI_COMM_WORLD_LOCAL_SIZE", variable("MPI_LOCALNRANKS", 1));
    const long threads = variable("OMP_NUM_THREADS", 1);
    if (ranks > 1 && threads > 1 && ranks * threads > sysconf(_SC_NPROCESSORS_ONLN) && !getenv("OMP_WAIT_POLICY")) {
        setenv("OMP_WAIT_POLICY", "passive", 1);
        setenv("OMPI_MCA_mpi_yield_when_idle", "1", 0);
        execv("/proc/self/exe", argv);
    }
}

// likwid-pin binds the process to its first CPU alone, and names them all in LIKWID_PIN.
static void launcher_set(hwloc_topology_t topology, hwloc_bitmap_t set) {
    if (getenv("LIKWID_PIN") && hwloc_bitmap_list_sscanf(set, getenv("LIKWID_PIN")) == 0 && !hwloc_bitmap_iszero(set))
        return;
    if (hwloc_get_cpubind(topology, set, HWLOC_CPUBIND_PROCESS) != 0)
        hwloc_bitmap_copy(set, hwloc_topology_get_allowed_cpuset(topology));
    for (int place = 0; place < omp_get_num_places(); place++) { // OpenMP has already narrowed the first thread's set
        int *cpus = sb_alloc(omp_get_place_num_procs(place), sizeof *cpus);
        omp_get_place_proc_ids(place, cpus);
        for (int i = 0; i < omp_get_place_num_procs(place); i++)
            hwloc_bitmap_set(set, cpus[i]);
        free(cpus);
    }
}

static int count_covering(hwloc_topology_t topology, hwloc_const_bitmap_t set, hwloc_obj_type_t type) {
    int n = 0;
    for (hwloc_obj_t object = NULL; (object = hwloc_get_next_obj_by_type(topology, type, object));)
        n += hwloc_bitmap_intersects(object->cpuset, set);
    return n;
}

// The CPUs that the launcher gave to this rank, and to its peers: those ranks of the node that got the same ones.
typedef struct {
    int n_cpus;
    int n_cores;
    int *cpus;     // one of each core, and then the cores' other CPUs
    int peers;     // with this rank
    int place;     // of this rank among them
    bool narrowed; // whether the launcher has bound the rank at all
} allotment;

static allotment allotment_create(hwloc_topology_t topology, hwloc_const_bitmap_t set, const sb_cpu_sets *ranks) {
    hwloc_bitmap_t firsts = hwloc_bitmap_dup(set);
    hwloc_bitmap_singlify_per_core(topology, firsts, 0);
    allotment ours = {
        .n_cpus = hwloc_bitmap_weight(set),
        .n_cores = hwloc_bitmap_weight(firsts),
        .cpus = sb_alloc(hwloc_bitmap_weight(set), sizeof(int)),
        .peers = 1,
        .narrowed = getenv("LIKWID_PIN") || !hwloc_bitmap_isequal(set, hwloc_topology_get_allowed_cpuset(topology)),
    };
    int next_first = 0;
    int next_other = ours.n_cores;
    for (hwloc_obj_t cpu = NULL; (cpu = hwloc_get_next_obj_inside_cpuset_by_type(topology, set, HWLOC_OBJ_PU, cpu));) {
        const int at = hwloc_bitmap_isset(firsts, cpu->os_index) ? next_first++ : next_other++;
        ours.cpus[at] = (int)cpu->os_index;
    }
    hwloc_bitmap_free(firsts);
    for (int rank = 0; rank < ranks->count; rank++)
        if (rank != sb_node_rank() && hwloc_bitmap_isequal(ranks->sets[rank], set)) {
            ours.peers++;
            ours.place += rank < sb_node_rank();
        }
    return ours;
}

// Where in ours->cpus this rank's threads begin. The peers are spread evenly, over whole cores if there are enough.
static int first_slot(const allotment *ours) {
    const int all_threads = ours->peers * sb_threads();
    // A lone thread stays where the kernel put it. Otherwise two serial runs would both take the first core.
    const int here = sched_getcpu();
    for (int i = 0; all_threads == 1 && i < ours->n_cpus; i++)
        if (ours->cpus[i] == here)
            return i;
    const int slots = all_threads <= ours->n_cores ? ours->n_cores : ours->n_cpus;
    return ours->place * slots / ours->peers;
}

// Whether the user has left the binding to OpenMP, which includes OMP_PROC_BIND=false.
static bool openmp_decides(const allotment *ours) {
    if (getenv("LIKWID_PIN"))
        return false;
    if (omp_get_proc_bind() == omp_proc_bind_false)
        return getenv("OMP_PROC_BIND") != NULL;
    return ours->peers == 1; // OpenMP knows of no other rank, so it would put all peers onto the same CPUs
}

// Gives each thread a CPU of its own if there are enough, and returns the policy's name.
static const char *bind_threads(hwloc_topology_t topology, const allotment *ours) {
    if (openmp_decides(ours))
        return "OpenMP";
    bool bound = ours->peers * sb_threads() <= ours->n_cpus;
    if (bound) {
        const int *cpus = ours->cpus + first_slot(ours);
#pragma omp parallel reduction(&& : bound)
        {
            hwloc_bitmap_t one = hwloc_bitmap_alloc();
            hwloc_bitmap_only(one, cpus[omp_get_thread_num()]);
            bound = hwloc_set_cpubind(topology, one, HWLOC_CPUBIND_THREAD) == 0;
            hwloc_bitmap_free(one);
        }
    }
    if (bound)
        return ours->narrowed ? "launcher, then one CPU per thread" : "one CPU per thread";
    return ours->narrowed ? "launcher" : "none";
}

#ifdef MPICH
#define CORES_PER_RANK_OPTION "-bind-to core:THREADS"
#else
#define CORES_PER_RANK_OPTION "--map-by slot:PE=THREADS"
#endif

typedef enum { CORE_EACH, SHARED_CORES, SHARED_CPUS } crowding;

// Threads are crowded if a set of CPUs confines more threads than it has CPUs, or than it has cores.
static crowding find_crowding(hwloc_topology_t topology, const sb_cpu_sets *threads) {
    crowding worst = CORE_EACH;
    hwloc_bitmap_t whole_cores = hwloc_bitmap_alloc();
    for (int t = 0; t < threads->count && worst != SHARED_CPUS; t++) {
        hwloc_const_bitmap_t set = threads->sets[t];
        hwloc_bitmap_copy(whole_cores, set);
        for (hwloc_obj_t core = NULL;
             (core = hwloc_get_next_obj_covering_cpuset_by_type(topology, set, HWLOC_OBJ_CORE, core));)
            hwloc_bitmap_or(whole_cores, whole_cores, core->cpuset);
        if (sb_cpu_sets_within(threads, set) > hwloc_bitmap_weight(set))
            worst = SHARED_CPUS;
        else if (sb_cpu_sets_within(threads, whole_cores) > count_covering(topology, whole_cores, HWLOC_OBJ_CORE))
            worst = SHARED_CORES;
    }
    hwloc_bitmap_free(whole_cores);
    return worst;
}

static void name_cpu(hwloc_topology_t topology, char *name, size_t size) {
    hwloc_obj_t package = hwloc_get_obj_by_type(topology, HWLOC_OBJ_PACKAGE, 0);
    if (!package)
        package = hwloc_get_root_obj(topology);
    const char *model = hwloc_obj_get_info_by_name(package, "CPUModel");
    const char *family = hwloc_obj_get_info_by_name(package, "CPUFamilyNumber");
    const char *number = hwloc_obj_get_info_by_name(package, "CPUModelNumber");
    const char *implementer = hwloc_obj_get_info_by_name(package, "CPUImplementer");
    const char *part = hwloc_obj_get_info_by_name(package, "CPUPart");
    // Virtual machines often give the same name to CPUs of different generations.
    if (family && number)
        snprintf(name, size, "%s (family %s, model %s)", model ? model : "unknown", family, number);
    else if (implementer && part) // Linux has no names for ARM's CPUs
        snprintf(name, size, "%s (implementer %s, part %s)", model ? model : "ARM", implementer, part);
    else
        snprintf(name, size, "%s", model ? model : "unknown");
}

// Memory that adds no cores, such as HBM beside DDR or an expander's, makes no domain of its own.
static int count_numa_domains(hwloc_topology_t topology, hwloc_const_bitmap_t usable) {
    int n = 0;
    hwloc_bitmap_t left = hwloc_bitmap_dup(usable);
    for (hwloc_obj_t node = NULL; (node = hwloc_get_next_obj_by_type(topology, HWLOC_OBJ_NUMANODE, node));) {
        n += hwloc_bitmap_intersects(node->cpuset, left);
        hwloc_bitmap_andnot(left, left, node->cpuset);
    }
    hwloc_bitmap_free(left);
    return n;
}

static void describe_node(sb_binding *binding, hwloc_topology_t topology, const sb_cpu_sets *ranks) {
    hwloc_bitmap_t usable = sb_cpu_sets_union(ranks);
    binding->packages = count_covering(topology, usable, HWLOC_OBJ_PACKAGE);
    binding->numa_nodes = count_numa_domains(topology, usable);
    binding->cores = count_covering(topology, usable, HWLOC_OBJ_CORE);
    binding->cpus = hwloc_bitmap_weight(usable);
    name_cpu(topology, binding->cpu_model, sizeof binding->cpu_model);
    hwloc_bitmap_free(usable);
}

// Collective. What is wrong with the threads, or NULL.
static char *warn_of_threads(int wanted, crowding worst) {
    static const char *const warnings[] = {
        [CORE_EACH] = NULL,
        [SHARED_CORES] = "some threads share a core, so times will not scale: use at most one thread per core",
        [SHARED_CPUS] = "oversubscribed: threads outnumber their CPUs, so times mean little: use fewer, or give each "
                        "rank more with mpirun " CORES_PER_RANK_OPTION,
    };
    const char *crowded = warnings[(int)sb_max(worst)];
    if (sb_all(sb_threads() == wanted))
        return crowded ? sb_format("%s", crowded) : NULL;
    const int fewest = (int)sb_min(sb_threads() < wanted ? sb_threads() : INT_MAX);
    const int most = (int)sb_max(sb_threads() < wanted ? wanted : 0);
    const char *cause = "a limit of its own";
    if (omp_get_max_active_levels() == 0)
        cause = "OMP_MAX_ACTIVE_LEVELS=0";
    else if (omp_get_thread_limit() < wanted)
        cause = "OMP_THREAD_LIMIT";
    return sb_format("OpenMP grants only %d of %d threads, because of %s%s%s", fewest, most, cause, crowded ? "; " : "",
                     crowded ? crowded : "");
}

static void describe_threads(sb_binding *binding, hwloc_topology_t topology, int wanted) {
    sb_cpu_sets mine = sb_cpu_sets_of_threads(topology);
    sb_cpu_sets threads = sb_cpu_sets_of_node(&mine);
    binding->cpu_sets = sb_cpu_sets_to_json(&mine);
    binding->warning = warn_of_threads(wanted, find_crowding(topology, &threads));
    hwloc_bitmap_t in_use = sb_cpu_sets_union(&threads);
    const int cores_in_use = count_covering(topology, in_use, HWLOC_OBJ_CORE);
    binding->cache_bytes = sb_sum(sb_node_rank() == 0 ? sb_cache_bytes(in_use, cores_in_use) : 0);
    hwloc_bitmap_free(in_use);
    sb_cpu_sets_clear(&threads);
    sb_cpu_sets_clear(&mine);
}

sb_binding sb_pinning_apply(void (*settle)(void)) {
    hwloc_topology_t topology;
    if (hwloc_topology_init(&topology) != 0 || hwloc_topology_load(topology) != 0)
        sb_abort("hwloc cannot read this machine's topology");
    hwloc_bitmap_t set = hwloc_bitmap_alloc();
    launcher_set(topology, set);
    sb_cpu_sets ranks = sb_cpu_sets_of_node(&(sb_cpu_sets){.count = 1, .sets = &set});
    const allotment ours = allotment_create(topology, set, &ranks);
    const int wanted = variable("OMP_NUM_THREADS", SB_MAX(ours.n_cores / ours.peers, 1));
    sb_parallel_request_threads(wanted);

    sb_binding binding = {0};
    snprintf(binding.policy, sizeof binding.policy, "%s", bind_threads(topology, &ours));
    settle();
    describe_node(&binding, topology, &ranks);
    describe_threads(&binding, topology, wanted);

    free(ours.cpus);
    sb_cpu_sets_clear(&ranks);
    hwloc_bitmap_free(set);
    hwloc_topology_destroy(topology);
    return binding;
}

void sb_binding_clear(sb_binding *binding) {
    json_decref(binding->cpu_sets);
    free(binding->warning);
}

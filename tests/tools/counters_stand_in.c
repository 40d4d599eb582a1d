// Preloaded beneath the real LIKWID and PAPI, in place of the counters that a virtual machine lacks. All of those
// tools' own code runs, and no real counter is touched.
//
//   perf_event_open   as PAPI calls it. Each hardware event becomes the kernel's clock of the task, so the kernel still
//                     does the grouping, the permissions and the reading.
//   /dev/cpu/N/msr    as Debian's LIKWID uses it with -M 0. Each core counts one event a nanosecond, and each channel
//   of
//                     the memory one byte.
//   hwloc             calls the CPU a Zen 3, which every LIKWID 5 knows.
//
// With EARLY_THREAD set, it starts a thread before main, as OpenBLAS does.
#undef _FORTIFY_SOURCE // which would define some of these functions inline
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <hwloc.h>
#include <linux/perf_event.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdbool.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define REAL(function) ((__typeof__(function) *)dlsym(RTLD_NEXT, #function))

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc has reserved names
long syscall(long number, ...) {
    long a[6];
    va_list arguments;
    va_start(arguments, number);
    for (int i = 0; i < 6; i++)
        a[i] = va_arg(arguments, long);
    va_end(arguments);
    struct perf_event_attr clock = {0};
    if (number == SYS_perf_event_open) {
        const struct perf_event_attr *wanted = (const struct perf_event_attr *)a[0];
        memcpy(&clock, wanted, wanted->size && wanted->size < sizeof clock ? wanted->size : PERF_ATTR_SIZE_VER0);
        clock.size = sizeof clock;
        clock.type = PERF_TYPE_SOFTWARE;
        clock.config = PERF_COUNT_SW_TASK_CLOCK;
        a[0] = (long)&clock;
    }
    return REAL(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
}

// A CPU's registers are a file in memory, with this mode to tell it by.
enum { REGISTER_FILE = 0611 };

static bool is_register_device(const char *path) {
    return strncmp(path, "/dev/cpu/", 9) == 0 || strncmp(path, "/dev/msr", 8) == 0;
}

static bool is_register_file(int file) {
    struct stat status;
    return fstat(file, &status) == 0 && status.st_nlink == 0 && (status.st_mode & 0777) == REGISTER_FILE;
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc has reserved names
int open(const char *path, int flags, ...) {
    va_list arguments;
    va_start(arguments, flags);
    const int mode = va_arg(arguments, int);
    va_end(arguments);
    if (!is_register_device(path))
        return REAL(open)(path, flags, mode);
    const int file = memfd_create("registers", 0);
    fchmod(file, REGISTER_FILE);
    return file;
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc has reserved names
int access(const char *path, int mode) {
    return is_register_device(path) ? 0 : REAL(access)(path, mode);
}

// Nothing depends on what a register has been set to.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc has reserved names
ssize_t pwrite(int file, const void *data, size_t bytes, off_t offset) {
    return is_register_file(file) ? (ssize_t)bytes : REAL(pwrite)(file, data, bytes, offset);
}

// The odd registers of these two ranges are the counters of a core and of the data fabric. The fabric counts cache
// lines.
static uint64_t register_value(off_t number) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const uint64_t nanoseconds = (now.tv_sec * UINT64_C(1000000000) + now.tv_nsec) % (UINT64_C(1) << 47);
    if (number % 2 && number > 0xc0010200 && number < 0xc001020c)
        return nanoseconds;
    return number % 2 && number > 0xc0010240 && number < 0xc0010248 ? nanoseconds / 64 : 0;
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc has reserved names
ssize_t pread(int file, void *data, size_t bytes, off_t offset) {
    if (!is_register_file(file))
        return REAL(pread)(file, data, bytes, offset);
    *(uint64_t *)data = register_value(offset);
    return sizeof(uint64_t);
}

// Lua loads LIKWID privately, where RTLD_NEXT would not find its hwloc.
int hwloc_topology_load(hwloc_topology_t topology) {
    static const char *const zen_3[][2] = {{"CPUVendor", "AuthenticAMD"},
                                           {"CPUFamilyNumber", "25"},
                                           {"CPUModelNumber", "1"},
                                           {"CPUModel", "AMD EPYC 7543"}};
    void *hwloc = dlopen("libhwloc.so.15", RTLD_LAZY);
#define HWLOC(function) ((__typeof__(function) *)dlsym(hwloc, #function))
    const int status = HWLOC(hwloc_topology_load)(topology);
    const int depth = HWLOC(hwloc_get_type_depth)(topology, HWLOC_OBJ_PACKAGE);
    hwloc_obj_t package = HWLOC(hwloc_get_obj_by_depth)(topology, depth, 0);
    for (unsigned i = 0; package && i < package->infos_count; i++)
        for (size_t k = 0; k < sizeof zen_3 / sizeof *zen_3; k++)
            if (strcmp(package->infos[i].name, zen_3[k][0]) == 0) {
                free(package->infos[i].value);
                package->infos[i].value = strdup(zen_3[k][1]);
            }
    return status;
}

static void *do_nothing(void *nothing) {
    return nothing;
}

__attribute__((constructor)) static void start_early_thread(void) {
    pthread_t thread;
    const bool is_ours = strcmp(program_invocation_short_name, "strainbench") == 0;
    if (is_ours && getenv("EARLY_THREAD") && pthread_create(&thread, NULL, do_nothing, NULL) == 0)
        pthread_join(thread, NULL);
}

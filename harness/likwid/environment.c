// Undoes two things that likwid-perfctr and likwid-pin do to a program's environment, by starting the program again.
//
// They preload a library that pins each new thread. It divides by zero if OpenBLAS starts threads before that library
// is set up, and later versions abort if two OpenMP runtimes are loaded, as in a clang build. harness/pinning.c binds
// the threads to LIKWID's CPUs by itself, so the program does without it.
//
// They also put LIKWID's folder first in LD_LIBRARY_PATH. If that is the system's folder, the system's MPI and PETSc
// would take the place of those that the program was linked with.
//
// This runs before any library's constructor, so it uses nothing of the C library's that needs setting up.
#include <string.h>
#include <unistd.h>

#include "base/index.h"

// The value of the variable that `prefix` names, such as "HOME=", or NULL.
static char *find_value(char **environment, const char *prefix) {
    for (; *environment; environment++)
        if (strncmp(*environment, prefix, strlen(prefix)) == 0)
            return *environment + strlen(prefix);
    return NULL;
}

static size_t entry_length(const char *list) {
    return strcspn(list, ": ");
}

static void remove_first_entry(char *list) {
    const char *rest = list + entry_length(list);
    rest += *rest != '\0';
    memmove(list, rest, strlen(rest) + 1);
}

static bool remove_pin_library(char *preloads) {
    char *entry = preloads ? strstr(preloads, "liblikwidpin") : NULL;
    if (!entry)
        return false;
    while (entry > preloads && entry_length(entry - 1) > 0)
        entry--;
    remove_first_entry(entry);
    return true;
}

static bool remove_system_folder(char *folders) {
    static const char *const system[] = {
        "/usr/lib", "/usr/lib64", "/usr/lib/x86_64-linux-gnu", "/usr/lib/aarch64-linux-gnu", "/lib", "/lib64"};
    for (int s = 0; folders && s < SB_LENGTH(system); s++)
        if (entry_length(folders) == strlen(system[s]) && strncmp(folders, system[s], strlen(system[s])) == 0) {
            remove_first_entry(folders);
            return true;
        }
    return false;
}

static void restart_if_changed(int argc, char **argv, char **environment) {
    (void)argc;
    if (!find_value(environment, "LIKWID_PIN=") && !find_value(environment, "LIKWID_FILEPATH="))
        return;
    const bool had_pin_library = remove_pin_library(find_value(environment, "LD_PRELOAD="));
    const bool had_system_folder = remove_system_folder(find_value(environment, "LD_LIBRARY_PATH="));
    if (had_pin_library || had_system_folder)
        execve("/proc/self/exe", argv, environment);
}

__attribute__((section(".preinit_array"), used)) static void (*const before_libraries)(int, char **,
                                                                                       char **) = restart_if_changed;

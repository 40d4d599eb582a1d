#include "harness/likwid_probe.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/markers.h"
#include "harness/process.h"

// A group's name is the first word of its line.
static bool offers(const char *listing, const char *group) {
    for (const char *line = listing; line; line = strchr(line, '\n')) {
        line += strspn(line, " \t\r\n");
        if (strncmp(line, group, strlen(group)) == 0 && strchr(" \t\n", line[strlen(group)]))
            return true;
    }
    return false;
}

// Zen 3 and later have no MEM_DP, Zen 3 counts its memory channels in two halves, and Haswell has no FLOPS_DP.
void sb_likwid_pick_groups(const char *listing, char *groups, size_t size) {
    const bool both = offers(listing, "MEM_DP"), whole = both || offers(listing, "MEM");
    const char *const wanted[] = {both ? "MEM_DP" : "FLOPS_DP", both ? NULL : "MEM", whole ? NULL : "MEM1",
                                  whole ? NULL : "MEM2", "FLOPS_SP"};
    *groups = '\0';
    for (int g = 0; g < SB_LENGTH(wanted); g++)
        if (wanted[g] && offers(listing, wanted[g]))
            snprintf(groups + strlen(groups), size - strlen(groups), "%s%s", *groups ? " " : "", wanted[g]);
}

bool sb_likwid_probe(char *groups, size_t size, sb_error *error) {
    if (!sb_markers_built())
        return SB_FAIL(error, "this build has no LIKWID markers: install likwid and run make again");
    char *listing;
    const int status = sb_process_run((const char *[]){"timeout", "3", "likwid-perfctr", "-a", NULL}, NULL, &listing);
    sb_likwid_pick_groups(listing, groups, size);
    free(listing);
    if (status == 127)
        return SB_FAIL(error, "likwid-perfctr is not on the PATH: install likwid");
    if (!*groups)
        return SB_FAIL(error,
                       "LIKWID has no flop or memory group for this CPU, which is virtual or newer than this LIKWID: "
                       "use a node with counters, upgrade LIKWID, or run with COUNTERS=none");
    char first[32];
    snprintf(first, sizeof first, "%.*s", (int)strcspn(groups, " "), groups);
    const int counted =
        sb_process_run((const char *[]){"timeout", "3", "likwid-perfctr", "-c", "N:0", "-g", first, "-S", "10ms", NULL},
                       NULL, &listing);
    free(listing);
    return counted == 0 ||
           SB_FAIL(error, "LIKWID knows this CPU but cannot read its counters: modprobe msr and run as root, or make "
                          "likwid-accessD setuid root; a virtual machine must pass the counters through");
}

#include "harness/likwid/faults.h"

#include <ctype.h>
#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// The memory channels of a socket, on the CPUs where a group may have fewer: by LIKWID's type and, since likwid-mpirun
// does not print that, by name. The first match holds. Zen 2 is not here, as its group scales two channels up to all.
static const struct {
    const char *pattern;
    int channels;
} sockets[] = {
    {.pattern = "*Ryzen [3579] *", .channels = 2},
    {.pattern = "*EPYC 4??[45]*", .channels = 2},
    {.pattern = "*(Zen[45]*Threadripper*", .channels = 4},
    {.pattern = "*EPYC 8??[45]*", .channels = 6},
    {.pattern = "*(Zen[45]*", .channels = 12},
    {.pattern = "*(Zen3)*", .channels = 8},
    {.pattern = "*EPYC 9??[45]*", .channels = 12},
    {.pattern = "*Icelake SP*", .channels = 8},
    {.pattern = "*Xeon(R) * [4568]3[0-9][0-9]* CPU @*", .channels = 8},
};

static int channels_of_socket(const sb_likwid_count *count, const char *cpu) {
    for (int s = 0; s < SB_LENGTH(sockets); s++)
        if (fnmatch(sockets[s].pattern, cpu, 0) == 0)
            return sockets[s].channels;
    return count->some_channels ? 8 : 0; // only Zen 3 has groups that are meant as halves
}

void sb_likwid_check_channels(const sb_likwid_count *count, uint64_t counted, const char *cpu, sb_likwid_rate *bytes) {
    const int have = __builtin_popcountll(counted);
    const int need = channels_of_socket(count, cpu);
    if (have == 0 && count->by_mpirun && count->source == SB_LIKWID_AT_EARLY_UMC)
        sb_likwid_doubt(bytes,
                        "zero bytes counted: likwid-mpirun gives the UMC counters to no rank, so use make bench");
    else if (have == 0)
        sb_likwid_doubt(bytes, "zero bytes counted");
    else if (have < need)
        sb_likwid_doubt(bytes, "bandwidth of only %d of the %d memory channels", have, need);
}

static void check_source(const sb_likwid_traffic *traffic, const sb_likwid_run *run, sb_likwid_rate *bytes) {
    const sb_likwid_source source = traffic->count->source;
    const int nps = run->numa_nodes_per_socket;
    if (source == SB_LIKWID_BY_INSTRUCTIONS)
        sb_likwid_doubt(bytes, "bandwidth from the number of loads and stores, most of which never reach memory");
    // The help of Zen 3's groups says so, and Zen 2's formula then leaves channels out.
    if (source == SB_LIKWID_AT_EARLY_FABRIC && nps > 1)
        sb_likwid_doubt(bytes, "bandwidth in NPS%d mode, where this group holds only for NPS1", nps);
    // These versions address the controllers' registers wrongly, which shows when the channels' loads differ. On Zen 5c
    // with NPS4 they were seen to count twice the traffic.
    if (source == SB_LIKWID_AT_EARLY_UMC && nps > 1)
        sb_likwid_doubt(bytes, "bandwidth in NPS%d mode, which LIKWID 5.5.0 and 5.5.1 miscount", nps);
    if (source == SB_LIKWID_AT_EARLY_UMC && nps == 0 && strstr(traffic->cpu, "Zen5c"))
        sb_likwid_doubt(bytes,
                        "bandwidth that LIKWID 5.5.0 and 5.5.1 count twice on Zen 5c with NPS4, and the run does "
                        "not record its mode");
    // The factor 4 in Zen 2's formula is for a server's eight channels.
    if (source == SB_LIKWID_AT_EARLY_FABRIC && !traffic->count->some_channels &&
        fnmatch("*(Zen2)*Ryzen [3579] *", traffic->cpu, 0) == 0)
        sb_likwid_doubt(bytes, "bandwidth scaled to eight memory channels, where this CPU has two");
}

// From a name such as "AMD EPYC 7763 64-Core Processor", or 0.
static long cores_of_socket(const char *cpu) {
    const char *digits = strstr(cpu, "-Core");
    while (digits && digits > cpu && isdigit((unsigned char)digits[-1]))
        digits--;
    return digits ? SB_MAX(strtol(digits, NULL, 10), 0) : 0;
}

// For a run that does not record its sockets. An AMD node has at most two, numbered one after the other, and two
// threads that read the same counters get the same count.
static bool amd_socket_read_twice(const sb_likwid_traffic *traffic, int hosts) {
    if (traffic->n_readers > 2 * hosts)
        return true;
    const long cores = cores_of_socket(traffic->cpu);
    for (int i = 0; i < traffic->n_readers; i++)
        for (int j = 0; j < i; j++) {
            const sb_likwid_thread *a = &traffic->readers[i];
            const sb_likwid_thread *b = &traffic->readers[j];
            const bool same_host = a->host == b->host && (a->host || hosts == 1);
            const bool other_socket = cores > 0 && a->cpu / cores != b->cpu / cores;
            const bool agree = fabs(a->rates[traffic->quantity] / b->rates[traffic->quantity] - 1) < 0.02;
            if (same_host && !other_socket && agree)
                return true;
        }
    return false;
}

// As many as have names, or as often as a CPU's number occurs.
static int count_hosts(const sb_likwid_traffic *traffic) {
    int names = 0;
    int most_alike = 0;
    for (int i = 0; i < traffic->n_readers; i++) {
        bool new_name = true;
        int alike = 1;
        for (int j = 0; j < i; j++) {
            new_name &= traffic->readers[j].host != traffic->readers[i].host;
            alike += traffic->readers[j].cpu == traffic->readers[i].cpu;
        }
        names += new_name;
        most_alike = SB_MAX(most_alike, alike);
    }
    return SB_MAX(names, most_alike);
}

// Each socket must be read exactly once. A likwid-perfctr on each rank reads it once for each rank. likwid-mpirun picks
// one rank in each socket, except that before 5.4 it gives AMD's fabric to one in each NUMA domain.
static void check_readers(const sb_likwid_traffic *traffic, const sb_likwid_run *run, sb_likwid_rate *bytes) {
    const sb_likwid_count *count = traffic->count;
    const bool fabric = count->source == SB_LIKWID_AT_EARLY_FABRIC || count->source == SB_LIKWID_AT_FABRIC;
    const bool amd = fabric || count->source == SB_LIKWID_AT_EARLY_UMC;
    const int nodes = SB_MAX(run->nodes, 1);
    const int hosts = SB_MAX(count_hosts(traffic), nodes);
    const int sockets_per_node = (run->sockets + nodes - 1) / nodes;
    bool twice;
    if (count->by_mpirun && !fabric)
        twice = false;
    else if (run->sockets)
        twice = traffic->n_readers > (sb_count)sockets_per_node * hosts;
    else
        twice = amd && amd_socket_read_twice(traffic, hosts);
    if (twice)
        sb_likwid_doubt(bytes,
                        "bandwidth counted more than once: several ranks of one socket each read all its traffic");
    if (traffic->n_readers < run->sockets)
        sb_likwid_doubt(bytes, "bandwidth of only %d of the run's %d sockets", traffic->n_readers, run->sockets);
}

void sb_likwid_check_traffic(const sb_likwid_traffic *traffic, const sb_likwid_run *run, sb_likwid_rate *bytes) {
    const bool by_socket = sb_likwid_needs_socket(traffic->count);
    if (by_socket)
        check_readers(traffic, run, bytes);
    check_source(traffic, run, bytes);
    if (!(by_socket && run->sockets) && traffic->n_threads < run->threads)
        sb_likwid_doubt(bytes, "bandwidth of only %d of the run's %d threads", traffic->n_threads, run->threads);
}

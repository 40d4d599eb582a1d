#include "harness/likwid/probe.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "base/world.h"
#include "harness/markers.h"
#include "harness/process.h"
#include "harness/sockets.h"

// The statuses of timeout(1).
enum { TIMED_OUT = 124, NOT_FOUND = 127, KILLED = 137 };

typedef struct {
    const char *cpus;
    int threads;
    bool must_count; // a trial fails unless it prints a region
} launch;

// LIKWID starts a daemon and calibrates a clock, perhaps from a cold network file system, and all ranks of a node do so
// at once. It can also take ten seconds to fail.
static int time_limit(void) {
    return 60 + sb_node_ranks();
}

// The line that says most about a failure: the first that speaks of one, or else the last.
static void find_complaint(const char *printed, char *complaint, size_t size) {
    static const char *const signs[] = {"error", "cannot", "fail", "denied", "not ", "locked"};
    char *copy = sb_format("%s", printed);
    char *rest = copy;
    bool found = false;
    snprintf(complaint, size, "no output");
    for (char *line; !found && (line = sb_next_line(&rest));) {
        line = sb_trim(line);
        if (line[strspn(line, "-")])
            snprintf(complaint, size, "%s", line);
        for (int s = 0; s < SB_LENGTH(signs); s++)
            found |= strcasestr(line, signs[s]) != NULL;
    }
    for (char *colon = complaint; (colon = strchr(colon, ':'));) // the error's own colon sets off the remedy
        *colon = ',';
    free(copy);
}

static sb_trial_outcome give_up_waiting(sb_error *error) {
    sb_error_set(error,
                 "LIKWID gave no answer in %d s: see whether another job holds the counters, or run with "
                 "COUNTERS=none",
                 time_limit());
    return SB_TRIAL_HUNG;
}

// Within a CPU set, as under a batch system, LIKWID takes a list of CPUs for positions in that set. So the set is
// narrowed to this rank's CPUs, and LIKWID is given all of it. It splits its command at spaces, so the program goes by
// its path in /proc.
static sb_trial_outcome try_group(void *context, const char *group, sb_likwid_output *output, sb_error *error) {
    const launch *l = context;
    char seconds[16], threads[32], all_cpus[32], program[32];
    snprintf(seconds, sizeof seconds, "%d", time_limit());
    snprintf(threads, sizeof threads, "OMP_NUM_THREADS=%d", l->threads);
    snprintf(all_cpus, sizeof all_cpus, "N:0-%d", l->threads - 1);
    snprintf(program, sizeof program, "/proc/%d/exe", (int)getpid());
    // clang-format off
    const char *const command[] = {"timeout", "-k", "5", seconds,
                                   "env", "-u", "OMP_PROC_BIND", "-u", "OMP_PLACES", threads,
                                   "taskset", "-c", l->cpus,
                                   "likwid-perfctr", "-C", all_cpus, "-g", group, "-m", "-O", program, "markers", NULL};
    // clang-format on
    char *printed;
    const int status = sb_process_run(command, NULL, &printed);
    char complaint[200];
    find_complaint(printed, complaint, sizeof complaint);
    sb_likwid_parse(group, printed, output);
    free(printed);
    if (status == TIMED_OUT || status == KILLED)
        return give_up_waiting(error);
    if (status == 0 && (output->n_regions > 0 || !l->must_count))
        return SB_TRIAL_RAN;
    sb_error_set(error, "LIKWID knows this CPU but cannot read its counters for %s (%s): %s", group, complaint,
                 SB_LIKWID_ACCESS_REMEDY);
    return SB_TRIAL_FAILED;
}

static bool list_and_choose(sb_likwid_offer offer, sb_likwid_choice *choice, sb_error *error) {
    if (!sb_markers_built())
        return SB_FAIL(error, "this build has no LIKWID markers: install likwid and run make again");
    char seconds[16];
    snprintf(seconds, sizeof seconds, "%d", time_limit());
    char *listing;
    const int status =
        sb_process_run((const char *[]){"timeout", "-k", "5", seconds, "likwid-perfctr", "-a", NULL}, NULL, &listing);
    offer.listing = listing;
    bool ok = false;
    if (status == NOT_FOUND)
        sb_error_set(error, "likwid-perfctr is not on the PATH: install likwid, or load its module");
    else if (status == TIMED_OUT || status == KILLED)
        give_up_waiting(error);
    else
        ok = sb_likwid_choose(&offer, choice, error);
    free(listing);
    return ok;
}

// Collective. Rank 0 chooses for all.
static bool agree_on_choice(sb_likwid_offer offer, sb_likwid_choice *choice, sb_error *error) {
    *choice = (sb_likwid_choice){0};
    const bool ok = sb_agree(sb_rank() != 0 || list_and_choose(offer, choice, error), error);
    sb_broadcast(choice, sizeof *choice);
    return ok;
}

static sb_likwid_offer offer_for(const sb_binding *binding, const sb_sockets *sockets, launch *l) {
    return (sb_likwid_offer){
        .trial = try_group,
        .context = l,
        .run = {.cpu_model = binding->cpu_model, .numa_nodes_per_socket = sockets->numa_nodes_per_socket}};
}

// The first CPU of each of this rank's first n threads, between commas.
static char *first_cpus(const sb_binding *binding, int n) {
    const json_t *sets = json_array_get(binding->cpu_sets, sb_rank());
    char *list = sb_format("%s", "");
    for (int t = 0; t < n; t++) {
        const long cpu = strtol(json_string_value(json_array_get(sets, t)), NULL, 10);
        char *longer = sb_format("%s%s%ld", list, t ? "," : "", cpu);
        free(list);
        list = longer;
    }
    return list;
}

bool sb_likwid_find_groups(const sb_binding *binding, sb_likwid_choice *choice, sb_error *error) {
    const sb_sockets sockets = sb_sockets_find(binding);
    char *cpu = first_cpus(binding, 1);
    launch l = {.cpus = cpu, .threads = 1};
    const bool ok = agree_on_choice(offer_for(binding, &sockets, &l), choice, error);
    free(cpu);
    return ok;
}

// Collective. Whether no CPU is in two threads' places, where each would count the other's work too.
static bool threads_are_apart(const char *cpus) {
    char *line = sb_format(",%s", cpus);
    char *all = sb_team_node_gather(sb_world(), line, strlen(line), NULL);
    int n = 0;
    long *seen = NULL;
    bool apart = true;
    for (char *rest = all; *rest;) {
        const long cpu = strtol(rest + 1, &rest, 10);
        for (int i = 0; i < n; i++)
            apart &= seen[i] != cpu;
        SB_APPEND(seen, n, cpu);
    }
    free(seen);
    free(all);
    free(line);
    return sb_all(apart);
}

static bool try_every_pass(const sb_likwid_plan *plan, launch *l, sb_error *error) {
    for (int pass = 0; pass < plan->choice.n_passes; pass++) {
        sb_likwid_output output = {0};
        const bool ran = try_group(l, sb_likwid_plan_group(plan, pass), &output, error) == SB_TRIAL_RAN;
        sb_likwid_clear(&output);
        if (!sb_agree(ran, error))
            return false;
    }
    return true;
}

bool sb_likwid_plan_make(const sb_binding *binding, sb_likwid_plan *plan, sb_error *error) {
    *plan = (sb_likwid_plan){.cpus = first_cpus(binding, sb_threads())};
    if (!threads_are_apart(plan->cpus)) {
        // If LIKWID cannot count here at all, that is the more useful error.
        return sb_likwid_find_groups(binding, &plan->choice, error) &&
               SB_FAIL(error, "LIKWID needs each thread on a CPU of its own: use fewer ranks or threads, and leave "
                              "OMP_PROC_BIND unset");
    }
    const sb_sockets sockets = sb_sockets_find(binding);
    launch l = {.cpus = plan->cpus, .threads = sb_threads(), .must_count = true};
    sb_likwid_offer offer = offer_for(binding, &sockets, &l);
    offer.cores_only = !sb_sockets_elect(&sockets, &plan->reads_socket);
    offer.shared_sockets = !sb_all(plan->reads_socket);
    if (!agree_on_choice(offer, &plan->choice, error))
        return false;
    return sb_ranks() == 1 || try_every_pass(plan, &l, error);
}

const char *sb_likwid_plan_group(const sb_likwid_plan *plan, int pass) {
    const sb_likwid_pass *p = &plan->choice.passes[pass];
    return p->needs_socket && !plan->reads_socket ? plan->choice.companion : p->group;
}

void sb_likwid_plan_clear(sb_likwid_plan *plan) {
    free(plan->cpus);
}

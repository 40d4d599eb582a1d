#include <string.h>
#include <sys/prctl.h>

#include "base/memory.h"
#include "base/text.h"
#include "base/world.h"
#include "bench/commands/commands.h"
#include "bench/commands/options.h"
#include "bench/suite/build_info.h"
#include "harness/environment.h"
#include "harness/likwid/probe.h"
#include "harness/papi_events.h"
#include "harness/trace/trace.h"
#include "kernels/simd/lanes.h"

static void finding(const char *topic, const char *state, const char *remedy) {
    sb_say("%-11s %-5s %s\n", topic, remedy ? "note" : "ok", state);
    if (remedy)
        sb_say("%-17s remedy: %s\n", "", remedy);
}

static int cpu_vector_bits(void) {
#ifdef __x86_64__
    return __builtin_cpu_supports("avx512vl") ? 512 : __builtin_cpu_supports("avx2") ? 256 : 128;
#elif defined(__aarch64__)
    const int sve = prctl(PR_SVE_GET_VL); // fails without SVE
    return sve < 0 ? 128 : 8 * (sve & PR_SVE_VL_LEN_MASK);
#else
    return 128;
#endif
}

static void check_cores(const sb_binding *binding) {
    char state[1024];
    char *sets = json_dumps(binding->cpu_sets, JSON_COMPACT);
    snprintf(state, sizeof state, "%s: %d packages, %d NUMA nodes, %d cores, %d hardware threads, %.1f GB free",
             binding->cpu_model, binding->packages, binding->numa_nodes, binding->cores, binding->cpus,
             sb_memory_available() / 1e9);
    finding("topology", state, NULL);
    snprintf(state, sizeof state, "%d ranks of %d threads, bound by: %s, on the CPUs %s", sb_ranks(), sb_threads(),
             binding->policy, sets);
    const char *remedy = binding->warning;
    if (!remedy && strcmp(binding->policy, "none") == 0)
        remedy = "unset OMP_PROC_BIND, or use make bench";
    finding("binding", state, remedy);
    free(sets);
}

static void check_simd(void) {
    char state[128];
    const int built = 64 * sb_lanes(SB_DOUBLE);
    snprintf(state, sizeof state, "built for %s (%d bits), and the CPU has %d bits", sb_build.simd, built,
             cpu_vector_bits());
    finding("SIMD", state, built != cpu_vector_bits() ? "run make on this node, without SIMD=" : NULL);
}

static void check_governor(void) {
    char *governor = sb_kernel_setting("", "/sys/devices/system/cpu/cpu0/cpufreq/scaling_governor");
    if (!*governor)
        finding("governor", "none is visible, as in a virtual machine",
                "the host sets the clock, so compare only interleaved runs, as make regress does");
    else if (strcmp(governor, "performance") != 0)
        finding("governor", governor, "cpupower frequency-set -g performance");
    else
        finding("governor", governor, NULL);
    free(governor);
}

static void check_huge_pages(void) {
    char *pages = sb_kernel_setting("", "/sys/kernel/mm/transparent_hugepage/enabled");
    const bool usable = *pages && !strstr(pages, "[never]");
    finding("huge pages", *pages ? pages : "not supported",
            usable ? NULL : "echo madvise > /sys/kernel/mm/transparent_hugepage/enabled");
    free(pages);
}

// The probes' errors read "cause: remedy".
static void finding_from(const char *topic, bool ok, const char *state, sb_error *error) {
    if (ok) {
        finding(topic, state, NULL);
        return;
    }
    char *colon = strstr(error->message, ": ");
    if (colon)
        *colon = '\0';
    finding(topic, error->message, colon ? colon + 2 : "see docs/counters.md");
}

static void list_groups(const sb_likwid_choice *choice, char *list, size_t size) {
    *list = '\0';
    for (int p = 0; p < choice->n_passes; p++)
        snprintf(list + strlen(list), size - strlen(list), "%s%s", p ? " " : "", choice->passes[p].group);
}

// Collective.
static void check_likwid(const sb_binding *binding) {
    sb_error error;
    sb_likwid_plan plan;
    const bool ok = sb_likwid_plan_make(binding, &plan, &error);
    char state[1024];
    list_groups(&plan.choice, state, sizeof state);
    if (ok && *plan.choice.lacking) {
        snprintf(state + strlen(state), sizeof state - strlen(state), ", but %s", plan.choice.lacking);
        finding("LIKWID", state, "the model stands in for what is not counted; see docs/counters.md");
    } else {
        finding_from("LIKWID", ok, state, &error);
    }
    sb_likwid_plan_clear(&plan);
}

static void check_papi(void) {
    sb_error error;
    sb_papi_events events;
    const bool ok = sb_papi_choose(NULL, &events, &error);
    char list[512] = "";
    for (int e = 0; ok && e < events.n_events; e++)
        sb_list_append(list, sizeof list, events.names[e]);
    finding_from("PAPI", ok, list, &error);
}

static void check_stepping(void) {
    sb_error error;
    finding_from("stepping", sb_trace_check(&error), "instructions can be counted without counters", &error);
}

static bool check_everything(const sb_binding *binding, sb_error *error) {
    (void)error;
    if (sb_rank() == 0) {
        check_cores(binding);
        check_simd();
        check_governor();
        check_huge_pages();
        check_stepping();
    }
    check_likwid(binding);
    if (sb_rank() == 0)
        check_papi();
    return true;
}

static bool print_cores(const sb_binding *binding, sb_error *error) {
    (void)error;
    sb_say("%d\n", binding->cores);
    return true;
}

static bool print_numa_domains(const sb_binding *binding, sb_error *error) {
    (void)error;
    sb_say("%d\n", binding->numa_nodes);
    return true;
}

static bool print_likwid_groups(const sb_binding *binding, sb_error *error) {
    sb_likwid_choice choice;
    if (!sb_likwid_find_groups(binding, &choice, error))
        return false;
    char list[1024];
    list_groups(&choice, list, sizeof list);
    sb_say("%s\n", list);
    return true;
}

// A line for each pass and rank: "pass", the pass's name, "all" or "float" for its kernels, the rank, its CPUs, and the
// group that it counts.
static bool print_likwid_plan(const sb_binding *binding, sb_error *error) {
    sb_likwid_plan plan;
    const bool ok = sb_likwid_plan_make(binding, &plan, error);
    if (ok && *plan.choice.lacking)
        sb_warn("warning: LIKWID counts %s", plan.choice.lacking);
    for (int p = 0; ok && p < plan.choice.n_passes; p++) {
        const sb_likwid_pass *pass = &plan.choice.passes[p];
        char *line = sb_format("pass %s %s %d %s %s\n", pass->group, pass->only_float ? "float" : "all", sb_rank(),
                               plan.cpus, sb_likwid_plan_group(&plan, p));
        char *lines = sb_team_gather(sb_world(), line, strlen(line), NULL);
        sb_say("%s", lines);
        free(lines);
        free(line);
    }
    sb_likwid_plan_clear(&plan);
    return ok;
}

static bool print_papi_events(const sb_binding *binding, sb_error *error) {
    (void)binding;
    sb_papi_events events;
    if (!sb_agree(sb_papi_choose(NULL, &events, error), error))
        return false;
    for (int e = 0; e < events.n_events; e++)
        sb_say("%s\n", events.names[e]);
    return true;
}

int sb_command_doctor(int argc, char **argv, const sb_binding *binding, sb_error *error) {
    // In the order of the choices, and last what runs without one. Each is collective.
    static bool (*const answers[])(const sb_binding *, sb_error *) = {
        print_cores, print_numa_domains, print_likwid_groups, print_likwid_plan, print_papi_events, check_everything};
    int query = SB_LENGTH(answers) - 1;
    const sb_option options[] = {
        {.name = "query",
         .argument = "Q",
         .help = "print only this, for scripts; exit with 2 if there is none",
         .integer = &query,
         .choices = SB_CHOICES("cores", "numa-domains", "likwid-groups", "likwid-plan", "papi-events")},
        {0},
    };
    sb_command_line line = {.usage = "doctor [--query Q]",
                            .about = "Says what this node can measure, and how to mend what it cannot. Under a "
                                     "launcher it shows\nthat launch's binding, and tries LIKWID on each of its ranks.",
                            .example = "mpirun -np 2 strainbench doctor",
                            .options = options};
    if (!sb_command_line_read(&line, argc, argv, error))
        return line.status;
    return answers[query](binding, error) ? SB_EXIT_SUCCESS : SB_EXIT_INPUT;
}

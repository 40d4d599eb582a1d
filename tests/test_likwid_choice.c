// Choosing among a CPU's groups, with made-up trials.
#include <stdio.h>

#include "base/text.h"
#include "harness/likwid/choice.h"
#include "tests/likwid_samples.h"
#include "tests/support.h"

typedef struct {
    sample_group groups[6];
    const char *cpu_type, *model;
    const char *refused; // the start of the names of those that fail
    bool hangs, silent, zeros, cores_only;
    int nps, trials;
} cpu;

static sb_trial_outcome trial(void *context, const char *name, sb_likwid_output *output, sb_error *error) {
    cpu *c = context;
    c->trials++;
    sb_error_set(error, "refused %s", name);
    if (c->refused && sb_starts_with(name, c->refused))
        return c->hangs ? SB_TRIAL_HUNG : SB_TRIAL_FAILED;
    for (sample_group *group = c->groups; group->name; group++)
        if (strcmp(group->name, name) == 0 && !c->silent) {
            group->cpu_type = c->cpu_type;
            const char *value = c->zeros ? "0" : "5";
            char *text = sample_table(group, "HWThread 0", (const char *[]){value, value, value, value});
            sb_likwid_parse(name, text, output);
            free(text);
        }
    return SB_TRIAL_RAN;
}

// `expected` lists the passes, with * for one that needs the socket and f for one of the float kernels, and then the
// companion and what is lacking. Or it is a part of the error.
static void assert_choice(cpu *c, const char *expected) {
    char listing[1024] = "Group name\tDescription\n-----\n   L3\tL3 cache bandwidth in MBytes/s\n";
    for (const sample_group *group = c->groups; group->name; group++)
        sprintf(listing + strlen(listing), "%12s\t%s\n", group->name, group->description ? group->description : "");
    const sb_likwid_offer offer = {.listing = listing,
                                   .trial = trial,
                                   .context = c,
                                   .run = {.cpu_model = c->model, .numa_nodes_per_socket = c->nps},
                                   .shared_sockets = true,
                                   .cores_only = c->cores_only};
    sb_likwid_choice choice;
    sb_error error;
    if (!sb_likwid_choose(&offer, &choice, &error)) {
        assert_contains(error.message, expected);
        return;
    }
    char text[1024] = "";
    SB_EACH (const sb_likwid_pass, pass, choice.passes, choice.n_passes)
        sprintf(text + strlen(text), "%s%s%s ", pass->group, pass->needs_socket ? "*" : "",
                pass->only_float ? "f" : "");
    sprintf(text + strlen(text), "[%s] %s", choice.companion, choice.lacking);
    assert_string_equal(sb_trim(text), expected);
}

TEST(each_cpu_gets_the_fewest_groups_that_give_all) {
    assert_choice(&(cpu){.groups = {ICELAKE_MEM, SKYLAKE_FLOPS_SP, SKYLAKE_FLOPS_DP, SKYLAKE_MEM_DP}},
                  "MEM_DP* FLOPS_SPf [FLOPS_DP]");
    assert_choice(&(cpu){.groups = {ZEN3_MEM2, ZEN_FLOPS_DP, SKYLAKE_FLOPS_SP, ZEN3_MEM1}},
                  "FLOPS_DP MEM1* MEM2* [FLOPS_DP]");
    assert_choice(&(cpu){.groups = {ZEN_FLOPS_DP, ZEN4_MEMWRITE, ZEN4_MEMREAD}},
                  "FLOPS_DP MEMREAD* MEMWRITE* [FLOPS_DP]");
    assert_choice(&(cpu){.groups = {ZEN_FLOPS_DP, ZEN4_MEMWRITE, ZEN4_MEMREAD, ZEN5C_MEM}}, "FLOPS_DP MEM* [FLOPS_DP]");
    assert_choice(&(cpu){.groups = {GRACE_FLOPS, GRACE_MEM_DP}}, "MEM_DP* [FLOPS]");
    assert_choice(&(cpu){.groups = {XEON_MAX_HBM, SKYLAKE_FLOPS_DP, SKYLAKE_MEM_DP}}, "MEM_DP* HBM* [FLOPS_DP]");
    assert_choice(&(cpu){.groups = {XEON_MAX_HBM, SKYLAKE_FLOPS_DP, SKYLAKE_MEM_DP}, .refused = "HBM"},
                  "MEM_DP* [FLOPS_DP]");
}

TEST(a_groups_events_overrule_its_name) {
    assert_choice(&(cpu){.groups = {ICELAKE_MEM, SKYLAKE_FLOPS_DP, SKYLAKE_MEM_DP}, .cpu_type = ICELAKE_MEM.cpu_type},
                  "MEM_DP* MEM* [FLOPS_DP]");
    assert_choice(&(cpu){.groups = {ZEN_FLOPS_DP, ZEN3_MEM1, ZEN3_MEM2}, .cpu_type = ZEN4_MEMREAD.cpu_type},
                  "FLOPS_DP [] no memory bandwidth (bandwidth of only 8 of the 12 memory channels)");
    assert_choice(&(cpu){.groups = {ZEN_FLOPS_DP, ZEN5C_MEM}, .nps = 4},
                  "FLOPS_DP [] no memory bandwidth (bandwidth in NPS4 mode, which LIKWID 5.5.0 and 5.5.1 miscount)");
    assert_choice(&(cpu){.groups = {NEOVERSE_N1_MEM}}, "loads and stores");
    sample_group own = GRACE_MEM_DP;
    own.name = "ROOFLINE";
    own.description = "My flops and memory traffic";
    assert_choice(&(cpu){.groups = {own, GRACE_FLOPS}}, "FLOPS ROOFLINE* [FLOPS]");
}

TEST(flops_stay_when_the_memory_counters_cannot_be_had) {
    const cpu skylake = {.groups = {ICELAKE_MEM, SKYLAKE_FLOPS_SP, SKYLAKE_FLOPS_DP, SKYLAKE_MEM_DP}};
    cpu refusing = skylake;
    refusing.refused = "MEM";
    assert_choice(&refusing, "FLOPS_DP FLOPS_SPf [] no memory bandwidth (its counters cannot be read)");
    cpu straddled = skylake;
    straddled.cores_only = true;
    assert_choice(&straddled, "FLOPS_DP FLOPS_SPf [] no memory bandwidth (the ranks straddle the sockets)");
}

TEST(a_tool_that_cannot_count_is_given_up) {
    cpu refusing = {.groups = {ICELAKE_MEM, SKYLAKE_FLOPS_SP, SKYLAKE_FLOPS_DP, SKYLAKE_MEM_DP}, .refused = ""};
    cpu hanging = refusing;
    hanging.hangs = true;
    assert_choice(&refusing, "refused MEM_DP");
    assert_int_equal(refusing.trials, 3);
    assert_choice(&hanging, "refused MEM_DP");
    assert_int_equal(hanging.trials, 1);
    assert_choice(&(cpu){.groups = {SKYLAKE_MEM_DP}, .zeros = true}, "counts only zeros: modprobe");
    assert_choice(&(cpu){0}, "no flop or memory group");
    assert_choice(&(cpu){.model = "ARM (implementer 0x41, part 0xd40)"}, "Graviton 3: write groups of your own");
}

TEST(without_counts_the_names_decide) {
    assert_choice(&(cpu){.groups = {ZEN_FLOPS_DP, SKYLAKE_FLOPS_SP, ZEN4_MEMWRITE, ZEN4_MEMREAD}, .silent = true},
                  "FLOPS_DP MEMREAD* MEMWRITE* FLOPS_SPf [FLOPS_DP]");
}

int test_likwid_choice(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_cpu_gets_the_fewest_groups_that_give_all),
        cmocka_unit_test(a_groups_events_overrule_its_name),
        cmocka_unit_test(flops_stay_when_the_memory_counters_cannot_be_had),
        cmocka_unit_test(a_tool_that_cannot_count_is_given_up),
        cmocka_unit_test(without_counts_the_names_decide),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

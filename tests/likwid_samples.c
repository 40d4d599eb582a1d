#include "tests/likwid_samples.h"

#include <stdio.h>
#include <string.h>

#include "base/index.h"

const sample_group SKYLAKE_MEM_DP = {
    .name = "MEM_DP",
    .events = {"FP_ARITH_INST_RETIRED_SCALAR_DOUBLE,PMC1", "CAS_COUNT_RD,MBOX#C0", "CAS_COUNT_WR,MBOX#C1"},
    .channels = 6,
    .labels = {"DP [MFLOP/s]", "AVX DP [MFLOP/s]", "Memory read bandwidth [MBytes/s]", "Memory bandwidth [MBytes/s]"}};
const sample_group SKYLAKE_FLOPS_DP = {
    .name = "FLOPS_DP", .events = {"FP_ARITH_INST_RETIRED_SCALAR_DOUBLE,PMC1"}, .labels = {"DP [MFLOP/s]"}};
const sample_group SKYLAKE_FLOPS_SP = {
    .name = "FLOPS_SP", .events = {"FP_ARITH_INST_RETIRED_SCALAR_SINGLE,PMC1"}, .labels = {"SP [MFLOP/s]"}};
const sample_group ICELAKE_MEM = {.name = "MEM",
                                  .cpu_type = "Intel Icelake SP processor",
                                  .events = {"CAS_COUNT_RD,MBOX#C0", "CAS_COUNT_WR,MBOX#C1"},
                                  .channels = 8,
                                  .labels = {"Memory bandwidth [MBytes/s]"}};

const sample_group XEON_MAX_HBM = {.name = "HBM",
                                   .events = {"CAS_COUNT_RD,HBM#C0"},
                                   .channels = 32,
                                   .labels = {"HBM read bandwidth [MBytes/s]", "HBM bandwidth [MBytes/s]"}};

const sample_group ZEN_FLOPS_DP = {
    .name = "FLOPS_DP", .events = {"RETIRED_SSE_AVX_FLOPS_ALL,PMC2", "MERGE,PMC3"}, .labels = {"DP [MFLOP/s]"}};
const sample_group ZEN3_MEM1 = {.name = "MEM1",
                                .cpu_type = "AMD K19 (Zen3) architecture",
                                .events = {"DRAM_CHANNEL_#,DFC0"},
                                .channels = 4,
                                .labels = {"Memory bandwidth (channels 0-3) [MBytes/s]"}};
const sample_group ZEN3_MEM2 = {.name = "MEM2",
                                .cpu_type = "AMD K19 (Zen3) architecture",
                                .events = {"DRAM_CHANNEL_#,DFC0"},
                                .first_channel = 4,
                                .channels = 4,
                                .labels = {"Memory bandwidth (channels 4-7) [MBytes/s]"}};
const sample_group ZEN4_MEMREAD = {.name = "MEMREAD",
                                   .cpu_type = "AMD K19 (Zen4) architecture",
                                   .events = {"DRAM_READS_LOCAL_CHANNEL_#,DFC#"},
                                   .channels = 12,
                                   .labels = {"Memory read bandwidth [MBytes/s]"}};
const sample_group ZEN4_MEMWRITE = {.name = "MEMWRITE",
                                    .cpu_type = "AMD K19 (Zen4) architecture",
                                    .events = {"DRAM_WRITES_LOCAL_CHANNEL_#,DFC#"},
                                    .channels = 12,
                                    .labels = {"Memory write bandwidth [MBytes/s]"}};
const sample_group ZEN5C_MEM = {.name = "MEM",
                                .cpu_type = "AMD K1A (Zen5c) architecture",
                                .events = {"CAS_CMD_ANY,UMC#C0"},
                                .channels = 12,
                                .labels = {"Memory bandwidth [MBytes/s]"}};

const sample_group GRACE_FLOPS = {
    .name = "FLOPS", .events = {"FP_FIXED_OPS_SPEC,PMC3", "FP_SCALE_OPS_SPEC,PMC4"}, .labels = {"FP rate [MFLOP/s]"}};
const sample_group GRACE_MEM_DP = {
    .name = "MEM_DP",
    .events = {"FP_FIXED_OPS_SPEC,PMC2", "FP_DP_SPEC,PMC4", "CMEM_RD_DATA,SCF0", "CMEM_WR_TOTAL_BYTES,SCF1"},
    .labels = {"FP rate [MFLOP/s]", "SVE FP rate [MFLOP/s]", "Memory bandwidth [MBytes/s]"}};
const sample_group NEOVERSE_N1_MEM = {
    .name = "MEM", .events = {"MEM_ACCESS_RD,PMC2", "MEM_ACCESS_WR,PMC3"}, .labels = {"Memory bandwidth [MBytes/s]"}};

// Ends a row with a 1 for each column.
static void print_ones(FILE *file, const char *columns) {
    for (const char *comma = columns; comma; comma = strchr(comma + 1, ','))
        fputs(",1", file);
    fputc('\n', file);
}

static void print_event(FILE *file, const char *event, int channel) {
    for (; *event; event++)
        if (*event == '#')
            fprintf(file, "%d", channel);
        else
            fputc(*event, file);
}

char *sample_table(const sample_group *group, const char *columns, const char *const *values) {
    char *text;
    size_t size;
    FILE *file = open_memstream(&text, &size);
    if (group->cpu_type && *group->cpu_type)
        fprintf(file, "CPU type:,%s\n", group->cpu_type);
    fprintf(file, "TABLE,Region kernel,Group 1 Raw,%s,1\nEvent,Counter,%s\n", group->name, columns);
    for (int e = 0; e < SB_LENGTH(group->events) && group->events[e]; e++)
        for (int c = 0; c < (strchr(group->events[e], '#') ? group->channels : 1); c++) {
            print_event(file, group->events[e], group->first_channel + c);
            print_ones(file, columns);
        }
    fprintf(file, "TABLE,Region kernel,Group 1 Metric,%s,1\nMetric,%s\nRuntime (RDTSC) [s]", group->name, columns);
    print_ones(file, columns);
    for (int l = 0; l < SB_LENGTH(group->labels) && group->labels[l]; l++)
        fprintf(file, "%s,%s\n", group->labels[l], values[l]);
    fclose(file);
    return text;
}

// Groups with the events and labels that LIKWID 5.2 to 5.5 has for them, and tables of made-up counts under them.
#pragma once

typedef struct {
    const char *name, *description;
    const char *cpu_type;
    const char *events[4]; // "EVENT,COUNTER". One with a # stands for each of the channels.
    int first_channel, channels;
    const char *labels[4];
} sample_group;

extern const sample_group SKYLAKE_MEM_DP, SKYLAKE_FLOPS_DP, SKYLAKE_FLOPS_SP, ICELAKE_MEM, XEON_MAX_HBM;
extern const sample_group ZEN_FLOPS_DP, ZEN3_MEM1, ZEN3_MEM2, ZEN4_MEMREAD, ZEN4_MEMWRITE, ZEN5C_MEM;
extern const sample_group GRACE_FLOPS, GRACE_MEM_DP, NEOVERSE_N1_MEM;

// The CSV of one region. `columns` and the values for each label are lists between commas. The caller frees it.
char *sample_table(const sample_group *group, const char *columns, const char *const *values);

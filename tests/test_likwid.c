// Reading LIKWID's output. All counts here and in tests/data are made up; the events and labels are those of real
// groups.
#include <assert.h>

#include "base/file.h"
#include "harness/likwid/output.h"
#include "harness/likwid/totals.h"
#include "tests/likwid_samples.h"
#include "tests/support.h"

// The totals of the one region in these files, whose list ends with NULL. Frees them.
static sb_likwid_totals total_as(sb_likwid_quantity flops, sb_likwid_run run, char *const *files) {
    sb_likwid_output output = {0};
    for (; *files; files++) {
        sb_likwid_parse("file", *files, &output);
        free(*files);
    }
    assert_int_equal(output.n_regions, 1);
    assert(output.regions);
    const sb_likwid_totals totals = sb_likwid_total(output.regions->counts, output.regions->n_counts, flops, &run);
    sb_likwid_clear(&output);
    return totals;
}

#define TOTAL(run, ...) total_as(SB_LIKWID_DOUBLE_FLOPS, run, (char *const[]){__VA_ARGS__, NULL})
#define FLOAT_TOTAL(...) total_as(SB_LIKWID_FLOAT_FLOPS, UNKNOWN, (char *const[]){__VA_ARGS__, NULL})

#define assert_believed(rate, millions)                                                                                \
    do {                                                                                                               \
        const sb_likwid_rate rate_ = (rate);                                                                           \
        assert_string_equal(rate_.doubt, "");                                                                          \
        assert_near(rate_.per_second, 1e6 * (millions), 1);                                                            \
    } while (0)

static void assert_doubted(sb_likwid_rate rate, const char *reason) {
    assert_contains(rate.doubt, reason);
    assert_true(isnan(sb_likwid_believed(&rate)));
}

static const sb_likwid_run UNKNOWN = {0};
static const sb_likwid_run FOUR_THREADS = {.threads = 4};
static const char FIRST_TWO[] = "HWThread 0,HWThread 1";
static const char LAST_TWO[] = "HWThread 2,HWThread 3";
static const char ALL_FOUR[] = "HWThread 0,HWThread 1,HWThread 2,HWThread 3";

static char *skylake(const char *columns, const char *flops, const char *bytes) {
    return sample_table(&SKYLAKE_MEM_DP, columns, (const char *[]){flops, flops, bytes, bytes});
}

static char *one_row(const sample_group *group, const char *columns, const char *values) {
    return sample_table(group, columns, (const char *[]){values});
}

static char *data_file(const char *name) {
    char *path = sb_format("tests/data/%s", name);
    sb_bytes bytes;
    assert_true(sb_file_read(path, &bytes, &(sb_error){{0}}));
    free(path);
    return bytes.data;
}

TEST(every_form_gives_the_same_totals) {
    const char *const files[] = {"likwid4-perfctr.csv", "likwid4-mpirun.txt", "likwid5-perfctr.txt",
                                 "likwid5-mpirun.csv"};
    for (int f = 0; f < SB_LENGTH(files); f++) {
        const sb_likwid_totals totals = TOTAL(UNKNOWN, data_file(files[f]));
        assert_int_equal(totals.threads, 2);
        assert_believed(totals.flops, 2000);
        assert_believed(totals.bytes, 4000);
    }
}

TEST(a_spreadsheets_semicolons_quotes_and_decimal_commas_are_read) {
    const sb_likwid_totals totals =
        TOTAL(UNKNOWN, sb_format("\"TABLE\";\"Region r\";\"Group 1 Metric\";\"FLOPS_DP\";2\r\n"
                                 "\"Metric\";\"HWThread 0\";\"HWThread 1\";;\r\n"
                                 "\"Runtime (RDTSC) [s]\";0,25;0,5;;\r\n"
                                 "\"DP [MFLOP/s]\";1,5;2,25;;\r\n"));
    assert_believed(totals.flops, 3.75);
    assert_near(totals.seconds, 0.5, 0);
}

TEST(a_row_that_was_cut_short_is_not_read) {
    char *text = skylake(FIRST_TWO, "5,5", "9000,0");
    strstr(strstr(text, "Memory bandwidth"), "9000")[2] = '\0';
    const sb_likwid_totals totals = TOTAL(UNKNOWN, text);
    assert_believed(totals.flops, 10);
    assert_true(isnan(sb_likwid_believed(&totals.bytes)));
}

TEST(a_lost_rate_leaves_the_other_valid) {
    sb_likwid_totals totals = TOTAL(UNKNOWN, skylake(FIRST_TWO, "5,5", "0,0"));
    assert_believed(totals.flops, 10);
    assert_doubted(totals.bytes, "zero bytes");
    totals = TOTAL(UNKNOWN, skylake(FIRST_TWO, "5,5", "nan,-"));
    assert_believed(totals.flops, 10);
    assert_doubted(totals.bytes, "zero bytes");
    totals = TOTAL(UNKNOWN, skylake(FIRST_TWO, "0,0", "9,0"));
    assert_doubted(totals.flops, "zero flops counted");
    assert_believed(totals.bytes, 9);
    assert_doubted(TOTAL(UNKNOWN, skylake(FIRST_TWO, "5,0", "9,0")).flops, "some threads");
}

TEST(ranks_and_hosts_are_added_and_repetitions_are_not) {
    const sb_likwid_totals cases[] = {
        TOTAL(UNKNOWN, skylake(FIRST_TWO, "1,2", "20,0"), skylake(LAST_TWO, "3,4", "10,0")),
        TOTAL(FOUR_THREADS, skylake(FIRST_TWO, "1,2", "20,0"), skylake(FIRST_TWO, "3,4", "10,0")),
        TOTAL(UNKNOWN, skylake("a:0:0,a:0:1", "1,2", "20,0"), skylake("b:1:0,b:1:1", "3,4", "10,0")),
        TOTAL(FOUR_THREADS, skylake(FIRST_TWO, "1,2", "20,0"), skylake(FIRST_TWO, "7,7", "70,0"),
              skylake(LAST_TWO, "3,4", "10,0")),
        TOTAL(FOUR_THREADS, skylake(ALL_FOUR, "1,2,3,4", "30,0,0,0"), skylake(ALL_FOUR, "5,5,5,5", "50,0,0,0")),
        TOTAL(UNKNOWN, skylake(FIRST_TWO, "5,5", "50,0"), skylake(ALL_FOUR, "1,2,3,4", "30,0,0,0")),
        TOTAL(FOUR_THREADS, skylake(ALL_FOUR, "1,2,3,4", "0,0,0,0"), skylake(ALL_FOUR, "1,2,3,4", "30,0,0,0")),
    };
    for (int c = 0; c < SB_LENGTH(cases); c++) {
        assert_int_equal(cases[c].threads, 4);
        assert_believed(cases[c].flops, 10);
        assert_believed(cases[c].bytes, 30);
    }
}

TEST(a_missing_rank_is_flagged) {
    const sb_likwid_totals totals = TOTAL(FOUR_THREADS, skylake(FIRST_TWO, "1,2", "20,0"));
    assert_doubted(totals.flops, "2 of the run's 4 threads");
    assert_doubted(totals.bytes, "2 of the run's 4 threads");
    const sb_likwid_run two_sockets = {.threads = 4, .sockets = 2};
    assert_doubted(TOTAL(two_sockets, skylake(ALL_FOUR, "1,2,3,4", "30,0,0,0")).bytes, "1 of the run's 2 sockets");
}

TEST(one_rank_reads_a_socket_for_all) {
    const sb_likwid_run run = {.threads = 4, .nodes = 1, .sockets = 1};
    sb_likwid_totals totals =
        TOTAL(run, skylake(FIRST_TWO, "1,2", "30,0"), one_row(&SKYLAKE_FLOPS_DP, LAST_TWO, "3,4"));
    assert_believed(totals.flops, 10);
    assert_believed(totals.bytes, 30);
    totals = TOTAL(run, skylake(FIRST_TWO, "1,2", "30,0"), skylake(LAST_TWO, "3,4", "30,0"));
    assert_believed(totals.flops, 10);
    assert_doubted(totals.bytes, "more than once");
}

static sb_likwid_rate halves(sb_likwid_run run, const char *cpu_type, const char *columns, const char *values) {
    sample_group low = ZEN3_MEM1;
    sample_group high = ZEN3_MEM2;
    low.cpu_type = high.cpu_type = cpu_type;
    return TOTAL(run, one_row(&low, columns, values), one_row(&high, columns, values)).bytes;
}

TEST(only_all_channels_make_a_bandwidth) {
    assert_believed(halves(UNKNOWN, ZEN3_MEM1.cpu_type, FIRST_TWO, "7,0"), 14);
    assert_doubted(halves(UNKNOWN, ZEN4_MEMREAD.cpu_type, FIRST_TWO, "7,0"), "8 of the 12");
    assert_doubted(TOTAL(UNKNOWN, one_row(&ZEN3_MEM1, FIRST_TWO, "7,0")).bytes, "4 of the 8");
    assert_doubted(TOTAL(UNKNOWN, one_row(&ZEN3_MEM1, FIRST_TWO, "7,0"), one_row(&ZEN3_MEM2, FIRST_TWO, "0,0")).bytes,
                   "4 of the 8");
    char *lost_counter = one_row(&ZEN5C_MEM, "HWThread 0", "7");
    strstr(lost_counter, "UMC5C0,1")[strlen("UMC5C0,")] = '-';
    assert_doubted(TOTAL((sb_likwid_run){.numa_nodes_per_socket = 1}, lost_counter).bytes, "11 of the 12");
    // likwid-mpirun does not print the CPU's type.
    const char *const ranks = "a:0:0,a:1:1";
    assert_believed(halves((sb_likwid_run){.cpu_model = "AMD EPYC 7763 64-Core Processor"}, "", ranks, "7,0"), 14);
    assert_doubted(halves((sb_likwid_run){.cpu_model = "AMD EPYC 9654 96-Core Processor"}, "", ranks, "7,0"),
                   "of the 12");
    // LIKWID 5.2 took Ice Lake's MEM_DP over from Skylake.
    const char *const rows[] = {"1,2", "1,2", "6,0", "6,0"};
    sample_group six = SKYLAKE_MEM_DP;
    six.cpu_type = ICELAKE_MEM.cpu_type;
    assert_doubted(TOTAL(UNKNOWN, sample_table(&six, FIRST_TWO, rows)).bytes, "6 of the 8");
    assert_believed(TOTAL(UNKNOWN, sample_table(&six, FIRST_TWO, rows), one_row(&ICELAKE_MEM, FIRST_TWO, "8,0")).bytes,
                    8);
}

TEST(only_both_directions_make_a_bandwidth) {
    assert_believed(
        TOTAL(UNKNOWN, one_row(&ZEN4_MEMREAD, FIRST_TWO, "7,0"), one_row(&ZEN4_MEMWRITE, FIRST_TWO, "2,0")).bytes, 9);
    assert_doubted(TOTAL(UNKNOWN, one_row(&ZEN4_MEMREAD, FIRST_TWO, "7,0")).bytes, "reads alone");
    assert_doubted(
        TOTAL(UNKNOWN, one_row(&ZEN4_MEMREAD, FIRST_TWO, "7,0"), one_row(&ZEN4_MEMWRITE, FIRST_TWO, "0,0")).bytes,
        "writes: zero");
}

TEST(known_miscounts_are_flagged) {
    const sb_likwid_run milan = {.cpu_model = "AMD EPYC 7543 32-Core Processor"};
    assert_doubted(halves(UNKNOWN, "", "a:0:0,a:1:8,a:2:16,a:3:24", "7,8,7,8"), "more than once");
    assert_doubted(halves(milan, "", "a:0:0,a:1:16", "700,701"), "more than once");
    assert_believed(halves(milan, "", "a:0:0,a:1:32", "700,701"), 2802);
    assert_believed(halves(UNKNOWN, "", "a:0:0,b:1:0", "700,701"), 2802);

    const sb_likwid_run nps1 = {.numa_nodes_per_socket = 1};
    const sb_likwid_run nps4 = {.numa_nodes_per_socket = 4};
    assert_doubted(halves(nps4, ZEN3_MEM1.cpu_type, FIRST_TWO, "7,0"), "NPS4");
    assert_believed(TOTAL(nps1, one_row(&ZEN5C_MEM, FIRST_TWO, "7,0")).bytes, 7);
    assert_doubted(TOTAL(nps4, one_row(&ZEN5C_MEM, FIRST_TWO, "7,0")).bytes, "NPS4");
    assert_doubted(TOTAL(UNKNOWN, one_row(&ZEN5C_MEM, FIRST_TWO, "7,0")).bytes, "Zen 5c");
    assert_doubted(TOTAL(UNKNOWN, one_row(&NEOVERSE_N1_MEM, FIRST_TWO, "7,7")).bytes, "loads and stores");
}

TEST(the_events_tell_the_precision) {
    assert_true(isnan(FLOAT_TOTAL(one_row(&SKYLAKE_FLOPS_DP, FIRST_TWO, "1,2")).flops.per_second));
    assert_believed(FLOAT_TOTAL(one_row(&ZEN_FLOPS_DP, FIRST_TWO, "1,2")).flops, 3);
    assert_believed(FLOAT_TOTAL(one_row(&GRACE_FLOPS, FIRST_TWO, "1,2")).flops, 3);
    const sample_group broadwell = {
        .name = "MINE", .events = {"FP_ARITH_INST_RETIRED_SCALAR_SINGLE,PMC1"}, .labels = {"MFLOP/s"}};
    assert_believed(FLOAT_TOTAL(one_row(&broadwell, FIRST_TWO, "1,2")).flops, 3);
    assert_true(isnan(TOTAL(UNKNOWN, one_row(&broadwell, FIRST_TWO, "1,2")).flops.per_second));
}

TEST(parts_and_other_rates_are_not_taken_for_the_whole) {
    const char *const labels[] = {"AVX DP [MFLOP/s]",
                                  "Packed DP [MFLOP/s]",
                                  "SVE FP rate [MFLOP/s]",
                                  "HP (FP+SVE512) [MFLOP/s]",
                                  "BF16 [MFLOP/s]",
                                  "DP [MFLOP/s] (AVX assumed)",
                                  "L3 bandwidth [MBytes/s]",
                                  "Remote memory bandwidth [MBytes/s]",
                                  "Memory data volume [GBytes]"};
    for (int l = 0; l < SB_LENGTH(labels); l++) {
        const sample_group group = {.name = "MEM_DP", .events = {"ANY,PMC0"}, .labels = {labels[l]}};
        const sb_likwid_totals totals = TOTAL(UNKNOWN, one_row(&group, FIRST_TWO, "1,2"));
        assert_true(isnan(totals.flops.per_second) && isnan(totals.bytes.per_second));
        assert_int_equal(totals.threads, 2);
    }
}

TEST(files_without_regions_are_told_apart) {
    char perfctr[] = "TABLE,Group 1 Raw,MEM,1\nEvent,Counter,HWThread 0\nINSTR_RETIRED_ANY,FIXC0,5\n";
    char mpirun[] = "Group: 1\n| Event | Counter | a:0:0 |\n| INSTR_RETIRED_ANY | FIXC0 | 5 |\n";
    char banner[] = "CPU name:\tsome\nCPU type:\tsome\nCPU clock:\t2.40 GHz\n";
    char notes[] = "Group 1: apples\nRegion: north\nMetric,value\nlikwid-perfctr gave 5\n";
    sb_likwid_output output = {0};
    sb_likwid_parse("notes", notes, &output);
    assert_true(sb_likwid_is_empty(&output));
    sb_likwid_parse("perfctr", perfctr, &output);
    sb_likwid_parse("mpirun", mpirun, &output);
    sb_likwid_parse("banner", banner, &output);
    assert_int_equal(output.n_regions, 0);
    assert_int_equal(output.n_unused, 3);
    assert_true(output.unused[0].without_markers && output.unused[1].without_markers);
    assert_false(output.unused[2].without_markers);
    sb_likwid_clear(&output);
}

int test_likwid(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_gives_the_same_totals),
        cmocka_unit_test(a_spreadsheets_semicolons_quotes_and_decimal_commas_are_read),
        cmocka_unit_test(a_row_that_was_cut_short_is_not_read),
        cmocka_unit_test(a_lost_rate_leaves_the_other_valid),
        cmocka_unit_test(ranks_and_hosts_are_added_and_repetitions_are_not),
        cmocka_unit_test(a_missing_rank_is_flagged),
        cmocka_unit_test(one_rank_reads_a_socket_for_all),
        cmocka_unit_test(only_all_channels_make_a_bandwidth),
        cmocka_unit_test(only_both_directions_make_a_bandwidth),
        cmocka_unit_test(known_miscounts_are_flagged),
        cmocka_unit_test(the_events_tell_the_precision),
        cmocka_unit_test(parts_and_other_rates_are_not_taken_for_the_whole),
        cmocka_unit_test(files_without_regions_are_told_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

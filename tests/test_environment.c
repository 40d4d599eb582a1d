#include <unistd.h>

#include "base/file.h"
#include "harness/environment.h"
#include "harness/process.h"
#include "roofline/regression/contexts.h"
#include "tests/support.h"

static void assert_json(json_t *actual, const char *expected) {
    json_t *wanted = json_loads(expected, 0, NULL);
    assert_non_null(wanted);
    if (!json_equal(actual, wanted))
        fail_msg("got %s", json_dumps(actual, 0));
    json_decref(wanted);
    json_decref(actual);
}

static void put(const char *root, const char *path, const char *text) {
    char *file = sb_format("%s%s", root, path);
    char *folder = sb_path_beside(file, ".");
    assert_true(sb_folder_prepare(folder, &(sb_error){{0}}) && sb_file_write(file, text, &(sb_error){{0}}));
    free(folder);
    free(file);
}

TEST(a_nodes_settings_are_read_or_else_null) {
    char root[] = "/tmp/strainbench-node-XXXXXX";
    assert_non_null(mkdtemp(root));
    assert_json(sb_environment_of_node(root, 5),
                "{\"kernel\": null, \"system\": null, \"governor\": null, \"boost\": null, \"smt\": null,"
                " \"huge_pages\": null, \"numa_balancing\": null}");
    put(root, "/proc/sys/kernel/osrelease", "4.18.0-553.el8_10.x86_64\n");
    put(root, "/etc/os-release", "NAME=\"Rocky Linux\"\nPRETTY_NAME=\"Rocky Linux 8.10\"\n");
    put(root, "/sys/devices/system/cpu/cpu0/cpufreq/scaling_governor", "powersave\n");
    put(root, "/sys/devices/system/cpu/cpu5/cpufreq/scaling_governor", "performance\n");
    put(root, "/sys/devices/system/cpu/intel_pstate/no_turbo", "1\n");
    put(root, "/sys/devices/system/cpu/smt/active", "1\n");
    put(root, "/sys/kernel/mm/transparent_hugepage/enabled", "always [madvise] never\n");
    put(root, "/proc/sys/kernel/numa_balancing", "0\n");
    assert_json(sb_environment_of_node(root, 5),
                "{\"kernel\": \"4.18.0-553.el8_10.x86_64\", \"system\": \"Rocky Linux 8.10\", \"boost\": false,"
                " \"governor\": \"performance\", \"smt\": true, \"huge_pages\": \"madvise\","
                " \"numa_balancing\": false}");
    char *output;
    assert_int_equal(sb_process_run((const char *[]){"rm", "-r", root, NULL}, NULL, &output), 0);
    free(output);
}

TEST(only_variables_that_bear_on_speed_are_kept_and_no_folders) {
    static const char entries[] = "HOME=/home/ann\0OMP_PLACES=cores\0AWS_SECRET_ACCESS_KEY=x\0OMP_API_TOKEN=x\0"
                                  "LD_PRELOAD=/home/ann/lib/libjemalloc.so:b.so\0OMPI_MCA_pml=ucx\0no value\0"
                                  "OMPI_MCA_orte_precondition_transports=0123\0OMPI_MCA_btl_tcp_if_include=10.1.0.0\0"
                                  "PETSC_OPTIONS=-options_file /home/ann/gamg.txt\0SLURM_JOB_ACCOUNT=ann\0UCX_TLS=\xff";
    assert_json(sb_environment_variables(entries, sizeof entries),
                "{\"OMP_PLACES\": \"cores\", \"LD_PRELOAD\": \"libjemalloc.so:b.so\", \"OMPI_MCA_pml\": \"ucx\","
                " \"PETSC_OPTIONS\": \"-options_file gamg.txt\", \"UCX_TLS\": \"?\"}");
}

TEST(a_setting_differs_only_between_runs_that_record_it) {
    json_t *runs = json_loads("[{\"ranks\": 8, \"environment\": {\"smt\": true, \"governor\": null, \"hosts\": [\"a\"],"
                              "   \"variables\": {\"OMP_PLACES\": \"cores\"}}},"
                              " {\"ranks\": 8.0},"
                              " {\"ranks\": 8, \"environment\": {\"smt\": false, \"governor\": \"powersave\","
                              "   \"hosts\": [\"a\", \"b\"], \"variables\": {}}}]",
                              0, NULL);
    const json_t *contexts[] = {json_array_get(runs, 0), json_array_get(runs, 1), json_array_get(runs, 2)};
    assert_json(sb_context_differences(contexts, 3),
                "[{\"name\": \"SMT\", \"values\": [\"on\", null, \"off\"], \"placement\": false},"
                " {\"name\": \"hosts\", \"values\": [\"a\", null, \"a b\"], \"placement\": true},"
                " {\"name\": \"OMP_PLACES\", \"values\": [\"cores\", null, \"unset\"], \"placement\": false}]");
    assert_json(sb_context_differences(contexts, 2), "[]");
    json_decref(runs);
}

int test_environment(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_nodes_settings_are_read_or_else_null),
        cmocka_unit_test(only_variables_that_bear_on_speed_are_kept_and_no_folders),
        cmocka_unit_test(a_setting_differs_only_between_runs_that_record_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

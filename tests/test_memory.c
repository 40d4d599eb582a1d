#include <sys/resource.h>

#include "base/file.h"
#include "bench/suite/build_info.h"
#include "harness/process.h"
#include "tests/support.h"

// Writes a file of a made-up /proc or /sys, with its folders.
static void put(const char *root, const char *folder, const char *name, const char *text) {
    char *parent = sb_format("%s%s", root, folder);
    char *path = sb_format("%s/%s", parent, name);
    assert_true(sb_folder_prepare(parent, &(sb_error){{0}}) && sb_file_write(path, text, &(sb_error){{0}}));
    free(parent);
    free(path);
}

static int make_root(void **state) {
    *state = sb_format("%s/strainbench-cgroup-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    return mkdtemp(*state) ? 0 : -1;
}

static int remove_root(void **state) {
    char *output;
    const int status = sb_process_run((const char *[]){"rm", "-r", *state, NULL}, NULL, &output);
    free(output);
    free(*state);
    return status;
}

static void the_tightest_group_above_a_process_limits_it(void **state) {
    const char *root = *state;
    assert_true(isinf(sb_memory_in_cgroup(root)));
    put(root, "/proc/self", "cgroup", "0::/slurm/job_7/step_0/task_0\n");
    put(root, "/proc/self", "mountinfo",
        "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
        "30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n");
    put(root, "/sys/fs/cgroup/slurm/job_7/step_0/task_0", "memory.max", "max\n");
    assert_true(isinf(sb_memory_in_cgroup(root)));

    // Of the 500 bytes of `file`, 200 are shared memory, which cannot be reclaimed.
    put(root, "/sys/fs/cgroup/slurm/job_7", "memory.max", "4000\n");
    put(root, "/sys/fs/cgroup/slurm/job_7", "memory.current", "1000\n");
    put(root, "/sys/fs/cgroup/slurm/job_7", "memory.stat", "file 500\nshmem 200\ninactive_file 200\nactive_file 100\n");
    put(root, "/sys/fs/cgroup/slurm/job_8", "memory.max", "10\n");
    assert_int_equal(sb_memory_in_cgroup(root), 3300);
    put(root, "/sys/fs/cgroup/slurm/job_7/step_0", "memory.high", "2000\n");
    assert_int_equal(sb_memory_in_cgroup(root), 2000);
    put(root, "/sys/fs/cgroup/slurm/job_7/step_0", "memory.current", "2100\n");
    assert_int_equal(sb_memory_in_cgroup(root), 0);
}

static void version_1_is_found_among_other_controllers(void **state) {
    const char *root = *state;
    put(root, "/proc/self", "cgroup", "5:cpu,cpuacct:/other\n4:blkio,memory:/pbs/job:7/step\n0::/\n");
    put(root, "/proc/self", "mountinfo",
        "31 30 0:27 / /cgroup/unified rw - cgroup2 cgroup2 rw\n"
        "32 30 0:28 / /cgroup/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
        "33 30 0:29 / /cgroup/mem rw - cgroup cgroup rw,blkio,memory\n");
    put(root, "/cgroup/mem", "memory.limit_in_bytes", "9223372036854771712\n");
    put(root, "/cgroup/mem/other", "memory.limit_in_bytes", "10\n");
    put(root, "/cgroup/mem/pbs/job:7", "memory.limit_in_bytes", "4000\n");
    put(root, "/cgroup/mem/pbs/job:7", "memory.usage_in_bytes", "1000\n");
    put(root, "/cgroup/mem/pbs/job:7", "memory.stat", "active_file 1\ntotal_inactive_file 20\ntotal_active_file 30\n");
    assert_int_equal(sb_memory_in_cgroup(root), 3050);
}

static void a_container_sees_its_own_group_at_the_mount(void **state) {
    const char *root = *state;
    put(root, "/proc/self", "cgroup", "4:memory:/docker/abc/inner\n");
    put(root, "/proc/self", "mountinfo", "33 30 0:29 /docker/abc /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n");
    put(root, "/sys/fs/cgroup/memory", "memory.limit_in_bytes", "4000\n");
    assert_int_equal(sb_memory_in_cgroup(root), 4000);
    put(root, "/sys/fs/cgroup/memory/inner", "memory.limit_in_bytes", "3000\n");
    assert_int_equal(sb_memory_in_cgroup(root), 3000);
}

TEST(a_ulimit_holds_for_each_rank_and_not_for_the_node) {
    if (strstr(sb_build.flags, "-fsanitize"))
        skip_because("a sanitizer is past any such limit");
    const int resources[] = {RLIMIT_AS, RLIMIT_DATA};
    const char *const names[] = {"ulimit -v", "ulimit -d"};
    for (int r = 0; r < SB_LENGTH(resources); r++) {
        struct rlimit before;
        getrlimit(resources[r], &before);
        // Raise the limit until it leaves room for 50 to 100 MB.
        struct rlimit tight = {.rlim_cur = (rlim_t)sb_memory_resident(), .rlim_max = before.rlim_max};
        double share = 0;
        sb_error error;
        do {
            tight.rlim_cur += 50000000;
            assert_int_equal(setrlimit(resources[r], &tight), 0);
            share = sb_memory_share(1);
        } while (share < 50e6);
        const bool fits = sb_memory_fits(0.9 * share, 4 * share, &error);
        const bool too_much_fits = sb_memory_fits(1.1 * share, 1.1 * share, &error);
        const double share_of_four = sb_memory_share(4);
        void *taken = malloc((size_t)share);
        setrlimit(resources[r], &before);
        assert_true(share < 100e6 && share_of_four > 0.9 * share && fits && !too_much_fits && taken);
        assert_contains(error.message, names[r]);
        free(taken);
    }
}

int test_memory(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(the_tightest_group_above_a_process_limits_it, make_root, remove_root),
        cmocka_unit_test_setup_teardown(version_1_is_found_among_other_controllers, make_root, remove_root),
        cmocka_unit_test_setup_teardown(a_container_sees_its_own_group_at_the_mount, make_root, remove_root),
        cmocka_unit_test(a_ulimit_holds_for_each_rank_and_not_for_the_node),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include <ctype.h>
#include <unistd.h>

#include "bench/benchmarks/equilibrium.h"
#include "bench/suite/entries.h"
#include "bench/suite/measure.h"
#include "bench/suite/run_folder.h"
#include "bench/suite/schedule.h"
#include "harness/results.h"
#include "solver/operator/tangent.h"
#include "tests/support.h"

static sb_suite suite_of(sb_selection selection) {
    sb_suite suite;
    sb_error error;
    if (!sb_suite_init(&suite, &selection, &error))
        fail_msg("%s", error.message);
    return suite;
}

static sb_suite small_suite(sb_size size, const char *filter) {
    return suite_of((sb_selection){.size = size, .degree = 2, .refine = 0, .filter = filter});
}

static const char KERNELS[] = "^(read_write|sum_factorization|quadrature|tangent|spmv).*/2d/";

static double relative_error(const sb_benchmark *b, void *running) {
    double tolerance;
    const double error = b->family->check(running, &tolerance);
    return error / tolerance;
}

TEST(each_kernels_check_sees_a_wrong_or_a_stale_output) {
    sb_suite suite = small_suite(SB_SIZE_GATE, KERNELS);
    SB_EACH (const sb_benchmark, b, suite.list.items, suite.list.count) {
        sb_fixture *fixture = sb_fixture_create(b->problem, sb_benchmark_grid(b));
        void *running = b->family->setup(b, fixture);
        b->family->call(running, true);
        assert_below(relative_error(b, running), 1);
        assert_false(relative_error(b, running) <= 1); // no call has written the output since

        b->family->call(running, true); // its output belongs to other input than the check is told of
        sb_vector_combine(fixture->space, SB_DOUBLE, 0.05, fixture->u, 1.01, fixture->x);
        sb_vector_combine(fixture->space, SB_DOUBLE, 1e-8, fixture->x, 1, fixture->u);
        sb_free_aligned(fixture->expected);
        sb_free_aligned(fixture->weights);
        fixture->expected = NULL;
        fixture->weights = NULL;
        assert_true(relative_error(b, running) > 1);
        b->family->teardown(running);
        sb_fixture_destroy(fixture);
    }
    sb_suite_clear(&suite);
}

// As if the last thread never ran.
static void leave_out_a_share(sb_space *space) {
    sb_part *part = &space->parts[space->n_parts - 1];
    part->cells.end = part->cells.begin;
    part->padded.end = part->padded.begin;
    for (int b = 0; b < part->n_blocks; b++)
        part->blocks[b].cells.end = part->blocks[b].cells.begin;
}

TEST(each_kernels_check_sees_work_left_out) {
    sb_suite suite = small_suite(SB_SIZE_GATE, KERNELS);
    SB_EACH (const sb_benchmark, b, suite.list.items, suite.list.count) {
        sb_fixture *fixture = sb_fixture_create(b->problem, sb_benchmark_grid(b));
        const bool assembles = b->family == &sb_family_spmv; // its rows need all cells, and its product leaves some out
        if (!assembles)
            leave_out_a_share(fixture->space);
        void *running = b->family->setup(b, fixture);
        sb_range *rows = &fixture->space->parts[0].owned;
        const sb_range all_rows = *rows;
        if (assembles)
            rows->begin = rows->end / 2;
        b->family->call(running, true);
        *rows = all_rows;
        if (relative_error(b, running) <= 1)
            fail_msg("%s passed", b->name);
        b->family->teardown(running);
        sb_fixture_destroy(fixture);
    }
    sb_suite_clear(&suite);
}

TEST(the_reference_counts_its_cells_against_the_grid) {
    sb_suite suite = small_suite(SB_SIZE_GATE, "^tangent/tensor4/2d/p2$");
    sb_fixture *fixture = sb_fixture_create(suite.list.items->problem, sb_benchmark_grid(suite.list.items));
    sb_space *space = fixture->space;
    double *product = sb_vector_create(space, SB_DOUBLE);
    sb_tangent_apply_reference(space, fixture->u, fixture->x, product);
    assert_true(isfinite(sb_vector_norm(space, product)));
    space->n_cells /= 2;
    sb_tangent_apply_reference(space, fixture->u, fixture->x, product);
    assert_true(isnan(sb_vector_norm(space, product)));
    sb_free_aligned(product);
    sb_fixture_destroy(fixture);
    sb_suite_clear(&suite);
}

static sb_results *results_of(json_t *entries) {
    return sb_results_from_json(json_pack("{s:o}", "benchmarks", entries), "entries", &(sb_error){{0}});
}

TEST(a_failed_check_leaves_an_error_and_no_time) {
    sb_suite suite = small_suite(SB_SIZE_GATE, "^solve/gmg/2d");
    suite.list.items[0].settings.residual_tolerance = 1e-2; // converges, as far as the solver knows
    json_t *entries = json_array();
    assert_false(sb_measure(suite.list.items, NULL, &(sb_timing){.repetitions = 2, .iterations = 1}, entries));
    sb_results *results = results_of(entries);
    assert_contains(results->records[0].failure, "check failed");
    assert_true(isnan(results->records[0].median) && sb_record_counter(results->records, "verified") == 0);
    sb_results_destroy(results);
    sb_suite_clear(&suite);
}

TEST(a_linear_solve_is_held_against_the_plain_residual) {
    sb_suite suite = small_suite(SB_SIZE_QUICK, "^linear_solve/gmg/2d");
    const sb_benchmark *b = suite.list.items;
    sb_fixture *fixture = sb_fixture_create(b->problem, sb_benchmark_grid(b));
    void *running = b->family->setup(b, fixture);
    b->family->call(running, true);
    assert_below(relative_error(b, running), 1);
    b->family->call(running, true);
    sb_vector_combine(fixture->space, SB_DOUBLE, 1e-5, fixture->system->load, 1, fixture->system->load);
    assert_true(relative_error(b, running) > 1);
    b->family->teardown(running);
    sb_fixture_destroy(fixture);
    sb_suite_clear(&suite);
}

// A family that notes what is done with it: a capital for its set-up, and a small letter for each check.
static char notes[64];

static void note(char letter) {
    notes[strlen(notes)] = letter;
}

static void *noted_setup(const sb_benchmark *b, sb_fixture *fixture) {
    (void)fixture;
    note((char)toupper(b->name[0]));
    return (void *)b;
}

static double noted_call(void *running, bool checked) {
    (void)running;
    (void)checked;
    usleep(10);
    return 0;
}

static double noted_check(void *running, double *tolerance) {
    note(((const sb_benchmark *)running)->name[0]);
    *tolerance = 1;
    return 0;
}

static void noted_describe(void *running, json_t *counters) {
    (void)running;
    sb_json_set_number(counters, "notes", (double)strlen(notes));
}

static void noted_teardown(void *running) {
    (void)running;
}

TEST(contestants_are_timed_round_by_round) {
    const sb_family family = {
        .is_solve = true,
        .setup = noted_setup,
        .call = noted_call,
        .check = noted_check,
        .describe = noted_describe,
        .teardown = noted_teardown,
    };
    sb_problem *problem = shipped_problem("cook-2d", 1, 0);
    sb_benchmark benchmarks[3];
    sb_contestant contestants[3];
    for (int i = 0; i < 3; i++) {
        benchmarks[i] = (sb_benchmark){
            .family = &family, .name = {(char)('a' + i)}, .problem = problem, .degree = 1, .replicas = 1};
        contestants[i] =
            (sb_contestant){.benchmark = &benchmarks[i], .repetitions = i == 1 ? 1 : 3, .transient = i == 2};
    }
    json_t *repetitions = json_array();
    json_t *entries = json_array();
    assert_int_equal(
        sb_measure_interleaved(contestants, 3, &(sb_timing){.iterations = 1, .interleaved = "x"}, repetitions), 0);
    assert_string_equal(notes, "AB"
                               "abCc"
                               "Cca"
                               "aCc");
    sb_entries_record(entries, repetitions, false);
    assert_int_equal(json_array_size(entries), (3 + 4) + 1 + (3 + 4));
    const json_t *median = json_array_get(entries, 4);
    assert_string_equal(sb_json_text(median, "name"), "a_median");
    assert_string_equal(sb_json_text(median, "interleaved"), "x");
    assert_true(sb_json_number(median, "notes") == 9);
    json_decref(repetitions);
    json_decref(entries);
    sb_problem_destroy(problem);
}

static int index_of(const sb_suite *suite, const char *name) {
    for (int i = 0; i < suite->list.count; i++)
        if (!strcmp(suite->list.items[i].name, name))
            return i;
    fail_msg("there is no %s", name);
    return -1;
}

static void set_measured(sb_schedule *schedule, const char *name, double seconds) {
    sb_slot *slot = &schedule->slots[index_of(schedule->suite, name)];
    slot->state = SB_MEASURED;
    slot->seconds = seconds;
}

static bool admits(const sb_schedule *schedule, const char *name) {
    return sb_schedule_admits(schedule, index_of(schedule->suite, name), &(sb_error){{0}});
}

TEST(the_fastest_amg_goes_on_where_the_others_stop) {
    sb_suite suite = suite_of((sb_selection){.degree = 2, .refine = -1, .cores = 2, .filter = "^linear_solve/.*/3d/"});
    sb_schedule schedule = sb_schedule_create(&suite, 0, 0.01);
    set_measured(&schedule, "linear_solve/gmg/3d/p2/r0", 100);
    set_measured(&schedule, "linear_solve/gmg-paper/3d/p2/r0", 2);
    set_measured(&schedule, "linear_solve/amg-gamg/3d/p2/r0", 2);
    set_measured(&schedule, "linear_solve/amg-ml/3d/p2/r0", 1);
    schedule.slots[index_of(&suite, "linear_solve/amg-hypre/3d/p2/r0")].state = SB_FAILED;
    assert_true(admits(&schedule, "linear_solve/gmg-paper/3d/p2/r1"));
    assert_true(admits(&schedule, "linear_solve/amg-ml/3d/p2/r1"));
    assert_false(admits(&schedule, "linear_solve/amg-gamg/3d/p2/r1"));
    assert_false(admits(&schedule, "linear_solve/amg-gamg/3d/p2/r2"));
    assert_false(admits(&schedule, "linear_solve/amg-hypre/3d/p2/r1"));
    assert_false(admits(&schedule, "linear_solve/gmg/3d/p2/r1")); // even a candidate has a budget
    sb_schedule_clear(&schedule);
    sb_suite_clear(&suite);
}

TEST(the_time_left_follows_the_pace_that_it_sees) {
    sb_suite suite = suite_of((sb_selection){.degree = 2, .refine = -1, .cores = 2, .filter = "^solve/"});
    sb_schedule schedule = sb_schedule_create(&suite, 100, 0);
    const int last = suite.list.count - 1;
    const double modelled = sb_schedule_seconds(&schedule, last, last + 1);
    sb_schedule_learn(&schedule, 0, last, 3 * sb_schedule_seconds(&schedule, 0, last));
    assert_near(sb_schedule_seconds(&schedule, last, last + 1) / modelled, 3, 0.1);
    sb_schedule_clear(&schedule);
    sb_suite_clear(&suite);
}

TEST(a_body_keeps_its_dofs_per_core_on_any_node) {
    sb_bodies bodies = {0};
    for (int dim = 2; dim <= 3; dim++) {
        const sb_recipe recipe = {.name = dim == 2 ? "holes-2d" : "holes-3d"};
        assert_non_null(sb_bodies_open(&bodies, recipe, &(sb_error){{0}}));
        for (int cores = 1; cores <= 256; cores++) {
            const sb_body body = sb_bodies_fit(&bodies, recipe, 2, 285e3 * cores);
            assert_below(fabs(log(sb_body_dofs(body, 2) / cores / 285e3)), log(1.29));
        }
    }
    sb_bodies_clear(&bodies);
}

TEST(a_solution_must_have_the_prescribed_displacements) {
    sb_problem *problem = sb_problem_load("pulled",
                                          "[mesh]\nbuiltin = cook-2d\nrefine = 1\n"
                                          "[material]\nmodel = neo-hookean\nshear_modulus = 1\npoisson_ratio = 0.3\n"
                                          "[boundary left]\ndisplacement = 0.001, 0.002\n",
                                          &(sb_error){{0}});
    assert_non_null(problem);
    sb_space *space = sb_space_create(sb_world(), problem, sb_problem_grid(problem), NULL, NULL);
    double *u = sb_vector_create(space, SB_DOUBLE);
    assert_true(sb_equilibrium_error(space, u) == 1); // free of forces, and in the wrong place
    sb_free_aligned(u);
    sb_space_destroy(space);
    sb_problem_destroy(problem);
}

TEST(a_filtered_run_keeps_the_other_results_of_its_file) {
    char path[] = "/tmp/strainbench-peers-XXXXXX";
    close(mkstemp(path));
    sb_error error;
    json_t *old = sb_json_parse("old",
                                "{\"context\": {\"ranks\": 2}, \"benchmarks\": ["
                                "{\"name\": \"a\", \"run_name\": \"a\", \"real_time\": 1, \"time_unit\": \"s\"},"
                                "{\"name\": \"b\", \"run_name\": \"b\", \"real_time\": 2, \"time_unit\": \"s\"}]}",
                                &error);
    assert_true(sb_json_write(path, old, &error));
    json_t *entries = json_array();
    json_t *newer = json_pack("[{s:s, s:i}]", "run_name", "a", "real_time", 3);
    assert_true(sb_run_inherit(path, json_object_get(old, "context"), entries, &error));
    sb_entries_record(entries, newer, false);
    assert_int_equal(json_array_size(entries), 2);
    assert_true(sb_json_number(json_array_get(entries, 0), "real_time") == 2);
    assert_true(sb_json_number(json_array_get(entries, 1), "real_time") == 3);

    json_t *other_context = json_pack("{s:i}", "ranks", 3);
    char *backup = sb_format("%s.bak", path);
    json_array_clear(entries);
    assert_true(sb_run_inherit(path, other_context, entries, &error));
    assert_int_equal(json_array_size(entries), 0);
    assert_int_equal(unlink(backup), 0);
    free(backup);
    json_decref(other_context);
    json_decref(newer);
    json_decref(entries);
    json_decref(old);
}

int test_benchmarks(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kernels_check_sees_a_wrong_or_a_stale_output),
        cmocka_unit_test(each_kernels_check_sees_work_left_out),
        cmocka_unit_test(the_reference_counts_its_cells_against_the_grid),
        cmocka_unit_test(a_failed_check_leaves_an_error_and_no_time),
        cmocka_unit_test(a_linear_solve_is_held_against_the_plain_residual),
        cmocka_unit_test(contestants_are_timed_round_by_round),
        cmocka_unit_test(the_fastest_amg_goes_on_where_the_others_stop),
        cmocka_unit_test(the_time_left_follows_the_pace_that_it_sees),
        cmocka_unit_test(a_body_keeps_its_dofs_per_core_on_any_node),
        cmocka_unit_test(a_solution_must_have_the_prescribed_displacements),
        cmocka_unit_test(a_filtered_run_keeps_the_other_results_of_its_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

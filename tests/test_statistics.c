// The gate and the histories on seeded, synthetic timings.
#include "roofline/regression/comparison.h"
#include "roofline/regression/history/baseline.h"
#include "roofline/regression/history/trend.h"
#include "tests/support.h"

enum { BENCHMARKS = 30, TRIALS = 200 };

static double gaussian(uint64_t *seed) {
    const double u = (1 - sb_noise(++*seed)) / 2;
    const double v = sb_noise(++*seed);
    return sqrt(-2 * log(u)) * cos(M_PI * v);
}

typedef struct {
    int benchmarks; // 0 for BENCHMARKS
    int repetitions;
    double noise;    // of each repetition, beside a tenth of them that a neighbour slows by half
    double offset;   // of each benchmark in a run, which its repetitions share
    double drift;    // of each round, which interleaved runs share
    double slowdown; // of the first benchmark
    int also_slowed; // how many more are slower, each by that and by up to `spread` more
    double spread;
    bool quiet; // no neighbour
} scenario;

static sb_results *synthesise(const scenario *s, int trial, int side) {
    json_t *entries = json_array();
    uint64_t own = sb_hash(2 * trial + side + 1);
    uint64_t shared = sb_hash(1000000 + trial);
    for (int b = 0; b < (s->benchmarks ? s->benchmarks : BENCHMARKS); b++) {
        const double slowdown =
            side && b <= s->also_slowed ? s->slowdown + s->spread * b / SB_MAX(s->also_slowed, 1) : 0;
        const double level = 1e3 * (b + 1) * exp(s->offset * gaussian(&own)) * (1 + slowdown);
        for (int r = 0; r < s->repetitions; r++) {
            const double spike = sb_noise(++own) > 0.8 && !s->quiet ? 1.5 : 1;
            const double scatter = s->noise * gaussian(&own);
            json_array_append_new(entries, json_pack("{s:o, s:f}", "name", json_sprintf("b%d", b), "real_time",
                                                     level * spike * exp(scatter + s->drift * gaussian(&shared))));
        }
    }
    return sb_results_from_json(
        json_pack("{s:{s:s}, s:o}", "context", "interleaved", s->drift > 0 ? "yes" : "", "benchmarks", entries),
        "synthetic", &(sb_error){{0}});
}

typedef struct {
    int regressions;
    sb_verdict first;
} outcome;

// Destroys both sides.
static outcome verdict_of(sb_results *before, sb_results *after) {
    const sb_thresholds thresholds = {.usual.time = 0.05};
    sb_comparison comparison;
    assert_true(sb_compare(before, after, &thresholds, &comparison, &(sb_error){{0}}));
    const outcome result = {.regressions = comparison.n_regressions, .first = comparison.changes[0].verdict};
    sb_comparison_clear(&comparison);
    sb_results_destroy(before);
    sb_results_destroy(after);
    return result;
}

// The share of trials in which the gate fails: on the first benchmark if that was slowed, else on any.
static double failure_rate(scenario s) {
    int failures = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        const outcome result = verdict_of(synthesise(&s, trial, 0), synthesise(&s, trial, 1));
        failures += s.slowdown > 0 ? result.first == SB_SLOWER : result.regressions > 0;
    }
    return (double)failures / TRIALS;
}

TEST(false_alarms_are_rare) {
    assert_below(failure_rate((scenario){.repetitions = 5, .noise = 0.1}), 0.04);
    assert_below(failure_rate((scenario){.repetitions = 10, .noise = 0.01, .offset = 0.08}), 0.04);
    assert_below(failure_rate((scenario){.repetitions = 10, .noise = 0.05, .drift = 0.25}), 0.04);
}

// Real changes must not be taken for the scatter between two runs. The first benchmark is the least slowed.
TEST(many_slowdowns_are_found_as_surely_as_one) {
    for (int n = 10; n <= 30; n += 20) {
        scenario s = {.benchmarks = n, .repetitions = 9, .noise = 0.01, .offset = 0.005, .quiet = true};
        assert_below(failure_rate(s), 0.04);
        s.slowdown = 0.2;
        const int slowed[] = {1, n / 2, 7 * n / 10};
        for (int k = 0; k < SB_LENGTH(slowed); k++)
            for (int spread = 0; spread <= (k > 0); spread++) {
                s.also_slowed = slowed[k] - 1;
                s.spread = spread;
                assert_below(0.9, failure_rate(s));
            }
    }
    assert_below(
        0.9, failure_rate((scenario){
                 .repetitions = 9, .noise = 0.01, .offset = 0.02, .quiet = true, .slowdown = 0.2, .also_slowed = 14}));
}

TEST(a_wide_scatter_of_few_benchmarks_is_no_slowdown) {
    static const double offsets[] = {0.03, 0.08, 0.2};
    for (int k = 0; k < SB_LENGTH(offsets); k++)
        assert_below(failure_rate((scenario){
                         .benchmarks = 10, .repetitions = 5, .noise = 0.005, .offset = offsets[k], .quiet = true}),
                     0.04);
}

TEST(a_tenth_is_found_and_a_fiftieth_is_not) {
    assert_below(0.9, failure_rate((scenario){.repetitions = 30, .noise = 0.02, .slowdown = 0.1}));
    assert_below(0.9, failure_rate((scenario){.repetitions = 60, .noise = 0.03, .drift = 0.25, .slowdown = 0.1}));
    assert_below(failure_rate((scenario){.repetitions = 60, .noise = 0.01, .drift = 0.25, .slowdown = 0.02}), 0.01);
}

TEST(students_distribution_matches_the_tables) {
    static const double rows[][2] = {{1, 12.7062}, {2, 4.3027}, {5, 2.5706}, {10, 2.2281}, {120, 1.9799}};
    for (int r = 0; r < SB_LENGTH(rows); r++) {
        assert_near(sb_half_width((sb_estimate){.error = 1, .freedom = rows[r][0]}, 0.95), rows[r][1], 1e-4);
        assert_near(sb_p_value((sb_estimate){.value = -rows[r][1], .error = 1, .freedom = rows[r][0]}), 0.05, 1e-5);
    }
    double p[] = {0.04, 0.01, 0.03};
    sb_holm(p, 3);
    assert_below(fabs(p[0] - 0.06) + fabs(p[1] - 0.03) + fabs(p[2] - 0.06), 1e-15);
}

typedef struct {
    int runs;
    double noise, outliers; // the share of runs that a neighbour slows by half
    double step;            // at the run `step_at`, and again every `period` runs if that is not 0
    int step_at, period;
    double creep; // of each run from `creep_from` to `creep_to`
    int creep_from, creep_to;
} history_scenario;

static sb_trend synthetic_trend(const history_scenario *s, int trial) {
    uint64_t seed = sb_hash(trial + 1);
    double *logs = sb_alloc(s->runs, sizeof *logs);
    for (int i = 0; i < s->runs; i++) {
        const int steps = s->period ? i / s->period : i >= s->step_at;
        const int crept = SB_MIN(SB_MAX(i, s->creep_from), s->creep_to) - s->creep_from;
        logs[i] = s->noise * gaussian(&seed) + steps * log1p(s->step) + crept * log1p(s->creep);
        if ((sb_noise(++seed) + 1) / 2 < s->outliers)
            logs[i] += log(1.5);
    }
    const sb_trend trend = sb_find_trend(logs, s->runs, log(1.05));
    free(logs);
    return trend;
}

// Shares of the trials.
typedef struct {
    double any;
    double step;         // alone, and within five runs of its place
    double step_covered; // alone, and with its place in its range
    double drift;        // alone, and within a fifth of its height
} findings;

static findings findings_of(history_scenario s) {
    enum { HISTORIES = 600 };
    const double drift = (s.creep_to - s.creep_from) * log1p(s.creep);
    findings f = {0};
    for (int trial = 0; trial < HISTORIES; trial++) {
        const sb_trend trend = synthetic_trend(&s, trial);
        f.any += (trend.n_shifts > 0) / (double)HISTORIES;
        const sb_shift *shift = trend.shifts;
        if (trend.n_shifts == 1 && shift->is_drift) {
            f.drift += (fabs(shift->height - drift) < drift / 5) / (double)HISTORIES;
        } else if (trend.n_shifts == 1) {
            f.step += (abs(shift->to - s.step_at) <= 5) / (double)HISTORIES;
            f.step_covered += (shift->earliest <= s.step_at && s.step_at <= shift->latest) / (double)HISTORIES;
        }
        free(trend.shifts);
    }
    return f;
}

TEST(a_steady_history_raises_few_alarms) {
    static const int lengths[] = {8, 30, 60, 200};
    for (int l = 0; l < SB_LENGTH(lengths); l++)
        assert_below(findings_of((history_scenario){.runs = lengths[l], .noise = 0.05}).any, 0.019);
    assert_below(findings_of((history_scenario){.runs = 60, .noise = 0.02, .outliers = 0.03}).any, 0.03);
    assert_below(findings_of((history_scenario){.runs = 60, .noise = 0.003, .step = 0.02, .step_at = 30}).any, 0);
}

TEST(a_step_within_the_noise_is_found_two_times_in_three) {
    const findings small = findings_of((history_scenario){.runs = 60, .noise = 0.05, .step = 0.06, .step_at = 30});
    assert_below(2. / 3, small.step);
    assert_below(2. / 3, small.step_covered);
    const findings large =
        findings_of((history_scenario){.runs = 30, .noise = 0.02, .outliers = 0.03, .step = 0.2, .step_at = 18});
    assert_below(0.95, large.step_covered);
    const findings recent = findings_of((history_scenario){.runs = 30, .noise = 0.02, .step = 0.2, .step_at = 28});
    assert_below(0.9, recent.step_covered);
}

TEST(a_creep_is_one_drift) {
    static const double noises[] = {0, 0.01, 0.02, 0.05};
    for (int k = 0; k < SB_LENGTH(noises); k++) {
        history_scenario s = {.runs = 60, .noise = noises[k], .creep = 0.01, .creep_to = 59};
        assert_below(0.95, findings_of(s).drift);
        s = (history_scenario){.runs = 90, .noise = noises[k], .creep = 0.01, .creep_from = 30, .creep_to = 60};
        assert_below(0.85, findings_of(s).drift);
    }
    // Steps that are each too small to be named.
    const sb_trend trend = synthetic_trend(&(history_scenario){.runs = 100, .step = 0.02, .period = 10}, 0);
    assert_true(trend.n_shifts == 1 && trend.shifts[0].is_drift);
    assert_near(trend.shifts[0].height, 9 * log(1.02), 1e-3);
    free(trend.shifts);
}

TEST(a_step_stands_out_of_a_drift) {
    const history_scenario s = {.runs = 60, .noise = 0.01, .step = 0.3, .step_at = 30, .creep = 0.01, .creep_to = 59};
    const sb_trend trend = synthetic_trend(&s, 0);
    assert_int_equal(trend.n_shifts, 3);
    assert_true(trend.shifts[0].is_drift && !trend.shifts[1].is_drift && trend.shifts[2].is_drift);
    assert_int_equal(trend.shifts[1].to, 30);
    assert_near(trend.shifts[1].height, log(1.3), 0.04);
    free(trend.shifts);
}

// A search that grew with the square of the length would not end in time.
TEST(a_long_history_keeps_every_step) {
    const sb_trend trend =
        synthetic_trend(&(history_scenario){.runs = 50000, .noise = 0.01, .step = 0.1, .period = 25}, 0);
    int in_place = 0;
    SB_EACH (const sb_shift, shift, trend.shifts, trend.n_shifts)
        in_place += !shift->is_drift && shift->to % 25 == 0;
    assert_below(1990, in_place);
    assert_below(trend.n_shifts, 2010);
    free(trend.shifts);
}

// Runs differ by 3%, of which their steady repetitions show nothing. The last run of the history was lucky.
static bool fails_against_history(int trial, double slowdown) {
    uint64_t seed = sb_hash(trial + 1);
    json_t *lines = json_array();
    for (int run = 0; run < 30; run++) {
        const double seconds = (run == 29 ? 0.8 : 1) * exp(0.03 * gaussian(&seed));
        json_array_append_new(lines, json_pack("{s:{s:{s:f}}}", "benchmarks", "b", "seconds", seconds));
    }
    const double nanoseconds = 1e9 * (1 + slowdown) * exp(0.03 * gaussian(&seed));
    json_t *entries = json_array();
    for (int r = 0; r < 5; r++)
        json_array_append_new(entries, json_pack("{s:s, s:f}", "name", "b", "real_time", nanoseconds + r));
    sb_results *run = sb_results_from_json(json_pack("{s:o}", "benchmarks", entries), "synthetic", &(sb_error){{0}});
    sb_results *baseline = sb_baseline_from_runs(lines, run);
    const bool fails = verdict_of(baseline, run).regressions > 0;
    json_decref(lines);
    return fails;
}

TEST(one_lucky_run_is_no_baseline) {
    int false_alarms = 0;
    int found = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        false_alarms += fails_against_history(trial, 0);
        found += fails_against_history(trial, 0.15);
    }
    assert_below(false_alarms, 0.03 * TRIALS);
    assert_below(0.9 * TRIALS, found);
}

int test_statistics(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(false_alarms_are_rare),
        cmocka_unit_test(many_slowdowns_are_found_as_surely_as_one),
        cmocka_unit_test(a_wide_scatter_of_few_benchmarks_is_no_slowdown),
        cmocka_unit_test(a_tenth_is_found_and_a_fiftieth_is_not),
        cmocka_unit_test(students_distribution_matches_the_tables),
        cmocka_unit_test(a_steady_history_raises_few_alarms),
        cmocka_unit_test(a_step_within_the_noise_is_found_two_times_in_three),
        cmocka_unit_test(a_creep_is_one_drift),
        cmocka_unit_test(a_step_stands_out_of_a_drift),
        cmocka_unit_test(a_long_history_keeps_every_step),
        cmocka_unit_test(one_lucky_run_is_no_baseline),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

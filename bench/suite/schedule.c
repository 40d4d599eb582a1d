#include "bench/suite/schedule.h"

#include <math.h>

#include "bench/benchmarks/cost.h"

sb_schedule sb_schedule_create(const sb_suite *suite, int repetitions, double min_seconds) {
    sb_schedule schedule = {
        .suite = suite, .min_seconds = min_seconds, .slots = sb_alloc(suite->list.count, sizeof(sb_slot))};
    for (int i = 0; i < suite->list.count; i++) {
        const int at_most = suite->list.items[i].repetitions;
        const int own = at_most > 0 ? SB_MIN(at_most, suite->size->repetitions) : suite->size->repetitions;
        schedule.slots[i].repetitions = repetitions > 0 ? repetitions : own;
    }
    return schedule;
}

void sb_schedule_clear(sb_schedule *schedule) {
    free(schedule->slots);
}

// Seconds spent for each modelled one. A part goes by the pace of the whole run until it has shown its own, and the
// whole by the model.
static double pace(const sb_schedule *s, sb_run_part part) {
    const double trust = 10; // seconds of evidence that a guess is worth
    double spent = trust;
    double modelled = trust;
    for (sb_run_part p = 0; p < SB_PART_COUNT; p++) {
        spent += s->spent[p];
        modelled += s->modelled[p];
    }
    return (s->spent[part] + trust * spent / modelled) / (s->modelled[part] + trust);
}

static bool on_one_series(const sb_benchmark *a, const sb_benchmark *b) {
    return a->part == SB_PART_LINEAR_SOLVES && b->part == SB_PART_LINEAR_SOLVES && a->problem == b->problem &&
           a->degree == b->degree;
}

// The same solver's linear solve on the next coarser mesh, or -1.
static int on_coarser_mesh(const sb_schedule *s, int benchmark) {
    const sb_benchmark *items = s->suite->list.items;
    const sb_benchmark *b = &items[benchmark];
    for (int i = benchmark - 1; i >= 0 && on_one_series(&items[i], b); i--)
        if (items[i].settings.solver == b->settings.solver && items[i].refine == b->refine - 1)
            return i;
    return -1;
}

// The seconds of one call. A linear solve goes by the next coarser mesh, once that has been measured.
static double predict(const sb_schedule *s, int benchmark) {
    const sb_benchmark *items = s->suite->list.items;
    const sb_benchmark *b = &items[benchmark];
    const double cost = b->family->cost(b).each;
    const int below = on_coarser_mesh(s, benchmark);
    if (below >= 0 && s->slots[below].state == SB_MEASURED)
        return s->slots[below].seconds * cost / b->family->cost(&items[below]).each;
    return pace(s, b->part) * cost / s->suite->cores;
}

static bool has_stopped(const sb_schedule *s, int benchmark) {
    const int below = on_coarser_mesh(s, benchmark);
    if (below < 0)
        return false;
    return s->slots[below].state == SB_PENDING ? !sb_schedule_admits(s, below, &(sb_error){{0}})
                                               : s->slots[below].state != SB_MEASURED;
}

// The comparison at scale needs the matrix-free solvers, and of the algebraic ones the fastest.
static bool is_candidate(const sb_schedule *s, int benchmark) {
    const sb_benchmark_list *list = &s->suite->list;
    const sb_benchmark *b = &list->items[benchmark];
    if (sb_solver_is_matrix_free(b->settings.solver))
        return true;
    for (int i = 0; i < list->count; i++) {
        const sb_benchmark *rival = &list->items[i];
        if (!on_one_series(rival, b) || rival->refine != b->refine || sb_solver_is_matrix_free(rival->settings.solver))
            continue;
        const int below = on_coarser_mesh(s, i);
        const bool is_out = below >= 0 && s->slots[below].state != SB_PENDING && s->slots[below].state != SB_MEASURED;
        if (!is_out && predict(s, i) < predict(s, benchmark))
            return false;
    }
    return true;
}

bool sb_schedule_admits(const sb_schedule *s, int benchmark, sb_error *why_not) {
    if (on_coarser_mesh(s, benchmark) < 0)
        return true;
    if (has_stopped(s, benchmark))
        return SB_FAIL(why_not, "this solver stopped on a coarser mesh");
    const double seconds = predict(s, benchmark);
    const double budget =
        is_candidate(s, benchmark) ? s->suite->size->candidate_seconds : s->suite->size->linear_seconds;
    return seconds <= budget ||
           SB_FAIL(why_not, "a solve would take about %.2g s, and the size allows %g s", seconds, budget);
}

typedef struct {
    double waiting; // for repetitions to reach their least time, which no machine does faster
    double work;    // at the model's pace
} duration;

static bool shares_fixture(const sb_benchmark *a, const sb_benchmark *b) {
    return a->part == b->part && a->problem == b->problem && a->degree == b->degree && a->refine == b->refine;
}

// `previous` is the benchmark that runs before it, or NULL.
static duration duration_of(const sb_schedule *s, int benchmark, const sb_benchmark *previous) {
    const sb_benchmark *b = &s->suite->list.items[benchmark];
    const int repetitions = s->slots[benchmark].repetitions;
    const double fixture = previous && shares_fixture(previous, b) ? 0 : sb_fixture_cost(b);
    const double once = (fixture + b->family->cost(b).once) / s->suite->cores;
    const double call = predict(s, benchmark);
    const double least = 1.4 * s->min_seconds; // Google Benchmark aims that far above it
    return (duration){.waiting = (repetitions + 1) * fmax(least - call, 0),
                      .work = once + repetitions * call / pace(s, b->part)};
}

static void add_durations(const sb_schedule *s, int begin, int end, duration sums[SB_PART_COUNT]) {
    const sb_benchmark *previous = NULL;
    for (int i = begin; i < end; i++) {
        if (s->slots[i].state != SB_PENDING || !sb_schedule_admits(s, i, &(sb_error){{0}}))
            continue;
        const duration d = duration_of(s, i, previous);
        previous = &s->suite->list.items[i];
        sums[previous->part].waiting += d.waiting;
        sums[previous->part].work += d.work;
    }
}

double sb_schedule_seconds(const sb_schedule *s, int begin, int end) {
    duration sums[SB_PART_COUNT] = {0};
    add_durations(s, begin, end, sums);
    double seconds = 0;
    for (sb_run_part part = 0; part < SB_PART_COUNT; part++)
        seconds += sums[part].waiting + pace(s, part) * sums[part].work;
    return seconds;
}

void sb_schedule_learn(sb_schedule *s, int begin, int end, double seconds) {
    duration sums[SB_PART_COUNT] = {0};
    add_durations(s, begin, end, sums);
    const sb_run_part part = s->suite->list.items[begin].part;
    s->modelled[part] += sums[part].work;
    s->spent[part] += fmax(seconds - sums[part].waiting, 0);
}

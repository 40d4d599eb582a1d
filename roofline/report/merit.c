#include "roofline/report/merit.h"

#include <stdarg.h>
#include <string.h>

#include "base/escape.h"
#include "base/memory.h"
#include "base/text.h"
#include "roofline/regression/statistics.h"

enum { FEWEST_REPETITIONS = 3, FEWEST_DOFS_PER_CORE = 250000 };

const char *const sb_merit_rules[] = {
    "The run is complete, and every benchmark but the AMG baselines has passed its correctness check.",
    "It is of the shipped problems at the size merit, node or paper, with no filter, degree or refinement set.",
    "The solve is the large one, and DOFS_PER_CORE is not set below 250,000.",
    "Both figures rest on at least three repetitions.",
    "The operator's data does not fit into the caches.",
    "Each thread has a core of its own.",
    NULL,
};

static void add_violation(sb_merit *merit, const char *format, ...) SB_PRINTF(2);
static void add_violation(sb_merit *merit, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    json_array_append_new(merit->violations, json_vsprintf(format, arguments));
    va_end(arguments);
}

// A solve by one of PETSc's algebraic multigrid methods. Its failure says nothing against the figures of merit.
static bool is_amg_baseline(const sb_record *record) {
    sb_name name;
    const bool is_solve =
        sb_parse_name(record->name, "solve", &name) || sb_parse_name(record->name, "linear_solve", &name);
    return is_solve && (sb_starts_with(name.subject, "amg-") || strcmp(name.subject, "pmg-amg") == 0);
}

static void check_results(sb_merit *merit, const sb_results *run) {
    int failed = 0;
    int unchecked = 0;
    SB_EACH (const sb_record, record, run->records, run->n_records) {
        const double verified = sb_record_counter(record, "verified");
        if (record->failure || verified == 0)
            failed += !is_amg_baseline(record);
        else if (verified != 1)
            unchecked++;
    }
    bool complete = json_is_true(sb_context_item(run, "complete"));
    for (size_t i = 0; i < json_array_size(sb_context_item(run, "planned")); i++)
        complete &= !sb_unfinished(run, i);
    if (failed > 0)
        add_violation(merit, "%d of the benchmarks failed their check", failed);
    if (unchecked > 0)
        add_violation(merit, "%d of the benchmarks record no check", unchecked);
    if (!complete)
        add_violation(merit, "the run is not complete");
}

static void check_settings(sb_merit *merit, const sb_results *run) {
    const char *size = sb_context_text(run, "size");
    if (strcmp(size, "merit") != 0 && strcmp(size, "node") != 0 && strcmp(size, "paper") != 0)
        add_violation(merit, "the size is %s, not merit, node or paper", *size ? size : "unknown");
    if (*sb_context_text(run, "problem"))
        add_violation(merit, "the problem is not the standard one");
    if (*sb_context_text(run, "filter"))
        add_violation(merit, "a filter was set");
    if (sb_context_number(run, "refine") >= 0)
        add_violation(merit, "the refinement was set");
    if (sb_context_number(run, "degree") > 0)
        add_violation(merit, "the degree was set");
    if (sb_context_number(run, "dofs_per_core") < FEWEST_DOFS_PER_CORE)
        add_violation(merit, "DOFS_PER_CORE is below %s", sb_grouped(FEWEST_DOFS_PER_CORE).text);
    if (*sb_context_text(run, "binding_warning"))
        add_violation(merit, "%s", sb_context_text(run, "binding_warning"));
}

static void check_figure(sb_merit *merit, const sb_record *record, const char *what) {
    if (!record)
        add_violation(merit, "the %s at %dD p%d was not timed", what, SB_MERIT_DIM, SB_MERIT_DEGREE);
    else if (fmax(record->n, record->repetitions) < FEWEST_REPETITIONS)
        add_violation(merit, "the %s has fewer than %d repetitions", what, FEWEST_REPETITIONS);
}

// A machine's speed drifts, so two runs differ by more than the scatter within each of them predicts. The repetitions
// are therefore cut into k consecutive batches, whose medians stand for k short runs. With s as the deviation of their
// logarithms, one more such run falls within t(k - 1) s sqrt(1 + 1/k) of their mean: Student's prediction interval.
static sb_figure cover_second_run(sb_figure rate, const sb_record *record) {
    enum { BATCHES = 5 };
    const int k = record ? SB_MIN(record->n, BATCHES) : 0;
    if (k < 2 || isnan(rate.low))
        return rate;
    double logarithms[BATCHES];
    double mean = 0;
    for (int batch = 0; batch < k; batch++) {
        const int begin = batch * record->n / k;
        const int end = (batch + 1) * record->n / k;
        logarithms[batch] = log(sb_median(record->seconds + begin, end - begin));
        mean += logarithms[batch] / k;
    }
    double variance = 0;
    for (int batch = 0; batch < k; batch++)
        variance += pow(logarithms[batch] - mean, 2) / (k - 1);
    const sb_estimate next = {.error = sqrt(variance * (1 + 1. / k)), .freedom = k - 1};
    const double factor = exp(sb_half_width(next, 0.95));
    rate.low = fmin(rate.low, rate.value / factor);
    rate.high = fmax(rate.high, rate.value * factor);
    return rate;
}

sb_merit sb_merit_of(const sb_results *run) {
    sb_merit merit = {
        .tangent = sb_find_choice(run, SB_MERIT_DIM, SB_MERIT_DEGREE),
        .solve = sb_find_solve(run, SB_MERIT_DIM, SB_MERIT_DEGREE),
        .violations = json_array(),
    };
    merit.operator_rate = sb_rate(merit.tangent.record);
    merit.solve_rate = sb_rate(merit.solve);
    if (strcmp(sb_context_text(run, "size"), "merit") == 0) { // no other size spreads its repetitions over the run
        merit.operator_rate = cover_second_run(merit.operator_rate, merit.tangent.record);
        merit.solve_rate = cover_second_run(merit.solve_rate, merit.solve);
    }
    if (!run || run->n_records == 0) {
        add_violation(&merit, "there are no benchmark results");
        return merit;
    }
    check_results(&merit, run);
    check_settings(&merit, run);
    check_figure(&merit, merit.tangent.record, "operator");
    check_figure(&merit, merit.solve, "solve");
    if (merit.solve && !sb_ends_with(merit.solve->name, "/large"))
        add_violation(&merit, "the large solve was not timed");
    if (sb_record_counter(merit.tangent.record, "bytes") <= sb_context_number(run, "cache_bytes"))
        add_violation(&merit, "the operator's data fits into the caches (raise DOFS_PER_CORE)");
    return merit;
}

void sb_merit_clear(sb_merit *merit) {
    json_decref(merit->violations);
}

char *sb_merit_verdict(const sb_merit *merit) {
    char *text = sb_format("%s", sb_merit_is_valid(merit) ? "VALID" : "NOT VALID");
    size_t i;
    const json_t *violation;
    json_array_foreach (merit->violations, i, violation) {
        char *longer = sb_format("%s%s %s", text, i == 0 ? " for publication:" : ";", json_string_value(violation));
        free(text);
        text = longer;
    }
    return text;
}

bool sb_merit_check(const char *path, sb_error *error) {
    sb_results *run = sb_results_read(path, &(sb_error){{0}});
    sb_merit merit = sb_merit_of(run);
    char *verdict = sb_merit_verdict(&merit);
    const bool valid = sb_merit_is_valid(&merit) || SB_FAIL(error, "the run is %s", verdict);
    free(verdict);
    sb_merit_clear(&merit);
    sb_results_destroy(run);
    return valid;
}

sb_label sb_merit_operator_basis(const sb_merit *merit) {
    sb_label label = {"not timed"};
    if (merit->tangent.record)
        snprintf(label.text, sizeof label.text, "%dD p%d, %s DoFs, %s, %s", SB_MERIT_DIM, SB_MERIT_DEGREE,
                 sb_grouped(sb_record_counter(merit->tangent.record, "dofs")).text, merit->tangent.variant,
                 merit->tangent.by_auto ? "which auto picks" : "the fastest in this run");
    return label;
}

sb_label sb_merit_solve_basis(const sb_merit *merit) {
    sb_label label = {"not timed"};
    if (merit->solve)
        snprintf(label.text, sizeof label.text, "%dD p%d, %s DoFs in %s, all load steps with set-up", SB_MERIT_DIM,
                 SB_MERIT_DEGREE, sb_grouped(sb_record_counter(merit->solve, "dofs")).text,
                 sb_duration(merit->solve->median).text);
    return label;
}

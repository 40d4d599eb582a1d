#include "roofline/report/digest.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "roofline/report/explained.h"
#include "roofline/report/merit.h"

// Takes over the name. Returns the new entry, or NULL for a figure that was not measured.
static json_t *add_figure(json_t *figures, char *name, sb_figure figure, const char *unit, const sb_record *record) {
    json_t *entry = NULL;
    if (isfinite(figure.value)) {
        entry = json_object();
        sb_json_set_text(entry, "name", name);
        sb_json_set_number(entry, "value", figure.value);
        sb_json_set_number(entry, "low", figure.low);
        sb_json_set_number(entry, "high", figure.high);
        sb_json_set_text(entry, "unit", unit);
        json_object_set_new(entry, "noisy", json_boolean(sb_figure_is_noisy(figure)));
        json_object_set_new(entry, "disturbed", json_boolean(figure.disturbed));
        if (strcmp(unit, "ratio") == 0)
            json_object_set_new(entry, "interleaved", json_boolean(!figure.apart));
        sb_json_set_text(entry, "benchmark", record->name);
        sb_json_set_number(entry, "dofs", sb_record_counter(record, "dofs"));
        json_array_append_new(figures, entry);
    }
    free(name);
    return entry;
}

static void add_fastest(json_t *entry, sb_label winners) {
    const bool noisy = sb_ends_with(winners.text, SB_NOISY_MARK);
    if (noisy)
        winners.text[strlen(winners.text) - strlen(SB_NOISY_MARK)] = '\0';
    sb_json_set_text(entry, "fastest", winners.text);
    json_object_set_new(entry, "fastest_is_noisy", json_boolean(noisy));
}

static void add_case(json_t *figures, const sb_report *report, int dim, int degree) {
    const sb_results *run = report->run;
    const sb_choice choice = sb_find_choice(run, dim, degree);
    const sb_figure rate = sb_rate(choice.record);
    json_t *entry = add_figure(figures, sb_format("operator/%dd/p%d", dim, degree), rate, "DoF/s", choice.record);
    if (entry) {
        const sb_bound bound = sb_report_bound(report, choice.record);
        add_fastest(entry, choice.fastest);
        sb_json_set_number(entry, "share_of_bound", bound.share);
        json_object_set_new(entry, "limited_by", isnan(bound.share) ? json_null() : json_string(bound.limit));
        const sb_explanation why = sb_report_explain(report, choice.record);
        sb_explanation_describe(&why, entry);
    }
    add_figure(figures, sb_format("over_csr/%dd/p%d", dim, degree), sb_over_csr(run, choice.variant, dim, degree),
               "ratio", sb_find_csr_rival(run, choice.variant, dim, degree));
    const sb_record *solve = sb_find_solve(run, dim, degree);
    add_figure(figures, sb_format("solve/%dd/p%d", dim, degree), sb_rate(solve), "DoF/s", solve);

    const sb_names solvers = sb_subjects(run, "linear_solve");
    for (int s = 0; s < solvers.n; s++) {
        const sb_solver_pair pair = sb_find_solver_pair(run, solvers.items[s], dim, degree);
        if (pair.gmg != pair.other)
            add_figure(figures, sb_format("over_%s/%dd/p%d", solvers.items[s], dim, degree),
                       sb_speedup(pair.gmg, pair.other), "ratio", pair.gmg);
    }
}

static int count_with(const json_t *figures, const char *flag) {
    int count = 0;
    for (size_t i = 0; i < json_array_size(figures); i++)
        count += json_is_true(json_object_get(json_array_get(figures, i), flag));
    return count;
}

static json_t *describe_machine(const sb_report *report) {
    json_t *machine = json_object();
    sb_json_set_text(machine, "cpu_model", sb_context_text(report->run, "cpu_model"));
    sb_json_set_number(machine, "nodes", sb_context_number(report->run, "nodes"));
    sb_json_set_number(machine, "cores", sb_run_cores(report->run));
    sb_json_set_number(machine, "memory_bandwidth", sb_best_bandwidth(report->run, report->machine));
    sb_json_set_number(machine, "peak_flops", sb_json_number(report->machine, "peak_flops"));
    return machine;
}

static json_t *digest_of_run(const sb_report *report) {
    sb_merit merit = sb_merit_of(report->run);
    json_t *figures = json_array();
    add_figure(figures, sb_format("operator"), merit.operator_rate, "DoF/s", merit.tangent.record);
    add_figure(figures, sb_format("solve"), merit.solve_rate, "DoF/s", merit.solve);
    for (int dim = 3; dim >= 2; dim--)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++)
            add_case(figures, report, dim, degree);

    json_t *digest = json_pack("{s:i}", "format_version", SB_FORMAT_VERSION);
    if (*sb_context_text(report->run, "label"))
        sb_json_set_text(digest, "label", sb_context_text(report->run, "label"));
    json_object_set_new(digest, "valid", json_boolean(sb_merit_is_valid(&merit)));
    json_object_set_new(digest, "noisy", json_boolean(count_with(figures, "noisy") > 0));
    json_object_set(digest, "violations", merit.violations);
    static const char *const modelled[] = {"share_of_bound", "limited_by", "predicted", "limiter", "time_shares"};
    json_t *provenance = json_pack("{s:s}", "all", "measured");
    for (int k = 0; k < SB_LENGTH(modelled); k++)
        sb_json_set_text(provenance, modelled[k], "modelled");
    json_object_set_new(digest, "provenance", provenance);
    json_object_set_new(digest, "machine", describe_machine(report));
    json_object_set_new(digest, "figures", figures);
    sb_merit_clear(&merit);
    return digest;
}

json_t *sb_digest(const sb_report *report) {
    json_t *digest = digest_of_run(report);
    if (report->n_others > 0)
        json_object_set_new(digest, "against", json_array());
    SB_EACH (const sb_other_run, other, report->others, report->n_others) {
        json_t *entry = digest_of_run(&(sb_report){.run = other->run, .machine = other->machine});
        sb_json_set_text(entry, "name", other->name);
        json_array_append_new(json_object_get(digest, "against"), entry);
    }
    return digest;
}

char *sb_digest_noise(const json_t *digest) {
    const json_t *figures = json_object_get(digest, "figures");
    const int noisy = count_with(figures, "noisy");
    if (noisy == 0)
        return NULL;
    return sb_format("The machine was too noisy for %d of the %zu main figures, which are marked: %s.", noisy,
                     json_array_size(figures),
                     count_with(figures, "disturbed") > 0 ? "other work took its cores" : "their repetitions scatter");
}

static void print_figure(FILE *stream, const char *what, sb_figure rate, sb_label basis) {
    const sb_label figure = sb_figure_text(sb_figure_scaled(rate, 1e-6));
    if (isnan(rate.value))
        sb_write_with(stream, SB_PLAIN, "%s %s\n", what, basis.text);
    else
        sb_write_with(stream, SB_PLAIN, "%s %s MDoF/s (%s)\n", what, figure.text, basis.text);
}

void sb_digest_print(const sb_results *run, FILE *stream) {
    json_t *digest = digest_of_run(&(sb_report){.run = (sb_results *)run});
    sb_merit merit = sb_merit_of(run);
    char *noise = sb_digest_noise(digest);
    char *verdict = sb_merit_verdict(&merit);
    print_figure(stream, "Operator:", merit.operator_rate, sb_merit_operator_basis(&merit));
    print_figure(stream, "Solve:   ", merit.solve_rate, sb_merit_solve_basis(&merit));
    if (noise)
        fprintf(stream, "%s\n", noise);
    sb_write_with(stream, SB_PLAIN, "The run is %s.\n", verdict);
    free(noise);
    free(verdict);
    sb_merit_clear(&merit);
    json_decref(digest);
}

#include "roofline/report/run.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "roofline/regression/workload.h"

bool sb_parse_name(const char *text, const char *family, sb_name *name) {
    int length = 0;
    if (sscanf(text, "%31[^/]/%31[^/]/%1dd/p%2d%n", name->family, name->subject, &name->dim, &name->degree, &length) !=
        4)
        return false;
    name->rest = text + length;
    return strcmp(name->family, family) == 0;
}

void sb_names_add(sb_names *names, const char *name) {
    for (int i = 0; i < names->n; i++)
        if (strcmp(names->items[i], name) == 0)
            return;
    if (names->n < SB_MOST_NAMES)
        snprintf(names->items[names->n++], SB_NAME_SIZE, "%s", name);
}

sb_names sb_subjects(const sb_results *run, const char *family) {
    sb_names subjects = {0};
    sb_name name;
    for (int r = 0; run && r < run->n_records; r++)
        if (sb_parse_name(run->records[r].name, family, &name))
            sb_names_add(&subjects, name.subject);
    return subjects;
}

const sb_record *sb_find_product(const sb_results *run, const char *variant, int dim, int degree) {
    return sb_results_timed(run, "%s/%s/%dd/p%d", strcmp(variant, "csr") == 0 ? "spmv" : "tangent", variant, dim,
                            degree);
}

sb_choice sb_find_choice(const sb_results *run, int dim, int degree) {
    const sb_names variants = sb_subjects(run, "tangent");
    const sb_record *records[SB_MOST_NAMES] = {0};
    const char *names[SB_MOST_NAMES] = {0};
    int picked = -1;
    for (int v = 0; v < variants.n; v++) {
        names[v] = variants.items[v];
        records[v] = sb_find_product(run, names[v], dim, degree);
        if (sb_record_counter(records[v], "auto") == 1)
            picked = v;
    }
    sb_choice choice = {.by_auto = picked >= 0, .fastest = sb_winners(records, names, variants.n)};
    if (picked < 0)
        picked = sb_fastest(records, variants.n);
    if (picked >= 0) {
        choice.record = records[picked];
        snprintf(choice.variant, sizeof choice.variant, "%s", names[picked]);
    }
    return choice;
}

static bool is_timed_case(const sb_record *record, const char *family, const char *subject, int dim, int degree) {
    sb_name name;
    return record->median > 0 && sb_parse_name(record->name, family, &name) && strcmp(name.subject, subject) == 0 &&
           name.dim == dim && name.degree == degree && !sb_ends_with(name.rest, "/float");
}

const sb_record *sb_find_csr_rival(const sb_results *run, const char *variant, int dim, int degree) {
    const sb_record *csr = sb_find_product(run, "csr", dim, degree);
    for (int r = 0; csr && r < run->n_records; r++) {
        const sb_record *record = &run->records[r];
        if (sb_record_counter(record, "dofs") == sb_record_counter(csr, "dofs") && sb_are_interleaved(record, csr) &&
            (is_timed_case(record, "tangent", variant, dim, degree) ||
             is_timed_case(record, "sweep", variant, dim, degree)))
            return record;
    }
    return sb_find_product(run, variant, dim, degree);
}

sb_figure sb_over_csr(const sb_results *run, const char *variant, int dim, int degree) {
    return sb_speedup(sb_find_csr_rival(run, variant, dim, degree), sb_find_product(run, "csr", dim, degree));
}

const sb_record *sb_find_solve(const sb_results *run, int dim, int degree) {
    const sb_record *large = sb_results_timed(run, "solve/gmg/%dd/p%d/large", dim, degree);
    return large ? large : sb_results_timed(run, "solve/gmg/%dd/p%d", dim, degree);
}

const sb_record *sb_find_whole_solve(const sb_results *run, const char *solver, int dim, int degree,
                                     bool exact_newton) {
    static const char *const suffixes[] = {"/exact", ""};
    for (int s = 0; s < SB_LENGTH(suffixes); s++) {
        const sb_record *record = sb_results_timed(run, "solve/%s/%dd/p%d%s", solver, dim, degree, suffixes[s]);
        if (record && sb_is_exact_newton(record->name, record->entry) == exact_newton)
            return record;
    }
    return NULL;
}

const sb_record *sb_find_linear_solve(const sb_results *run, const char *solver, int dim, int degree, double dofs) {
    const sb_record *largest = NULL;
    for (int r = 0; run && r < run->n_records; r++) {
        const sb_record *record = &run->records[r];
        const double own = sb_record_counter(record, "dofs");
        if ((isnan(dofs) || own == dofs) && is_timed_case(record, "linear_solve", solver, dim, degree) &&
            (!largest || own > sb_record_counter(largest, "dofs")))
            largest = record;
    }
    return largest;
}

sb_solver_pair sb_find_solver_pair(const sb_results *run, const char *solver, int dim, int degree) {
    sb_solver_pair pair = {0};
    for (int r = 0; run && r < run->n_records; r++) {
        const sb_record *other = &run->records[r];
        const double dofs = sb_record_counter(other, "dofs");
        if (!is_timed_case(other, "linear_solve", solver, dim, degree) || !(dofs > 0))
            continue;
        const sb_record *gmg = sb_find_linear_solve(run, "gmg", dim, degree, dofs);
        if (gmg && (!pair.gmg || dofs > sb_record_counter(pair.gmg, "dofs")))
            pair = (sb_solver_pair){.gmg = gmg, .other = other};
    }
    return pair;
}

const json_t *sb_context_item(const sb_results *run, const char *key) {
    return run ? json_object_get(run->context, key) : NULL;
}

const char *sb_context_text(const sb_results *run, const char *key) {
    return run ? sb_json_text(run->context, key) : "";
}

double sb_context_number(const sb_results *run, const char *key) {
    return run ? sb_json_number(run->context, key) : NAN;
}

double sb_run_cores(const sb_results *run) {
    return sb_context_number(run, "ranks") * sb_context_number(run, "threads");
}

const char *sb_unfinished(const sb_results *run, size_t i) {
    const char *name = json_string_value(json_array_get(sb_context_item(run, "planned"), i));
    return name && !sb_results_find(run, name) ? name : NULL;
}

double sb_dofs_per_second(const sb_record *record) {
    return record ? sb_record_counter(record, "dofs") / record->median : NAN;
}

double sb_bytes_per_dof(const sb_record *record) {
    return sb_record_counter(record, "bytes") / sb_record_counter(record, "dofs");
}

double sb_record_cores(const sb_record *record) {
    return sb_record_counter(record, "ranks") * sb_record_counter(record, "threads");
}

double sb_iterations_per_solve(const sb_record *record) {
    return sb_record_counter(record, "cg_iterations") / sb_record_counter(record, "linear_solves");
}

#include "roofline/report/report.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "roofline/regression/history/history.h"
#include "roofline/report/data.h"
#include "roofline/report/digest.h"
#include "roofline/report/sections/sweep.h"

static void (*const sections[])(sb_report *) = {
    sb_report_summary,       sb_report_machines,   sb_report_findings, sb_report_plugins,  sb_report_limiters,
    sb_report_products,      sb_report_bandwidth,  sb_report_laws,     sb_report_roofline, sb_report_stages,
    sb_report_linear_solves, sb_report_solver,     sb_report_phases,   sb_report_parallel, sb_report_scaling,
    sb_report_sweep,         sb_report_saturation, sb_report_peers,    sb_report_counters, sb_report_trends,
    sb_report_inventory,
};

// Here and below, a file may be absent, but one that is there must be readable.
static bool load_json(const char *folder, const char *name, json_t **value, sb_error *error) {
    char *path = sb_format("%s/%s", folder, name);
    const bool exists = sb_file_exists(path);
    *value = exists ? sb_json_read(path, error) : NULL;
    free(path);
    return !exists || *value;
}

static bool load_results(const char *folder, const char *name, sb_results **results, sb_error *error) {
    char *path = sb_format("%s/%s", folder, name);
    const bool exists = sb_file_exists(path);
    *results = exists ? sb_results_read(path, error) : NULL;
    free(path);
    return !exists || *results;
}

static bool load_history(sb_report *report, const char *given, sb_error *error) {
    char *path = given ? sb_format("%s", given) : sb_format("%s/history.jsonl", report->folder);
    const bool wanted = given || sb_file_exists(path);
    report->history = wanted ? sb_history_read(path, &report->damaged_history_lines, error) : NULL;
    free(path);
    return !wanted || report->history;
}

static bool load_other(const char *path, sb_other_run *other, sb_error *error) {
    other->name = sb_repair_utf8(sb_format("%s", path));
    other->run = sb_results_read(path, error);
    return other->run && load_json(path, "machine.json", &other->machine, error);
}

static bool has_subfolder(const sb_report *report, const char *name) {
    char *path = sb_format("%s/%s", report->folder, name);
    const bool found = sb_is_folder(path);
    free(path);
    return found;
}

// Whether there is more than the runs of make scaling and make sweep.
static bool has_own_results(const sb_report *report) {
    return report->run || report->peers || report->machine || report->history || !sb_likwid_is_empty(&report->likwid);
}

static bool has_results(const sb_report *report) {
    return has_own_results(report) || has_subfolder(report, "scaling") || has_subfolder(report, "sweep");
}

static bool load(sb_report *report, const sb_report_request *request, sb_error *error) {
    const char *folder = request->folder;
    if (!sb_is_folder(folder))
        return SB_FAIL(error, "%s is not a run's folder", folder);
    if (!load_results(folder, "benchmarks.json", &report->run, error) ||
        !load_results(folder, "peers.json", &report->peers, error) ||
        !load_json(folder, "machine.json", &report->machine, error) ||
        !load_json(folder, "shape.json", &report->shapes, error) || !load_history(report, request->history, error))
        return false;
    sb_likwid_read_run(folder, &report->likwid);
    report->n_others = request->n_others;
    report->others = sb_alloc(request->n_others, sizeof *report->others);
    for (int o = 0; o < request->n_others; o++)
        if (!load_other(request->others[o], &report->others[o], error))
            return false;

    const sb_names tangents = sb_subjects(report->run, "tangent");
    sb_names_add(&report->variants, "csr");
    for (int v = 0; v < tangents.n; v++)
        sb_names_add(&report->variants, tangents.items[v]);
    for (int r = 0; report->run && r < report->run->n_records; r++)
        report->is_interleaved |= *sb_json_text(report->run->records[r].entry, "interleaved") != '\0';
    return has_results(report) || SB_FAIL(error, "%s holds no results: it has no benchmarks.json", folder);
}

static void clear(sb_report *report) {
    SB_EACH (sb_other_run, other, report->others, report->n_others) {
        free(other->name);
        sb_results_destroy(other->run);
        json_decref(other->machine);
    }
    free(report->others);
    sb_results_destroy(report->run);
    sb_results_destroy(report->peers);
    json_decref(report->machine);
    json_decref(report->shapes);
    json_decref(report->history);
    sb_likwid_clear(&report->likwid);
}

static bool write_digest(const sb_report *report, sb_error *error) {
    char *path = sb_format("%s/summary.json", report->folder);
    json_t *digest = sb_digest(report);
    const bool ok = sb_json_write(path, digest, error);
    json_decref(digest);
    free(path);
    return ok;
}

static bool is_of_side_runs(void (*section)(sb_report *)) {
    return section == sb_report_scaling || section == sb_report_sweep || section == sb_report_saturation;
}

bool sb_report_write(const sb_report_request *request, sb_error *error) {
    sb_report report = {.folder = request->folder};
    bool ok = load(&report, request, error) && write_digest(&report, error) &&
              sb_document_open(&report.doc, report.folder, "strainbench report", error);
    for (int s = 0; ok && s < SB_LENGTH(sections); s++)
        if (has_own_results(&report) || is_of_side_runs(sections[s]))
            sections[s](&report);
    ok = ok && sb_document_close(&report.doc, error);
    clear(&report);
    return ok;
}

void sb_report_print_merit(const char *folder, FILE *stream) {
    sb_sweep_print(folder, stream);
    sb_results *run = sb_results_read(folder, &(sb_error){{0}});
    if (run)
        sb_digest_print(run, stream);
    sb_results_destroy(run);
}

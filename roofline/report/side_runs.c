#include "roofline/report/side_runs.h"

#include <dirent.h>

#include "base/memory.h"
#include "base/text.h"

static sb_side_runs read_all(sb_report *report, const char *group, const char *prefix, bool note_faults) {
    sb_side_runs runs = {0};
    char *folder = sb_format("%s/%s", report->folder, group);
    struct dirent **entries;
    const int n = scandir(folder, &entries, NULL, versionsort);
    for (int e = 0; e < n; e++) {
        const char *name = entries[e]->d_name;
        sb_results *run =
            *name != '.' && sb_starts_with(name, prefix) ? sb_report_side_run(report, group, name, note_faults) : NULL;
        if (run)
            SB_APPEND(runs.items, runs.n, (sb_side_run){.name = sb_format("%s", name), .run = run});
        free(entries[e]);
    }
    if (n >= 0)
        free(entries);
    free(folder);
    return runs;
}

sb_side_runs sb_side_runs_read(const char *folder, const char *group, const char *prefix) {
    return read_all(&(sb_report){.folder = folder}, group, prefix, false);
}

sb_side_runs sb_side_runs_load(sb_report *report, const char *group, const char *prefix) {
    return read_all(report, group, prefix, true);
}

void sb_side_runs_clear(sb_side_runs *runs) {
    SB_EACH (sb_side_run, side, runs->items, runs->n) {
        free(side->name);
        sb_results_destroy(side->run);
    }
    free(runs->items);
}

void sb_side_runs_name(sb_report *report, const sb_side_runs *runs) {
    const char *label = runs->n > 0 ? sb_context_text(runs->items[0].run, "label") : "";
    if (*label)
        sb_document_text(&report->doc, "These runs are labelled: %s", label);
}

sb_label sb_layout_of(const sb_results *run) {
    sb_label label;
    snprintf(label.text, sizeof label.text, "%s × %s", sb_grouped(sb_context_number(run, "ranks")).text,
             sb_grouped(sb_context_number(run, "threads")).text);
    return label;
}

// The product for each material law, with each variant that takes it.
#include <string.h>

#include "base/memory.h"
#include "roofline/report/explained.h"

// The benchmarks law/LAW/VARIANT/<dim>d/p<degree> of one law and case.
typedef struct {
    char law[SB_NAME_SIZE];
    int dim, degree, n;
    sb_names variants;
    const sb_record *records[SB_MOST_NAMES];
} law_group;

static law_group *find_law_groups(const sb_results *run, int *n_groups) {
    law_group *groups = NULL;
    *n_groups = 0;
    SB_EACH (const sb_record, record, run->records, run->n_records) {
        law_group key = {0};
        sb_name name;
        if (sscanf(record->name, "law/%31[^/]", key.law) != 1 || !(record->median > 0) ||
            !sb_parse_name(record->name + strlen("law/"), key.law, &name) || *name.rest)
            continue;
        key.dim = name.dim;
        key.degree = name.degree;
        int g = 0;
        while (g < *n_groups &&
               (strcmp(groups[g].law, key.law) != 0 || groups[g].dim != key.dim || groups[g].degree != key.degree))
            g++;
        if (g == *n_groups)
            SB_APPEND(groups, *n_groups, key);
        sb_names_add(&groups[g].variants, name.subject);
        if (groups[g].n < groups[g].variants.n)
            groups[g].records[groups[g].n++] = record;
    }
    return groups;
}

static void write_law_rows(sb_report *report, const law_group *group, const sb_record *reference) {
    sb_document *doc = &report->doc;
    const char *names[SB_MOST_NAMES] = {0};
    for (int v = 0; v < group->n; v++)
        names[v] = group->variants.items[v];
    for (int v = 0; v < group->n; v++) {
        const sb_record *record = group->records[v];
        const double bytes = sb_bytes_per_dof(record);
        sb_document_cell(doc, "%s, %dD p%d", group->law, group->dim, group->degree);
        sb_document_cell(doc, "%s%s", names[v], sb_record_counter(record, "auto") == 1 ? " (auto)" : "");
        sb_report_figure_cell(report, sb_mega_rate(record));
        if (record == reference)
            sb_document_cell(doc, "1");
        else
            sb_report_figure_cell(report, sb_speedup(record, reference));
        sb_document_number(doc,
                           1e9 * sb_record_counter(record, "seconds_linearize") / sb_record_counter(record, "dofs"));
        sb_document_number(doc, bytes);
        const sb_explanation why = sb_report_explain(report, record);
        const double on_full_server = sb_explanation_full_node_rate(&why, sb_record_cores(record), 1) / 1e6;
        sb_report_marked_cell(report, sb_rounded(on_full_server).text, sb_figure_is_noisy(sb_rate(record)));
        sb_document_cell(doc, "%s", v == 0 ? sb_winners(group->records, names, group->n).text : "");
    }
}

void sb_report_laws(sb_report *report) {
    int n_groups = 0;
    law_group *groups = report->run ? find_law_groups(report->run, &n_groups) : NULL;
    if (n_groups == 0)
        return;
    const sb_record *reference = groups->records[SB_MAX(sb_fastest(groups->records, groups->n), 0)];
    char *caption =
        sb_format("The product for each law, with each variant that takes it. The ratio is to %s. "
                  "Linearising fills the cache, once for each Newton step. A full server gives a core %g GB/s.",
                  reference->name, SB_FULL_NODE_BANDWIDTH / 1e9);
    sb_document_section(&report->doc, "Material laws");
    sb_document_table(&report->doc, caption,
                      "law|tangent|MDoF/s (measured)|ratio (measured)|linearising, ns per DoF (measured)|"
                      "bytes per DoF (modelled)|MDoF/s a core on a full server (modelled)|fastest here (measured)");
    for (int g = 0; g < n_groups; g++)
        write_law_rows(report, &groups[g], reference);
    free(caption);
    free(groups);
}

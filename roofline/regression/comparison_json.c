#include "roofline/regression/comparison_json.h"

static json_t *causes_as_json(sb_causes causes) {
    json_t *list = json_array();
    SB_EACH (const sb_cause, cause, causes.items, causes.count) {
        json_t *item = json_object();
        sb_json_set_text(item, "name", cause->name);
        if (cause->within)
            sb_json_set_text(item, "mostly_in", cause->within);
        sb_json_set_number(item, "amount", cause->amount);
        sb_json_set_number(item, "share", cause->share);
        json_array_append_new(list, item);
    }
    return list;
}

static json_t *counts_as_json(sb_count_changes counts) {
    json_t *figures = json_object();
    SB_EACH (const sb_count_change, c, counts.items, counts.count) {
        json_t *figure = json_object();
        sb_json_set_number(figure, "ranks", c->ranks);
        sb_json_set_number(figure, "old", c->before);
        sb_json_set_number(figure, "new", c->after);
        sb_json_set_number(figure, "change", c->change);
        sb_json_set_text(figure, "verdict", sb_verdict_name(c->verdict));
        json_object_set_new(figure, "causes", causes_as_json(c->causes));
        json_object_set_new(figures, c->kind->key, figure);
    }
    return figures;
}

static json_t *change_as_json(const sb_change *c) {
    json_t *row = json_object();
    sb_json_set_text(row, "name", c->after->name);
    sb_json_set_number(row, "old_seconds", c->before->median);
    sb_json_set_number(row, "new_seconds", c->after->median);
    sb_json_set_number(row, "change", c->change);
    json_object_set_new(row, "interval", sb_json_from_numbers((double[]){c->low, c->high}, 2));
    sb_json_set_number(row, "p_value", c->p_value);
    sb_json_set_text(row, "verdict", sb_verdict_name(c->verdict));
    json_object_set_new(row, "regression", json_boolean(c->regression));
    sb_json_set_text(row, "note", c->note ? c->note : "");
    sb_json_set_number(row, "threshold", c->threshold.time);
    const sb_count_change *leading = sb_change_leading_count(c);
    const bool time_leads = !leading || (c->phases.count > 0 && c->time_verdict >= leading->verdict);
    json_object_set_new(row, "causes", causes_as_json(time_leads ? c->phases : leading->causes));
    if (c->counts.count > 0) {
        sb_json_set_text(row, "time_verdict", sb_verdict_name(c->time_verdict));
        json_object_set_new(row, "phases", causes_as_json(c->phases));
        sb_json_set_number(row, "count_threshold", c->threshold.counts);
        json_object_set_new(row, "counts", counts_as_json(c->counts));
    }
    return row;
}

void sb_comparison_write_json(const sb_comparison *comparison, FILE *stream) {
    json_t *rows = json_array();
    SB_EACH (const sb_change, c, comparison->changes, comparison->n_changes)
        json_array_append_new(rows, change_as_json(c));
    const sb_verdict_tally t = sb_comparison_tally(comparison);
    json_t *root = json_pack("{s:i, s:{s:s}}", "format_version", SB_FORMAT_VERSION, "provenance", "all", "measured");
    if (comparison->counted)
        sb_json_set_text(json_object_get(root, "provenance"), "cache_misses", "simulated");
    sb_json_set_text(root, "measure", !comparison->counted ? "time" : comparison->timed ? "both" : "counts");
    json_object_set_new(root, "threshold", json_real(comparison->thresholds->usual.time));
    json_object_set_new(root, "count_threshold", json_real(comparison->thresholds->usual.counts));
    json_object_set_new(root, "paired", json_boolean(comparison->paired));
    sb_json_set_text(root, "old_label", comparison->old_label);
    sb_json_set_text(root, "new_label", comparison->new_label);
    sb_json_set_number(root, "history_runs", comparison->history_runs);
    sb_json_set_number(root, "regressions", comparison->n_regressions);
    sb_json_set_number(root, "judged", t.judged);
    sb_json_set_number(root, "not_judged", t.not_judged);
    json_object_set_new(root, "benchmarks", rows);
    json_object_set(root, "added", comparison->added);
    json_object_set(root, "added_and_failed", comparison->failed);
    json_object_set(root, "removed", comparison->removed);
    json_object_set(root, "warnings", comparison->warnings);
    json_dumpf(root, stream, JSON_INDENT(1) | JSON_REAL_PRECISION(10));
    fputc('\n', stream);
    json_decref(root);
}

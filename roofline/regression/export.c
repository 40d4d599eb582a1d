#include "roofline/regression/export.h"

#include <math.h>

#include "base/escape.h"
#include "roofline/regression/junit.h"

static void write_junit(const sb_results *run, FILE *stream) {
    const json_t *left_out = json_object_get(run->context, "skipped");
    const int n_left_out = (int)json_array_size(left_out);
    int failures = 0;
    int skipped = n_left_out;
    SB_EACH (const sb_record, r, run->records, run->n_records) {
        failures += r->failure != NULL;
        skipped += r->skip != NULL;
    }
    sb_junit_begin(stream, run->n_records + n_left_out, failures, skipped);
    SB_EACH (const sb_record, r, run->records, run->n_records) {
        if (r->failure)
            sb_junit_case(stream, r->name, 0, "failure", r->failure);
        else if (r->skip)
            sb_junit_case(stream, r->name, 0, "skipped", r->skip);
        else
            sb_junit_case(stream, r->name, r->median, NULL, "");
    }
    size_t i;
    const json_t *entry;
    json_array_foreach (left_out, i, entry)
        sb_junit_case(stream, sb_json_text(entry, "name"), 0, "skipped", sb_json_text(entry, "reason"));
    sb_junit_end(stream);
}

void sb_write_csv_number(FILE *stream, double value, char separator) {
    if (isfinite(value))
        fprintf(stream, "%.15g", value);
    fputc(separator, stream);
}

// `r` has only a name and a reason if the benchmark was skipped beforehand.
static void write_csv_row(const json_t *context, const sb_record *r, FILE *stream) {
    const char *status = r->failure ? "failed" : r->skip ? "skipped" : "ok";
    const char *message = r->failure ? r->failure : r->skip ? r->skip : "";
    const double dofs = sb_record_counter(r, "dofs");
    sb_write_with(stream, SB_CSV, "%s,%s,%s,", sb_json_text(context, "label"), r->name, status);
    sb_write_csv_number(stream, r->median, ',');
    sb_write_csv_number(stream, r->low, ',');
    sb_write_csv_number(stream, r->high, ',');
    sb_write_csv_number(stream, r->median > 0 ? fmax(r->n, r->repetitions) : NAN, ',');
    sb_write_csv_number(stream, dofs, ',');
    sb_write_csv_number(stream, dofs / r->median, ',');
    sb_write_csv_number(stream, sb_json_number(context, "nodes"), ',');
    sb_write_csv_number(stream, sb_json_number(context, "ranks"), ',');
    sb_write_csv_number(stream, sb_json_number(context, "threads"), ',');
    sb_write_with(stream, SB_CSV, "%s,%s,%s,%s\n", sb_json_text(context, "cpu_model"),
                  sb_json_text(context, "compiler"), sb_json_text(context, "commit"), message);
}

static void write_csv(const sb_results *run, FILE *stream) {
    fputs("label,name,status,seconds,low,high,repetitions,dofs,dofs_per_second,nodes,ranks,threads,cpu_model,compiler,"
          "commit,message\n",
          stream);
    SB_EACH (const sb_record, r, run->records, run->n_records)
        write_csv_row(run->context, r, stream);
    size_t i;
    const json_t *entry;
    json_array_foreach (json_object_get(run->context, "skipped"), i, entry) {
        const sb_record skipped = {
            .name = sb_json_text(entry, "name"),
            .skip = sb_json_text(entry, "reason"),
            .median = NAN,
            .low = NAN,
            .high = NAN,
        };
        write_csv_row(run->context, &skipped, stream);
    }
}

static json_t *for_github(const sb_record *r) {
    json_t *entry = json_pack("{s:s, s:s, s:f}", "name", r->name, "unit", "ns", "value", 1e9 * r->median);
    json_object_set_new(entry, "range", json_sprintf("± %.0f", 1e9 * (r->high - r->low) / 2));
    const double count = fmax(r->n, r->repetitions);
    const double dofs = sb_record_counter(r, "dofs");
    json_object_set_new(entry, "extra",
                        dofs > 0 ? json_sprintf("measured, the median of %.0f, on %.0f DoFs", count, dofs)
                                 : json_sprintf("measured, the median of %.0f", count));
    return entry;
}

static json_t *for_bencher(const sb_record *r) {
    return json_pack("{s:{s:f, s:f, s:f}}", "latency", "value", 1e9 * r->median, "lower_value", 1e9 * r->low,
                     "upper_value", 1e9 * r->high);
}

static void write_json(const sb_results *run, sb_export_format format, FILE *stream) {
    json_t *root = format == SB_FOR_GITHUB ? json_array() : json_object();
    SB_EACH (const sb_record, r, run->records, run->n_records) {
        if (!(r->median > 0))
            continue;
        if (format == SB_FOR_GITHUB)
            json_array_append_new(root, for_github(r));
        else
            json_object_set_new(root, r->name, for_bencher(r));
    }
    json_dumpf(root, stream, JSON_INDENT(1) | JSON_REAL_PRECISION(10));
    fputc('\n', stream);
    json_decref(root);
}

void sb_export(const sb_results *run, sb_export_format format, FILE *stream) {
    if (format == SB_FOR_JUNIT)
        write_junit(run, stream);
    else if (format == SB_FOR_SPREADSHEETS)
        write_csv(run, stream);
    else
        write_json(run, format, stream);
}

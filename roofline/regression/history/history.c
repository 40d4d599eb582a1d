#include "roofline/regression/history/history.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "roofline/regression/workload.h"

static const size_t LINE_FORMAT = JSON_COMPACT | JSON_REAL_PRECISION(6);

// Hosts come and go in CI, so a machine is named by what decides its speed.
static char *machine_of(const json_t *context) {
    if (!*sb_json_text(context, "cpu_model"))
        return sb_format("%s", sb_json_text(context, "host_name"));
    return sb_format("%s, %s, %.0f ranks x %.0f threads", sb_json_text(context, "cpu_model"),
                     sb_json_text(context, "simd"), sb_json_number(context, "ranks"),
                     sb_json_number(context, "threads"));
}

json_t *sb_history_line(const sb_results *run, const char *machine, const char *commit) {
    json_t *line = json_pack("{s:i}", "format_version", SB_FORMAT_VERSION);
    char *own = machine_of(run->context);
    sb_json_set_text(line, "date", sb_json_text(run->context, "date"));
    sb_json_set_text(line, "commit", commit ? commit : sb_json_text(run->context, "commit"));
    sb_json_set_text(line, "machine", machine ? machine : own);
    sb_json_set_text(line, "size", sb_json_text(run->context, "size"));
    if (*sb_json_text(run->context, "problem"))
        sb_json_set_text(line, "problem", sb_json_text(run->context, "problem"));
    free(own);

    json_t *times = json_object();
    SB_EACH (const sb_record, r, run->records, run->n_records) {
        if (!(r->median > 0))
            continue;
        json_t *entry = json_pack("{s:f, s:f, s:f, s:n}", "seconds", r->median, "low", r->low, "high", r->high, "dofs");
        sb_workload_copy(r->entry, entry);
        json_object_set_new(times, r->name, entry);
    }
    json_object_set_new(line, "benchmarks", times);
    return line;
}

const json_t *sb_history_entry(const json_t *line, const char *benchmark) {
    const json_t *entry = json_object_get(json_object_get(line, "benchmarks"), benchmark);
    return sb_json_number(entry, "seconds") > 0 ? entry : NULL;
}

bool sb_history_same_run(const json_t *a, const json_t *b) {
    static const char *const keys[] = {"commit", "machine", "size", "problem"};
    for (int k = 0; k < SB_LENGTH(keys); k++)
        if (strcmp(sb_json_text(a, keys[k]), sb_json_text(b, keys[k])) != 0)
            return false;
    // Only strainbench resumes its runs, and only it names their size.
    if (!*sb_json_text(a, "size") && strcmp(sb_json_text(a, "date"), sb_json_text(b, "date")) != 0)
        return false;
    json_t *times = json_object_get(a, "benchmarks");
    const char *name;
    json_t *entry;
    json_object_foreach (times, name, entry) {
        const double ratio = sb_json_number(entry, "seconds") / sb_json_number(sb_history_entry(b, name), "seconds");
        if (!(fabs(ratio - 1) < 1e-5)) // a line has six digits
            return false;
    }
    return json_object_size(times) == json_object_size(json_object_get(b, "benchmarks"));
}

// A failed write is cut off again, and a last line that lacks its end gets one first.
static bool write_line(int file, const json_t *line) {
    const off_t size = lseek(file, 0, SEEK_END);
    char last = '\n';
    bool ok = size <= 0 || pread(file, &last, 1, size - 1) == 1;
    char *json = json_dumps(line, LINE_FORMAT);
    char *text = sb_format("%s%s\n", last == '\n' ? "" : "\n", json);
    errno = ENOSPC; // what a short write means
    ok = ok && write(file, text, strlen(text)) == (ssize_t)strlen(text) && fsync(file) == 0;
    const int cause = errno;
    const bool restored = ok || ftruncate(file, size) == 0;
    free(json);
    free(text);
    if (restored)
        errno = cause;
    return ok;
}

// Appending to a file of another kind, or in another encoding, would spoil it.
static json_t *read_for_appending(const char *path, sb_error *error) {
    sb_bytes bytes = {0};
    const bool ok = sb_file_read(path, &bytes, error) &&
                    (strlen(bytes.data) == bytes.size || SB_FAIL(error, "%s is not UTF-8 text: save it as that", path));
    free(bytes.data);
    int damaged;
    return ok ? sb_history_read(path, &damaged, error) : NULL;
}

bool sb_history_append(const char *path, const json_t *line, bool *added, sb_error *error) {
    if (json_object_size(json_object_get(line, "benchmarks")) == 0)
        return SB_FAIL(error, "the run has no times to append");
    const int file = open(path, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (file < 0)
        return SB_FAIL(error, "cannot append to %s: %s", path, strerror(errno));
    flock(file, LOCK_EX); // where there are no locks, one appending write is still whole
    json_t *runs = read_for_appending(path, error);
    *added = runs != NULL;
    for (size_t i = 0; i < json_array_size(runs); i++)
        *added &= !sb_history_same_run(line, json_array_get(runs, i));
    const bool ok =
        runs && (!*added || write_line(file, line) || SB_FAIL(error, "cannot append to %s: %s", path, strerror(errno)));
    json_decref(runs);
    close(file);
    return ok;
}

// Google Benchmark writes ISO 8601 with a zone, and before 1.5.2, a date and a time alone.
static time_t moment(const json_t *run) {
    struct tm parts = {0};
    const char *rest = strptime(sb_json_text(run, "date"), "%Y-%m-%d", &parts);
    if (rest && *rest && (rest = strptime(rest + 1, "%H:%M:%S", &parts)))
        strptime(rest, "%z", &parts);
    const long zone = parts.tm_gmtoff;
    return timegm(&parts) - zone;
}

typedef struct {
    json_t *run;
    time_t moment;
    int line;
} dated_run;

static int by_date(const void *first, const void *second) {
    const dated_run *a = first;
    const dated_run *b = second;
    if (a->moment != b->moment)
        return a->moment < b->moment ? -1 : 1;
    return a->line - b->line;
}

// Takes over the runs.
static json_t *in_order(dated_run *dated, int n) {
    if (n > 0)
        qsort(dated, n, sizeof *dated, by_date);
    json_t *runs = json_array();
    for (int i = 0; i < n; i++)
        json_array_append_new(runs, dated[i].run);
    return runs;
}

// `seen` is the set of the lines so far.
static bool is_new_line(json_t *seen, const char *line) {
    const bool is_new = !json_object_get(seen, line);
    json_object_set_new_nocheck(seen, line, json_true());
    return is_new;
}

json_t *sb_history_read(const char *path, int *damaged_lines, sb_error *error) {
    sb_bytes bytes;
    if (!sb_file_read_decoded(path, &bytes, error))
        return NULL;
    json_t *seen = json_object();
    dated_run *dated = NULL;
    int n = 0;
    bool ok = true;
    bool cut_short = false;
    *damaged_lines = 0;
    char *rest = bytes.data;
    for (char *line; ok && (line = sb_next_line(&rest));) {
        line = sb_trim(line);
        json_t *run = sb_json_parse(path, line, &(sb_error){{0}});
        ok = sb_json_check_version(run, path, error);
        if (!json_is_object(json_object_get(run, "benchmarks")))
            *damaged_lines += *line != '\0';
        else if (is_new_line(seen, line))
            SB_APPEND(dated, n, (dated_run){.run = json_incref(run), .moment = moment(run), .line = n});
        cut_short |= !run && sb_starts_with(line, "{\"format_version\":");
        json_decref(run);
    }
    json_t *runs = in_order(dated, n);
    free(dated);
    json_decref(seen);
    free(bytes.data);
    if (ok && n == 0 && *damaged_lines > 0 && !cut_short)
        ok = SB_FAIL(error, "%s is not a history: none of its lines is a run", path);
    if (ok)
        return runs;
    json_decref(runs);
    return NULL;
}

char *sb_history_trend_name(const json_t *line) {
    const char *size = sb_json_text(line, "size");
    const char *problem = sb_json_text(line, "problem");
    return sb_format("%s%s%s%s%s", sb_json_text(line, "machine"), *size ? ", size " : "", size, *problem ? ", " : "",
                     problem);
}

json_t *sb_history_by_trend(const json_t *runs) {
    json_t *trends = json_object();
    json_t *run;
    size_t i;
    json_array_foreach (runs, i, run) {
        char *name = sb_history_trend_name(run);
        if (!json_object_get(trends, name))
            json_object_set_new(trends, name, json_array());
        json_array_append(json_object_get(trends, name), run);
        free(name);
    }
    return trends;
}

#include "bench/gate/runs.h"

#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"

void sb_words_add(sb_words *line, const char *format, ...) {
    if (!line->words)
        line->words = sb_grow(NULL, 0, sizeof *line->words);
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&line->words[line->count++], format, arguments) < 0)
        sb_abort("out of memory");
    va_end(arguments);
    line->words = sb_grow(line->words, line->count, sizeof *line->words);
    line->words[line->count] = NULL;
}

void sb_words_clear(sb_words *line) {
    for (int w = 0; w < line->count; w++)
        free(line->words[w]);
    free(line->words);
}

// By STRAINBENCH_RANKS, the ranks notice the launcher of another MPI.
sb_words sb_gate_launcher(const sb_gate *gate, int ranks) {
    sb_words line = {0};
    if (!gate->launcher && ranks == 1)
        return line;
    sb_words_add(&line, "env");
    sb_words_add(&line, "STRAINBENCH_RANKS=%d", ranks);
    char *text = sb_format("%s", gate->launcher ? gate->launcher : "mpiexec");
    char *rest;
    for (const char *word = strtok_r(text, " \t", &rest); word; word = strtok_r(NULL, " \t", &rest))
        sb_words_add(&line, "%s", word);
    free(text);
    sb_words_add(&line, "-n");
    sb_words_add(&line, "%d", ranks);
    return line;
}

char *sb_gate_run_folder(const sb_gate *gate, int side) {
    return sb_format("%s/round", gate->sides[side].folder);
}

static void add_option(sb_words *line, const char *name, const char *value) {
    if (!value)
        return;
    sb_words_add(line, "--%s", name);
    sb_words_add(line, "%s", value);
}

void sb_gate_add_bench(sb_words *line, const sb_gate *gate, int side, const char *binary, const char *filter) {
    char *folder = sb_gate_run_folder(gate, side);
    sb_words_add(line, "%s", binary);
    sb_words_add(line, "bench");
    add_option(line, "size", gate->size);
    add_option(line, "out", folder);
    add_option(line, "filter", filter);
    add_option(line, "plugin", gate->sides[side].plugin);
    free(folder);
}

// The program's own last error, since a launcher adds its notes after that. Without one, the last line of words.
static const char *cause_in(char *output) {
    const char *own = NULL;
    const char *last = "";
    for (const char *line; (line = sb_next_line(&output));) {
        if (sb_starts_with(line, "strainbench: ") && !sb_starts_with(line, "strainbench: warning"))
            own = line;
        if (line[strspn(line, "-= \t")])
            last = line;
    }
    return own ? own : last;
}

bool sb_gate_blame(const char *binary, int status, char *output, sb_error *error) {
    return SB_FAIL(error, "%s ended with status %d: %s", binary, status, cause_in(output));
}

// A failed check gives status 1 and whole results. A launcher that fails often gives that status too.
sb_results *sb_gate_take_results(const sb_gate *gate, int side, const char *binary, int status, char *output,
                                 sb_error *error) {
    char *folder = sb_gate_run_folder(gate, side);
    char *path = sb_format("%s/benchmarks.json", folder);
    const bool ran = status == SB_EXIT_SUCCESS || (status == SB_EXIT_VERDICT && sb_file_exists(path));
    sb_results *results = ran ? sb_results_read(path, error) : NULL;
    if (!ran || (results && json_is_false(json_object_get(results->context, "complete")))) {
        sb_gate_blame(binary, status, output, error);
        sb_results_destroy(results);
        results = NULL;
    }
    unlink(path);
    rmdir(folder);
    free(path);
    free(folder);
    return results;
}

void sb_filter_add(char **filter, const char *benchmark) {
    char *escaped = sb_alloc(2 * strlen(benchmark) + 1, 1);
    for (char *out = escaped; *benchmark; benchmark++) {
        if (strchr(".[\\()*+?{|^$", *benchmark))
            *out++ = '\\';
        *out++ = *benchmark;
    }
    char *wider = sb_format("%s%s^%s$", *filter ? *filter : "", *filter ? "|" : "", escaped);
    free(escaped);
    free(*filter);
    *filter = wider;
}

bool sb_gate_save(const sb_gate *gate, json_t *samples[SB_SIDES], sb_error *error) {
    bool ok = true;
    for (int side = 0; ok && side < SB_SIDES; side++) {
        char *path = sb_format("%s/benchmarks.json", gate->sides[side].folder);
        ok = sb_json_write(path, samples[side], error);
        free(path);
    }
    return ok;
}

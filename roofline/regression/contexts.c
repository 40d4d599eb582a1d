#include "roofline/regression/contexts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

typedef struct {
    const char *key, *name;
    bool in_environment, placement;
} setting;

static const setting settings[] = {
    {.key = "cpu_model", .name = "CPU"},
    {.key = "num_cpus", .name = "number of CPUs"},
    {.key = "compiler", .name = "compiler"},
    {.key = "flags", .name = "compiler flags"},
    {.key = "simd", .name = "SIMD"},
    {.key = "simd_width", .name = "SIMD width"},
    {.key = "library_build_type", .name = "library build type"},
    {.key = "binding", .name = "binding", .placement = true},
    {.key = "nodes", .name = "number of nodes"},
    {.key = "ranks", .name = "number of ranks"},
    {.key = "threads", .name = "number of threads"},
    {.key = "problem_checksum", .name = "problem file (by its checksum)"},
    {.key = "mesh_checksum", .name = "mesh (by its checksum)"},
    {.key = "mpi", .name = "MPI", .in_environment = true},
    {.key = "petsc", .name = "PETSc", .in_environment = true},
    {.key = "system", .name = "operating system", .in_environment = true},
    {.key = "kernel", .name = "kernel", .in_environment = true},
    {.key = "governor", .name = "governor", .in_environment = true},
    {.key = "boost", .name = "frequency boost", .in_environment = true},
    {.key = "smt", .name = "SMT", .in_environment = true},
    {.key = "huge_pages", .name = "huge pages", .in_environment = true},
    {.key = "numa_balancing", .name = "NUMA balancing", .in_environment = true},
    {.key = "hosts", .name = "hosts", .in_environment = true, .placement = true},
    {.key = "odd_hosts", .name = "hosts with other settings", .in_environment = true, .placement = true},
    {.key = "launcher", .name = "launcher", .in_environment = true, .placement = true},
};

// A long list, such as that of a large job's hosts, is cut short.
static json_t *list_as_text(const json_t *list) {
    enum { MOST_ITEMS = 8 };
    json_t *text = json_string("");
    for (size_t i = 0; i < json_array_size(list) && i <= MOST_ITEMS; i++) {
        const char *item = json_string_value(json_array_get(list, i));
        json_t *longer = i < MOST_ITEMS
                             ? json_sprintf("%s%s%s", json_string_value(text), i ? " " : "", item ? item : "?")
                             : json_sprintf("%s and %zu more", json_string_value(text), json_array_size(list) - i);
        json_decref(text);
        text = longer;
    }
    return text;
}

static json_t *as_text(const json_t *value) {
    if (!value || json_is_null(value))
        return json_null();
    if (json_is_string(value))
        return json_string(json_string_value(value));
    if (json_is_boolean(value))
        return json_string(json_is_true(value) ? "on" : "off");
    if (json_is_number(value))
        return json_sprintf("%.15g", json_number_value(value));
    if (json_is_array(value))
        return list_as_text(value);
    char *dump = json_dumps(value, 0);
    json_t *text = json_string(json_object_size(value) > 0 ? dump : "none");
    free(dump);
    return text;
}

static bool are_equal(const json_t *a, const json_t *b) {
    if (json_is_number(a) && json_is_number(b)) // to jansson, 8 is not 8.0
        return json_number_value(a) == json_number_value(b);
    return json_equal(a, b);
}

// Adds the setting to `differences` if two runs record it and disagree.
static void add_if_different(json_t *differences, const setting *s, const json_t *const *values, int n) {
    const json_t *known = NULL;
    bool differs = false;
    for (int run = 0; run < n; run++)
        if (values[run] && !json_is_null(values[run])) {
            differs |= known && !are_equal(known, values[run]);
            known = values[run];
        }
    if (!differs)
        return;
    json_t *texts = json_array();
    for (int run = 0; run < n; run++)
        json_array_append_new(texts, as_text(values[run]));
    json_array_append_new(differences,
                          json_pack("{s:s, s:o, s:b}", "name", s->name, "values", texts, "placement", s->placement));
}

static json_t *variables_of(const json_t *context) {
    return json_object_get(json_object_get(context, "environment"), "variables");
}

static void compare_variables(json_t *differences, const json_t *const *contexts, int n, const json_t **values) {
    json_t *names = json_object();
    for (int run = 0; run < n; run++)
        json_object_update(names, variables_of(contexts[run]));
    json_object_del(names, "OMP_NUM_THREADS"); // the number of threads is a setting of its own
    json_t *unset = json_string("unset");
    const char *name;
    json_t *any;
    json_object_foreach (names, name, any) {
        for (int run = 0; run < n; run++) {
            const json_t *variables = variables_of(contexts[run]);
            const json_t *value = json_object_get(variables, name);
            values[run] = value || !json_is_object(variables) ? value : unset;
        }
        add_if_different(differences, &(setting){.name = name}, values, n);
    }
    json_decref(unset);
    json_decref(names);
}

json_t *sb_context_differences(const json_t *const *contexts, int n) {
    json_t *differences = json_array();
    const json_t **values = sb_alloc(n, sizeof(const json_t *));
    SB_EACH (const setting, s, settings, SB_LENGTH(settings)) {
        for (int run = 0; run < n; run++) {
            const json_t *holder = s->in_environment ? json_object_get(contexts[run], "environment") : contexts[run];
            values[run] = json_object_get(holder, s->key);
        }
        add_if_different(differences, s, values, n);
    }
    compare_variables(differences, contexts, n, values);
    free(values);
    return differences;
}

// The clock is one reading of a moving value, and stands in only where the CPU is not named.
static void compare_clocks(const json_t *before, const json_t *after, json_t *warnings) {
    const double old_clock = sb_json_number(before, "mhz_per_cpu");
    const double new_clock = sb_json_number(after, "mhz_per_cpu");
    const bool named = *sb_json_text(before, "cpu_model") && *sb_json_text(after, "cpu_model");
    if (!named && fabs(new_clock / old_clock - 1) > 0.05)
        json_array_append_new(warnings,
                              json_sprintf("the runs differ in CPU clock: %.0f and %.0f MHz", old_clock, new_clock));
}

void sb_compare_contexts(const json_t *before, const json_t *after, json_t *warnings) {
    json_t *differences = sb_context_differences((const json_t *[]){before, after}, 2);
    size_t i;
    json_t *difference;
    json_array_foreach (differences, i, difference) {
        const json_t *values = json_object_get(difference, "values");
        json_array_append_new(warnings,
                              json_sprintf("the runs differ in %s: \"%s\" and \"%s\"", sb_json_text(difference, "name"),
                                           json_string_value(json_array_get(values, 0)),
                                           json_string_value(json_array_get(values, 1))));
    }
    json_decref(differences);
    compare_clocks(before, after, warnings);
    if (strcmp(sb_json_text(before, "problem"), sb_json_text(after, "problem")) != 0)
        json_array_append_new(warnings, json_string("the runs are of different problems"));
    if (json_is_false(json_object_get(before, "complete")) || json_is_false(json_object_get(after, "complete")))
        json_array_append_new(warnings, json_string("one of the runs was interrupted"));
    if (*sb_json_text(before, "other_trend"))
        json_array_append_new(warnings,
                              json_sprintf("the history's runs are not of this machine, size and problem, but of %s",
                                           sb_json_text(before, "other_trend")));
}
